"""Growth, pruning and whitening, from how module outputs vary among a player's likely moves."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.evaluation.decisions import sample_decisions
from tetris_ne.fitness.pruning import pruned
from tetris_ne.game.rules import Rules
from tetris_ne.network import genes as g
from tetris_ne.network.module import Module
from tetris_ne.network.proposals import propose


@dataclass(frozen=True)
class Sample:
    decisions: int
    rivals: int  # the best placements of each, which could win after a change
    risky: bool  # from all levels of danger alike, or from all through short games


RISKY_BOARDS, WHOLE_GAMES = Sample(2400, 9, risky=True), Sample(8000, 4, risky=False)
_FEWEST_PROPOSALS = 32
_PROPOSALS_PER_PLACE = 3
_PROPOSALS_TO_SCREEN = 24  # a slope costs far less than a covariance
# Added to every variance, so that modules which seldom fire do not get huge weights.
_RIDGE = 0.02
_PRUNING_RIDGE = 1e-3
_PIVOT_RIDGE = 1e-4
# A proposal that seldom fires would otherwise look wholly new, or sure of its slope.
_VARIANCE_FLOOR, _SLOPE_VARIANCE_FLOOR, _SLOPE_VARIANCE_SHARE = 0.05, 2e-3, 0.01


class Sensitivity:
    """The close calls of one network in real play."""

    def __init__(
        self, genes: Floats, rules: Rules, sample: Sample, seed: int, on_pieces: OnPieces
    ) -> None:
        decisions = sample_decisions(genes, rules, sample.decisions, seed, on_pieces, sample.risky)
        scores = decisions.outputs(genes, on_pieces) @ g.decode(genes)["weight"]
        scores[~decisions.legal] = -np.inf
        # Ties are broken at random, or a network of zeros would only be studied at the left wall.
        shuffle = np.random.default_rng(seed).random(scores.shape)
        rivals = np.lexsort((shuffle, -scores), axis=1)[:, : sample.rivals]
        behind = scores.max(axis=1, keepdims=True) - np.take_along_axis(scores, rivals, axis=1)
        leads = behind[behind[:, 1] > 0, 1]
        # The usual lead of the chosen placement. A mean would be ruled by desperate boards.
        self.gap = float(np.median(leads)) if len(leads) else 1.0
        # A heavy tail, since a rare blunder costs as much as many close calls.
        odds = (1 + behind / self.gap) ** -2
        self._odds = odds / odds.sum(axis=1, keepdims=True)
        self._decisions, self._on_pieces = decisions.only(rivals), on_pieces
        self._known: dict[bytes, Floats] = {}

    def _outputs(self, genes: Floats) -> Floats:
        """[decision, rival, module]. Pruning, growth and whitening ask about the same modules."""
        keys = [row[: g.WEIGHT].tobytes() for row in genes]
        if new := [index for index, key in enumerate(keys) if key not in self._known]:
            outputs = self._decisions.outputs(genes[new], self._on_pieces)
            self._known |= {keys[index]: outputs[..., at] for at, index in enumerate(new)}
        return np.stack([self._known[key] for key in keys], axis=-1)

    def deviations(self, genes: Floats) -> Floats:
        """[sample, module], scaled so that its Gram matrix is the covariance within decisions."""
        outputs = self._outputs(genes)
        outputs -= np.einsum("ds,dsm->dm", self._odds, outputs)[:, None]
        outputs *= np.sqrt(self._odds / len(outputs))[..., None]
        return outputs.reshape(-1, len(genes))

    def covariance(self, genes: Floats) -> Floats:
        deviations = self.deviations(genes)
        covariance = np.zeros((len(genes), len(genes)))
        for part in np.array_split(deviations, 8):  # float64 for a part at a time saves memory
            exact = part.astype(np.float64)
            covariance += exact.T @ exact
        return covariance


def prune(genes: Floats, count: int, sensitivity: Sensitivity) -> Floats:
    """Drop the `count` least useful modules; the others' weights make up for them."""
    covariance, weights = sensitivity.covariance(genes), g.linear(genes[:, g.WEIGHT])
    inverse = np.linalg.inv(covariance + _PRUNING_RIDGE * np.eye(len(genes)))
    kept, weights = pruned(inverse, weights, covariance.diagonal() > 1e-9, count)
    return g.with_weights(genes, weights)[kept]


def grow(
    genes: Floats,
    count: int,
    families: list[str],
    sensitivity: Sensitivity,
    rng: np.random.Generator,
    slopes_of: Callable[[Floats], Floats] | None,
) -> Floats:
    """Add `count` modules at weight 0: the proposals that the others explain least.

    Given samples of their slopes, they are those whose unexplained part promises the greatest gain.
    """
    parents = [Module.from_genes(row) for row in genes[g.can_vary(g.decode(genes))]]
    proposals: list[Floats] = []
    wanted = max(_PROPOSALS_PER_PLACE * count, _FEWEST_PROPOSALS)
    while len(proposals) < (max(_PROPOSALS_TO_SCREEN * count, wanted) if slopes_of else wanted):
        proposal = propose(rng, parents, families).to_genes()
        if g.can_vary(g.decode(proposal)):
            proposals.append(proposal)
    pool = np.vstack([genes, proposals])
    slopes = np.zeros(len(pool))
    if slopes_of:
        pool, slopes = _steepest(pool, slopes_of(pool), len(genes), wanted)
    unexplained = sensitivity.covariance(pool)
    variance = unexplained.diagonal().copy()
    chosen: list[int] = []
    for place in range(len(genes) + count):
        if slopes_of:
            doubt = unexplained.diagonal() + _SLOPE_VARIANCE_SHARE * variance
            promise = slopes**2 / (doubt + _SLOPE_VARIANCE_FLOOR)
        else:
            promise = unexplained.diagonal() / (variance + _VARIANCE_FLOOR)
        promise[chosen] = -np.inf
        pick = place if place < len(genes) else int(promise.argmax())
        column = unexplained[:, pick].copy()
        slopes = slopes - slopes[pick] / (column[pick] + _PIVOT_RIDGE) * column
        unexplained -= np.outer(column, column) / (column[pick] + _PIVOT_RIDGE)
        chosen.append(pick)
    return pool[chosen]


def _steepest(pool: Floats, samples: Floats, present: int, count: int) -> tuple[Floats, Floats]:
    """The present modules and the `count` proposals whose slopes are surest, with their slopes."""
    slopes = samples.mean(axis=0)
    sureness = np.abs(slopes) / (samples.std(axis=0) + 1e-3 * samples.std(axis=0).mean() + 1e-30)
    kept = np.r_[:present, present + np.argsort(-sureness[present:], kind="stable")[:count]]
    return pool[kept], slopes[kept]


def whitening(genes: Floats, sensitivity: Sensitivity) -> Floats:
    """Mixes steps of the weights so that every direction changes close calls as much.

    A step of 1 in every weight, once mixed, moves a score by about the usual lead.
    """
    covariance = sensitivity.covariance(genes)
    variances, axes = np.linalg.eigh(covariance)
    variances = variances.clip(0)
    effect = np.sqrt(max((variances / (variances + _RIDGE)).sum(), 1.0))
    mixing: Floats = (axes / np.sqrt(variances + _RIDGE)) @ axes.T * sensitivity.gap / effect
    return mixing
