"""The sampling of calls from the steps of some chains.

A call has two *sides*, which follow one another: first the network's choice, and then its rival.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.compiled.board import FIRST_PLACEMENT
from tetris_ne.evolution.close_calls import CloseCalls
from tetris_ne.evolution.rivals import NO_RIVAL, draw_rivals
from tetris_ne.fitness.judged.risk import STATE
from tetris_ne.fitness.judged.steering import Step

_CLEAR_CALLS_PER_STEP = 96
# In log risk. A rare blunder should not count for more than dozens of ordinary mistakes.
_LARGEST_VERDICT = 1.0


@dataclass(frozen=True)
class Sides:
    """The sides of some calls."""

    states: Array  # STATE [side]: the board before the placement, and the dealer's state after it
    placements: Array  # [side], among those of all pieces


NO_SIDES = Sides(np.zeros(0, STATE), np.zeros(0, np.int64))


def close_sides(
    visited: Array, steps: list[Step], gives_calls: Array, lead: float, rng: np.random.Generator
) -> Sides:
    """Draw close calls on the boards of some steps, from the chains that `gives_calls` marks.

    `visited` is STATE [step × chain], and `lead` says how far behind a rival may be.
    """
    scores = np.concatenate([step.scores for step in steps])
    replies = np.concatenate([step.replies for step in steps])
    chances = np.concatenate([step.chances * gives_calls[:, None] for step in steps])
    rivals = draw_rivals(
        scores,
        FIRST_PLACEMENT,
        chosen=replies["placement"],
        chances=chances,
        draws=rng.random(chances.shape),
        lead=lead,
    )
    boards, pieces = np.nonzero(rivals != NO_RIVAL)
    chosen = replies[boards, pieces]
    states = chosen["after"].copy()
    states["rows"] = visited["rows"][boards]
    return _sides(states, chosen["placement"], rivals[boards, pieces])


def clear_sides(states: Array, step: Step, rng: np.random.Generator) -> Sides:
    """Draw clear calls, whose rival is any placement that is not fatal."""
    boards, rivals = np.nonzero(np.isfinite(step.scores))
    drawn = rng.permutation(len(boards))[:_CLEAR_CALLS_PER_STEP]
    boards, rivals = boards[drawn], rivals[drawn]
    pieces = np.searchsorted(FIRST_PLACEMENT, rivals, "right") - 1
    return _sides(states[boards], step.replies["placement"][boards, pieces], rivals)


def as_calls(close: Array, log_risks: Floats, clear: Array) -> CloseCalls:
    """Return calls from the afterstates of their sides, and the log risks of the close ones."""
    verdicts = (log_risks[::2] - log_risks[1::2]).clip(-_LARGEST_VERDICT, _LARGEST_VERDICT)
    return CloseCalls(_in_pairs(close), verdicts, _in_pairs(clear))


def _sides(states: Array, chosen: Array, rivals: Array) -> Sides:
    return Sides(states.repeat(2), np.column_stack([chosen, rivals]).ravel())


def _in_pairs(sides: Array) -> Array:
    """Return [side of a call, ...] as [call, chosen or rival, ...]."""
    return sides.reshape(-1, 2, *sides.shape[1:])
