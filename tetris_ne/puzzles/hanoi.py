"""The Towers of Hanoi, from peg 1 to peg 3. A sentence is a list of from, to pairs."""

import re
from functools import partial

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.puzzles.grammar import Grammar
from tetris_ne.puzzles.grammatical import Settings, evolve
from tetris_ne.puzzles.outcome import Outcome

Move = tuple[int, int]


def play(disks: int, sentence: str) -> tuple[list[Move], int, int]:
    """The legal moves, the number of illegal ones, and the distance left. It stops when solved."""
    digits = [int(digit) for digit in re.findall(r"[0-9]", sentence)]
    if not digits or len(digits) % 2 or set(digits) - {1, 2, 3}:
        raise InputError(f"the grammar gave {brief(sentence)}, not pairs of pegs 1 to 3")
    pegs: dict[int, list[int]] = {1: list(range(disks, 0, -1)), 2: [], 3: []}
    legal, illegal = [], 0
    for source, target in zip(digits[::2], digits[1::2], strict=True):
        if len(pegs[3]) == disks:
            break
        if pegs[source] and (not pegs[target] or pegs[target][-1] > pegs[source][-1]):
            pegs[target].append(pegs[source].pop())
            legal.append((source, target))
        else:
            illegal += 1
    return legal, illegal, 2 * sum(pegs[1]) + sum(pegs[2])


def judge(disks: int, sentence: str) -> tuple[int, bool]:
    _, illegal, distance = play(disks, sentence)
    return illegal + distance, distance == 0


def solve(disks: int, rng: np.random.Generator, grammar: Grammar, settings: Settings) -> Outcome:
    sentence, generations = evolve(grammar, partial(judge, disks), rng, settings, polish=True)
    if sentence is None:
        raise InputError("the grammar gave no sentence of a usable length")
    moves, illegal, distance = play(disks, sentence)
    return Outcome(distance == 0, moves, illegal + distance, generations)
