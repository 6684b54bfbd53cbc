"""Games whose actions come from outside, as in the Gymnasium environments."""

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard, turn
from tetris_ne.games.tetris.kernel.lanes import Pointer, moved, opaque, pointer
from tetris_ne.games.tetris.kernel.turn import Game, LoweredRules
from tetris_ne.games.tetris.network.genes import AFTER, INPUT_COUNT, LOCKED, PIECE
from tetris_ne.games.tetris.rules import gravity, pieces
from tetris_ne.games.tetris.rules.records import GAME
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline, kernel

# These stand in place of an action.
RESTART = -1
WAIT = -2
ENV_GAME = np.dtype(
    [(name, GAME[name]) for name in GAME.names or () if name != "rows"]
    + [
        ("seed", np.uint64),
        ("number", np.int64),  # of the game among those of its seed
        ("steps", np.int64),  # placements and swaps
        ("reward", np.float64),
        ("over", np.bool_),
        ("board", np.int64, (bitboard.BOARD_SIZE,)),  # a bitboard, in place of the rows
        ("heights", np.int64, (pieces.WIDTH,)),
        ("mask", np.int8, (gravity.SLOTS,)),
        ("moves", gravity.MOVES),
        (
            "painted",
            np.uint8,
            (pieces.ROWS, pieces.WIDTH),
        ),  # top row first: 0, or 1 + the cell's piece
    ],
    align=True,
)
_PICTURE = pieces.ROWS * pieces.WIDTH * INPUT_COUNT


@inline
def _piece_row(placement: int, k: int) -> int:
    return int(
        bitboard.SHAPE_ROWS[bitboard.PLACEMENT_SHAPE[placement], k]
        << bitboard.PLACEMENT_COLUMN[placement]
    )


@helper
def _paint(game: Game, placement: int, landing: int) -> None:
    """Colour the cells of a piece that is about to lock, and wipe the rows that it fills."""
    painted = pointer(game.painted)
    for k in range(bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE[placement]] - 1, -1, -1):
        cells = _piece_row(placement, k)
        line = pieces.WIDTH * (pieces.ROWS - 1 - landing - k)
        for x in range(opaque(pieces.WIDTH)):
            painted[line + x] += (1 + game.piece) * (cells >> x & 1)
        if game.board[bitboard.ROW_AT + landing + k] | cells == pieces.FULL_ROW:
            for cell in range(line + pieces.WIDTH - 1, -1, -1):
                painted[cell] = painted[cell - pieces.WIDTH] if cell >= pieces.WIDTH else 0


@inline
def _fits(game: Game, rules: LoweredRules, placement: int) -> bool:
    landing = bitboard.landing_row(pointer(game.heights), placement)
    return bool(
        landing + bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE[placement]] <= rules.height
    )


@helper
def _may_swap(game: Game, rules: LoweredRules) -> bool:
    """Tell whether a swap is allowed, and is not known to be fatal."""
    if not game.can_swap:
        return False
    other = turn.piece_in_exchange(game)
    if other == pieces.NO_PIECE:
        return True
    for placement in range(bitboard.FIRST_PLACEMENT[other], bitboard.FIRST_PLACEMENT[other + 1]):
        if _fits(game, rules, placement):
            return True
    return False


@inline
def _list_drops(game: Game, rules: LoweredRules) -> None:
    first = bitboard.FIRST_PLACEMENT[game.piece]
    game.moves.count = bitboard.FIRST_PLACEMENT[game.piece + 1] - first
    for slot in range(game.moves.count):
        landing = bitboard.landing_row(pointer(game.heights), first + slot)
        top = landing + bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE[first + slot]]
        game.moves.placements[slot] = first + slot
        game.moves.landings[slot] = landing if top <= rules.height else gravity.UNREACHED


@helper
def _offer(game: Game, rules: LoweredRules) -> None:
    """Deal the next piece, and find which actions are legal."""
    turn.deal(game, rules)
    bitboard.write_heights(pointer(game.board), pointer(game.heights))
    moves = game.moves
    for slot in range(moves.count):
        game.mask[slot] = 0
    if rules.taps:
        rows = moved(pointer(game.board), bitboard.ROW_AT)
        gravity.find_moves(moves, rows, game.piece, game.lines, rules.taps)
    else:
        _list_drops(game, rules)
    game.mask[pieces.SWAP] = rules.hold != 0 and _may_swap(game, rules)
    game.over = not game.mask[pieces.SWAP]
    for slot in range(moves.count):
        game.mask[slot] = moves.landings[slot] != gravity.UNREACHED
        game.over &= not game.mask[slot]


