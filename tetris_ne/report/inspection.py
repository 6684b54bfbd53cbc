"""What each module of a network does in real play."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.decisions import sample_decisions
from tetris_ne.engine.games import Pulse
from tetris_ne.game.baselines import BASELINES, FEATURES
from tetris_ne.game.batch import best_slots
from tetris_ne.game.rules import Rules
from tetris_ne.network.genes import can_vary, decode
from tetris_ne.network.module import Module
from tetris_ne.network.network import Network


@dataclass(frozen=True)
class Finding:
    index: int
    module: Module
    decides: float  # the share of moves that would be different without it
    idle: str | None  # why it does nothing, if so
    feature: str | None  # the Dellacherie-Thiery feature that it follows most closely
    correlation: float | None


def _within_decisions(outputs: Floats, legal: Array) -> Floats:
    """Only differences between the placements of one piece can change a move."""
    means = outputs.sum(axis=1, keepdims=True) / legal.sum(axis=1)[:, None, None]
    deviations: Floats = (outputs - means)[legal]
    return deviations


def inspect_network(
    network: Network, rules: Rules, moves: int, seed: int, pulse: Pulse
) -> list[Finding]:
    decisions = sample_decisions(network.genes, rules, moves, seed, pulse)
    modules, legal = decode(network.genes), decisions.legal
    outputs = decisions.outputs(network.genes, pulse)
    scores = np.einsum("dsm,m->ds", outputs, modules["weight"])
    chosen = best_slots(scores, legal)
    features = _within_decisions(decisions.outputs(BASELINES["dt20"], pulse), legal)
    features /= np.maximum(np.linalg.norm(features, axis=0), 1e-12)
    findings = []
    for index, module in enumerate(network.modules):
        without = scores - outputs[:, :, index] * modules["weight"][index]
        decides = float((best_slots(without, legal) != chosen).mean())
        own = _within_decisions(outputs[:, :, index : index + 1], legal)[:, 0]
        correlations = own @ features / max(float(np.linalg.norm(own)), 1e-12)
        closest, varies = int(np.abs(correlations).argmax()), bool(own.any())
        reasons = {
            "its output is a constant": not can_vary(modules[index]),
            "its weight is 0": module.weight == 0,
            "it never told placements apart": not varies,
            "it never changed a move": decides == 0,
        }
        findings.append(
            Finding(
                index=index,
                module=module,
                decides=decides,
                idle=next((reason for reason, holds in reasons.items() if holds), None),
                feature=FEATURES[closest] if varies else None,
                correlation=float(np.clip(correlations[closest], -1, 1)) if varies else None,
            )
        )
    return findings
