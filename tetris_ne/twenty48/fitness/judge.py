"""The judge of 2048: it follows a network's games, and has the critic decide their close calls."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.evolution.game import Play
from tetris_ne.method.evolution.rivals import NO_RIVAL, draw_rivals
from tetris_ne.method.search.base import State
from tetris_ne.seeds import private_seed
from tetris_ne.twenty48.engine.play import scored_moves
from tetris_ne.twenty48.engine.slides import MOVES
from tetris_ne.twenty48.engine.tables import Tables, tables_of
from tetris_ne.twenty48.engine.turns import played_turns, with_a_move
from tetris_ne.twenty48.fitness.critic import Critic
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool, unwatched

_GAMES_AT_ONCE = 128
_POSITIONS_PER_TASK = 8192
_ONE_DECISION = np.array([0, MOVES])
_RIVAL_CHANCE = 0.25  # `draw_rivals` then draws once in each position
_POSITIONS_PER_CLEAR_CALL = 16
_LARGEST_VERDICT = 1.0
_TRIED = 8192  # positions on which the lead is measured, and a new network is tried


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How much a generation plays and judges. docs/2048.md explains the keys of these names."""

    games: int
    boards: int
    rollout: int
    reach: float
    warm_up: int = 0  # how many times a new critic first learns from that many games


class TileJudge:
    """A critic, and the play from which it learns."""

    def __init__(self, pool: Pool, horizon: int, effort: Effort, saved: State) -> None:
        self._pool = pool
        self._effort = effort
        self._critic = Critic(horizon, saved.get("critic_weights"))
        self.age = int(saved.get("critic_age", 0))
        self._kept_genes = np.zeros(0)
        self._kept_tables: Tables

    def state(self) -> State:
        """Return the critic."""
        return {
            "critic_weights": self._critic.weights.copy(),
            "critic_age": np.array(self.age),
        }

    def follow_play(self, genes: Floats, seed: int, on_progress: OnProgress) -> Play:
        """Teach the critic from a network's games, and return the calls that they met."""
        tables = self._tables_of(genes)
        for number in range(0 if self.age else self._effort.warm_up):
            self._learn_from_play(tables, private_seed(seed, "warm-up", number), unwatched)
            on_progress(number / self._effort.warm_up)
        positions, moves = self._learn_from_play(tables, seed, lambda done: on_progress(done / 2))
        tried = np.random.default_rng(private_seed(seed, "tried")).choice(positions, _TRIED)
        lead = _mean_margin(scored_moves(tried, tables)[1])
        parts = np.array_split(positions, len(positions) // _POSITIONS_PER_TASK + 1)
        tasks = [
            partial(self._calls_in, part, tables, lead, private_seed(seed, "calls", place))
            for place, part in enumerate(parts)
        ]
        calls = self._pool.map_here(tasks, lambda share: on_progress((1 + share) / 2))
        return Play(calls, tried, lead, moves)

    def finish_learning(self, seed: int) -> None:
        """Count the generation. The critic has learned all of it beside the play."""
        self.age += 1

    def change_of_loss(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Return how much worse the `new` network's move is, in log loss [position]."""
        old_tables = self._tables_of(old)
        new_tables = self._tables_of(new)
        choices = np.column_stack([_chosen(positions, each) for each in (old_tables, new_tables)])
        differs = choices[:, 0] != choices[:, 1]
        losses = self._critic.losses(choices[differs], old_tables, self._effort.rollout)
        changes = np.zeros(len(positions))
        changes[differs] = losses[:, 1] - losses[:, 0]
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
        batches = math.ceil(self._effort.games / _GAMES_AT_ONCE)
        games = math.ceil(self._effort.games / batches)

        def play(batch: int, on_pieces: OnPieces) -> Array:
            turns = with_a_move(played_turns(tables, private_seed(seed, "games", batch), games))
            on_pieces(len(turns))
            return turns

        def learn(turns: Array, _: OnPieces) -> None:
            self._critic.learn(turns)

        rng = np.random.default_rng(private_seed(seed, "positions"))
        positions = []
        moves = 0
        playing = self._pool.submit_here(partial(play, 0))
        for batch in range(1, batches + 1):
            (turns,) = self._pool.results([playing])
            if batch < batches:
                playing = self._pool.submit_here(partial(play, batch))
            self._pool.here(partial(learn, turns))
            # In the order of play, since positions of the same age need the same tables.
            places = np.sort(rng.integers(len(turns), size=self._effort.boards // batches))
            positions.append(turns["position"][places])
            moves += len(turns)
            on_progress(batch / batches)
        return np.concatenate(positions), moves

    def _calls_in(
        self, positions: Array, tables: Tables, lead: float, seed: int, _: OnPieces
    ) -> CloseCalls:
        afterstates, scores = scored_moves(positions, tables)
        chosen = scores.argmax(axis=1)
        rivals = draw_rivals(
            scores,
            _ONE_DECISION,
            chosen=chosen[:, None],
            chances=np.full((len(positions), 1), _RIVAL_CHANCE),
            draws=np.random.default_rng(seed).random((len(positions), 1)),
            lead=lead * self._effort.reach,
        )[:, 0]
        places = np.flatnonzero(rivals != NO_RIVAL)
        close = _pairs(afterstates[places], chosen[places], rivals[places])
        losses = self._critic.losses(close, tables, self._effort.rollout)
        verdicts = np.clip(losses[:, 0] - losses[:, 1], -_LARGEST_VERDICT, _LARGEST_VERDICT)

        is_other = np.isfinite(scores) & (np.arange(MOVES) != chosen[:, None])
        places, others = np.nonzero(is_other[::_POSITIONS_PER_CLEAR_CALL])
        places *= _POSITIONS_PER_CLEAR_CALL
        clear = _pairs(afterstates[places], chosen[places], others)
        return CloseCalls(close[..., None], verdicts, clear[..., None])


def _mean_margin(scores: Floats) -> float:
    """Return how far the legal moves that are not the best lie behind it, [position, move].

    The runner-up alone would not do. Opposite moves merge the same tiles, so close calls would
    never weigh a merge, and the seed's count of tiles would rule for good.
    """
    margins = scores.max(axis=1, keepdims=True) - scores
    behind = margins[np.isfinite(margins) & (margins > 0)]
    return float(behind.mean()) if len(behind) else 1.0


def _pairs(afterstates: Array, chosen: Array, rivals: Array) -> Array:
    """Return two of the afterstates of each position, [position, chosen or rival]."""
    return np.take_along_axis(afterstates, np.column_stack([chosen, rivals]), axis=1)


def _chosen(positions: Array, tables: Tables) -> Array:
    afterstates, scores = scored_moves(positions, tables)
    chosen: Array = afterstates[np.arange(len(positions)), scores.argmax(axis=1)]
    return chosen
