"""A generation of the judged fitness: judge close calls, search for modules, refit the weights."""

import logging
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.archive import SearchResult
from tetris_ne.method.evolution.close_calls import CloseCalls, shuffled_together
from tetris_ne.method.evolution.sampler import Sampler
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import WEIGHT, switched_off, with_weights
from tetris_ne.method.search.base import State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.fitness.judged.first_recipe.gain import Gain
from tetris_ne.tetris.fitness.judged.first_recipe.module_search import search_module
from tetris_ne.tetris.fitness.judged.first_recipe.refit import Refit
from tetris_ne.tetris.fitness.judged.first_recipe.weight_search import search_weights
from tetris_ne.tetris.fitness.judged.judge import Effort, TetrisJudge
from tetris_ne.tetris.fitness.judged.modules import TetrisModules
from tetris_ne.tetris.fitness.judged.settings import JudgedSettings
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.proposals import fresh_module, in_families
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool

# The searches see this share of the close calls. All of them then decide which modules join.
_SEARCHED_SHARE = 0.6
_FROM_PRESENT = 0.6  # the share of searches for a new module that start from a present one
# The weights first move quickly, and then at `weight_rate`, which averages over the samples' noise.
_FIRST_WEIGHT_RATE = 0.7
_WEIGHT_RATE_DECAY = 0.95
_CALLS_PER_TASK = 8192
_log = logging.getLogger("tetris_ne")


@dataclass(frozen=True)
class _Start:
    """The start of the search for one module."""

    genes: Floats  # [32]
    in_place_of: int | None  # the present module that it revises, if any


