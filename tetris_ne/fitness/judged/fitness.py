"""A generation of the judged fitness: judge close calls, search for modules, refit the weights."""

import logging
from collections.abc import Iterator
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, OnPieces
from tetris_ne.engine.workers.pool import OnProgress, Pool, Task
from tetris_ne.errors import InputError
from tetris_ne.files.schema import Real, Whole
from tetris_ne.fitness.base import Fitness, FitnessSettings, Outcome, StagePlan
from tetris_ne.fitness.judged.gain import CloseCalls, Gain, differences
from tetris_ne.fitness.judged.module_search import FINALISTS, Found, search_module
from tetris_ne.fitness.judged.refit import Refit
from tetris_ne.fitness.judged.weight_search import search_weights
from tetris_ne.game.streams import private_seed
from tetris_ne.network import genes as g
from tetris_ne.network.genes import GENES, MAX_MODULES, WEIGHT
from tetris_ne.network.proposals import fresh_module, in_families
from tetris_ne.search.base import State

# Pieces of horizon for each row, in games with the I piece and without.
_HORIZON_WITH_I, _HORIZON_WITHOUT_I = 6, 20
# Either gives a score to about 7%, or better.
_VALIDATION_BUDGET, _VALIDATION_GAMES = 1_600_000, 800
# The searches see this share of the close calls. All of them then decide which modules join.
_SEARCHED_SHARE = 0.6
_FROM_PRESENT = 0.6  # the share of searches for a new module that start from a present one
# The weights first move quickly, and then at `weight_rate`, which averages over the samples' noise.
_FIRST_WEIGHT_RATE, _WEIGHT_RATE_DECAY = 0.7, 0.95
_LARGEST_WEIGHT = 8.0  # only ratios matter, and this keeps the genes' bounds out of reach
_CALLS_PER_TASK = 8192
# The peak memory for each board: of its own, for each module, and for each candidate being judged.
_BYTES_PER_BOARD = 400
_BYTES_PER_MODULE = 5
_BYTES_PER_CANDIDATE = 4
_log = logging.getLogger("tetris_ne")


class JudgedSettings(FitnessSettings):
    unit: ClassVar[str] = "% explained"
    memory_key: ClassVar[str] = "fitness.boards"

    boards: Whole = Field(default=131_072, ge=1024, le=2**22)
    horizon: Annotated[Whole, Field(ge=2, le=10_000)] | None = None
    rollout: Whole = Field(default=1, ge=0, le=100)
    new_modules: Whole = Field(default=8, ge=0, le=MAX_MODULES)
    revised_modules: Whole = Field(default=2, ge=0, le=MAX_MODULES)
    search_generations: Whole = Field(default=12, ge=1, le=10_000)
    weight_rate: Real = Field(default=0.3, gt=0, le=1)

    @property
    def pieces_ahead(self) -> int:
        per_row = _HORIZON_WITH_I if self.rules.can_recover else _HORIZON_WITHOUT_I
        return self.horizon or per_row * self.height

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        if self.preview:
            raise InputError(
                "fitness.preview: the critic judges one piece at a time. Train with "
                "fitness.kind=played, or give validation.preview alone"
            )
        if plan.holds_weights:
            raise InputError(
                "search.hold: a judged fitness refits every weight. To leave that to its "
                "closed-form step alone, set search.scales.weight to 0"
            )
        of_weights = modules * GENES * bool(plan.steps[WEIGHT])
        return max(GENES, of_weights), max(int(np.count_nonzero(plan.steps)), modules)

    def default_validation(self) -> dict[str, Any]:
        game = self.model_dump(include=set(FitnessSettings.model_fields) - {"kind"})
        if self.rules.is_only_s_and_z:
            return game | {"games": _VALIDATION_GAMES}
        return game | {"budget": _VALIDATION_BUDGET, "splitting": True}

    def size_after(self, plan: StagePlan, modules: int) -> int:
        # Each refit drops the least useful modules past the size, so a larger start is no fault.
        for growth in plan.growth:
            modules = growth.modules or max(modules - growth.prune, 1)
        return modules

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        searches = self.new_modules + self.revised_modules
        pool = modules + FINALISTS * searches
        candidates = plan.population * min(workers, max(searches, 1))
        per_board = _BYTES_PER_BOARD + _BYTES_PER_MODULE * pool + _BYTES_PER_CANDIDATE * candidates
        return self.boards * per_board

    def open(
        self, plan: StagePlan, pool: Pool, backend: type[Backend], genes: Floats, saved: State
    ) -> Fitness:
        return JudgedFitness(self, plan, pool, backend, genes, saved)


