"""Tetris's modules as training sees them: their search spaces, and their mirror images.

In the search for one module its shape is given, and all else moves. A point's bias is the share of
the taps that must match: from any one, at 0, to all, at 1. So a filter goes on firing, and means
much the same, when a tap changes.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.module import Module, seed_genes
from tetris_ne.games.tetris.network.proposals import families_of, propose
from tetris_ne.games.tetris.rules.afterstates import boards_of
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.networks.genes import GENES, SPAN, WEIGHT, switched_off
from tetris_ne.networks.genome import OWN, Genome
from tetris_ne.support.arrays import Array, Floats

if TYPE_CHECKING:
    from tetris_ne.method.stage import StagePlan

# At a sigma of 0.15, the first candidates are then spread about evenly over each gene's choices.
_WIDER_WHEN_BLANK = 2
_MIDDLE = 0.5
_BETWEEN_THE_BOARDS = 2 / 3  # of the input gene: s′ on one side, and s″ on the other
# New modules take these turns. Rows have two, since they gain most once a network has some squares.
_TURNS = (("row",), ("square", "loop", "sideways"), ("row",), ("column",))
BACKENDS = {
    "compiled": "tetris_ne.games.tetris.kernel.backend:CompiledBackend",
    "tensorflow": "tetris_ne.games.tetris.tensorflow.backend:TensorFlowBackend",
}


class TetrisGenome(Genome):
    """The genes of docs/modules.md. An afterstate is the boards s′ − s, s′ and s″, [input, row]."""

    kinds = g.KINDS
    scales = g.SCALES
    switches = g.SWITCHES
    families = ("square", "loop", "piece", "row", "column", "sideways")
    backends = BACKENDS
    afterstate_shape = (ROWS, WIDTH, g.INPUT_COUNT)
    afterstate_type = "int8"
    packed = staticmethod(boards_of)
    seed = staticmethod(seed_genes)
    read_genes = staticmethod(g.read_genes)
    readable = staticmethod(Module.from_genes)

    def identities(self, genes: Floats) -> list[bytes]:
        return g.identities(g.decode(genes))

    def families_of(self, genes: Floats) -> Array:
        return families_of(g.decode(genes))

    def can_vary(self, genes: Floats) -> Array:
        return g.can_vary(g.decode(genes))

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        from tetris_ne.games.tetris.network.keras_model import stock_model  # loads TensorFlow

        return stock_model(genes, score_type)

    def blank_space(self, turn: int, plan: "StagePlan", rng: np.random.Generator) -> SearchSpace:
        """Every choice starts open, and the frozen genes are those of a random pattern."""
        turns = [[name for name in names if name in plan.families] for names in _TURNS]
        turns = [names for names in turns if names] or [plan.families]
        pattern = propose(rng, [], turns[turn % len(turns)]).to_genes()
        genes = switched_off(pattern[None], plan.switched_off)[0]
        steps = _WIDER_WHEN_BLANK * _steps(genes, plan)
        point = np.where(steps > 0, _MIDDLE, genes)
        if steps[g.INPUT]:
            is_on_the_piece = g.decode(genes)["input"] == g.PIECE
            point[g.INPUT] = genes[g.INPUT] if is_on_the_piece else _BETWEEN_THE_BOARDS
        if steps[g.TAPS].any():
            point[g.TAPS] = _MIDDLE  # also those that lie off the board
        return SearchSpace(point, steps, block=GENES)

    def space_around(self, genes: Floats, plan: "StagePlan") -> SearchSpace:
        steps = _steps(genes, plan)
        point = np.where(steps > 0, (g.choices(genes) + 0.5) / g.CHOICES, genes)
        if steps[g.BIAS]:
            module = g.decode(genes)
            needed = module["threshold"] + (module["taps"] < 0).sum()
            taps = max(np.count_nonzero(module["taps"]), 1)
            point[g.BIAS] = np.clip((needed - 0.5) / taps, 0, 1)
        return SearchSpace(point, steps, block=GENES)

    def genes_at(self, points: Floats, space: SearchSpace) -> Floats:
        genes = points.copy()
        if space.steps[g.BIAS]:
            taps = g.decode(points)["taps"]
            count = np.count_nonzero(taps, axis=1)
            needed = np.minimum(1 + np.floor(points[:, g.BIAS] * count), count)
            threshold = needed - (taps < 0).sum(axis=1)
            genes[:, g.BIAS] = (0.5 - threshold) / SPAN + 0.5
        return genes

    def mirrored(self, afterstates: Array, rules: Rules) -> Array | None:
        if not rules.is_symmetric:
            return None
        images = [int(f"{row:0{rules.width}b}"[::-1], 2) for row in range(1 << rules.width)]
        mirrored: Array = np.array(images, np.uint16)[afterstates]
        return mirrored

    def further_candidates(self, found: Floats, rules: Rules) -> Floats:
        if not rules.is_symmetric:
            return found[:0]
        modules = g.decode(found)
        rows = found[modules["shape"] == g.ROW]
        taps = rows[:, g.TAPS.start : g.TAPS.start + rules.width]
        taps[:] = taps[:, ::-1].copy()

        is_upright = np.isin(modules["direction"], (g.UP, g.DOWN))
        is_upright_loop = (modules["output"] == g.Output.LOOP) & is_upright
        is_count = modules["output"] == g.Output.COUNT
        squares = found[(modules["shape"] == g.SQUARE) & (is_count | is_upright_loop)]
        taps = squares[:, g.TAPS.start : g.TAPS.start + g.SQUARE_TAPS]
        taps[:] = taps.reshape(-1, 3, 3)[:, :, ::-1].reshape(taps.shape)
        return np.vstack([rows, squares])

    def proposals(
        self, parents: Floats, families: list[str], rng: np.random.Generator
    ) -> Iterator[Floats]:
        modules = list(map(Module.from_genes, parents))
        while True:
            genes = propose(rng, modules, families).to_genes()[None]
            yield from genes[self.can_vary(genes)]


def _steps(genes: Floats, plan: "StagePlan") -> Floats:
    """Return the step of each gene, [32]. Those that cannot change an output have none."""
    steps: Floats = plan.steps * g.read_genes(genes[None])[0]
    for kind, places in g.KINDS.items():
        steps[list(places)] /= g.SCALES[kind]  # here every gene has the same range
    steps[[g.SHAPE, WEIGHT]] = 0
    taps = steps[g.TAPS]
    shape = g.decode(genes)["shape"]
    if shape == g.ROW:
        taps[plan.rules.width : WIDTH] = 0
    elif shape == g.COLUMN:
        taps[: ROWS - plan.rules.height] = 0
    return steps


GENOME = TetrisGenome()


class WideGenome(TetrisGenome):
    """A genome with further columns after the 32 genes. The first is 0 for a built-in module."""

    def built_in(self, genes: Floats) -> Floats:
        return genes[genes[:, GENES] == 0, :GENES]

    def readable(self, genes: Floats) -> Any:  # type: ignore[override]
        return GENOME.readable(genes[:GENES])

    def identities(self, genes: Floats) -> list[bytes]:
        built_in = GENOME.identities(genes[:, :GENES])
        pairs = zip(genes[:, GENES], built_in, strict=True)
        return [kind.tobytes() if kind else identity for kind, identity in pairs]

    def families_of(self, genes: Floats) -> Array:
        return np.where(genes[:, GENES] > 0, OWN, GENOME.families_of(genes[:, :GENES]))

    def can_vary(self, genes: Floats) -> Array:
        can_vary: Array = (genes[:, GENES] > 0) | GENOME.can_vary(genes[:, :GENES])
        return can_vary

    def read_genes(self, genes: Floats) -> Array:
        return self._widened(GENOME.read_genes(genes[:, :GENES]))

    def blank_space(self, turn: int, plan: "StagePlan", rng: np.random.Generator) -> SearchSpace:
        return self._widened_space(GENOME.blank_space(turn, replace(plan, genome=GENOME), rng))

    def space_around(self, genes: Floats, plan: "StagePlan") -> SearchSpace:
        return self._widened_space(GENOME.space_around(genes[:GENES], replace(plan, genome=GENOME)))

    def genes_at(self, points: Floats, space: SearchSpace) -> Floats:
        return np.hstack([GENOME.genes_at(points[:, :GENES], space), points[:, GENES:]])

    def further_candidates(self, found: Floats, rules: Rules) -> Floats:
        return self._widened(GENOME.further_candidates(self.built_in(found), rules))

    def _widened(self, genes: Array) -> Array:
        return np.pad(genes, ((0, 0), (0, self.width - GENES)))

    def _widened_space(self, space: SearchSpace) -> SearchSpace:
        start, steps = self._widened(np.array([space.start, space.steps]))
        return SearchSpace(start, steps, block=self.width)
