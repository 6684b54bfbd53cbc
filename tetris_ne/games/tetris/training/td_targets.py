"""The critic's targets: estimates of the cost-to-go that are better than its own.

Each is exact over the next piece, since the network's reply to all seven is known. The pieces after
that come from importance-sampled play.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.games.tetris.training.cost_to_go import TINY_COST
from tetris_ne.support.arrays import Array, Floats

_MOST_TAKEN_OFF = 0.06  # of a board's own cost, by one piece
_LARGEST_CORRECTION = 3.0  # as a factor on a target


@dataclass(frozen=True)
class Step:
    """One piece played in each trajectory, with the costs of the seven that could have come."""

    scores: Floats  # [trajectory, move]
    replies: Array  # REPLY [trajectory, piece]
    chances: Floats  # [trajectory, piece], as they were sampled
    expected_cost: Floats  # [trajectory]: the mean over the next piece, by its true odds
    played: Array  # REPLY [trajectory], to the piece that came
    likelihood_ratio: Floats  # [trajectory]: that piece's true chance over its sampled chance

    @property
    def died(self) -> Array:
        """Tell whether the piece that came had no room, as bool [trajectory]."""
        died: Array = self.played["move"] < 0
        return died


@dataclass(frozen=True)
class TdTargets:
    """The cost-to-go that the critic is to learn, and two ways to estimate it."""

    horizon: int  # in pieces
    usual_cost: float  # of the boards of ordinary play; 0 leaves the background in
    # Every board shares the cost of trouble that has not begun yet. It says nothing about a move,
    # and drowns out what does. So each piece takes off this share of the usual cost, as relative
    # value iteration does.
    background_share: float = 0.06

    def discounted(self, expected_cost: Floats) -> Floats:
        """Return the cost-to-go of some boards, from the mean cost after their next piece."""
        usual = self.background_share * self.usual_cost
        background = np.minimum(usual, _MOST_TAKEN_OFF * expected_cost)
        costs: Floats = (1 - 1 / self.horizon) * (expected_cost - background)
        return costs

    def along(self, steps: list[Step]) -> Floats:
        """Return the log cost-to-go of each [step, trajectory].

        Where the critic was wrong about the piece that came, the later steps say by how much. This
        follows Retrace (Munos et al. 2016), with a longer trace for a longer horizon.
        """
        trace = 1 - self.horizon**-0.5
        later_target = steps[-1].played["cost_to_go"]
        targets = []
        for step in reversed(steps):
            error = np.where(step.died, 0, later_target - step.played["cost_to_go"])
            corrected = step.expected_cost + trace * step.likelihood_ratio * error
            lowest = step.expected_cost / _LARGEST_CORRECTION
            highest = step.expected_cost * _LARGEST_CORRECTION
            later_target = np.minimum(self.discounted(corrected.clip(lowest, highest)), 1)
            targets.append(np.log(later_target + TINY_COST))
        return np.array(targets[::-1])

    def rolled_out(self, steps: list[Step]) -> Floats:
        """Return the log cost-to-go of the boards on which some biased trajectories began.

        Each piece multiplies the part of the estimate that is still open by the cost that was found
        over the cost that the critic believed. So the critic's errors on the first boards drop out.
        What a clear or a death has cost is no longer open.
        """
        log_costs = np.zeros(len(steps[0].played))
        believed = np.ones_like(log_costs)
        open_share = np.ones_like(log_costs)
        for step in steps:
            found = self.discounted(step.expected_cost) + TINY_COST
            corrected = open_share * (found / believed)
            factor = (1 - open_share) + corrected
            log_costs += np.log(factor)
            believed = step.played["cost_to_go"] + TINY_COST
            still_open = np.where(step.died, 0, believed / (step.played["cost"] + believed))
            open_share = corrected / factor * still_open
        return log_costs
