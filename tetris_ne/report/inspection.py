"""What each module of a network does in real play."""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.evaluation.decisions import sample_decisions
from tetris_ne.game.baselines import BASELINES, FEATURES
from tetris_ne.game.batch import best_slots, cells
from tetris_ne.game.rules import Rules
from tetris_ne.network.firing import firing_cells
from tetris_ne.network.genes import LOCKED, PIECE, can_vary, decode
from tetris_ne.network.module import Module

# From this correlation, at which they share two thirds of their variance, a module is known.
KNOWN = 0.8
_EXAMPLE_ROWS = 6
_EXAMPLES_TRIED = 40


@dataclass(frozen=True)
class Example:
    """A few rows, top first, of a placement whose choice or rejection the module decided."""

    filled: Array  # [row, column]
    firing: Array  # [row, column]


@dataclass(frozen=True)
class Finding:
    index: int
    module: Module
    decides: float  # the share of moves that would be different without it
    idle: str | None  # why it does nothing, if so
    feature: str | None  # the Dellacherie-Thiery feature that it follows, if any
    correlation: float | None  # with the closest of those features
    example: Example | None

    @property
    def verdict(self) -> str:
        if self.idle:
            return f"idle: {self.idle}"
        return f"{self.feature} (r = {self.correlation:+.2f})" if self.feature else "new"


def most_decisive(findings: list[Finding], count: int) -> list[Finding]:
    return sorted(findings, key=lambda each: -each.decides)[:count]


def _as_it_acts(module: Module) -> Module:
    """Without the options that its shape does not read, or that its flip overrides."""
    if module.shape != "square":
        return replace(module, loop=None, flip=None)
    return replace(module, midpoint=False, loop=None if module.flip else module.loop)


def _within_decisions(outputs: Floats, legal: Array) -> Floats:
    """Only differences between the placements of one piece can change a move."""
    means = outputs.sum(axis=1, keepdims=True) / legal.sum(axis=1)[:, None, None]
    deviations: Floats = (outputs - means)[legal]
    return deviations


def _example(module: Array, boards: Array) -> Example | None:
    """Of `boards`, [placement, input, row], the one where it fires least, which is the clearest."""
    examples = []
    for inputs in cells(boards[:_EXAMPLES_TRIED]):
        firing = firing_cells(module, inputs[module["input"]])
        filled = inputs[LOCKED if module["input"] == PIECE else module["input"]]
        top = min(max(int(filled.any(axis=1).argmax()) - 1, 0), len(filled) - _EXAMPLE_ROWS)
        rows = slice(top, top + _EXAMPLE_ROWS)
        if firing[rows].any():
            examples.append(Example(filled[rows], firing[rows]))
    return min(examples, key=lambda each: (each.firing.sum(), -each.filled.sum()), default=None)


def inspect_network(
    genes: Floats, rules: Rules, moves: int, seed: int, on_pieces: OnPieces
) -> list[Finding]:
    decisions = sample_decisions(genes, rules, moves, seed, on_pieces)
    modules, legal = decode(genes), decisions.legal
    outputs = decisions.outputs(genes, on_pieces)
    scores = np.einsum("dsm,m->ds", outputs, modules["weight"])
    chosen = best_slots(scores, legal)
    features = _within_decisions(decisions.outputs(BASELINES["dt20"], on_pieces), legal)
    features /= np.maximum(np.linalg.norm(features, axis=0), 1e-12)
    findings = []
    for index, module in enumerate(modules):
        otherwise = best_slots(scores - outputs[:, :, index] * module["weight"], legal)
        decided = np.flatnonzero(otherwise != chosen)
        own = _within_decisions(outputs[:, :, index : index + 1], legal)[:, 0]
        correlations = np.clip(own @ features / max(float(np.linalg.norm(own)), 1e-12), -1, 1)
        closest, varies = int(np.abs(correlations).argmax()), bool(own.any())
        reasons = {
            "its output is a constant": not can_vary(module),
            "its weight is 0": module["weight"] == 0,
            "it never told placements apart": not varies,
            "it never changed a move": not len(decided),
        }
        with_more_output = (chosen if module["weight"] > 0 else otherwise)[decided]
        findings.append(
            Finding(
                index=index,
                module=_as_it_acts(Module.from_genes(genes[index])),
                decides=len(decided) / len(chosen),
                idle=next((reason for reason, holds in reasons.items() if holds), None),
                feature=FEATURES[closest] if abs(correlations[closest]) >= KNOWN else None,
                correlation=float(correlations[closest]) if varies else None,
                example=_example(module, decisions.boards[decided, with_more_output]),
            )
        )
    return findings
