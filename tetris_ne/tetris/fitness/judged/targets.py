"""The critic's targets: better estimates of the loss of boards than its own, from steered play."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.fitness.judged.loss import TINY_LOSS
from tetris_ne.tetris.fitness.judged.steering import Steering, Step
from tetris_ne.workers.pool import OnPieces

_MOST_TAKEN_OFF = 0.06  # of a board's own loss, by one piece
_LARGEST_CORRECTION = 3.0  # as a factor on a target


@dataclass(frozen=True)
class Targets:
    """The loss that the critic is to learn, and two ways to estimate it."""

    horizon: int  # in pieces
    usual_loss: float  # of the boards of ordinary play; 0 leaves the background in
    # Every board shares the loss from trouble that has not begun yet. It says nothing about a move,
    # and drowns out what does. So each piece takes off this share of the usual loss, as relative
    # value iteration does.
    background_share: float = 0.06

    def discounted(self, expected_loss: Floats) -> Floats:
        """Return the loss of some boards, from the mean loss after their next piece."""
        background = np.minimum(
            self.background_share * self.usual_loss, _MOST_TAKEN_OFF * expected_loss
        )
        losses: Floats = (1 - 1 / self.horizon) * (expected_loss - background)
        return losses

    def along(self, steps: list[Step]) -> Floats:
        """Return the log loss of each [step, chain], exact over one piece and then corrected.

        Where the critic was wrong about the piece that came, the later steps say by how much. This
        is Retrace (Munos et al. 2016), with a longer trace for a longer horizon.
        """
        trace = 1 - self.horizon**-0.5
        later_loss = steps[-1].played["later_loss"]
        targets = []
        for step in reversed(steps):
            error = np.where(step.died, 0, later_loss - step.played["later_loss"])
            corrected = step.expected_loss + trace * step.likelihood_ratio * error
            lowest = step.expected_loss / _LARGEST_CORRECTION
            highest = step.expected_loss * _LARGEST_CORRECTION
            later_loss = np.minimum(self.discounted(corrected.clip(lowest, highest)), 1)
            targets.append(np.log(later_loss + TINY_LOSS))
        return np.array(targets[::-1])

    def rolled_out(
        self, steering: Steering, states: Array, draws: Floats, on_pieces: OnPieces
    ) -> Floats:
        """Return the log loss of states, after a steered piece for each of `draws`, [piece, state].

        Each piece multiplies the part of the estimate that is still open by the loss that was found
        over the loss that the critic believed. So the critic's errors on the first boards drop out.
        What a clear or a death has cost is no longer open.
        """
        log_losses = np.zeros(len(states))
        believed = np.ones(len(states))
        open_share = np.ones(len(states))
        for own_draws in draws:
            step = steering.step(states, own_draws)
            found = self.discounted(step.expected_loss) + TINY_LOSS
            corrected = open_share * (found / believed)
            factor = (1 - open_share) + corrected
            log_losses += np.log(factor)
            states = step.played["after"].copy()
            believed = step.played["later_loss"] + TINY_LOSS
            still_open = np.where(step.died, 0, believed / (step.played["cost"] + believed))
            open_share = corrected / factor * still_open
            on_pieces(len(states))
        return log_losses
