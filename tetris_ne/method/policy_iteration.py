"""The judged fitness: approximate policy iteration, with a search for its regressors.

A critic learns the cost-to-go of the network's own play, and gives the advantages of near-tied
moves. Those are regressed on the modules' outputs. An optimiser proposes further modules, and
forward selection takes them in. `generation` has the steps in order.

As in Scherrer et al. (2015), the policy is a small linear one, and a value function only teaches
it. As in Kakade and Langford (2002), advantages are fitted by regression, and each step is short.
"""

import logging
import math
import operator
from dataclasses import dataclass, replace
from functools import partial, reduce
from typing import Annotated, Any, ClassVar, Protocol

import numpy as np
from pydantic import Field

from tetris_ne.errors import InputError
from tetris_ne.evaluation.trials import USUAL_GAMES
from tetris_ne.method.least_squares import Moments, anchoring_weights
from tetris_ne.method.module_search import ModuleFitness, SearchResult, design_matrix, search_module
from tetris_ne.method.optimizers.base import State
from tetris_ne.method.pairs import Pairs, replay_state, restored_replay, shuffled_together
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.method.selection import Selection
from tetris_ne.method.stage import FitnessSettings, Outcome, Search, StagePlan
from tetris_ne.networks.genes import MAX_MODULES
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnProgress, Pool
from tetris_ne.support.sections import Real, Whole
from tetris_ne.support.seeds import private_seed

# The most modules that join for each search. In a full network each pushes another out.
_ARRIVALS_WITH_ROOM = 4
_ARRIVALS_WHEN_FULL = 1
# A step is undone if it raises the cost-to-go by this many standard errors.
_SIGNIFICANT_HARM = 2
_LARGEST_WEIGHT = 8.0  # only ratios matter, and this keeps the genes' bounds out of reach
_PAIRS_PER_TASK = 4096
# The peak memory for each board of the replay buffer, for each module there, and for a candidate.
_BYTES_PER_KEPT_BOARD = 1000
_BYTES_PER_KEPT_OUTPUT = 10
_BYTES_PER_NEW_OUTPUT = 16
_log = logging.getLogger("tetris_ne")


@dataclass(frozen=True)
class Experience:
    """What a critic met in one generation."""

    pairs: list[Pairs]  # in parts of any size
    positions: Array  # some of those met, on which a new network can be tried
    usual_gap: float  # between the network's choice and another move
    moves: int


