"""Grammatical evolution (O'Neill and Ryan 2001)."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.method.search.operators import tournament
from tetris_ne.puzzles.grammar import Grammar

# A sentence's cost, and whether it solves the puzzle.
Judge = Callable[[str], tuple[int, bool]]
_CODON_VALUES = 100_000
_MOST_CODONS = 20_000


@dataclass(frozen=True)
class Settings:
    """The parameters of grammatical evolution."""

    population: int = 20
    generations: int = 100
    elites: int = 10
    tournament: int = 3
    crossover: float = 0.7
    mutation: float = 0.02
    depth: int = 10
    wraps: int = 0

    def __post_init__(self) -> None:
        if self.elites >= self.population:
            raise InputError(f"elites ({self.elites}) must be fewer than the population")


@dataclass(frozen=True)
class _Individual:
    codons: list[int]
    used: int
    sentence: str | None
    cost: float
    solved: bool


def _grown(grammar: Grammar, rng: np.random.Generator, depth: int, full: bool) -> list[int]:
    """Return the codons of a random tree: as deep as `depth` allows if `full`, otherwise any within
    it.
    """
    codons: list[int] = []
    stack = [(0, depth)]
    while stack and len(codons) < _MOST_CODONS:
        symbol, room = stack.pop()
        rules, depths = grammar.rules[symbol], grammar.depths[symbol]
        fitting = [i for i, needed in enumerate(depths) if needed <= max(room, min(depths))]
        if full:
            deepest = max(depths[i] for i in fitting)
            fitting = [i for i in fitting if depths[i] == deepest]
        choice = fitting[int(rng.random() * len(fitting))]
        codons.append(choice + len(rules) * int(rng.random() * (_CODON_VALUES // len(rules))))
        stack += [(s, room - 1) for s in reversed(rules[choice]) if isinstance(s, int)]
    # A tail of unused codons lets a mutant ask for more than its parent did.
    return codons + rng.integers(_CODON_VALUES, size=len(codons) // 2).tolist()  # type: ignore[no-any-return]


def _children(
    members: list[_Individual], rng: np.random.Generator, settings: Settings
) -> list[list[int]]:
    fitness = -np.array([member.cost for member in members])
    count = len(members)
    parents = tournament(rng, fitness, 2 * count, settings.tournament).reshape(count, 2).tolist()
    children = []
    for (a, b), (chance, cut, resume) in zip(parents, rng.random((count, 3)).tolist(), strict=True):
        first = members[a]
        second = members[b]
        codons = first.codons[:]
        if chance < settings.crossover:
            # Each parent is cut at a place of its own, so that genomes can change length.
            codons[1 + int(cut * first.used) :] = second.codons[1 + int(resume * second.used) :]
        for _ in range(rng.binomial(len(codons), settings.mutation)):
            codons[int(rng.random() * len(codons))] = int(rng.random() * _CODON_VALUES)
        children.append(codons[:_MOST_CODONS])
    return children


def evolve(
    grammar: Grammar,
    judge: Judge,
    rng: np.random.Generator,
    settings: Settings,
    polish: bool = False,
) -> tuple[str | None, int]:
    """Evolve until the first solution or the last generation, and return the best sentence.

    The first solution ends the search, unless it is to `polish` that down to a cost of 0.
    """
    judge = functools.lru_cache(maxsize=1024)(judge)

    def born(codons: list[int]) -> _Individual:
        sentence, used = grammar.sentence(codons, settings.wraps)
        cost, solved = (math.inf, False) if sentence is None else judge(sentence)
        return _Individual(codons, used, sentence, cost, solved)

    def ranked(members: list[_Individual]) -> list[_Individual]:
        return sorted(members, key=lambda member: (not member.solved, member.cost))

    # Ramped half-and-half: depths from the least that fits to the greatest, full and grown.
    least = min(int(min(grammar.depths[0])), settings.depth)
    depths = np.linspace(least, settings.depth, settings.population).round().astype(int).tolist()
    members = ranked([born(_grown(grammar, rng, d, i % 2 == 1)) for i, d in enumerate(depths)])
    best = members[0]
    generation = 0
    for _ in range(settings.generations):
        if best.solved and not (polish and best.cost):
            break
        generation += not best.solved
        children = ranked([born(codons) for codons in _children(members, rng, settings)])
        # Children go first among equals, so that the search drifts over plateaus.
        members = ranked(children[: len(members) - settings.elites] + members[: settings.elites])
        best = ranked([members[0], best])[0]
    return best.sentence, generation