class FirstRecipe:
    """Short searches for one module each, by what a critic says that it would mend."""

    def __init__(
        self,
        settings: JudgedSettings,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        self._settings = settings
        self._plan = plan
        self._pool = pool
        effort = Effort(boards=settings.boards, rollout=settings.rollout, reach=1, passes=1, rate=1)
        self._judge = TetrisJudge(
            pool, backend, settings.rules, settings.pieces_ahead, saved, effort
        )
        self._modules = TetrisModules(plan, settings.rules, backend)
        self._differences = Sampler(pool, self._modules).differences
        self._genes = genes
        self._size = int(saved.get("stage.size", 0))
        self._to_prune = 0
        if not self._size:  # the stage begins
            self._size = settings.size_after(plan, len(genes))
            self._to_prune = sum(growth.prune for growth in plan.growth)
            settings.warn_of_surprises(plan, genes)

    def state(self) -> State:
        """Return the critic, its chains, and the size that the stage grows to."""
        return self._judge.state() | {"stage.size": np.array(self._size)}

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Run one generation."""
        settings = self._settings
        seed = self._plan.seed("fitness", number)

        # 1. Chains follow the network's play.
        play = self._judge.follow_play(self._genes, seed, lambda share: on_progress(share / 2))

        # 2. The critic learns each board's loss. It has done most of that beside the chains.
        self._judge.finish_learning(seed)

        # 3. The close calls that the chains met, each with its verdict, are the sample.
        calls = shuffled_together(play.calls, seed)
        if not len(calls.verdicts):
            _log.warning(f"generation {number} found no close call, so it changed nothing")
            return Outcome(self._genes, fitness=np.zeros(1), step_size=1.0, pieces=play.pieces)
        genes, present = self._pruned_for_the_stage(calls, play.lead)

        # 4. Searches run side by side, each over one module.
        starts = self._starts(genes, private_seed(seed, "starts"))
        results = self._search_modules(
            starts, calls, present, seed, on_progress=lambda share: on_progress((1 + share) / 2)
        )

        # 5. The network takes in the modules that are clearly useful, and drops the least useful.
        finalists = [result.modules for result in results]
        pool = np.vstack([genes, *finalists])
        of_pool = np.vstack([present, self._all_differences(pool[len(genes) :], calls)])
        refit = Refit(of_pool, calls.verdicts, g.decode(genes)["weight"], play.lead)
        for start, places in zip(starts, _places_in_pool(len(genes), finalists), strict=True):
            if start.in_place_of is not None:
                refit.replace(start.in_place_of, places)
        refit.add(range(len(genes), len(pool)), settings.new_modules)
        refit.step_weights(self._weight_rate())
        refit.prune_to(self._size)
        self._genes = self._modules.with_weights(pool[refit.members], refit.weights)

        # 6. A search tunes all the weights.
        if self._plan.steps[WEIGHT]:
            search = partial(
                search_weights,
                plan=self._plan,
                genes=self._genes,
                differences=of_pool[refit.members, : len(calls.verdicts)],
                verdicts=calls.verdicts,
                generations=settings.search_generations,
                seed=private_seed(seed, "weights"),
            )
            self._genes = self._pool.here(search)

        searches = zip(starts, results, strict=True)
        gains = [result.gain for start, result in searches if start.in_place_of is None]
        step_sizes = [result.step_size for result in results]
        has_arrived = np.array(refit.members) >= len(genes)
        return Outcome(
            network=self._genes,
            fitness=np.array(gains or [0.0]),
            step_size=float(np.mean(step_sizes or [1.0])),
            pieces=play.pieces,
            arrivals=list(self._genes[has_arrived]),
        )

    def _pruned_for_the_stage(self, calls: CloseCalls, lead: float) -> tuple[Floats, Array]:
        """Return the network without constant modules and those that the stage prunes.

        With its genes come its differences, [module, call].
        """
        varies = g.can_vary(g.decode(self._genes))
        size = len(self._genes) - self._to_prune
        self._to_prune = 0
        genes = self._genes[varies] if varies.any() else self._genes[:1]
        present = self._all_differences(genes, calls)
        if varies.any() and size >= len(genes):
            return genes, present
        refit = Refit(present, calls.verdicts, g.decode(genes)["weight"], lead)
        refit.prune_to(size)
        return with_weights(genes[refit.members], refit.weights), present[refit.members]

    def _starts(self, genes: Floats, seed: int) -> list[_Start]:
        """Return the starts of the searches: first the revisions, then those for new modules."""
        rng = np.random.default_rng(seed)
        families = self._plan.families
        modules = g.decode(genes)
        parents = np.flatnonzero(g.can_vary(modules) & in_families(modules, families))
        revised = rng.permutation(parents)[: self._settings.revised_modules]
        starts = [_Start(genes[module], in_place_of=int(module)) for module in revised]
        for _ in range(self._settings.new_modules):
            is_mutant = len(parents) and rng.random() < _FROM_PRESENT
            start = genes[rng.choice(parents)] if is_mutant else fresh_module(rng, families)
            start = switched_off(start[None], self._plan.switched_off)[0]
            starts.append(_Start(start, in_place_of=None))
        return starts

    def _search_modules(
        self,
        starts: list[_Start],
        calls: CloseCalls,
        present: Array,
        seed: int,
        on_progress: OnProgress,
    ) -> list[SearchResult]:
        """Search from each start, for what the `present` differences do not explain."""
        searched = calls.first(_SEARCHED_SHARE)
        gain = Gain(present[:, : len(searched.verdicts)], searched.verdicts)

        def gains_of(genes: Floats, in_place_of: int | None) -> Floats:
            return gain.of(self._differences(genes, searched.boards), in_place_of)

        searches = (
            partial(
                search_module,
                modules=self._modules,
                start=start.genes,
                gains_of=partial(gains_of, in_place_of=start.in_place_of),
                generations=self._settings.search_generations,
                seed=private_seed(seed, "module", place),
            )
            for place, start in enumerate(starts)
        )
        return self._pool.map_here(searches, on_progress)

    def _all_differences(self, genes: Floats, calls: CloseCalls) -> Array:
        """Return the differences, [module, call], in the close calls and then the clear ones."""

        def of_part(boards: Array, _: OnPieces) -> Array:
            return self._differences(genes, boards)

        boards = np.concatenate([calls.boards, calls.clear_boards])
        parts = np.split(boards, range(_CALLS_PER_TASK, len(boards), _CALLS_PER_TASK))
        return np.hstack(self._pool.map_here(partial(of_part, part) for part in parts))

    def _weight_rate(self) -> float:
        early_rate = _FIRST_WEIGHT_RATE * _WEIGHT_RATE_DECAY ** (self._judge.age - 1)
        return max(early_rate, self._settings.weight_rate)


def _places_in_pool(first: int, finalists: list[Floats]) -> list[range]:
    """Return where each search's finalists stand, when they follow one another from `first` on."""
    places = []
    for modules in finalists:
        places.append(range(first, first + len(modules)))
        first += len(modules)
    return places
