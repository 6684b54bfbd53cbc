"""Play in NumPy, a step at a time in many games, by whatever can score afterstates."""

from enum import IntEnum
from typing import ClassVar

import numpy as np

from tetris_ne.games.tetris.network.genes import AFTER
from tetris_ne.games.tetris.rules import turn
from tetris_ne.games.tetris.rules.afterstates import Afterstates, afterstates
from tetris_ne.games.tetris.rules.pieces import (
    FIRST_PLACEMENTS,
    FLAT_HEIGHT,
    MAX_PLACEMENTS,
    NO_MOVE,
    NO_PIECE,
    PIECE_COUNT,
    PLACEMENT_COUNT,
    SCORED_TUCKS,
)
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_swapping, swaps_in_sight
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

_FIRST_MOVES_AT_ONCE = 512  # bounds the memory of a look ahead
OPTION = np.dtype(
    [
        ("outlook", np.int8),
        ("survival", np.float64),  # the chances of the second pieces that fit, which rank next
        ("score", np.float64),  # if the player looks past it, the mean of its best pairs
        # Under a preview, the best move to follow.
        ("second_piece", np.int8),  # or NO_PIECE
        ("second_slot", np.int8),
    ],
    align=True,
)
_GAMES_PER_STEP = 1024  # bounds a step's memory and time


class Outlook(IntEnum):
    """What a player can see of a move's future. It ranks moves before their scores do."""

    FATAL = -1
    NO_ROOM = 0  # for the next piece
    NOT_EXPANDED = 1
    OPEN = 2  # as is every other move without a preview


class Scores:
    """What boards are worth to some players, which `players` numbers for each board.

    That is all that a backend needs to play, and to score for a critic.
    """

    batch: ClassVar[int] = 256

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        """Return the scores [board, slot], and −∞ where a slot is not legal."""
        raise NotImplementedError

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """Return the part of a score that the board it leaves, [board, row], accounts for."""
        raise NotImplementedError

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves, restart: bool = False) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        play(self, games, rules, restart, on_moves)

    def scores(self, rows: Array, rules: Rules, lines: Array | int = 0) -> Floats:
        """Return the first player's score of every move of every piece, [board, move]."""
        scores = np.full((len(rows), scored_moves(rules)), -np.inf)
        for piece in np.flatnonzero(rules.odds):
            after = afterstates(rows, np.full(len(rows), piece), rules, lines)
            own = self.of_afterstates(np.zeros(len(rows), int), after, rules)
            first, end = FIRST_PLACEMENTS[piece : piece + 2]
            scores[:, first:end] = own[:, : end - first]
            tucks = own[:, MAX_PLACEMENTS : MAX_PLACEMENTS + SCORED_TUCKS]
            scores[:, PLACEMENT_COUNT + SCORED_TUCKS * piece :][:, : tucks.shape[1]] = tucks
        return scores


def scored_moves(rules: Rules) -> int:
    """Return how many moves a critic is told of: all straight drops, then each piece's tucks."""
    return PLACEMENT_COUNT + (PIECE_COUNT * SCORED_TUCKS if rules.taps else 0)


