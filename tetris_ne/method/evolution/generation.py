"""A generation of the judged fitness: judge close calls, search for modules, refit, and check."""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.archive import GainsOf, SearchResult
from tetris_ne.method.evolution.close_calls import CloseCalls, shuffled_together
from tetris_ne.method.evolution.game import Judge, Modules, Play
from tetris_ne.method.evolution.module_search import search_module
from tetris_ne.method.evolution.replay import replay_state, restored_replay
from tetris_ne.method.evolution.sampler import Sampler
from tetris_ne.method.regression.gain import Gain
from tetris_ne.method.regression.refit import Refit
from tetris_ne.method.search.base import Optimizer, SearchSpace, State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.seeds import private_seed
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool

# The most modules that join for each search. In a full network each pushes another out.
_ARRIVALS_WITH_ROOM = 4
_ARRIVALS_WHEN_FULL = 1
# A step is undone if it raises the loss by this many standard errors.
_CLEAR_HARM = 2
_log = logging.getLogger("tetris_ne")


@dataclass(frozen=True, kw_only=True)
class Recipe:
    """The settings of a generation. docs/configs.md explains the keys of the same names."""

    replay: int
    new_modules: int
    revised_modules: int
    optimizer: Callable[[SearchSpace], Optimizer]
    search_generations: int
    weight_rate: float