class Critic(Protocol):
    """A game's estimate of the cost-to-go, which learns as the network changes."""

    def evaluate_policy(self, genes: Floats, seed: int, on_progress: OnProgress) -> Experience:
        """Learn from a network's play, and return the pairs that it met."""

    def change_of_cost(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Return the log of the cost after the `new` network's move over the old's, [position]."""

    def state(self) -> State:
        """Return the arrays from which it goes on exactly."""


class JudgedSettings(FitnessSettings):
    """The keys of `fitness.kind: judged`. Each game adds its critic."""

    memory_key: ClassVar[str] = "fitness.boards"
    can_roll_back: ClassVar[bool] = True

    kind: str = "judged"
    boards: Whole = Field(default=131_072, ge=1024, le=2**22)
    horizon: Annotated[Whole, Field(ge=2, le=10_000)] | None = None
    reach: Real = Field(default=2.0, gt=0, le=1000)
    rollout: Whole = Field(default=1, ge=0, le=100)
    replay: Whole = Field(default=4, ge=1, le=100)
    new_modules: Whole = Field(default=8, ge=0, le=MAX_MODULES)
    revised_modules: Whole = Field(default=2, ge=0, le=MAX_MODULES)
    search_generations: Whole = Field(default=12, ge=1, le=10_000)
    weight_rate: Real = Field(default=0.3, gt=0, le=1)

    def critic(self, plan: StagePlan, pool: Pool, saved: State) -> Critic:
        """Return the game's critic, which goes on from what its `state` last gave."""
        raise NotImplementedError

    def open(self, plan: StagePlan, pool: Pool, genes: Floats, saved: State) -> "PolicyIteration":
        return PolicyIteration(self, plan, pool, genes, saved)

    @property
    def unit(self) -> str:
        return "% explained"

    @property
    def critics_task(self) -> object:
        return self.rules, self.horizon

    def check(self, plan: StagePlan) -> None:
        if self.rules.lookahead:
            raise InputError(
                "fitness.lookahead: the critic values one move at a time. Train with "
                "fitness.kind=played, or give validation.lookahead alone"
            )
        if "weight" in plan.search.frozen:
            raise InputError(
                "search.hold: a judged fitness refits every weight. To keep them nearly as they "
                "are, lower fitness.weight_rate"
            )

    def default_validation(self) -> dict[str, Any]:
        return {**vars(self.rules), "games": USUAL_GAMES}

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        return plan.genome.width, int(np.count_nonzero(plan.steps))

    def candidates(self, search: Search) -> int:
        searches = self.new_modules + self.revised_modules
        return searches * self.search_generations * search.population

    def size_after(self, plan: StagePlan, modules: int) -> int:
        for growth in plan.growth:
            modules = growth.modules or max(modules - growth.prune, 1)
        return modules

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        searches = self.new_modules + self.revised_modules
        candidates = plan.search.population * min(workers, searches)
        kept = self.replay * (_BYTES_PER_KEPT_BOARD + _BYTES_PER_KEPT_OUTPUT * modules)
        return self.boards * (kept + _BYTES_PER_NEW_OUTPUT * candidates)


class PolicyIteration:
    """One stage of the judged fitness."""

    def __init__(
        self, settings: JudgedSettings, plan: StagePlan, pool: Pool, genes: Floats, saved: State
    ) -> None:
        self._settings = settings
        self._plan = plan
        self._pool = pool
        self._genes = genes
        self._critic = settings.critic(plan, pool, saved)
        self._replay = restored_replay(saved)
        # The most modules in each coming generation. The last holds for the rest of the stage.
        self._sizes: list[int] = np.asarray(saved.get("stage.sizes", []), int).tolist()
        self._sizes = self._sizes or self._planned_sizes()

    def state(self) -> State:
        """Return the critic, the replay buffer and the stage's sizes."""
        sizes = {"stage.sizes": np.array(self._sizes)}
        return self._critic.state() | replay_state(self._replay) | sizes

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Evaluate the policy, and improve it."""
        size = self._sizes.pop(0) if len(self._sizes) > 1 else self._sizes[0]
        seed = self._plan.seed("fitness", number)
        old = self._genes
        size += int(self._plan.genome.is_fixed(old).sum())

        # 1. The critic learns the cost-to-go, and samples near-tied pairs (`rivals.py`).
        experience = self._critic.evaluate_policy(old, seed, lambda share: on_progress(share / 2))

        # 2. Those pairs join the replay buffer (`pairs.py`).
        samples = self._with_the_replay(shuffled_together(experience.pairs, seed))
        if not samples:
            _log.warning(f"generation {number} found no near-tied moves, so it changed nothing")
            return Outcome(old, fitness=np.zeros(1), step_size=1.0, moves=experience.moves)

        # 3. Searches run side by side, each for one more regressor (`module_search.py`).
        present = self._varying_modules()
        fitness_on = partial(
            ModuleFitness,
            self._plan,
            present,
            usual_gap=experience.usual_gap,
            is_full=len(present) >= size,
        )
        spaces = self._spaces(present, number, seed)
        results = self._search(
            spaces, fitness_on, samples, seed, lambda share: on_progress((1 + share) / 2)
        )

        # 4. Stepwise selection changes the modules, and the weights take a step (`selection.py`).
        new, is_new = self._improved(present, results, samples, experience.usual_gap, size)

        # 5. The critic tries the new network on whole decisions, and a harmful step is undone.
        is_undone = len(old) <= size and self._is_harmful(new, experience.positions)
        if is_undone:
            _log.info(f"Generation {number} would have made the player worse, and is undone.")
        self._genes = old if is_undone else new
        return Outcome(
            network=self._genes,
            fitness=np.array([result.gain for result in results] or [0.0]),
            step_size=float(np.mean([result.step_size for result in results] or [1.0])),
            moves=experience.moves,
            arrivals=[] if is_undone else list(new[is_new]),
        )

    def _with_the_replay(self, pairs: Pairs) -> list[Pairs]:
        """Keep a generation's pairs, and return the samples: those kept, and their images."""
        samples = [*self._replay, pairs][-self._settings.replay :]
        self._replay = samples[1:] if len(samples) == self._settings.replay else samples
        samples = [each for each in samples if len(each.advantages)]
        # An image doubles the evidence on a module that tells left from right.
        mirrored = partial(self._plan.genome.mirrored, rules=self._plan.rules)
        for each in samples.copy():
            near_tied = mirrored(each.near_tied)
            anchoring = mirrored(each.anchoring)
            if near_tied is not None and anchoring is not None:
                samples.append(replace(each, near_tied=near_tied, anchoring=anchoring))
        return samples

    def _varying_modules(self) -> Floats:
        """Return the network without its constant modules, but never with none."""
        is_kept = self._plan.genome.can_vary(self._genes) | self._plan.is_pinned(self._genes)
        return self._genes[is_kept] if is_kept.any() else self._genes[:1]

    def _spaces(self, present: Floats, number: int, seed: int) -> list[SearchSpace]:
        """Return where the searches start: from blank modules, and then from present ones."""
        plan = self._plan
        rng = np.random.default_rng(private_seed(seed, "starts"))
        count = self._settings.new_modules
        turns = range(number * count, (number + 1) * count)
        blank = [plan.genome.blank_space(turn, plan, rng) for turn in turns]
        parents = rng.permutation(present[plan.may_join(present)])
        revised = parents[: self._settings.revised_modules]
        return blank + [plan.genome.space_around(genes, plan) for genes in revised]

    def _search(
        self,
        spaces: list[SearchSpace],
        fitness_on: "partial[ModuleFitness]",
        samples: list[Pairs],
        seed: int,
        on_progress: OnProgress,
    ) -> list[SearchResult]:
        if not spaces:
            return []
        search = partial(
            search_module,
            plan=self._plan,
            fitnesses=self._pool.apply_here(fitness_on, samples),
            generations=self._settings.search_generations,
        )
        searches = (
            partial(search, space=space, seed=private_seed(seed, "module", place))
            for place, space in enumerate(spaces)
        )
        return self._pool.map_here(searches, on_progress)

    def _improved(
        self,
        present: Floats,
        results: list[SearchResult],
        samples: list[Pairs],
        usual_gap: float,
        size: int,
    ) -> tuple[Floats, Array]:
        """Return the next network, [module, gene], and which of its modules are new."""
        plan = self._plan
        found = np.vstack([present[:0], *(genes for each in results for genes in each.modules)])
        pool = np.vstack([present, found, plan.genome.further_candidates(found, plan.rules)])
        by_stretch = plan.genome.weights(present)
        moments = [
            self._moments(pool, [each.of_stretch(stretch) for each in samples], own, usual_gap)
            for stretch, own in enumerate(by_stretch)
        ]
        selection = Selection(moments, by_stretch, plan.is_pinned(present))
        selection.eliminate_to(size)
        per_search = _ARRIVALS_WITH_ROOM if len(present) < size else _ARRIVALS_WHEN_FULL
        for _ in range(per_search * len(results)):
            if not selection.add_best(size):
                break
        rate = self._settings.weight_rate * plan.step_share
        weights = selection.stepped_weights(rate, usual_gap)
        scale = _LARGEST_WEIGHT / (np.abs(weights).max() or 1.0)
        network = plan.genome.with_weights(pool[selection.members], scale * weights)
        return network, np.array(selection.members) >= len(present)

    def _moments(
        self, genes: Floats, samples: list[Pairs], weights: Floats, usual_gap: float
    ) -> Moments:
        """Return the moments of some modules, of which the first are a network of `weights`."""

        def of_part(pairs: Pairs) -> Moments:
            both = np.concatenate([pairs.near_tied, pairs.anchoring])
            design = design_matrix(self._plan, genes, both)
            near_tied, anchoring = np.split(design, [len(pairs.advantages)], axis=1)
            gaps = weights.astype(np.float32) @ anchoring[: len(weights)]
            weighted = anchoring * anchoring_weights(gaps, usual_gap)
            return Moments.of(near_tied, pairs.advantages, weighted)

        parts: list[Pairs] = []
        for pairs in samples:
            count = len(pairs.advantages) // _PAIRS_PER_TASK + 1
            parts += map(Pairs, *(np.array_split(each, count) for each in vars(pairs).values()))
        return reduce(operator.add, self._pool.apply_here(of_part, parts))

    def _is_harmful(self, new: Floats, positions: Array) -> bool:
        """Tell whether a new network's moves are significantly worse than the present one's."""
        changes = self._critic.change_of_cost(self._genes, new, positions)
        return bool(changes.mean() > _SIGNIFICANT_HARM * changes.std() / math.sqrt(len(changes)))

    def _planned_sizes(self) -> list[int]:
        """Return the most modules in each of the stage's first generations, and in all after them.

        A network that is too large shrinks by the same share each time, over half of the stage, so
        that the modules that stay can be replaced by ones that do more.
        """
        plan = self._plan
        modules = plan.genome.size(self._genes)
        if not self._settings.new_modules and not plan.genome.can_vary(self._genes).any():
            _log.warning(
                "no module ever fires and fitness.new_modules is 0, so this run can never "
                "change the network"
            )
        last = self._settings.size_after(plan, modules)
        pruned = plan.size_after_pruning(modules)
        if last >= pruned:
            return [pruned, last] if pruned < modules else [last]
        if plan.index == 0:
            _log.warning(
                f"the network has {modules} modules and network.modules is {last}, "
                "so the least useful will go"
            )
        steps = max(plan.search.generations // 2, 1)
        return [round(size) for size in np.geomspace(pruned, last, steps + 1)[1:]]
