"""Splitting by weighted ensemble (Huber and Kim 1996), to count deaths too rare to wait for.

Many games run side by side, each with a weight, and start again when they die. Every few pieces
they are resampled: a dangerous board is copied and its weight shared, and safe boards are merged.
Weighted lines over weighted deaths is then the mean score of a game.
"""

import numpy as np

from tetris_ne.games.tetris.evaluation.trials import ROUND
from tetris_ne.games.tetris.kernel.lanes import popcount
from tetris_ne.games.tetris.play.backends import Backend
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.jit import allocating_kernel, inline
from tetris_ne.support.pool import OnMoves
from tetris_ne.support.seeds import game_keys

_ROUNDS_PER_DRAW = 32
_FLOAT_BITS = 53
_CELLS_PER_LEVEL = 8  # at the full width
LEVELS = ROWS * WIDTH // _CELLS_PER_LEVEL + 1


class Ensemble:
    """Each player's weighted games. `games` and `weights` are [player, game]."""

    def __init__(self, *, players: int, size: int, seed: int) -> None:
        self.games = new_games(np.zeros(size, np.uint64), stop=ROUND, players=players)
        self.weights = np.full(self.games.shape, 1 / size)
        self.rounds = 0
        self._seed = seed
        self._keys: Array = np.empty(0)  # [round of this draw, game]
        self._offsets: Floats = np.empty(0)  # [round of this draw, level]

    def play_round(self, backend: Backend, rules: Rules, on_moves: OnMoves) -> Floats:
        """Play one more round, and return its weighted lines and deaths, as [2, player]."""
        turn = self.rounds % _ROUNDS_PER_DRAW
        if turn == 0:
            self._draw()
        self.games["key"] = self._keys[turn]
        backend.advance(self.games, rules, on_moves, restart=True)
        self.rounds += 1
        flows = [
            end_round(games, weights, self._offsets[turn], rules.width)
            for games, weights in zip(self.games, self.weights, strict=True)
        ]
        return np.array(flows).T

    def _draw(self) -> None:
        """Draw new pieces for every game, so that copies part ways, and numbers for resampling."""
        size = self.games.shape[1]
        per_round = size + LEVELS
        counters = self.rounds * per_round + np.arange(_ROUNDS_PER_DRAW * per_round)
        draws = game_keys(self._seed, counters).reshape(_ROUNDS_PER_DRAW, per_round)
        self._keys = draws[:, :size]
        # The top bits of each, as a float from 0 to 1.
        self._offsets = (draws[:, size:] >> np.uint64(64 - _FLOAT_BITS)) / 2.0**_FLOAT_BITS


@inline
def _danger(rows: Array, width: int) -> int:
    """Return the level of the mean column height.

    Adding holes or the greatest height predicts no better.
    """
    covered = np.int64(0)
    total = 0
    for y in range(ROWS - 1, -1, -1):
        covered |= np.int64(rows[y])
        total += popcount(covered)
    return total * WIDTH // (width * _CELLS_PER_LEVEL)


@allocating_kernel
def resample(games: Array, weights: Array, offsets: Array, width: int) -> tuple[Array, Array]:
    """Return the parent and the weight of each game of the next round.

    Each game's expected weight is conserved.
    """
    count = len(games)
    levels = np.empty(count, np.int64)
    level_weights = np.zeros(len(offsets))
    for index in range(count):
        levels[index] = _danger(games[index].rows, width)
        level_weights[levels[index]] += weights[index]
    levels_left = 0
    for weight in level_weights:
        if weight > 0:
            levels_left += 1
    parents = np.empty(count, np.int64)
    new_weights = np.empty(count)
    made = 0
    for level in range(len(offsets)):
        if level_weights[level] == 0:
            continue
        children = (count - made) // levels_left
        levels_left -= 1
        share = level_weights[level] / children
        # Systematic resampling: a child wherever the running weight passes a mark.
        mark = offsets[level] * share
        running = 0.0
        end = made + children
        parent = 0
        for index in range(count):
            if levels[index] == level:
                running = running + weights[index]
                parent = index
                while mark < running and made < end:
                    parents[made] = parent
                    new_weights[made] = share
                    made = made + 1
                    mark = mark + share
        while made < end:  # only if rounding left the last mark unpassed
            parents[made] = parent
            new_weights[made] = share
            made += 1
    return parents, new_weights


@allocating_kernel
def end_round(games: Array, weights: Array, offsets: Array, width: int) -> tuple[float, float]:
    """Resample in place, and return the round's weighted lines and deaths."""
    lines = 0.0
    deaths = 0.0
    for index in range(len(games)):
        game = games[index]
        lines += weights[index] * game.lines
        deaths += weights[index] * game.deaths
        game.drawn = 0
        game.lines = 0
        game.deaths = 0
    parents, new_weights = resample(games, weights, offsets, width)
    before = games.copy()
    for index in range(len(games)):
        weights[index] = new_weights[index]
        games[index] = before[parents[index]]  # with all that it remembers
    return lines, deaths
