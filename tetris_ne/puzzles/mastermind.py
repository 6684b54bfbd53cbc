"""Mastermind with four pegs and the colours 1 to 8. A sentence is a list of guesses."""

import re
from functools import partial

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.puzzles.grammar import Grammar, misfit
from tetris_ne.puzzles.grammatical import Settings, evolve
from tetris_ne.puzzles.outcome import Outcome

PEGS = 4
_FREE_GUESSES = 10
_EXTRA_COST = 10  # for each guess past those


def parse_code(text: str) -> str:
    code = re.sub(r"[\s,]", "", text)
    if not re.fullmatch(r"[1-8]{4}", code):
        raise InputError(f"a code is four digits from 1 to 8, not {brief(text)}")
    return code


def guesses_in(sentence: str) -> list[str]:
    pegs = "".join(re.findall(r"[0-9]+", sentence))
    if not pegs or len(pegs) % PEGS or "0" in pegs or "9" in pegs:
        raise misfit(sentence, "guesses of four digits 1 to 8")
    return [pegs[start : start + PEGS] for start in range(0, len(pegs), PEGS)]


def distance(code: str, guess: str) -> int:
    present = sum(min(code.count(colour), guess.count(colour)) for colour in set(guess))
    return 60 - 5 * present - 10 * sum(a == b for a, b in zip(code, guess, strict=True))


def judge(code: str, sentence: str) -> tuple[int, bool]:
    guesses = guesses_in(sentence)
    extra = _EXTRA_COST * max(len(guesses) - _FREE_GUESSES, 0)
    if code in guesses:
        return guesses.index(code) + extra, True
    return len(guesses) + distance(code, guesses[-1]) + extra, False


def solve(code: str, rng: np.random.Generator, grammar: Grammar, settings: Settings) -> Outcome:
    sentence, generations = evolve(grammar, partial(judge, code), rng, settings)
    if sentence is None:
        raise InputError("the grammar gave no sentence of a usable length")
    cost, solved = judge(code, sentence)
    guesses = guesses_in(sentence)
    return Outcome(
        solved, guesses[: guesses.index(code) + 1] if solved else guesses, cost, generations
    )
