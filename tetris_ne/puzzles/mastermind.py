"""Mastermind with four pegs and the colours 1 to 8. A sentence is a list of guesses."""

import re
from functools import partial

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.puzzles.grammatical import Grammar, Settings, evolve, misfit
from tetris_ne.puzzles.outcome import Outcome

PEGS = 4
_FREE_GUESSES = 10
_WORST_COST = 60
_PRESENT_WORTH = 5
_PLACED_WORTH = 10
_EXTRA_COST = 10  # for each guess past those


def parse_code(text: str) -> str:
    """Return a code as a user typed it, or raise an InputError."""
    code = re.sub(r"[\s,]", "", text)
    if not re.fullmatch(r"[1-8]{4}", code):
        raise InputError(f"a code is four digits from 1 to 8, not {brief(text)}")
    return code


def guesses_in(sentence: str) -> list[str]:
    """Return the guesses of a sentence, in order."""
    pegs = "".join(re.findall(r"[0-9]+", sentence))
    if not pegs or len(pegs) % PEGS or "0" in pegs or "9" in pegs:
        raise misfit(sentence, "guesses of four digits 1 to 8")
    return [pegs[start : start + PEGS] for start in range(0, len(pegs), PEGS)]


def distance(code: str, guess: str) -> int:
    """Return the cost of a guess: less for each right colour, and more so in the right place."""
    present = sum(min(code.count(colour), guess.count(colour)) for colour in set(guess))
    placed = sum(own == guessed for own, guessed in zip(code, guess, strict=True))
    return _WORST_COST - _PRESENT_WORTH * present - _PLACED_WORTH * placed


def cost_of(code: str, sentence: str) -> tuple[int, bool]:
    """Return the cost of a sentence of guesses, and whether it finds the code."""
    guesses = guesses_in(sentence)
    extra = _EXTRA_COST * max(len(guesses) - _FREE_GUESSES, 0)
    if code in guesses:
        return guesses.index(code) + extra, True
    return len(guesses) + distance(code, guesses[-1]) + extra, False


def solve(code: str, rng: np.random.Generator, grammar: Grammar, settings: Settings) -> Outcome:
    """Evolve a sequence of guesses for a code."""
    sentence, generations = evolve(grammar, partial(cost_of, code), rng, settings)
    if sentence is None:
        raise InputError("the grammar gave no sentence of a usable length")
    cost, solved = cost_of(code, sentence)
    guesses = guesses_in(sentence)
    return Outcome(
        solved, guesses[: guesses.index(code) + 1] if solved else guesses, cost, generations
    )
