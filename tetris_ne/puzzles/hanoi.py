"""The Towers of Hanoi, from peg 1 to peg 3. A sentence is a list of from, to pairs."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.puzzles.grammatical import Grammar, Settings, evolve, misfit
from tetris_ne.puzzles.outcome import Outcome

Move = tuple[int, int]
# A move nearer to the goal is worth more than a few illegal ones.
_PER_MOVE_LEFT = 10


def moves_left(pegs: dict[int, list[int]]) -> int:
    """Return the moves of the shortest way to the goal.

    A disk that is out of place needs all smaller ones moved.
    """
    places = {disk: peg for peg in pegs for disk in pegs[peg]}
    target = 3
    left = 0
    for disk in sorted(places, reverse=True):
        if places[disk] != target:
            left = left + 2 ** (disk - 1)
            target = 6 - places[disk] - target
    return left


def play(disks: int, sentence: str) -> Iterator[tuple[list[Move], int, dict[int, list[int]]]]:
    """Yield the legal moves, the illegal count and the pegs, at the start and after each move."""
    digits = [int(digit) for digit in re.findall(r"[0-9]", sentence)]
    if not digits or len(digits) % 2 or set(digits) - {1, 2, 3}:
        raise misfit(sentence, "pairs of pegs 1 to 3")
    pegs: dict[int, list[int]] = {1: list(range(disks, 0, -1)), 2: [], 3: []}
    legal: list[Move] = []
    illegal = 0
    yield legal, illegal, pegs
    for source, target in zip(digits[::2], digits[1::2], strict=True):
        if len(pegs[3]) == disks:
            return
        if pegs[source] and (not pegs[target] or pegs[target][-1] > pegs[source][-1]):
            pegs[target].append(pegs[source].pop())
            legal.append((source, target))
        else:
            illegal += 1
        yield legal, illegal, pegs


def cost_of(disks: int, sentence: str) -> tuple[int, bool]:
    """Return the study's cost of where the moves end, and whether they solve it."""
    *_, (_, illegal, pegs) = play(disks, sentence)
    return illegal + 2 * sum(pegs[1]) + sum(pegs[2]), len(pegs[3]) == disks


def cost_by_distance(disks: int, sentence: str) -> tuple[int, bool]:
    """Return the nearest that the moves come to the goal, so later ones may try freely."""
    left, illegal = min((moves_left(pegs), illegal) for _, illegal, pegs in play(disks, sentence))
    return _PER_MOVE_LEFT * left + min(illegal, _PER_MOVE_LEFT - 1), left == 0


# Each with its grammar.
METHODS = {"distance": (cost_by_distance, "hanoi-steps"), "study": (cost_of, "hanoi")}


def solve(
    disks: int, rng: np.random.Generator, grammar: Grammar, settings: Settings, method: str
) -> Outcome:
    """Evolve a sequence of moves for a tower of that many disks."""
    own_judge = partial(METHODS[method][0], disks)
    sentence, generations = evolve(grammar, own_judge, rng, settings, polish=True)
    if sentence is None:
        raise InputError("the grammar gave no sentence of a usable length")
    (cost, solved) = own_judge(sentence)
    (*_, (moves, _, _)) = play(disks, sentence)
    return Outcome(solved, moves, cost, generations)
