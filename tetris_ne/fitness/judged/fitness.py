"""A generation of the judged fitness: judge close calls, search for modules, refit, and check."""

import logging
import math
from dataclasses import replace
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.fitness.base import Outcome
from tetris_ne.fitness.judged.archive import GainsOf, SearchResult
from tetris_ne.fitness.judged.close_calls import CloseCalls, shuffled_together
from tetris_ne.fitness.judged.judge import Judge, Play
from tetris_ne.fitness.judged.mirror import with_mirrored_calls, with_mirrored_modules
from tetris_ne.fitness.judged.module_search import search_module
from tetris_ne.fitness.judged.module_space import blank_space, space_around
from tetris_ne.fitness.judged.replay import replay_state, restored_replay
from tetris_ne.fitness.judged.sampler import Sampler
from tetris_ne.fitness.judged.settings import JudgedSettings
from tetris_ne.fitness.plan import StagePlan
from tetris_ne.network import genes as g
from tetris_ne.network.proposals import in_families
from tetris_ne.regression.gain import Gain
from tetris_ne.regression.refit import Refit
from tetris_ne.search.base import SearchSpace, State
from tetris_ne.seeds import private_seed
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool

# The most modules that join for each search. In a full network each pushes another out.
_ARRIVALS_WITH_ROOM = 4
_ARRIVALS_WHEN_FULL = 1
_LARGEST_WEIGHT = 8.0  # only ratios matter, and this keeps the genes' bounds out of reach
# A step is undone if it raises the risk by this many standard errors.
_CLEAR_HARM = 2
_log = logging.getLogger("tetris_ne")


class JudgedFitness:
    """Evolution of one module at a time, by what a critic says that it would mend."""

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
        self._rules = settings.rules
        self._judge = Judge(pool, backend, self._rules, settings.pieces_ahead, saved)
        self._sampler = Sampler(pool, backend, self._rules)
        self._replay = restored_replay(saved) if self._judge.age else []
        self.start = genes
        self._genes = genes
        # The most modules in each coming generation. The last holds for the rest of the stage.
        self._sizes: list[int] = np.asarray(saved.get("stage.sizes", []), int).tolist()
        if not self._sizes:  # the stage begins
            self._sizes = settings.sizes(plan, len(genes))
            settings.warn_of_surprises(plan, genes)

    def state(self) -> State:
        """Return the critic, its chains, the calls that are kept, and the stage's sizes."""
        replay = replay_state(self._replay, self._rules.height)
        return self._judge.state() | replay | {"stage.sizes": np.array(self._sizes)}

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Run one generation. The numbered steps are those of docs/training.md."""
        seed = self._plan.seed("fitness", number)
        size = self._sizes.pop(0) if len(self._sizes) > 1 else self._sizes[0]

        # 1. Chains follow the network's play.
        play = self._judge.follow_chains(
            self._genes,
            boards=self._settings.boards,
            rollout=self._settings.rollout,
            seed=seed,
            on_progress=lambda share: on_progress(share / 2),
        )

        # 2. The critic learns each board's risk. It has done most of that beside the chains.
        self._judge.finish_learning(play, seed)

        # 3. The close calls that the chains met join those of the last generations.
        samples = self._with_the_replay(play, seed)
        if not samples:
            _log.warning(f"generation {number} found no close call, so it changed nothing")
            return Outcome(self._genes, fitness=np.zeros(1), step_size=1.0, pieces=play.pieces)

        # 4. Searches run side by side, each over one module.
        present = self._varying_modules()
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
        if len(self._genes) <= size and self._is_harmful(network, play):
            _log.info(f"Generation {number} would have made the player worse, and is undone.")
            arrivals = []
        else:
            self._genes = network
            arrivals = list(network[has_arrived])

        return Outcome(
            network=self._genes,
            fitness=np.array([result.gain for result in results] or [0.0]),
            step_size=float(np.mean([result.step_size for result in results] or [1.0])),
            pieces=play.pieces,
            arrivals=arrivals,
        )

    def _with_the_replay(self, play: Play, seed: int) -> list[CloseCalls]:
        """Keep a generation's calls, and return the samples: those kept, and their images."""
        calls = shuffled_together(play.calls, seed)
        # The share of the risk that the rival saves. Chains meet a choice in proportion to its
        # risk, so in log risk a rival looks better on average, and a swap seems cheaper than it is.
        savings = -np.expm1(-calls.verdicts)
        samples = [*self._replay, replace(calls, verdicts=savings)][-self._settings.replay :]
        self._replay = samples[1:] if len(samples) == self._settings.replay else samples
        return with_mirrored_calls([each for each in samples if len(each.verdicts)], self._rules)

    def _varying_modules(self) -> Floats:
        """Return the network without its constant modules, but never with none."""
        is_kept = g.can_vary(g.decode(self._genes)) | self._plan.is_pinned(self._genes)
        return self._genes[is_kept] if is_kept.any() else self._genes[:1]

    def _spaces(self, present: Floats, number: int, seed: int) -> list[SearchSpace]:
        """Return where the searches start: from blank modules, and then from present ones."""
        rng = np.random.default_rng(private_seed(seed, "starts"))
        count = self._settings.new_modules
        turns = range(number * count, (number + 1) * count)
        blank = [blank_space(turn, self._plan, self._rules, rng) for turn in turns]
        modules = g.decode(present)
        is_parent = g.can_vary(modules) & in_families(modules, self._plan.families)
        parents = rng.permutation(present[is_parent])[: self._settings.revised_modules]
        return blank + [space_around(genes, self._plan, self._rules) for genes in parents]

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
                plan=self._plan,
                space=space,
                judges=judges,
                generations=self._settings.search_generations,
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
            weights=g.decode(present)["weight"],
            lead=lead,
            is_pinned=self._plan.is_pinned(present),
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
        """Return the next network, [module, 32], and which of its modules are new."""
        found = np.vstack([present[:0], *(result.modules for result in results)])
        pool = np.vstack([present, with_mirrored_modules(found, self._rules)])
        weights = g.decode(present)["weight"]
        moments = self._sampler.moments(pool, samples, weights, lead)
        refit = Refit(moments, weights, lead, self._plan.is_pinned(present))
        refit.cut_to(size)
        per_search = _ARRIVALS_WITH_ROOM if len(present) < size else _ARRIVALS_WHEN_FULL
        for _ in range(per_search * len(results)):
            if not refit.admit_best(size):
                break
        weights = refit.weights(self._settings.weight_rate)
        weights *= _LARGEST_WEIGHT / (np.abs(weights).max() or 1.0)
        return g.with_weights(pool[refit.members], weights), np.array(refit.members) >= len(present)

    def _is_harmful(self, network: Floats, play: Play) -> bool:
        """Tell whether a network's moves are clearly riskier than the present one's."""
        changes = self._judge.change_of_risk(self._genes, network, play.steered_boards)
        return bool(changes.mean() > _CLEAR_HARM * changes.std() / math.sqrt(len(changes)))