class Evolution:
    """Evolution of one module at a time, by what a judge says that it would mend."""

    def __init__(
        self, recipe: Recipe, judge: Judge, modules: Modules, pool: Pool, saved: State
    ) -> None:
        self._recipe = recipe
        self._judge = judge
        self._modules = modules
        self._pool = pool
        self._sampler = Sampler(pool, modules)
        self._replay = restored_replay(saved)

    def state(self) -> State:
        """Return the calls that are kept."""
        return replay_state(self._replay)

    def generation(
        self, genes: Floats, *, number: int, size: int, seed: int, on_progress: OnProgress
    ) -> Outcome:
        """Improve a network, to at most `size` modules. The steps are those of docs/training.md."""
        # 1. The judge follows the network's play.
        play = self._judge.follow_play(genes, seed, lambda share: on_progress(share / 2))

        # 2. Its critic learns each board's loss. It has done most of that beside the play.
        self._judge.finish_learning(seed)

        # 3. The close calls that it met join those of the last generations.
        samples = self._with_the_replay(play, seed)
        if not samples:
            _log.warning(f"generation {number} found no close call, so it changed nothing")
            return Outcome(genes, fitness=np.zeros(1), step_size=1.0, pieces=play.pieces)

        # 4. Searches run side by side, each over one module.
        present = self._varying_modules(genes)
        results = self._search_modules(
            present,
            spaces=self._spaces(present, number, seed),
            samples=samples,
            lead=play.lead,
            is_full=len(present) >= size,
            seed=seed,
            on_progress=lambda share: on_progress((1 + share) / 2),
        )

        # 5. The network takes in the modules that are clearly useful, and refits its weights.
        network, has_arrived = self._refitted(present, results, samples, play.lead, size)

        # 6. The critic tries the new network on whole decisions, and a harmful step is undone.
        arrivals = list(network[has_arrived])
        if len(genes) <= size and self._is_harmful(genes, network, play):
            _log.info(f"Generation {number} would have made the player worse, and is undone.")
            network = genes
            arrivals = []

        return Outcome(
            network=network,
            fitness=np.array([result.gain for result in results] or [0.0]),
            step_size=float(np.mean([result.step_size for result in results] or [1.0])),
            pieces=play.pieces,
            arrivals=arrivals,
        )

    def _with_the_replay(self, play: Play, seed: int) -> list[CloseCalls]:
        """Keep a generation's calls, and return the samples: those kept, and their images."""
        calls = shuffled_together(play.calls, seed)
        # The share of the loss that the rival saves. A judge meets a choice in proportion to its
        # loss, so in log loss a rival looks better on average, and a swap seems cheaper than it is.
        savings = -np.expm1(-calls.verdicts)
        samples = [*self._replay, replace(calls, verdicts=savings)][-self._recipe.replay :]
        self._replay = samples[1:] if len(samples) == self._recipe.replay else samples
        return self._modules.with_mirrored_calls([each for each in samples if len(each.verdicts)])

    def _varying_modules(self, genes: Floats) -> Floats:
        """Return the network without its constant modules, but never with none."""
        is_kept = self._modules.can_vary(genes) | self._modules.is_pinned(genes)
        return genes[is_kept] if is_kept.any() else genes[:1]

    def _spaces(self, present: Floats, number: int, seed: int) -> list[SearchSpace]:
        """Return where the searches start: from blank modules, and then from present ones."""
        rng = np.random.default_rng(private_seed(seed, "starts"))
        count = self._recipe.new_modules
        turns = range(number * count, (number + 1) * count)
        blank = [self._modules.blank_space(turn, rng) for turn in turns]
        parents = rng.permutation(present[self._modules.may_join(present)])
        revised = parents[: self._recipe.revised_modules]
        return blank + [self._modules.space_around(genes) for genes in revised]

    def _search_modules(
        self,
        present: Floats,
        *,
        spaces: list[SearchSpace],
        samples: list[CloseCalls],
        lead: float,
        is_full: bool,
        seed: int,
        on_progress: OnProgress,
    ) -> list[SearchResult]:
        """Search each space, for what the `present` modules do not explain in some calls."""
        if not spaces:
            return []
        judges = self._pool.map_here(
            partial(self._judge_of_candidates, present, calls, lead, is_full) for calls in samples
        )
        searches = (
            partial(
                search_module,
                modules=self._modules,
                new_optimizer=self._recipe.optimizer,
                space=space,
                judges=judges,
                generations=self._recipe.search_generations,
                seed=private_seed(seed, "module", place),
            )
            for place, space in enumerate(spaces)
        )
        return self._pool.map_here(searches, on_progress)

    def _judge_of_candidates(
        self, present: Floats, calls: CloseCalls, lead: float, is_full: bool, _: OnPieces
    ) -> GainsOf:
        """Return what gives some modules their gains beside the `present` ones, in one sample."""
        boards = np.concatenate([calls.boards, calls.clear_boards])
        gain = Gain(
            self._sampler.differences(present, boards),
            calls.verdicts,
            weights=self._modules.weights(present),
            lead=lead,
            is_pinned=self._modules.is_pinned(present),
            is_full=is_full,
        )
        return lambda genes: gain.of(self._sampler.differences(genes, boards))

    def _refitted(
        self,
        present: Floats,
        results: list[SearchResult],
        samples: list[CloseCalls],
        lead: float,
        size: int,
    ) -> tuple[Floats, Array]:
        """Return the next network, [module, gene], and which of its modules are new."""
        found = np.vstack([present[:0], *(result.modules for result in results)])
        pool = np.vstack([present, self._modules.with_mirrored_modules(found)])
        weights = self._modules.weights(present)
        moments = self._sampler.moments(pool, samples, weights, lead)
        refit = Refit(moments, weights, lead, self._modules.is_pinned(present))
        refit.cut_to(size)
        per_search = _ARRIVALS_WITH_ROOM if len(present) < size else _ARRIVALS_WHEN_FULL
        for _ in range(per_search * len(results)):
            if not refit.admit_best(size):
                break
        weights = refit.weights(self._recipe.weight_rate)
        network = self._modules.with_weights(pool[refit.members], weights)
        return network, np.array(refit.members) >= len(present)

    def _is_harmful(self, old: Floats, new: Floats, play: Play) -> bool:
        """Tell whether a new network's moves are clearly worse than the old one's."""
        changes = self._judge.change_of_loss(old, new, play.positions)
        return bool(changes.mean() > _CLEAR_HARM * changes.std() / math.sqrt(len(changes)))
