"""The compiled players: a network's choice, the baselines' choice, and whole games."""

import functools
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.games.twenty48 import lookahead
from tetris_ne.games.twenty48.kernel import slides
from tetris_ne.games.twenty48.kernel.patterns import outputs_of
from tetris_ne.games.twenty48.kernel.tables import SCORE_STEP, Tables, score_of, tables_of
from tetris_ne.games.twenty48.rules import Baseline, Rules, is_under_way, new_games
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import helper, inline, kernel
from tetris_ne.support.pool import OnMoves
from tetris_ne.support.seeds import ENDLESS, game_keys

_BELOW_ANY_SCORE = -(2**62)
# The last turn of a game has no move, and so has its position for an afterstate.
TURN = np.dtype([("game", np.int64), ("position", np.int64), ("afterstate", np.int64)])
_TURNS_AT_ONCE = 50_000


@helper
def best_move(position: int, tables: Tables) -> tuple[int, int]:
    """Return a network's move and its afterstate, or NO_MOVE and the position."""
    afterstates = slides.afterstates_of(position)
    choice = slides.NO_MOVE
    chosen = position
    best = _BELOW_ANY_SCORE
    for move in range(slides.MOVES):
        afterstate = afterstates[move]
        if afterstate != position:
            score = score_of(afterstate, tables)
            if score > best:
                choice = move
                chosen = afterstate
                best = score
    return choice, chosen


@inline
def _baseline_move(position: int, game: slides.Game, is_greedy: bool) -> tuple[int, int]:
    afterstates = slides.afterstates_of(position)
    best = -1
    tied = 0  # the best moves, as the digits of a number
    count = 0
    for move in range(slides.MOVES):
        points = slides.points_of(position, move) if is_greedy else 0
        if afterstates[move] == position or points < best:
            continue
        if points > best:
            best = points
            tied = count = 0
        tied += move * slides.MOVES**count
        count += 1
    if not count:
        return slides.NO_MOVE, position
    choice = tied // slides.MOVES ** slides.tie_break(game, count) % slides.MOVES
    return choice, afterstates[choice]


@kernel
def play_network(games: Array, tables: Tables, turns: Array) -> int:
    """Play until the games pause or end, or the TURN records are full. Return how many are written.

    The games take turns. They then need the same few tables at a time, which doubles the speed.
    """
    count = 0
    before = -1
    while before < count <= len(turns) - len(games):
        before = count
        for index in range(len(games)):
            game = games[index]
            if slides.goes_on(game):
                position = slides.next_position(game)
                move, afterstate = best_move(position, tables)
                slides.make_move(game, position, move, afterstate)
                turn = turns[count]
                turn.game = index
                turn.position = position
                turn.afterstate = afterstate
                count += 1
    return count


@kernel
def play_baseline(games: Array, is_greedy: bool) -> int:
    """Play games to their end or their `stop`, and return how many turns that was."""
    turns = 0
    for index in range(len(games)):
        game = games[index]
        while slides.goes_on(game):
            position = slides.next_position(game)
            move, afterstate = _baseline_move(position, game, is_greedy)
            slides.make_move(game, position, move, afterstate)
            turns += 1
    return turns


@kernel
def _write_scores(boards: Array, tables: Tables, scores: Array) -> None:
    for index in range(len(boards)):
        scores[index] = SCORE_STEP * score_of(boards[index], tables)


def _scores(tables: Tables, boards: Array) -> Floats:
    scores = np.empty(len(boards))
    _write_scores(boards, tables, scores)
    return scores


def scored_moves(positions: Array, tables: Tables) -> tuple[Array, Floats]:
    """Return the afterstates and their scores, [position, move]. An illegal move scores −∞."""
    afterstates, is_legal = slides.all_afterstates(positions)
    scores = _scores(tables, afterstates.ravel()).reshape(afterstates.shape)
    return afterstates, np.where(is_legal, scores, -np.inf)


def advancing(games: Array, tables: Tables) -> Iterator[Array]:
    """Play the records of some games to their end or their `stop`, and yield the turns in parts."""
    while is_under_way(games).any():
        turns = np.empty(_TURNS_AT_ONCE + len(games), TURN)
        yield turns[: play_network(games, tables, turns)]


def played_turns(tables: Tables, seed: int, count: int) -> Array:
    """Return all turns of the first `count` games of a seed. Each game's are in order."""
    games = new_games(game_keys(seed, np.arange(count)), ENDLESS)
    return np.concatenate(list(advancing(games, tables)))


def with_a_move(turns: Array) -> Array:
    """Return the turns that did not end a game."""
    moved: Array = turns[turns["position"] != turns["afterstate"]]
    return moved


class CompiledBackend:
    """Some networks as tables, or baselines."""

    batch: ClassVar[int] = 256

    def __init__(self, players: Sequence[Floats | Baseline]) -> None:
        self._players = players

    @functools.cached_property
    def _tables(self) -> list[Tables | Baseline]:
        return [each if isinstance(each, Baseline) else tables_of(each) for each in self._players]

    def outputs(self, afterstates: Array, rules: Rules) -> Array:
        """Return the first network's outputs, [module, afterstate]."""
        return outputs_of(np.asarray(self._players[0]), afterstates[:, 0])

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves) -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""
        for player, own in zip(self._tables, games, strict=True):
            if isinstance(player, Baseline):
                if rules.lookahead:
                    raise InputError(f"{player} has no scores of boards, so it cannot look ahead")
                on_moves(play_baseline(own, player == Baseline.GREEDY))
            elif rules.lookahead:
                lookahead.play(functools.partial(_scores, player), own, rules.lookahead, on_moves)
            else:
                for turns in advancing(own, player):
                    on_moves(len(turns))
