"""One piece of a network's play in many chains, steered towards its losses.

Deaths are rare, so a *steered* chain draws its next piece in proportion to its odds times its loss.
Such a chain follows the paths on which a game is really lost, and so meets each decision as often
as it matters.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evaluation.matches import ready
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.fitness.judged.loss import TINY_LOSS, losses_of, replies_on
from tetris_ne.tetris.fitness.judged.moves import moves_under
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.streams import tables_of


@dataclass(frozen=True)
class Step:
    """One piece played in each chain, with the losses of the seven that could have come."""

    scores: Floats  # [chain, move]
    replies: Array  # REPLY [chain, piece]
    chances: Floats  # [chain, piece], as steered
    expected_loss: Floats  # [chain]: the mean over the next piece, by its true odds
    played: Array  # REPLY [chain], to the piece that came
    likelihood_ratio: Floats  # [chain]: that piece's true chance over its steered chance

    @property
    def died(self) -> Array:
        """Tell whether the piece that came had no room, as bool [chain]."""
        died: Array = self.played["move"] < 0
        return died


@dataclass(frozen=True, kw_only=True)
class Steering:
    """A network that plays, and the critic that steers its pieces."""

    genes: Floats  # [module, 32]
    backend: type[Backend]
    rules: Rules
    critic: Array

    def scores(self, states: Array) -> Floats:
        """Return the network's scores, [board, move], on STATE [board]."""
        of_placements = ready(self.backend, self.genes).scores(states["rows"], self.rules)
        return moves_under(self.rules).scores(of_placements, states["held"])

    def step(
        self,
        states: Array,
        draws: Floats,
        is_steered: Array | bool = True,
        pushes: Floats | float = 0.0,
    ) -> Step:
        """Play one piece in each chain, and return the losses of all seven with the move made.

        `states` is STATE [chain], and `draws` has one uniform number for each chain. A push adds so
        much log chance to a piece for each row of the stack after it. Both `is_steered` and
        `pushes` are [chain], or one value for all.
        """
        scores = self.scores(states)
        replies = replies_on(self.critic, states, scores, self.rules)
        losses = losses_of(replies)
        odds = tables_of(self.rules.dealer).odds[states["dealt"]]
        odds /= odds.sum(axis=1, keepdims=True)

        push_factors = np.exp(np.reshape(pushes, (-1, 1)) * replies["mean_height"])
        steering = (losses + TINY_LOSS) * push_factors
        chances = odds * np.where(np.reshape(is_steered, (-1, 1)), steering, 1)
        running_sums = chances.cumsum(axis=1)
        totals = running_sums[:, -1:]
        pieces = (running_sums <= draws[:, None] * totals).sum(axis=1)
        chances /= totals

        chains = np.arange(len(states))
        return Step(
            scores=scores,
            replies=replies,
            chances=chances,
            expected_loss=(losses * odds).sum(axis=1),
            played=replies[chains, pieces],
            likelihood_ratio=odds[chains, pieces] / chances[chains, pieces],
        )
