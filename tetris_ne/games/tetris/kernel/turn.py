"""The rules of a turn, as `rules/turn.py` states them, for one GAME record and its bitboard."""

import functools
from typing import Any

import numpy as np

from tetris_ne.games.tetris.kernel import bitboard
from tetris_ne.games.tetris.kernel.lanes import Pointer
from tetris_ne.games.tetris.rules.dealers import MOST_STATES
from tetris_ne.games.tetris.rules.pieces import NO_MOVE, NO_PIECE, PIECE_COUNT
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import LINES_PER_LEVEL, TETRIS
from tetris_ne.games.tetris.rules.speeds import POINTS_AT
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import helper, inline
from tetris_ne.support.seeds import DRAW_BITS, ENDLESS, GAMMA, MIX_A, MIX_B

# One record of RULES, inside the kernel.
LoweredRules = Any
_OF_THE_LEVEL = ("factor_at_no_lines", "factor_per_level", "least_factor", "counts_the_clear")
_FIELDS: list[Any] = [
    ("walls", np.int64),
    ("height", np.int64),
    ("preview", np.int64),
    ("looked_past", np.int64),
    ("taps", np.int64),  # 0 without gravity
    ("hold", np.int64),
    ("odds", np.float64, (PIECE_COUNT,)),
    ("last_line", np.int64),
    # The fields of its Scoring.
    ("table", np.float64, (1 + TETRIS,)),
    *[(name, np.int64) for name in _OF_THE_LEVEL],
    # The dealer's tables.
    ("cuts", np.int64, (MOST_STATES, PIECE_COUNT - 1)),
    ("following", np.int8, (MOST_STATES, PIECE_COUNT)),
]
RULES = np.dtype(_FIELDS, align=True)
# The rules of a turn that needs a search. Numba compiles for each type, so only they wait for it.
_SEARCHED = np.dtype([*_FIELDS, ("chances", np.float64, (MOST_STATES, PIECE_COUNT))], align=True)
_POINTS_AT = tuple(POINTS_AT.values())
# One record of GAME, inside the kernel.
Game = Any
_GAMMA = np.uint64(GAMMA)
_MIX_A = np.uint64(MIX_A)
_MIX_B = np.uint64(MIX_B)


@functools.lru_cache(maxsize=32)
def lower_rules(rules: Rules, for_a_player: bool = True) -> Array:
    """Return the rules as an array of one record, which compiled code can read."""
    dealer = tables_of(rules.dealer)
    needs_a_search = for_a_player and (rules.looked_past or rules.taps)
    lowered = np.zeros(1, _SEARCHED if needs_a_search else RULES)
    if needs_a_search:
        lowered["chances"][0, : rules.dealer.states] = dealer.chances
    lowered["walls"] = rules.walls
    lowered["height"] = rules.height
    lowered["preview"] = rules.preview
    lowered["looked_past"] = rules.looked_past
    lowered["taps"] = rules.taps or 0
    lowered["hold"] = rules.hold
    lowered["last_line"] = rules.last_line or ENDLESS
    for name in ("table", *_OF_THE_LEVEL):
        lowered[name] = getattr(rules.payoff, name)
    lowered["odds"] = dealer.odds[0]
    lowered["cuts"][0, : rules.dealer.states] = dealer.cuts
    lowered["following"][0, : rules.dealer.states] = dealer.following
    return lowered


@inline
def mix(key: Any, counter: int) -> Any:
    """Return output number `counter` of the SplitMix64 generator that starts at `key`."""
    z = key + np.uint64(counter + 1) * _GAMMA
    z = (z ^ z >> np.uint64(30)) * _MIX_A
    z = (z ^ z >> np.uint64(27)) * _MIX_B
    return z ^ z >> np.uint64(31)


@inline
def _draw_piece(game: Game, rules: LoweredRules, counter: int) -> int:
    draw = np.int64(mix(game.key, counter) >> np.uint64(DRAW_BITS))
    piece = 0
    for index in range(PIECE_COUNT - 1):
        piece += draw >= rules.cuts[game.dealt, index]
    game.dealt = rules.following[game.dealt, piece]
    return piece


@helper
def deal(game: Game, rules: LoweredRules) -> None:
    """Give the game all the pieces that the player may see."""
    taken = game.drawn + (game.held != NO_PIECE)
    if game.piece == NO_PIECE:
        game.piece = _draw_piece(game, rules, taken)
    if rules.preview and game.next == NO_PIECE:
        game.next = _draw_piece(game, rules, taken + 1)


@inline
def piece_in_exchange(game: Game) -> int:
    """Return the piece that a swap would give, or NO_PIECE if the player cannot see it."""
    return int(game.next if game.held == NO_PIECE else game.held)


@inline
def swap(game: Game) -> None:
    """Put the piece into the hold. An empty hold moves the queue on."""
    piece = game.piece
    game.piece = piece_in_exchange(game)
    if game.held == NO_PIECE:
        game.next = NO_PIECE
    game.held = piece
    game.can_swap = 0


@inline
def _take_the_piece(game: Game) -> None:
    game.piece = game.next
    game.next = NO_PIECE
    game.can_swap = 1
    game.drawn += 1


@inline
def points_for(cleared: int, lines_before: int, rules: LoweredRules) -> float:
    """Return the points for clearing some lines at once."""
    counted = lines_before + cleared if rules.counts_the_clear else lines_before
    factor = rules.factor_at_no_lines + rules.factor_per_level * (counted // LINES_PER_LEVEL)
    return float(rules.table[cleared] * max(factor, rules.least_factor))


@inline
def place(
    game: Game, board: Pointer, rules: LoweredRules, slot: int, placement: int, landing: int
) -> int:
    """Lock the piece in its landing row, and return the lines that clear."""
    bitboard.toggle_piece(board, placement, landing)
    lines = bitboard.clear_lines(board, landing)
    game.points += points_for(lines, game.lines, rules)
    if rules.taps:
        points = np.int64(game.points)
        game.points_at_130 = points if game.lines < _POINTS_AT[0] else game.points_at_130
        game.points_at_230 = points if game.lines < _POINTS_AT[1] else game.points_at_230
        game.points_at_330 = points if game.lines < _POINTS_AT[2] else game.points_at_330
    game.tetrises += lines == TETRIS
    game.lines += lines
    game.slot = slot
    _take_the_piece(game)
    return lines


@inline
def is_over(game: Game, rules: LoweredRules) -> bool:
    """Tell whether the game has ended, by a death or at the line limit."""
    return bool(game.deaths > 0 or game.lines >= rules.last_line)


@inline
def die(game: Game) -> None:
    """End the game, whose piece has no room."""
    game.deaths += 1
    game.slot = NO_MOVE
    _take_the_piece(game)


@inline
def restart(game: Game, board: Pointer, rules: LoweredRules) -> None:
    """Empty the board, and make every field of MEMORY blank. The stream goes on."""
    bitboard.start_board(board, rules.walls)
    game.drawn += game.held != NO_PIECE  # or the last piece would come again
    game.piece = NO_PIECE
    game.next = NO_PIECE
    game.held = NO_PIECE
    game.can_swap = 1
    game.dealt = 0
