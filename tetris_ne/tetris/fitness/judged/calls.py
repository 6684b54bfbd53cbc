"""The sampling of calls from the steps of some chains.

A call has two *sides*, which follow one another: first the network's choice, and then its rival.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.evolution.rivals import NO_RIVAL, draw_rivals
from tetris_ne.tetris.fitness.judged.loss import STATE, costs_of_clears
from tetris_ne.tetris.fitness.judged.moves import Moves
from tetris_ne.tetris.fitness.judged.steering import Step
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network.genes import LOCKED

_CLEAR_CALLS_PER_STEP = 96
# In log loss. A rare blunder should not count for more than dozens of ordinary mistakes.
_LARGEST_VERDICT = 1.0


@dataclass(frozen=True)
class Sides:
    """The sides of some calls."""

    states: Array  # STATE [side]: the board before the placement, and all else as it is after it
    placements: Array  # [side], among those of all pieces


NO_SIDES = Sides(np.zeros(0, STATE), np.zeros(0, np.int64))


def close_sides(
    visited: Array,
    steps: list[Step],
    moves: Moves,
    gives_calls: Array,
    lead: float,
    rng: np.random.Generator,
) -> Sides:
    """Draw close calls on the boards of some steps, from the chains that `gives_calls` marks.

    `visited` is STATE [step × chain], and `lead` says how far behind a rival may be.
    """
    scores = np.concatenate([step.scores for step in steps])
    replies = np.concatenate([step.replies for step in steps])
    chances = np.concatenate([step.chances * gives_calls[:, None] for step in steps])
    rivals = draw_rivals(
        scores,
        moves.firsts,
        chosen=replies["move"],
        chances=chances,
        draws=rng.random(chances.shape),
        lead=lead,
    )
    boards, pieces = np.nonzero(rivals != NO_RIVAL)
    return _sides(visited[boards], replies[boards, pieces], rivals[boards, pieces], moves)


def clear_sides(states: Array, step: Step, moves: Moves, rng: np.random.Generator) -> Sides:
    """Draw clear calls, whose rival is any move that is not fatal."""
    boards, rivals = np.nonzero(np.isfinite(step.scores))
    drawn = rng.permutation(len(boards))[:_CLEAR_CALLS_PER_STEP]
    boards, rivals = boards[drawn], rivals[drawn]
    pieces = np.searchsorted(moves.firsts, rivals, "right") - 1
    return _sides(states[boards], step.replies[boards, pieces], rivals, moves)


def as_calls(close: Array, log_losses: Floats, clear: Array, rules: Rules) -> CloseCalls:
    """Return calls from the afterstates of their sides, and the log losses after the close ones."""
    costs = costs_of_clears(rules)[(close[:, LOCKED] == rules.full_row).sum(axis=1)]
    with np.errstate(divide="ignore"):
        log_losses = np.logaddexp(log_losses, np.log(costs))
    verdicts = (log_losses[::2] - log_losses[1::2]).clip(-_LARGEST_VERDICT, _LARGEST_VERDICT)
    return CloseCalls(_in_pairs(close), verdicts, _in_pairs(clear))


def _sides(before: Array, replies: Array, rivals: Array, moves: Moves) -> Sides:
    """Return the sides of calls on STATE records, between the REPLY to a piece and a rival move."""
    held = before["held"].repeat(2)
    made = np.column_stack([replies["move"], rivals]).ravel()
    states = replies["after"].repeat(2)
    states["rows"] = before["rows"].repeat(2, axis=0)
    states["held"] = moves.held_after[held, made]
    return Sides(states, moves.placements[held, made])


def _in_pairs(sides: Array) -> Array:
    """Return [side of a call, ...] as [call, chosen or rival, ...]."""
    return sides.reshape(-1, 2, *sides.shape[1:])
