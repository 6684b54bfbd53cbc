"""Policy evaluation in 2048: a value network learns from whole games, and values near ties."""

import math
from functools import partial
from typing import Any

import numpy as np

from tetris_ne.games.twenty48.kernel.play import played_turns, scored_moves, with_a_move
from tetris_ne.games.twenty48.kernel.slides import MOVES
from tetris_ne.games.twenty48.kernel.tables import Tables, tables_of
from tetris_ne.games.twenty48.kernel.value_network import ValueNetwork
from tetris_ne.method.optimizers.base import State
from tetris_ne.method.pairs import Pairs, advantages_of
from tetris_ne.method.policy_iteration import Experience
from tetris_ne.method.rivals import NO_RIVAL, draw_rivals
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, OnProgress, Pool, unwatched
from tetris_ne.support.seeds import private_seed

_WARM_UP_OF_A_TRAINED_START = 40  # generations' worth of games
_GAMES_AT_ONCE = 128
_POSITIONS_PER_TASK = 8192
_ONE_DECISION = np.array([0, MOVES])
_RIVAL_CHANCE = 0.25  # `draw_rivals` then draws once in each position
_POSITIONS_PER_ANCHORING_PAIR = 16
_TRIED = 8192  # positions on which the usual gap is measured, and a new network is tried


class TileCritic:
    """The value network, and the play from which it learns."""

    def __init__(self, settings: Any, has_trained_start: bool, pool: Pool, saved: State) -> None:
        self._pool = pool
        self._settings = settings
        self._warm_up = _WARM_UP_OF_A_TRAINED_START if has_trained_start else 0
        self._values = ValueNetwork(settings.horizon, saved.get("critic_weights"))
        self._age = int(saved.get("critic_age", 0))
        self._kept_genes = np.zeros(0)
        self._kept_tables: Tables

    def state(self) -> State:
        """Return the critic."""
        return {
            "critic_weights": self._values.weights.copy(),
            "critic_age": np.array(self._age),
        }

    def evaluate_policy(self, genes: Floats, seed: int, on_progress: OnProgress) -> Experience:
        """Teach the critic from a network's games, and return the pairs that they met."""
        tables = self._tables_of(genes)
        for number in range(0 if self._age else self._warm_up):
            self._learn_from_play(tables, private_seed(seed, "warm-up", number), unwatched)
            on_progress(number / self._warm_up)
        positions, moves = self._learn_from_play(tables, seed, lambda done: on_progress(done / 2))
        tried = np.random.default_rng(private_seed(seed, "tried")).choice(positions, _TRIED)
        usual_gap = _mean_gap(scored_moves(tried, tables)[1])
        parts = np.array_split(positions, len(positions) // _POSITIONS_PER_TASK + 1)
        tasks = [
            partial(self._pairs_in, part, tables, usual_gap, private_seed(seed, "calls", place))
            for place, part in enumerate(parts)
        ]
        pairs = self._pool.map_here(tasks, lambda share: on_progress((1 + share) / 2))
        self._age += 1
        return Experience(pairs, tried, usual_gap, moves)

    def change_of_cost(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Return how much worse the `new` network's move is, in log risk [position]."""
        old_tables = self._tables_of(old)
        new_tables = self._tables_of(new)
        choices = np.column_stack([_chosen(positions, each) for each in (old_tables, new_tables)])
        differs = choices[:, 0] != choices[:, 1]
        log_risks = self._values.log_risks(choices[differs], old_tables, self._settings.rollout)
        changes = np.zeros(len(positions))
        changes[differs] = log_risks[:, 1] - log_risks[:, 0]
        return changes

    def _tables_of(self, genes: Floats) -> Tables:
        """Return a network's tables. The last are kept, since the next generation plays them."""
        if not np.array_equal(genes, self._kept_genes):
            self._kept_genes = genes.copy()
            self._kept_tables = self._pool.here(lambda _: tables_of(genes))
        return self._kept_tables

    def _learn_from_play(
        self, tables: Tables, seed: int, on_progress: OnProgress
    ) -> tuple[Array, int]:
        """Play games in batches, each while the critic learns the last.

        Return some of their positions, and the number of their moves.
        """
        batches = math.ceil(self._settings.games / _GAMES_AT_ONCE)
        games = math.ceil(self._settings.games / batches)

        def play(batch: int, on_moves: OnMoves) -> Array:
            turns = with_a_move(played_turns(tables, private_seed(seed, "games", batch), games))
            on_moves(len(turns))
            return turns

        def learn(turns: Array, _: OnMoves) -> None:
            self._values.learn(turns)

        rng = np.random.default_rng(private_seed(seed, "positions"))
        positions = []
        moves = 0
        playing = self._pool.submit_here(partial(play, 0))
        for batch in range(1, batches + 1):
            (turns,) = self._pool.results([playing])
            if batch < batches:
                playing = self._pool.submit_here(partial(play, batch))
            self._pool.here(partial(learn, turns))
            # In the order of play, since positions of the same _age need the same tables.
            places = np.sort(rng.integers(len(turns), size=self._settings.boards // batches))
            positions.append(turns["position"][places])
            moves += len(turns)
            on_progress(batch / batches)
        return np.concatenate(positions), moves

    def _pairs_in(
        self, positions: Array, tables: Tables, usual_gap: float, seed: int, _: OnMoves
    ) -> Pairs:
        afterstates, scores = scored_moves(positions, tables)
        chosen = scores.argmax(axis=1)
        rivals = draw_rivals(
            scores,
            _ONE_DECISION,
            chosen=chosen[:, None],
            chances=np.full((len(positions), 1), _RIVAL_CHANCE),
            draws=np.random.default_rng(seed).random((len(positions), 1)),
            usual_gap=usual_gap * self._settings.reach,
        )[:, 0]
        places = np.flatnonzero(rivals != NO_RIVAL)
        near_tied = _pairs(afterstates[places], chosen[places], rivals[places])
        log_risks = self._values.log_risks(near_tied, tables, self._settings.rollout)

        is_other = np.isfinite(scores) & (np.arange(MOVES) != chosen[:, None])
        places, others = np.nonzero(is_other[::_POSITIONS_PER_ANCHORING_PAIR])
        places *= _POSITIONS_PER_ANCHORING_PAIR
        anchoring = _pairs(afterstates[places], chosen[places], others)
        advantages = advantages_of(log_risks)
        return Pairs.of_one_stretch(near_tied[..., None], advantages, anchoring[..., None])


def _mean_gap(scores: Floats) -> float:
    """Return how far the legal moves that are not the best lie behind it, [position, move].

    The runner-up alone would not do. Opposite moves merge the same tiles, so near ties would
    never weigh a merge, and the seed's count of tiles would rule for good.
    """
    gaps = scores.max(axis=1, keepdims=True) - scores
    behind = gaps[np.isfinite(gaps) & (gaps > 0)]
    return float(behind.mean()) if len(behind) else 1.0


def _pairs(afterstates: Array, chosen: Array, rivals: Array) -> Array:
    """Return two of the afterstates of each position, [position, chosen or rival]."""
    return np.take_along_axis(afterstates, np.column_stack([chosen, rivals]), axis=1)


def _chosen(positions: Array, tables: Tables) -> Array:
    afterstates, scores = scored_moves(positions, tables)
    chosen: Array = afterstates[np.arange(len(positions)), scores.argmax(axis=1)]
    return chosen
