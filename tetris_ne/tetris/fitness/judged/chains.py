"""Groups of chains of boards under a network's play, which give targets and calls."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.tetris.fitness.judged.calls import (
    NO_SIDES,
    Sides,
    as_calls,
    clear_sides,
    close_sides,
)
from tetris_ne.tetris.fitness.judged.loss import judged_afterstates
from tetris_ne.tetris.fitness.judged.moves import moves_under
from tetris_ne.tetris.fitness.judged.steering import Steering
from tetris_ne.tetris.fitness.judged.targets import Targets
from tetris_ne.tetris.network.genes import AFTER
from tetris_ne.workers.pool import OnPieces

# A group has ordinary chains, from whose boards the others start again when they die.
_ORDINARY_CHAINS = 8
_STEERED_CHAINS = 44
# These are steered too, and also pushed towards a higher stack, by so much log chance a row. On a
# tall board the critic would otherwise never see the way to death, and so never steer along it.
_PUSHES_OF_PUSHED_CHAINS = np.linspace(0.5, 4, 12)
_PUSHES = np.concatenate([np.zeros(_ORDINARY_CHAINS + _STEERED_CHAINS), _PUSHES_OF_PUSHED_CHAINS])
CHAINS_PER_GROUP = len(_PUSHES)
_IS_STEERED = np.arange(CHAINS_PER_GROUP) >= _ORDINARY_CHAINS
STEPS_PER_SEGMENT = 16
_STEPS_APART = 8


@dataclass(frozen=True)
class Segment:
    """What a group of chains met in STEPS_PER_SEGMENT pieces."""

    ends: Array  # STATE [chain]: where the chains now stand
    boards: Array  # STATE [board], for the critic to learn from: those visited, then the calls'
    targets: Floats  # [board]: their log loss
    calls: CloseCalls
    pieces: int  # played in the chains and in the rollouts

    def steered_boards(self) -> Array:
        """Return STATE [board] from the steered chains, at steps far enough apart to differ."""
        visited = self.boards[: STEPS_PER_SEGMENT * CHAINS_PER_GROUP]
        by_step = visited.reshape(STEPS_PER_SEGMENT, CHAINS_PER_GROUP)
        return by_step[::_STEPS_APART, _IS_STEERED].ravel()


def usual_loss(segments: list[Segment]) -> float:
    """Return the median loss of the boards of the ordinary chains."""
    shape = STEPS_PER_SEGMENT, CHAINS_PER_GROUP
    visited = STEPS_PER_SEGMENT * CHAINS_PER_GROUP
    log_losses = np.array([segment.targets[:visited].reshape(shape) for segment in segments])
    return float(np.exp(np.median(log_losses[..., :_ORDINARY_CHAINS])))


@dataclass(frozen=True, kw_only=True)
class ChainPlayer:
    """All that a worker needs to advance a group of chains."""

    steering: Steering
    targets: Targets
    rollout: int  # pieces played after each side of a close call
    lead: float | None  # of the network's usual choice; without it, no calls are drawn

    def play_segment(self, states: Array, seed: int, on_pieces: OnPieces) -> Segment:
        """Play a segment in a group of chains, which stand on `states`, STATE [chain]."""
        rng = np.random.default_rng(seed)
        path = []
        steps = []
        for _ in range(STEPS_PER_SEGMENT):
            step = self.steering.step(states, rng.random(CHAINS_PER_GROUP), _IS_STEERED, _PUSHES)
            path.append(states)
            steps.append(step)
            ordinary = states[rng.integers(_ORDINARY_CHAINS, size=CHAINS_PER_GROUP)]
            states = np.where(step.died & _IS_STEERED, ordinary, step.played["after"])
            on_pieces(CHAINS_PER_GROUP)
        boards = np.concatenate(path)
        targets = self.targets.along(steps).ravel()

        rules = self.steering.rules
        moves = moves_under(rules)
        sides = NO_SIDES
        if self.lead:
            sides = close_sides(boards, steps, moves, _IS_STEERED, self.lead, rng)
        close, log_losses = self._judged(sides)
        if self.rollout and len(close):
            afterwards = sides.states.copy()
            afterwards["rows"] = close[:, AFTER]
            # Both sides of a call get the same random numbers, so mostly the same pieces.
            draws = rng.random((self.rollout, len(close) // 2)).repeat(2, axis=1)
            log_losses = self.targets.rolled_out(self.steering, afterwards, draws, on_pieces)
            boards = np.concatenate([boards, afterwards])
            targets = np.append(targets, log_losses)

        clear = close[:0]
        if self.lead:
            clear, _ = self._judged(clear_sides(path[-1], steps[-1], moves, rng))
        return Segment(
            ends=states,
            boards=boards,
            targets=targets,
            calls=as_calls(close, log_losses, clear, rules),
            pieces=STEPS_PER_SEGMENT * CHAINS_PER_GROUP + self.rollout * len(close),
        )

    def _judged(self, sides: Sides) -> tuple[Array, Floats]:
        """Return the afterstate of each side, and the log loss after it."""
        steering = self.steering
        return judged_afterstates(steering.critic, sides.states, sides.placements, steering.rules)
