"""The critic's targets: better estimates of the risk of boards than its own, from steered play."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.fitness.judged.risk import TINY_RISK
from tetris_ne.fitness.judged.steering import Steering, Step
from tetris_ne.workers.pool import OnPieces

# Every board shares the risk of trouble that has not begun yet. It says nothing about a move, and
# drowns out what does. So each piece takes off this share of the usual risk, as relative value
# iteration does.
_BACKGROUND_SHARE = 0.06
_LARGEST_CORRECTION = 3.0  # as a factor on a target


@dataclass(frozen=True)
class Targets:
    """The risk that the critic is to learn, and two ways to estimate it."""

    horizon: int  # in pieces
    usual_risk: float  # of the boards of ordinary play; 0 leaves the background in

    def discounted(self, expected_risk: Floats) -> Floats:
        """Return the risk of some boards, from the mean risk after their next piece."""
        background = _BACKGROUND_SHARE * np.minimum(expected_risk, self.usual_risk)
        risks: Floats = (1 - 1 / self.horizon) * (expected_risk - background)
        return risks

    def along(self, steps: list[Step]) -> Floats:
        """Return the log risk of each [step, chain], exact over one piece and then corrected.

        Where the critic was wrong about the piece that came, the later steps say by how much. This
        is Retrace (Munos et al. 2016), with a longer trace for a longer horizon.
        """
        trace = 1 - self.horizon**-0.5
        later_risk = steps[-1].played["risk"]
        targets = []
        for step in reversed(steps):
            error = np.where(step.died, 0, later_risk - step.played["risk"])
            corrected = step.expected_risk + trace * step.likelihood_ratio * error
            lowest = step.expected_risk / _LARGEST_CORRECTION
            highest = step.expected_risk * _LARGEST_CORRECTION
            later_risk = np.minimum(self.discounted(corrected.clip(lowest, highest)), 1)
            targets.append(np.log(later_risk + TINY_RISK))
        return np.array(targets[::-1])

    def rolled_out(
        self, steering: Steering, states: Array, draws: Floats, on_pieces: OnPieces
    ) -> Floats:
        """Return the log risk of states, after a steered piece for each of `draws`, [piece, state].

        Each piece multiplies the estimate by the risk that was found over the risk that the critic
        believed. So the critic's errors on the first boards drop out.
        """
        log_risks = np.zeros(len(states))
        believed = np.ones(len(states))
        is_alive = np.ones(len(states), bool)
        for own_draws in draws:
            step = steering.step(states, own_draws)
            found = self.discounted(step.expected_risk) + TINY_RISK
            log_risks += is_alive * np.log(found / believed)
            states = step.played["after"].copy()
            believed = step.played["risk"] + TINY_RISK
            is_alive &= ~step.died
            on_pieces(len(states))
        return log_risks