@helper
def _begin_the_next_game(game: Game, rules: LoweredRules) -> None:
    turn.restart(game, pointer(game.board), rules)
    game.number += 1
    game.key = turn.mix(turn.mix(game.seed, 0), game.number)
    game.drawn = 0
    game.steps = 0
    game.lines = 0
    game.points = 0
    game.tetrises = 0
    for cell in range(opaque(pieces.ROWS * pieces.WIDTH)):
        pointer(game.painted)[cell] = 0


@helper
def _act(game: Game, rules: LoweredRules, action: int) -> None:
    game.steps += 1
    if rules.hold and action == pieces.SWAP:
        turn.swap(game)
        return
    placement = game.moves.placements[action]
    landing = game.moves.landings[action]
    _paint(game, placement, landing)
    lines = turn.place(game, pointer(game.board), rules, action, placement, landing)
    game.reward = turn.points_for(lines, game.lines - lines, rules)


@helper
def _end(game: Game) -> None:
    game.over = True
    for slot in range(gravity.SLOTS):
        game.mask[slot] = 0


@kernel
def step(games: Array, lowered_rules: Array, actions: Array) -> None:
    """Take an action in each of the ENV_GAME records. One that its mask rules out ends the game."""
    rules = lowered_rules[0]
    for index in range(len(games)):
        game = games[index]
        action = actions[index]
        game.reward = 0
        if action == RESTART:
            _begin_the_next_game(game, rules)
        elif action == WAIT:
            continue
        elif game.mask[action]:
            _act(game, rules, action)
        else:
            _end(game)
            continue
        _offer(game, rules)
        if turn.is_over(game, rules):
            _end(game)


@inline
def _draw_row(picture: Pointer, channel: int, y: int, row: int) -> None:
    for x in range(pieces.WIDTH):
        picture[INPUT_COUNT * (pieces.WIDTH * (pieces.ROWS - 1 - y) + x) + channel] = row >> x & 1


@helper
def _add_piece(game: Game, slot: int, board: Pointer, picture: Pointer) -> None:
    """Add a piece to a picture that shows the game's board in the channels of both s′ and s″."""
    placement = game.moves.placements[slot]
    landing = game.moves.landings[slot]
    has_a_line = False
    for k in range(bitboard.SHAPE_HEIGHT[bitboard.PLACEMENT_SHAPE[placement]]):
        y = landing + k
        piece = _piece_row(placement, k)
        row = game.board[bitboard.ROW_AT + y] | piece
        _draw_row(picture, PIECE, y, piece)
        _draw_row(picture, LOCKED, y, row)
        _draw_row(picture, AFTER, y, row)
        has_a_line |= row == pieces.FULL_ROW
    if has_a_line:
        bitboard.copy_board(pointer(game.board), board)
        bitboard.toggle_piece(board, placement, landing)
        bitboard.clear_lines(board, landing)
        for y in range(landing, pieces.ROWS):
            _draw_row(picture, AFTER, y, board[bitboard.ROW_AT + y])


@kernel
def draw_afterstates(games: Array, room: Array, board: Array, pictures: Array) -> None:
    """Fill in int8 [game, action, row, column, input].

    It works in `room`, which is one picture, zeroed, and in `board`, a bitboard.
    """
    before = pointer(room)
    actions = pictures.shape[1]
    for index in range(len(games)):
        game = games[index]
        for y in range(opaque(pieces.ROWS)):
            _draw_row(before, LOCKED, y, game.board[bitboard.ROW_AT + y])
            _draw_row(before, AFTER, y, game.board[bitboard.ROW_AT + y])
        for slot in range(actions):
            picture = moved(pointer(pictures), _PICTURE * (actions * index + slot))
            is_masked = 1 - game.mask[slot]
            for cell in range(opaque(_PICTURE)):
                picture[cell] = before[cell] | is_masked
            if not is_masked and slot < game.moves.count:  # a swap is past them
                _add_piece(game, slot, pointer(board), picture)
