"""The boards that follow from packed boards: by any placement, or by a player's choice.

Both give [board, piece, option], over the pieces that come, and NO_BOARD for a fatal option.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.game.board_values import packed, unpacked
from tetris_ne.tetris.game.games import games_on
from tetris_ne.tetris.game.pieces import PLACEMENTS, Placement
from tetris_ne.tetris.game.rules import Rules

NO_BOARD = -1


def every_move(rules: Rules, boards: Array) -> Array:
    """Return the board after each placement."""
    by_piece = [
        [each for each in PLACEMENTS[piece] if each.least_width <= rules.width]
        for piece in np.flatnonzero(rules.odds)
    ]
    following = np.full((len(boards), len(by_piece), max(map(len, by_piece))), NO_BOARD)
    covered = boards.copy()
    for y in range(1, rules.height):
        covered |= boards >> rules.width * y
    for piece, placements in enumerate(by_piece):
        for option, placement in enumerate(placements):
            following[:, piece, option] = _after(placement, boards, covered, rules)
    return following


def _after(placement: Placement, boards: Array, covered: Array, rules: Rules) -> Array:
    """`covered` has the cells of `boards`, and all those under them."""
    rows = placement.shape.rows
    on_the_floor = sum(row << rules.width * y for y, row in enumerate(rows)) << placement.column
    after = np.full(len(boards), NO_BOARD)
    # From the top down, so that the lowest row with room is the one that stays.
    for y in range(rules.height - len(rows), -1, -1):
        cells = on_the_floor << rules.width * y
        after = np.where(covered & cells, after, boards | cells)
    fits = after != NO_BOARD
    after[fits] = _without_full_rows(after[fits], rules)
    return after


def _without_full_rows(boards: Array, rules: Rules) -> Array:
    for y in range(rules.height - 1, -1, -1):
        below = (1 << rules.width * y) - 1
        is_full = boards >> rules.width * y & rules.full_row == rules.full_row
        boards = np.where(is_full, (boards & below) | (boards >> rules.width & ~below), boards)
    return boards


def chosen_move(backend: Backend, rules: Rules, boards: Array) -> Array:
    """Return the board after the placement that the backend's player takes, as the one option."""
    pieces = np.flatnonzero(rules.odds)
    rows = unpacked(boards, rules).repeat(len(pieces), axis=0)
    games = games_on(rows, piece=np.tile(pieces, len(boards)))
    backend.advance(games[None], rules, lambda _: None)
    following = np.where(games["deaths"], NO_BOARD, packed(games["rows"], rules))
    return following.reshape(len(boards), len(pieces), 1)