def options_in(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return OPTION [game, move] for GAME records whose pieces have been dealt.

    The moves are the slots of the present piece, and with a hold then those of the piece that a
    swap gives. So the first of equal moves is never a swap.
    """
    own = _of_the_present_piece(scores, players, games, rules)
    if not rules.hold:
        return own
    others = _all_fatal(own.shape)
    seen = np.flatnonzero(swaps_in_sight(games))
    if len(seen):
        swapped = after_swapping(games[seen])
        others[seen] = _of_the_present_piece(scores, players[seen], swapped, rules)
    return np.hstack([own, others])


def best_moves(options: Array) -> Array:
    """Return the move that each game's player prefers, of OPTION [game, move]."""
    contends = options["outlook"] == options["outlook"].max(axis=1, keepdims=True)
    contends &= options["survival"] == options["survival"].max(axis=1, keepdims=True)
    best: Array = np.where(contends, options["score"], -np.inf).argmax(axis=1)
    return best


def in_order(options: Array) -> list[int]:
    """Return one game's moves that are not fatal, of OPTION [move], the best first."""
    moves = np.lexsort((-options["score"], -options["survival"], -options["outlook"]))
    return [move for move in moves.tolist() if options["outlook"][move] != Outlook.FATAL]


def _all_fatal(shape: tuple[int, ...]) -> Array:
    options = np.zeros(shape, OPTION)
    options["outlook"] = Outlook.FATAL
    options["score"] = -np.inf
    options["second_piece"] = NO_PIECE
    return options


def _of_the_present_piece(scores: Scores, players: Array, games: Array, rules: Rules) -> Array:
    """Return OPTION [game, slot]."""
    after = afterstates(games["rows"], games["piece"], rules, games["lines"])
    options = _all_fatal(after.legal.shape)
    options["score"] = scores.of_afterstates(players, after, rules)
    options["outlook"][after.legal] = Outlook.NOT_EXPANDED if rules.looked_past else Outlook.OPEN
    if not rules.looked_past:
        return options
    ranked = np.argsort(-options["score"], axis=1, kind="stable")
    while True:
        index, slot = _due_for_a_look_ahead(options, ranked, rules)
        if not len(index):
            return options
        moved = games[index]
        moved["rows"] = after.boards[index, slot, AFTER]
        moved["lines"] += after.lines[index, slot]
        options[index, slot] = _as_pairs(scores, players[index], options[index, slot], moved, rules)


def _due_for_a_look_ahead(options: Array, ranked: Array, rules: Rules) -> tuple[Array, Array]:
    """Return the games and slots of the best untried moves, as many as each game lacks pairs."""
    outlooks = np.take_along_axis(options["outlook"], ranked, axis=1)
    pairs = (outlooks == Outlook.OPEN).sum(axis=1, keepdims=True)
    lacking = rules.looked_past - pairs
    is_untried = outlooks == Outlook.NOT_EXPANDED
    is_due = is_untried & (is_untried.cumsum(axis=1) <= lacking)
    index, place = np.argwhere(is_due)[:_FIRST_MOVES_AT_ONCE].T
    return index, ranked[index, place]


def _as_pairs(scores: Scores, players: Array, firsts: Array, games: Array, rules: Rules) -> Array:
    """Return some first moves, OPTION [first], as the mean of the best pairs that they begin.

    `games` have the boards that they leave. Under a preview, the mean is over one piece.
    """
    each = np.arange(len(games))
    is_known, is_held = (
        games[name][:, None] == np.arange(PIECE_COUNT) for name in ("next", "held")
    )
    # After a swap with an empty hold, the player knows only the piece that it put there.
    is_known[games["next"] == NO_PIECE] = is_held[games["next"] == NO_PIECE]
    chances = is_known if rules.preview else turn.tables_of(rules.dealer).chances[games["dealt"]]

    index, pieces = np.nonzero(is_held | (chances > 0))
    after = afterstates(games["rows"][index], pieces, rules, games["lines"][index])
    by_slot = scores.of_afterstates(players[index], after, rules)
    replies = np.full(chances.shape, -np.inf)
    slots = np.zeros(chances.shape, int)
    replies[index, pieces] = by_slot.max(axis=1)
    slots[index, pieces] = by_slot.argmax(axis=1)
    of_the_held = np.where(is_held, replies, -np.inf).max(axis=1, keepdims=True)
    played = np.where(of_the_held > replies, games["held"][:, None], np.arange(PIECE_COUNT))
    replies = np.maximum(replies, of_the_held)

    # The second board shows what the first one left, which must not count twice.
    own = firsts["score"] - scores.of_boards(players, games["rows"], rules)
    chances = chances * np.isfinite(replies)
    survival = chances.sum(axis=1)
    total = (chances * np.where(chances > 0, own[:, None] + replies, 0)).sum(axis=1)
    pairs = firsts.copy()
    pairs["outlook"] = np.where(survival, Outlook.OPEN, Outlook.NO_ROOM)
    pairs["survival"] = survival
    np.divide(total, survival, out=pairs["score"], where=survival > 0)
    if rules.preview:
        seconds = played[each, is_known.argmax(axis=1)]
        pairs["second_piece"] = np.where(survival, seconds, NO_PIECE)
        pairs["second_slot"] = slots[each, seconds]
    return pairs


def choose(scores: Scores, players: Array, games: Array, rules: Rules) -> tuple[Array, Array]:
    """Return whether each game's player swaps, and the slot that it then plays, or NO_MOVE.

    After a swap with an empty hold the player sees a new piece, and must choose again.
    """
    options = options_in(scores, players, games, rules)
    moves = best_moves(options)
    must_die = options["outlook"][np.arange(len(games)), moves] == Outlook.FATAL
    swaps = (moves >= MAX_PLACEMENTS) & rules.hold
    slots = moves - MAX_PLACEMENTS * swaps
    if rules.hold:
        may_swap_blindly = (games["can_swap"] == 1) & ~swaps_in_sight(games)
        any_piece_fits = ~games["rows"][:, rules.height - FLAT_HEIGHT :].any(axis=1)
        swaps |= may_swap_blindly & (any_piece_fits | must_die)
    return swaps, np.where(must_die, NO_MOVE, slots)


def play(scores: Scores, games: Array, rules: Rules, restart: bool, on_moves: OnMoves) -> None:
    """Play the games [player, game] in place, as a backend's `advance` does."""
    while True:
        running = (games["drawn"] < games["stop"]) & (restart | ~turn.is_over(games, rules))
        players, numbers = np.argwhere(running)[:_GAMES_PER_STEP].T
        if not len(players):
            return
        batch = turn.after_dealing(games[players, numbers], rules)
        swaps, slots = choose(scores, players, batch, rules)
        swapping = np.flatnonzero(swaps)
        must_choose_again = swaps & (batch["held"] == NO_PIECE)
        placing = np.flatnonzero(~must_choose_again)
        if len(swapping):
            batch[swapping] = turn.after_swapping(batch[swapping])
        batch[placing] = turn.after_placing(batch[placing], slots[placing], rules)
        dead = placing[slots[placing] < 0]
        if restart and len(dead):
            batch[dead] = turn.after_restarting(batch[dead])
        games[players, numbers] = batch
        on_moves(len(placing))
