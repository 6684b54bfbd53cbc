"""What modules are worth in lines or points, once the other weights have made up for their loss."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.display.progress import ProgressBar
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.evaluation.statistics import Interval
from tetris_ne.method.networks.genes import SPAN, with_weights
from tetris_ne.method.regression.moments import clear_emphasis
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.decisions import sample_decisions
from tetris_ne.tetris.evaluation.forecast import guessed_length
from tetris_ne.tetris.evaluation.fresh_score import fresh_score
from tetris_ne.tetris.game.batch import best_slots
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.insight.inspection import Learned
from tetris_ne.tetris.network.genes import decode
from tetris_ne.workers.pool import OnPieces, Pool

_GROUPS = 5
_NEW_GROUPS = 3  # the most decisive of these are tried too, wherever they rank
_MOVES = 4000
_RIDGE = 1e-6  # of a module's own sum of squares, since some are mixes of others


@dataclass(frozen=True)
class Worth:
    """The score that a network loses with some of its modules."""

    modules: list[int]  # the most decisive first
    is_a_group: bool  # or else they are all the new ones
    without: FreshScore
    loss: float
    ci95: Interval  # without an end where a score is only a bound


@dataclass(frozen=True)
class Ablation:
    """A network's score, and what some of its modules are worth."""

    whole: FreshScore
    worths: list[Worth]
    rules: Rules


def ablate(
    genes: Floats,
    learned: Learned,
    rules: Rules,
    seed: int,
    pool: Pool,
    progress: bool | None,
    *,
    by_group: bool = True,
) -> Ablation:
    """Score a network without each of its most decisive groups, and without all that is new."""
    groups = [group for group in learned.groups() if by_group and not group[0].idle]
    new_groups = [group for group in groups if group[0].is_new][:_NEW_GROUPS]
    leaders = {group[0].index for group in groups[:_GROUPS] + new_groups}
    tried = [[each.index for each in group] for group in groups if group[0].index in leaders]
    all_new = [each.index for each in learned.most_decisive() if each.is_new]
    lost = tried if all_new in [[], *tried] else [*tried, all_new]

    gram = pool.here(partial(_gram, genes, rules, seed))
    networks = [genes, *(made_up_for(genes, modules, gram) for modules in lost)]
    with ProgressBar("networks", len(networks), shown=progress) as bar:
        whole, *scores = [
            _score(network, rules, seed, pool, bar, done) for done, network in enumerate(networks)
        ]
    worths = [
        Worth(modules, modules in tried, score, whole.mean - score.mean, _loss(whole, score))
        for modules, score in zip(lost, scores, strict=True)
    ]
    return Ablation(whole, worths, rules)


def made_up_for(genes: Floats, lost: list[int], gram: Floats) -> Floats:
    """Return a network in which the `lost` modules weigh 0, and the others mimic them."""
    weights: Floats = decode(genes)["weight"].copy()
    kept = np.setdiff1d(np.flatnonzero(gram.diagonal() > 0), lost)
    among_kept = gram[np.ix_(kept, kept)] + np.diag(_RIDGE * gram.diagonal()[kept])
    weights[kept] += np.linalg.solve(among_kept, gram[kept][:, lost] @ weights[lost])
    weights[lost] = 0
    # Only ratios matter, and a weight past the genes' bounds would be cut off.
    return with_weights(genes, weights / max(np.abs(weights).max() / (SPAN / 2), 1))


def _gram(genes: Floats, rules: Rules, seed: int, on_pieces: OnPieces) -> Floats:
    """Return the products of the modules' differences from the choice, on boards of every danger.

    A placement counts the more, the nearer it came to being chosen.
    """
    played = sample_decisions(genes, rules, _MOVES, seed, on_pieces, risky=True)
    outputs = played.outputs(genes, on_pieces)
    scores = np.einsum("dsm,m->ds", outputs, decode(genes)["weight"])
    chosen = np.arange(len(scores)), best_slots(scores, played.legal)
    margins = np.where(played.legal, scores[chosen][:, None] - scores, np.inf)
    leads = np.sort(margins, axis=1)[:, 1]
    emphasis = clear_emphasis(margins[played.legal], float(np.median(leads)) or 1.0)
    differences = (outputs - outputs[chosen][:, None])[played.legal] * emphasis[:, None]
    gram: Floats = differences.T.astype(float) @ differences
    return gram


def _score(
    genes: Floats, rules: Rules, seed: int, pool: Pool, bar: ProgressBar, done: int
) -> FreshScore:
    pieces = pool.here(lambda _: guessed_length(genes, rules))
    return fresh_score(
        pool,
        genes,
        rules,
        backend_named("compiled"),
        seed=seed,
        expected_lines=pieces / rules.pieces_per_line,
        max_pieces=None,
        on_progress=lambda share: bar.update(done + min(share, 1)),
    )


def _loss(whole: FreshScore, without: FreshScore) -> Interval:
    """Return the 95% interval of the first mean less the second."""
    loss = whole.mean - without.mean
    below = math.hypot(whole.mean - whole.ci95[0], without.ci95[1] - without.mean)
    above = math.hypot(whole.ci95[1] - whole.mean, without.mean - without.ci95[0])
    return loss - below, loss + above
