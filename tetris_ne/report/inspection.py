"""What each module of a network does in real play."""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.evaluation.decisions import sample_decisions
from tetris_ne.game.batch import best_slots, cells, with_walls
from tetris_ne.game.rules import Rules
from tetris_ne.network.firing import firing_cells
from tetris_ne.network.genes import LOCKED, PIECE, can_vary, decode
from tetris_ne.network.module import Module
from tetris_ne.report.known_features import likenesses

_EXAMPLE_ROWS = 6
_EXAMPLES_TRIED = 40


@dataclass(frozen=True)
class Example:
    """This holds a few rows, top first, of a placement whose choice or rejection the module
    decided.
    """

    filled: Array  # [row, column]
    firing: Array  # [row, column]
    width: int  # the columns from here on are walls, which the network sees as filled


@dataclass(frozen=True)
class Finding:
    """This is what one module was found to do in real play."""

    index: int
    module: Module
    decides: float  # the share of moves that would be different without it
    idle: str | None  # why it does nothing, if so
    feature: str | None  # the usual feature that it is, or is close to, if any
    correlation: float | None  # with the closest of those features
    exact: bool  # whether it is that feature, but for a factor and an added constant
    example: Example | None

    @property
    def verdict(self) -> str:
        """Return what the module is, in a few words."""
        if self.idle:
            return f"idle: {self.idle}"
        if not self.feature:
            return "new"
        return f"is {self.feature}" if self.exact else f"close to {self.feature}"

    @property
    def closeness(self) -> str:
        """Return the correlation in words, where the verdict leaves it open."""
        is_close = self.feature and not self.exact and not self.idle
        return f"r = {self.correlation:+.2f}" if is_close else ""


def most_decisive(findings: list[Finding], count: int) -> list[Finding]:
    """Return the `count` findings whose modules decide the most moves."""
    return sorted(findings, key=lambda each: -each.decides)[:count]


def _as_it_acts(module: Module) -> Module:
    """Return a module without the options that its shape ignores, or its flip overrides."""
    if module.shape != "square":
        return replace(module, loop=None, flip=None)
    return replace(module, midpoint=False, loop=None if module.flip else module.loop)


def _example(module: Array, boards: Array, rules: Rules) -> Example | None:
    """Return the board of `boards`, [placement, input, row], where it fires least, for clarity."""
    examples = []
    for inputs in cells(with_walls(boards[:_EXAMPLES_TRIED], rules)):
        firing = firing_cells(module, inputs[module["input"]])
        filled = inputs[LOCKED if module["input"] == PIECE else module["input"]]
        over_the_stack = int(filled[:, : rules.width].any(axis=1).argmax()) - 1
        top = min(max(over_the_stack, 0), len(filled) - _EXAMPLE_ROWS)
        rows = slice(top, top + _EXAMPLE_ROWS)
        if firing[rows].any():
            examples.append(Example(filled[rows], firing[rows], rules.width))
    return min(examples, key=lambda each: (each.firing.sum(), -each.filled.sum()), default=None)


def inspect_network(
    genes: Floats, rules: Rules, moves: int, seed: int, on_pieces: OnPieces
) -> list[Finding]:
    """Study each module of a network over about that many moves of its own play."""
    decisions = sample_decisions(genes, rules, moves, seed, on_pieces)
    modules = decode(genes)
    outputs = decisions.outputs(genes, on_pieces)
    scores = np.einsum("dsm,m->ds", outputs, modules["weight"])
    chosen = best_slots(scores, decisions.legal)
    findings = []
    for index, likeness in enumerate(likenesses(genes, outputs, decisions, on_pieces)):
        module = modules[index]
        otherwise = best_slots(scores - outputs[:, :, index] * module["weight"], decisions.legal)
        decided = np.flatnonzero(otherwise != chosen)
        reasons = {
            "its output is a constant": not can_vary(module),
            "its weight is 0": module["weight"] == 0,
            "it never told placements apart": likeness.correlation is None,
            "it never changed a move": not len(decided),
        }
        with_more_output = (chosen if module["weight"] > 0 else otherwise)[decided]
        findings.append(
            Finding(
                index=index,
                module=_as_it_acts(Module.from_genes(genes[index])),
                decides=len(decided) / len(chosen),
                idle=next((reason for reason, holds in reasons.items() if holds), None),
                feature=likeness.feature,
                correlation=likeness.correlation,
                exact=likeness.exact,
                example=_example(module, decisions.boards[decided, with_more_output], rules),
            )
        )
    return findings
