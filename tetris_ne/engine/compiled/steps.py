"""The rules alone, for games whose moves come from outside: the Gymnasium environments."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.board import (
    FIRST_PLACEMENT,
    PLACEMENT_COLUMN,
    PLACEMENT_SHAPE,
    SHAPE_HEIGHT,
    SHAPE_ROWS,
    landing_row,
)
from tetris_ne.engine.compiled.dealing import (
    LoweredRules,
    deal,
    forget_pieces,
    mix,
    piece_in_exchange,
    swap_piece,
    take_piece,
)
from tetris_ne.engine.compiled.lanes import Pointer, bit_length, moved, opaque, pointer
from tetris_ne.game.games import GAME
from tetris_ne.game.pieces import FULL_ROW, MAX_PLACEMENTS, NO_PIECE, ROWS, SWAP, WIDTH
from tetris_ne.jit import helper, inline, kernel
from tetris_ne.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE

# These stand in place of an action.
RESTART = -1
WAIT = -2
ENV_GAME = np.dtype(
    [(name, GAME[name]) for name in GAME.names or ()]
    + [
        ("seed", np.uint64),
        ("number", np.int64),  # of the game among those of its seed
        ("steps", np.int64),  # placements and swaps
        ("reward", np.float64),
        ("over", np.bool_),
        ("heights", np.int64, (WIDTH,)),
        ("mask", np.int8, (SWAP + 1,)),
        ("painted", np.uint8, (ROWS, WIDTH)),  # top row first: 0, or 1 + the cell's piece
    ],
    align=True,
)
_PICTURE = ROWS * WIDTH * INPUT_COUNT


@inline
def _row(game: Any, y: int) -> Any:
    return np.int64(game.rows[y])


@inline
def _piece_row(placement: int, k: int) -> int:
    return int(SHAPE_ROWS[PLACEMENT_SHAPE[placement], k] << PLACEMENT_COLUMN[placement])


@helper
def _place(game: Any, rules: LoweredRules, placement: int) -> None:
    y = landing_row(pointer(game.heights), placement)
    painted = pointer(game.painted)
    for k in range(SHAPE_HEIGHT[PLACEMENT_SHAPE[placement]] - 1, -1, -1):
        cells = _piece_row(placement, k)
        line = WIDTH * (ROWS - 1 - y - k)
        game.rows[y + k] |= cells
        for x in range(opaque(WIDTH)):
            painted[line + x] += game.queue[0] * (cells >> x & 1)
        if _row(game, y + k) | rules.walls == FULL_ROW:
            game.reward += 1
            for row in range(y + k, ROWS):
                game.rows[row] = game.rows[row + 1] if row < ROWS - 1 else 0
            for cell in range(line + WIDTH - 1, -1, -1):
                painted[cell] = painted[cell - WIDTH] if cell >= WIDTH else 0
    game.lines += int(game.reward)


@inline
def _fits(game: Any, rules: LoweredRules, placement: int) -> bool:
    landing = landing_row(pointer(game.heights), placement)
    return bool(landing + SHAPE_HEIGHT[PLACEMENT_SHAPE[placement]] <= rules.height)


@helper
def _may_swap(game: Any, rules: LoweredRules) -> bool:
    """Tell whether a swap is allowed, and is not known to be fatal."""
    if game.swapped:
        return False
    other = piece_in_exchange(game)
    if other == NO_PIECE:
        return True
    for placement in range(FIRST_PLACEMENT[other], FIRST_PLACEMENT[other + 1]):
        if _fits(game, rules, placement):
            return True
    return False


@helper
def _offer(game: Any, rules: LoweredRules) -> None:
    """Deal the next piece, and find which actions are legal."""
    deal(game, rules)
    heights = pointer(game.heights)
    unseen = FULL_ROW
    first = FIRST_PLACEMENT[game.queue[0] - 1]
    for y in range(rules.height, -1, -1):
        tops = unseen & (_row(game, y - 1) | rules.walls) if y else unseen
        unseen ^= tops
        while tops:
            x = bit_length(tops) - 1
            heights[x] = y
            tops ^= 1 << x
    game.mask[SWAP] = rules.hold != 0 and _may_swap(game, rules)
    game.over = not game.mask[SWAP]
    for slot in range(opaque(MAX_PLACEMENTS)):
        placement = first + slot
        game.mask[slot] = 0
        if placement < FIRST_PLACEMENT[game.queue[0]]:
            game.mask[slot] = _fits(game, rules, placement)
        game.over &= not game.mask[slot]


@kernel
def step(games: Array, lowered_rules: Array, actions: Array) -> None:
    """Take an action in each of the ENV_GAME records. One that its mask rules out ends the game."""
    for index in range(len(games)):
        game = games[index]
        action = actions[index]
        game.reward = 0
        if action == RESTART:
            game.number += 1
            game.key = mix(mix(game.seed, 0), game.number)
            forget_pieces(game)
            game.drawn = 0
            game.steps = 0
            game.lines = 0
            for cell in range(opaque(ROWS * WIDTH)):
                pointer(game.painted)[cell] = 0
            for y in range(opaque(ROWS)):
                game.rows[y] = 0
        elif action == WAIT:
            continue
        elif game.mask[action]:
            game.steps += 1
            if action == SWAP:
                swap_piece(game)
            else:
                _place(game, lowered_rules[0], FIRST_PLACEMENT[game.queue[0] - 1] + action)
                take_piece(game)
        else:
            game.over = True
            for slot in range(SWAP + 1):
                game.mask[slot] = 0
            continue
        _offer(game, lowered_rules[0])


@inline
def _draw_row(picture: Pointer, channel: int, y: int, row: int) -> None:
    for x in range(WIDTH):
        picture[INPUT_COUNT * (WIDTH * (ROWS - 1 - y) + x) + channel] = row >> x & 1


@helper
def _add_piece(game: Any, walls: int, placement: int, picture: Pointer) -> None:
    """Add a piece to a picture that shows the board in the channels of both s′ and s″."""
    landing = landing_row(pointer(game.heights), placement)
    kept = 0
    end = landing + SHAPE_HEIGHT[PLACEMENT_SHAPE[placement]]
    for y in range(landing, ROWS):
        if y >= end and landing + kept == y:
            return  # no line has cleared, so the rows above stay as they are
        piece = _piece_row(placement, y - landing) if y < end else 0
        row = _row(game, y) | walls | piece
        _draw_row(picture, PIECE, y, piece)
        _draw_row(picture, LOCKED, y, row)
        _draw_row(picture, AFTER, y, walls)
        if row != FULL_ROW:
            _draw_row(picture, AFTER, landing + kept, row)
            kept += 1


@kernel
def draw_afterstates(games: Array, walls: int, board: Array, pictures: Array) -> None:
    """Fill in int8 [game, action, row, column, input]. `board` is room for one picture, zeroed."""
    before = pointer(board)
    actions = pictures.shape[1]
    for index in range(len(games)):
        game = games[index]
        for y in range(opaque(ROWS)):
            _draw_row(before, LOCKED, y, _row(game, y) | walls)
            _draw_row(before, AFTER, y, _row(game, y) | walls)
        for slot in range(actions):
            picture = moved(pointer(pictures), _PICTURE * (actions * index + slot))
            is_masked = 1 - game.mask[slot]
            for cell in range(opaque(_PICTURE)):
                picture[cell] = before[cell] | is_masked
            if not is_masked and slot != SWAP:
                _add_piece(game, walls, FIRST_PLACEMENT[game.queue[0] - 1] + slot, picture)