class JudgedFitness:
    def __init__(
        self,
        settings: JudgedSettings,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        from tetris_ne.fitness.judged.judge import Judge  # loads Numba

        self._settings, self._plan, self._pool = settings, plan, pool
        self._judge = Judge(pool, backend, settings.rules, settings.pieces_ahead, saved)
        self._differences = partial(differences, backend, settings.rules)
        self.start = self._genes = genes
        self._size, self._to_prune = int(saved.get("stage.size", 0)), 0
        if not self._size:  # the stage begins
            self._size = settings.size_after(plan, len(genes))
            self._to_prune = sum(step.prune for step in plan.growth)
            if len(genes) - self._to_prune > self._size:
                _log.warning(
                    f"the network has {len(genes)} modules and network.modules is {self._size}, "
                    "so the least useful will go"
                )
        if not settings.new_modules and not g.can_vary(g.decode(genes)).any():
            _log.warning(
                "no module ever fires and fitness.new_modules is 0, so this run can never "
                "change the network"
            )

    def state(self) -> State:
        return self._judge.state() | {"stage.size": np.array(self._size)}

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        def in_half(half: int, share: float) -> None:
            on_progress((half + share) / 2)

        seed, sample = (
            self._plan.seed("fitness", number),
            (self._settings.boards, self._settings.rollout),
        )
        calls = self._judge.close_calls(self._genes, *sample, seed, partial(in_half, 0))
        if not len(calls.verdicts):
            _log.warning(f"generation {number} found no close call, so it changed nothing")
            return Outcome(self._genes, np.zeros(1), 1.0, calls.pieces)
        present = self._prune(calls)
        revised, starts = self._starts(np.random.default_rng(private_seed(seed, "starts")))
        found = self._pool.map_here(
            self._searches(calls, present, revised, starts, seed), partial(in_half, 1)
        )
        arrivals = self._refit(calls, present, revised, found, seed)
        gains = [each.gain for each in found[len(revised) :]] or [0.0]
        step_size = float(np.mean([each.step_size for each in found] or [1.0]))
        return Outcome(self._genes, np.array(gains), step_size, calls.pieces, arrivals)

    def _all_differences(self, genes: Floats, calls: CloseCalls) -> Array:
        """[module, close call then clear call]."""

        def of_part(part: Array, _: OnPieces) -> Array:
            return self._differences(genes, part)

        boards = np.concatenate([calls.boards, calls.clear])
        parts = np.split(boards, range(_CALLS_PER_TASK, len(boards), _CALLS_PER_TASK))
        return np.hstack(self._pool.map_here(partial(of_part, part) for part in parts))

    def _prune(self, calls: CloseCalls) -> Array:
        """Drops what the stage asks, and constant modules. Returns the others' differences."""
        varies = g.can_vary(g.decode(self._genes))
        size = min(len(self._genes) - self._to_prune, varies.sum())
        self._genes = self._genes[varies] if varies.any() else self._genes[:1]
        present, self._to_prune = self._all_differences(self._genes, calls), 0
        if size >= len(self._genes):
            return present
        refit = Refit(present, calls, g.decode(self._genes)["weight"])
        refit.prune_to(size)
        self._genes = g.with_weights(self._genes[refit.members], refit.weights)
        kept: Array = present[refit.members]
        return kept

    def _starts(self, rng: np.random.Generator) -> tuple[list[int], list[Floats]]:
        """The modules to revise, and where each search starts: from those, then for new ones."""
        modules, families = g.decode(self._genes), self._plan.families
        parents = np.flatnonzero(g.can_vary(modules) & in_families(modules, families))
        revised = rng.permutation(parents)[: self._settings.revised_modules].tolist()
        starts = list(self._genes[revised])
        for _ in range(self._settings.new_modules):
            is_mutant = len(parents) and rng.random() < _FROM_PRESENT
            genes = self._genes[rng.choice(parents)] if is_mutant else fresh_module(rng, families)
            starts.append(g.switched_off(genes[None], self._plan.switched_off)[0])
        return revised, starts

    def _searches(
        self, calls: CloseCalls, present: Array, revised: list[int], starts: list[Floats], seed: int
    ) -> Iterator[Task[Found]]:
        part, length = calls.first(_SEARCHED_SHARE), self._settings.search_generations
        gain = Gain(present[:, : len(part.verdicts)], part.verdicts)

        def gains_of(in_place_of: int | None, genes: Floats) -> Floats:
            return gain.of(self._differences(genes, part.boards), in_place_of)

        for place, start in enumerate(starts):
            fitness = partial(gains_of, revised[place] if place < len(revised) else None)
            own_seed = private_seed(seed, "module", place)
            yield partial(search_module, self._plan, start, fitness, length, own_seed)

    def _refit(
        self, calls: CloseCalls, present: Array, revised: list[int], found: list[Found], seed: int
    ) -> list[Floats]:
        """Makes the next network, and returns the modules that joined it."""
        settings, before = self._settings, len(self._genes)
        pool = np.vstack([self._genes, *(each.modules for each in found)])
        known = np.vstack([present, self._all_differences(pool[before:], calls)])
        refit = Refit(known, calls, g.decode(self._genes)["weight"])
        ends = np.cumsum([before, *(len(each.modules) for each in found)]).tolist()
        for place, module in enumerate(revised):
            refit.replace(module, range(ends[place], ends[place + 1]))
        refit.add(range(before, len(pool)), settings.new_modules)
        early_rate = _FIRST_WEIGHT_RATE * _WEIGHT_RATE_DECAY ** (self._judge.age - 1)
        refit.step_weights(max(early_rate, settings.weight_rate))
        refit.prune_to(self._size)
        scale = _LARGEST_WEIGHT / (np.abs(refit.weights).max() or 1.0)
        self._genes = g.with_weights(pool[refit.members], scale * refit.weights)
        if self._plan.steps[WEIGHT]:
            sample = known[refit.members, : len(calls.verdicts)], calls.verdicts
            length, own_seed = settings.search_generations, private_seed(seed, "weights")
            search = partial(search_weights, self._plan, self._genes, *sample, length, own_seed)
            self._genes = self._pool.here(search)
        return list(self._genes[np.array(refit.members) >= before])
