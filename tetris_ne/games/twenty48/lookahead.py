"""Play in NumPy by any scores of afterstates, perhaps looking ahead over the new tile."""

from collections.abc import Callable

import numpy as np

from tetris_ne.games.twenty48.kernel import slides
from tetris_ne.games.twenty48.rules import CHANCE_OF_A_FOUR, LEVEL_BITS, is_under_way, levels_of
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

Scores = Callable[[Array], Floats]  # of some boards, [board]
# Of a 2 and a 4, as whole numbers so that sums are exact.
_CHANCES = np.array([round(1 / CHANCE_OF_A_FOUR) - 1, 1])


def play(scores: Scores, games: Array, lookahead: int, on_moves: OnMoves) -> None:
    """Play the records of some games in place, until each ends or reaches its `stop`."""
    while (is_playing := is_under_way(games)).any():
        playing = games[is_playing]
        slides.make_moves(playing, choices(scores, slides.next_positions(playing), lookahead))
        games[is_playing] = playing
        on_moves(len(playing))


def choices(scores: Scores, positions: Array, lookahead: int) -> Array:
    """Return the move in each position, or NO_MOVE. The first of equal moves is made.

    Of its best few, a player that looks ahead takes the move least likely to end the game. Among
    those it takes the one whose best reply is best on average.
    """
    afterstates, own = _scored_moves(scores, positions)
    moves = own.argmax(axis=1)
    if lookahead:
        ranks = np.argsort(np.argsort(-own, axis=1, kind="stable"), axis=1)
        is_tried = (ranks < lookahead) & np.isfinite(own)
        survival, means = np.zeros((2, *own.shape))
        survival[is_tried], means[is_tried] = _mean_replies(scores, afterstates[is_tried])
        is_safest = survival == survival.max(axis=1, keepdims=True)
        best = np.where(is_safest, means, -np.inf).argmax(axis=1)
        moves = np.where(survival.any(axis=1), best, moves)
    return np.where(np.isfinite(own).any(axis=1), moves, slides.NO_MOVE)


def _scored_moves(scores: Scores, positions: Array) -> tuple[Array, Floats]:
    afterstates, is_legal = slides.all_afterstates(positions)
    own = np.full(is_legal.shape, -np.inf)
    own[is_legal] = scores(afterstates[is_legal])
    return afterstates, own


def _mean_replies(scores: Scores, afterstates: Array) -> tuple[Floats, Floats]:
    """Return the chance that each afterstate has a reply to its new tile, and their mean score."""
    index, cells = np.nonzero(levels_of(afterstates) == 0)
    positions = afterstates[index, None] | np.array([1, 2]) << LEVEL_BITS * cells[:, None]
    replies = _scored_moves(scores, positions.ravel())[1].max(axis=1).reshape(positions.shape)
    has_one = np.isfinite(replies)
    every, surviving, totals = (
        np.bincount(index, each @ _CHANCES, len(afterstates))
        for each in (np.ones(replies.shape), has_one, np.where(has_one, replies, 0))
    )
    return surviving / every, totals / np.maximum(surviving, 1)
