"""The judged fitness: the method of `evolution/` as a stage, with a game's judge and modules."""

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.evolution.generation import Evolution, Recipe
from tetris_ne.method.fitness.judged_keys import JudgedKeys
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.interface import Backend
from tetris_ne.method.search.base import State
from tetris_ne.method.search.outcome import Outcome
from tetris_ne.workers.pool import OnProgress, Pool


class JudgedFitness:
    """One stage of the judged fitness."""

    def __init__(
        self,
        settings: JudgedKeys,
        plan: StagePlan,
        pool: Pool,
        backend: type[Backend],
        genes: Floats,
        saved: State,
    ) -> None:
        recipe = Recipe(
            replay=settings.replay,
            new_modules=settings.new_modules,
            revised_modules=settings.revised_modules,
            optimizer=plan.optimizer,
            search_generations=settings.search_generations,
            weight_rate=settings.weight_rate * plan.step_share,
        )
        modules = settings.modules(plan, backend)
        self._plan = plan
        self._judge = settings.judge(plan, pool, backend, saved)
        self._evolution = Evolution(recipe, self._judge, modules, pool, saved)
        self._genes = genes
        # The most modules in each coming generation. The last holds for the rest of the stage.
        self._sizes: list[int] = np.asarray(saved.get("stage.sizes", []), int).tolist()
        if not self._sizes:  # the stage begins
            self._sizes = settings.sizes(plan, len(genes))
            settings.warn_of_surprises(plan, genes)

    def state(self) -> State:
        """Return the critic, its chains, the calls that are kept, and the stage's sizes."""
        sizes = {"stage.sizes": np.array(self._sizes)}
        return self._judge.state() | self._evolution.state() | sizes

    def generation(self, number: int, on_progress: OnProgress) -> Outcome:
        """Run one generation."""
        size = self._sizes.pop(0) if len(self._sizes) > 1 else self._sizes[0]
        seed = self._plan.seed("fitness", number)
        outcome = self._evolution.generation(
            self._genes, number=number, size=size, seed=seed, on_progress=on_progress
        )
        self._genes = outcome.network
        return outcome
