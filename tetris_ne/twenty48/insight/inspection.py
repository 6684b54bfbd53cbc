"""What a network has learned, from positions of its own play."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.networks.genes import weights_of
from tetris_ne.twenty48.engine.outputs import outputs_of
from tetris_ne.twenty48.engine.slides import all_afterstates
from tetris_ne.twenty48.engine.tables import tables_of
from tetris_ne.twenty48.engine.turns import played_turns, with_a_move
from tetris_ne.twenty48.game.boards import CELLS, levels_of
from tetris_ne.twenty48.insight.habits import Habit, habits_in
from tetris_ne.twenty48.insight.known_features import FEATURES, features_of
from tetris_ne.twenty48.network.module import Module

GAMES = 256  # from which the moves are drawn, since those of one game are much alike


@dataclass(frozen=True)
class Finding:
    """One module, and what it does in play."""

    index: int
    module: Module
    decides: float  # the share of moves that change without it
    feature: str  # the known feature that is most like it
    correlation: float


@dataclass(frozen=True)
class Feature:
    """A known feature's part in the score."""

    name: str
    weight: float  # in the mix of all that comes nearest to the score
    correlation: float  # with the score


@dataclass(frozen=True)
class Learned:
    """All that an inspection finds."""

    modules: list[Finding]
    features: list[Feature]
    habits: list[Habit]
    explained: float  # the share of the score's variance that the mix explains
    same_move: float  # the share of moves in which the mix chooses as the network does


def inspect_network(genes: Floats, moves: int, seed: int) -> Learned:
    """Study a network, [module, 32], in so many moves of the games of a seed."""
    rng = np.random.default_rng(seed)
    turns = rng.choice(with_a_move(played_turns(tables_of(genes), seed, GAMES)), moves)
    afterstates, is_legal = all_afterstates(turns["position"])
    outputs = outputs_of(genes, afterstates.ravel()).reshape(-1, *is_legal.shape)
    known = features_of(levels_of(afterstates).reshape(-1, CELLS)).reshape(-1, *is_legal.shape)
    parts = weights_of(genes)[:, None, None] * outputs  # [module, position, move]
    scores = parts.sum(axis=0)
    chosen = _choices(scores, is_legal)

    known_leads = _leads(known, is_legal)
    score_leads = _leads(scores[None], is_legal)
    mix = np.linalg.lstsq(known_leads.T, score_leads[0], rcond=None)[0]
    with_score = _correlations(score_leads, known_leads)[0]
    likenesses = _correlations(_leads(outputs, is_legal), known_leads)

    findings = []
    for index, likeness in enumerate(likenesses):
        decides = float((_choices(scores - parts[index], is_legal) != chosen).mean())
        nearest = np.abs(likeness).argmax()
        name = list(FEATURES)[nearest]
        findings.append(
            Finding(index, Module(genes[index]), decides, name, float(likeness[nearest]))
        )
    # Rounded, so that moves which tie in the mix do so in spite of the fit's last digits.
    mixed_scores = np.tensordot(mix, known, axes=1).round(9)
    return Learned(
        modules=findings,
        features=list(map(Feature, FEATURES, mix.tolist(), with_score.tolist())),
        habits=habits_in(levels_of(turns["afterstate"]), rng),
        explained=float(_correlations(score_leads, mix[None] @ known_leads)[0, 0] ** 2),
        same_move=float((_choices(mixed_scores, is_legal) == chosen).mean()),
    )


def _choices(scores: Floats, is_legal: Array) -> Array:
    choices: Array = np.where(is_legal, scores, -np.inf).argmax(axis=1)
    return choices


def _leads(values: Array, is_legal: Array) -> Floats:
    """Return how far each legal move is above its position's mean, which is all that decides.

    `values` is [series, position, move], and the result [series, legal move].
    """
    means = values.mean(axis=2, keepdims=True, where=is_legal, dtype=float)
    leads: Floats = (values - means)[:, is_legal]
    return leads


def _correlations(first: Floats, second: Floats) -> Floats:
    """Return the correlation of each row of leads with each other's, or 0 if one never varies."""
    lengths = np.outer(np.linalg.norm(first, axis=1), np.linalg.norm(second, axis=1))
    products = first @ second.T
    found: Floats = np.divide(products, lengths, out=np.zeros_like(products), where=lengths > 0)
    return found
