"""A genetic algorithm on real-valued genes, with its selection and crossover."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from tetris_ne.method.optimizers.base import MethodSettings, SavedAttributes, best_first
from tetris_ne.method.search_space import SearchSpace, reflect
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.sections import Share, Whole, Word


def tournament(rng: np.random.Generator, fitness: Array, count: int, size: int) -> Array:
    """Return the winners of `count` tournaments of `size` members each."""
    entrants = rng.integers(len(fitness), size=(count, size))
    winners: Array = entrants[np.arange(count), fitness[entrants].argmax(axis=1)]
    return winners


def roulette(rng: np.random.Generator, fitness: Array, count: int) -> Array:
    """Return `count` members, drawn in proportion to their lead over the worst."""
    lead = fitness - fitness.min()
    return rng.choice(len(fitness), count, p=lead / lead.sum() if lead.any() else None)


def one_point(rng: np.random.Generator, first: Array, second: Array) -> Array:
    """Return children with the head of a row of `first` and the tail of that row of `second`."""
    count, length = first.shape
    cuts = rng.integers(1, max(length, 2), size=(count, 1))
    return np.where(np.arange(length) < cuts, first, second)


def swap_blocks(rng: np.random.Generator, first: Array, second: Array, block: int) -> Array:
    """Return children that take each whole block from either parent."""
    count, length = first.shape
    from_first = rng.random((count, length // block)) < 0.5
    return np.where(from_first.repeat(block, axis=1), first, second)


def distinct_others(rng: np.random.Generator, members: int, count: int) -> Array:
    """Return for each member `count` different members other than itself."""
    chosen = np.arange(members)[:, None]
    for taken in range(1, count + 1):
        draw = rng.integers(members - taken, size=members)
        # A draw among those that are left steps past each that is taken, from the lowest up.
        for excluded in np.sort(chosen, axis=1).T:
            draw += draw >= excluded
        chosen = np.column_stack([chosen, draw])
    return chosen[:, 1:]


class GaSettings(MethodSettings):
    """The keys of `search` for the method `ga`."""

    selection: Annotated[Literal["tournament", "roulette"], Word] = "tournament"
    tournament_size: Whole = Field(default=3, ge=1, le=1000)
    crossover: Annotated[Literal["modules", "one-point"], Word] = "modules"
    crossover_rate: Share = 0.9
    mutation_rate: Share = 0.2
    redraw_rate: Share = 0.02
    elites: Whole = Field(default=2, ge=0)

    @model_validator(mode="after")
    def _room_for_children(self) -> Self:
        if self.elites >= self.population:
            raise ValueError("elites must be fewer than the population")
        return self

    def optimizer(self, space: SearchSpace) -> "GeneticAlgorithm":
        """Return a new search of a space."""
        return GeneticAlgorithm(space, self)


class GeneticAlgorithm(SavedAttributes):
    """Elites pass unchanged into the next generation, where they are scored again."""

    _saved = ("members", "fitness")

    def __init__(self, space: SearchSpace, settings: GaSettings) -> None:
        self._space = space
        self._settings = settings
        self._members = space.start[None]
        self._fitness = np.zeros(1)
        self._asked = np.empty(0)

    def ask(self, rng: np.random.Generator) -> Floats:
        """Return the elites and new children, as [candidate, gene]."""
        elites = self._members[best_first(self._fitness)[: self._settings.elites]]
        count = self._settings.population - len(elites)
        first = self._select(rng, count)
        second = self._select(rng, count)
        if self._settings.crossover == "modules":
            crossed = swap_blocks(rng, first, second, self._space.block)
        else:
            crossed = one_point(rng, first, second)
        is_crossed = rng.random((count, 1)) < self._settings.crossover_rate
        children = self._mutate(rng, np.where(is_crossed, crossed, first))
        self._asked = self._space.holding(np.vstack([elites, children]))
        return self._asked

    def tell(self, fitness: Floats) -> None:
        """Make the candidates the next parents."""
        self._members = self._asked
        self._fitness = fitness.copy()

    def centre(self) -> Floats:
        """Return the median of the better half, since one redrawn module would spoil a mean."""
        better_half = best_first(self._fitness)[: (len(self._members) + 1) // 2]
        return self._space.holding(np.median(self._members[better_half], axis=0))

    def step_size(self) -> float:
        """Return how far the members are scattered, in steps."""
        return self._space.spread(self._members)

    def _select(self, rng: np.random.Generator, count: int) -> Floats:
        if self._settings.selection == "roulette":
            return self._members[roulette(rng, self._fitness, count)]
        return self._members[tournament(rng, self._fitness, count, self._settings.tournament_size)]

    def _mutate(self, rng: np.random.Generator, children: Floats) -> Floats:
        space = self._space
        count = len(children)
        # The first generation has one parent, so all its variety comes from mutation.
        rate = self._settings.mutation_rate if len(self._members) > 1 else 1.0
        units = rng.standard_normal((count, len(space.moving)))
        takes_a_step = rng.random(units.shape) < rate
        children = reflect(children + space.displacement(units * takes_a_step))
        # Now and then a child has one whole block drawn anew.
        blocks = np.arange(len(space.start)) // space.block
        redrawn = blocks == rng.integers(blocks[-1] + 1, size=(count, 1))
        redrawn &= rng.random((count, 1)) < self._settings.redraw_rate
        return np.where(redrawn, rng.random(children.shape), children)
