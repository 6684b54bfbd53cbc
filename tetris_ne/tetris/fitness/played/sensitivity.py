"""How the outputs of modules vary among a player's likely moves."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.method.networks.genes import WEIGHT
from tetris_ne.tetris.evaluation.decisions import sample_decisions
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g
from tetris_ne.workers.pool import OnPieces

_PARTS = 8  # float64 for one part of the sample at a time saves memory


@dataclass(frozen=True, kw_only=True)
class Sample:
    """The choice of the decisions that are studied."""

    decisions: int
    rivals: int  # the best placements of each, which could win after a change
    risky: bool  # from all levels of danger alike, or from all through short games


RISKY_BOARDS = Sample(decisions=2400, rivals=9, risky=True)
WHOLE_GAMES = Sample(decisions=8000, rivals=4, risky=False)


class Sensitivity:
    """The best few placements in some decisions of one network's real play.

    `lead` is the usual margin of its choice over the runner-up.
    """

    def __init__(
        self, genes: Floats, rules: Rules, sample: Sample, seed: int, on_pieces: OnPieces
    ) -> None:
        decisions = sample_decisions(genes, rules, sample.decisions, seed, on_pieces, sample.risky)
        scores = decisions.outputs(genes, on_pieces) @ g.decode(genes)["weight"]
        scores[~decisions.legal] = -np.inf
        # Ties are broken at random, or a network of zeros would only be studied at the left wall.
        tie_breaks = np.random.default_rng(seed).random(scores.shape)
        best_slots = np.lexsort((tie_breaks, -scores), axis=1)[:, : sample.rivals]
        margins = scores.max(axis=1, keepdims=True) - np.take_along_axis(scores, best_slots, axis=1)
        leads = margins[margins[:, 1] > 0, 1]
        # A mean would be ruled by desperate boards.
        self.lead = float(np.median(leads)) if len(leads) else 1.0
        # A heavy tail, since a rare blunder costs as much as many close calls.
        odds = (1 + margins / self.lead) ** -2
        self._chances = odds / odds.sum(axis=1, keepdims=True)
        self._decisions = decisions.only(best_slots)
        self._on_pieces = on_pieces
        self._known_outputs: dict[bytes, Floats] = {}

    def covariance(self, genes: Floats) -> Floats:
        """Return the covariance of some modules' outputs within decisions, [module, module]."""
        outputs = self._outputs(genes)
        outputs -= np.einsum("ds,dsm->dm", self._chances, outputs)[:, None]
        outputs *= np.sqrt(self._chances / len(outputs))[..., None]
        covariance = np.zeros((len(genes), len(genes)))
        for part in np.array_split(outputs.reshape(-1, len(genes)), _PARTS):
            exact = part.astype(np.float64)
            covariance += exact.T @ exact
        return covariance

    def _outputs(self, genes: Floats) -> Floats:
        """Return [decision, rival, module]. Pruning, growth and whitening ask about the same."""
        keys = [module[:WEIGHT].tobytes() for module in genes]
        new = [index for index, key in enumerate(keys) if key not in self._known_outputs]
        if new:
            outputs = self._decisions.outputs(genes[new], self._on_pieces)
            for place, index in enumerate(new):
                self._known_outputs[keys[index]] = outputs[..., place]
        return np.stack([self._known_outputs[key] for key in keys], axis=-1)
