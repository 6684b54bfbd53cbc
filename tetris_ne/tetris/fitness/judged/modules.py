"""Tetris's modules, as the method of `evolution/` asks about them."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.fitness.modules import StageModules
from tetris_ne.method.fitness.plan import as_modules
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.fitness.judged import mirror, module_space
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.proposals import in_families


@dataclass(frozen=True)
class TetrisModules(StageModules):
    """The modules of one stage. An afterstate is the boards s′ − s, s′ and s″, [input, row]."""

    rules: Rules
    backend: type[Backend]

    def outputs(self, genes: Floats, afterstates: Array) -> Array:
        """Return the outputs, [module, afterstate]."""
        return self.backend([genes]).outputs(afterstates, self.rules)

    def may_join(self, genes: Floats) -> Array:
        """Tell which modules can vary, and are of the stage's families."""
        modules = g.decode(genes)
        may_join: Array = g.can_vary(modules) & in_families(modules, self.plan.families)
        return may_join

    def blank_space(self, turn: int, rng: np.random.Generator) -> SearchSpace:
        """Return a space with every choice open, of the shape whose turn it is."""
        return module_space.blank_space(turn, self.plan, self.rules, rng)

    def space_around(self, genes: Floats) -> SearchSpace:
        """Return the space about one module, [32]."""
        return module_space.space_around(genes, self.plan, self.rules)

    def genes_at(self, points: Floats, space: SearchSpace) -> Floats:
        """Return the modules that some points of such a space stand for."""
        checked = np.concatenate([as_modules(space, point) for point in points])
        return module_space.genes_at(checked, space)

    def with_mirrored_calls(self, samples: list[CloseCalls]) -> list[CloseCalls]:
        """Return the samples, and under symmetric rules their mirror images."""
        return mirror.with_mirrored_calls(samples, self.rules)

    def with_mirrored_modules(self, genes: Floats) -> Floats:
        """Return the modules, and under symmetric rules their mirror images."""
        return mirror.with_mirrored_modules(genes, self.rules)
