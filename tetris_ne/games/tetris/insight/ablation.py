"""What modules are worth in lines or points, once the other weights have made up for their loss."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from tetris_ne.evaluation.statistics import Interval
from tetris_ne.evaluation.trials import Score
from tetris_ne.games.tetris.evaluation.decisions import sample_decisions
from tetris_ne.games.tetris.evaluation.trials import guessed_lines, trial_to_quote
from tetris_ne.games.tetris.insight.inspection import Learned
from tetris_ne.games.tetris.play.backends import backend_of
from tetris_ne.games.tetris.play.stretches import Stretches, genes_and_weights
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.method.least_squares import anchoring_weights
from tetris_ne.networks.genes import SPAN, rounded_weights, with_weights
from tetris_ne.support.arrays import Floats
from tetris_ne.support.pool import OnMoves, Pool
from tetris_ne.support.terminal import ProgressBar

_GROUPS = 5
_NEW_GROUPS = 3  # the most decisive of these are tried too, wherever they rank
_MOVES = 4000
_RIDGE = 1e-6  # of a module's own sum of squares, since some are mixes of others


@dataclass(frozen=True)
class Worth:
    """The score that a network loses with some of its modules."""

    modules: list[int]  # the most decisive first
    is_a_group: bool  # or else they are all the new ones
    without: Score
    loss: float
    ci95: Interval  # without an end where a score is only a bound


@dataclass(frozen=True)
class Ablation:
    """A network's score, and what some of its modules are worth."""

    whole: Score
    worths: list[Worth]
    rules: Rules


def ablate(
    player: Floats | Stretches,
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

    gram = pool.here(partial(_gram, player, rules, seed))
    networks = [player, *(made_up_for(player, modules, gram) for modules in lost)]
    with ProgressBar("networks", len(networks), shown=progress) as bar:
        whole, *scores = [
            _score(network, rules, seed, pool, bar, done) for done, network in enumerate(networks)
        ]
    worths = [
        Worth(modules, modules in tried, score, whole.mean - score.mean, whole.less(score))
        for modules, score in zip(lost, scores, strict=True)
    ]
    return Ablation(whole, worths, rules)


def made_up_for(player: Floats | Stretches, lost: list[int], gram: Floats) -> Any:
    """Return a network in which the `lost` modules weigh 0, and the others mimic them."""
    genes, weights = map(np.copy, genes_and_weights(player))
    kept = np.setdiff1d(np.flatnonzero(gram.diagonal() > 0), lost)
    among_kept = gram[np.ix_(kept, kept)] + np.diag(_RIDGE * gram.diagonal()[kept])
    weights[kept] += np.linalg.solve(among_kept, gram[kept][:, lost] @ weights[lost])
    weights[lost] = 0
    # Only ratios matter, and a weight past the genes' bounds would be cut off.
    weights = rounded_weights(weights / max(np.abs(weights).max() / (SPAN / 2), 1))
    if isinstance(player, Stretches):
        return replace(player, weights=weights[None])
    return with_weights(genes, weights)


def _gram(player: Floats | Stretches, rules: Rules, seed: int, on_moves: OnMoves) -> Floats:
    """Return the products of the modules' differences from the choice, on boards of every danger.

    A placement counts the more, the nearer it came to being chosen.
    """
    played = sample_decisions(player, rules, _MOVES, seed, on_moves, risky=True)
    outputs = played.outputs(player, on_moves)
    scores = np.einsum("dsm,m->ds", outputs, genes_and_weights(player)[1])
    chosen = np.arange(len(scores)), played.choices(scores)
    gaps = np.where(played.legal, scores[chosen][:, None] - scores, np.inf)
    of_runners_up = np.sort(gaps, axis=1)[:, 1]
    factors = anchoring_weights(gaps[played.legal], float(np.median(of_runners_up)) or 1.0)
    differences = (outputs - outputs[chosen][:, None])[played.legal] * factors[:, None]
    gram: Floats = differences.T.astype(float) @ differences
    return gram


def _score(genes: Any, rules: Rules, seed: int, pool: Pool, bar: ProgressBar, done: int) -> Score:
    trial = trial_to_quote(rules, expected=pool.here(lambda _: guessed_lines(genes, rules)))
    trial = replace(trial, backend=backend_of(genes))
    return trial.score(genes, seed, pool, lambda share: bar.update(done + min(share, 1))).quoted()
