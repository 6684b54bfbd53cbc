"""Plays episodes, and turns their credit into a slope for each module."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.streams import draws_at, game_keys
from tetris_ne.tetris.engine.compiled.cell_cache import new_workspace
from tetris_ne.tetris.engine.compiled.direct import filters_of
from tetris_ne.tetris.engine.compiled.rules import lower_rules
from tetris_ne.tetris.engine.compiled.tables import lower
from tetris_ne.tetris.evaluation.trials import TALLY, Trial
from tetris_ne.tetris.fitness.critic.critic import new_reading
from tetris_ne.tetris.fitness.policy_gradient.credit import entry_outputs, is_tabled
from tetris_ne.tetris.fitness.policy_gradient.episode import (
    DRAWS_PER_MOVE,
    EPISODE,
    LONGEST_GAME,
    learn_from_episode,
    play_episode,
)
from tetris_ne.tetris.game.streams import tables_of
from tetris_ne.tetris.network.genes import decode
from tetris_ne.workers.pool import OnPieces


class PolicyGradient:
    """A measure of what a player would gain from more weight on each of some modules."""

    def __init__(self, genes: Floats, trial: Trial, guidance: float) -> None:
        """`genes` is those modules, and `guidance` the share of games that the critic plays."""
        modules = decode(genes)
        self._is_tabled = is_tabled(modules)
        self._entry_outputs = entry_outputs(modules[self._is_tabled])
        self._untabled = filters_of(modules[~self._is_tabled])
        self._trial = trial
        self._guidance = guidance
        self._workspace = new_workspace()
        self._episode = np.zeros(1, EPISODE)

    def measure(
        self, on_pieces: OnPieces, *, player: Floats, critic: Array, critic_rate: float, seed: int
    ) -> tuple[Floats, Array]:
        """Play one trial, and return its slopes, [module], and its TALLY.

        `critic` learns from the games, in place.
        """
        rules = self._trial.rules
        rng = np.random.default_rng(seed)
        most_moves = min(self._trial.max_pieces or LONGEST_GAME, LONGEST_GAME)
        program, filters = lower(decode(player))
        reading = new_reading()
        untabled_slopes = np.zeros(len(self._untabled))
        tally = np.zeros((), TALLY)
        self._episode["entries"] = 0
        for key in game_keys(seed, np.arange(self._trial.games or 1)):
            draws = rng.random((most_moves, DRAWS_PER_MOVE))
            moves, lines = play_episode(
                programs=program,
                filters=filters,
                workspaces=self._workspace,
                episodes=self._episode,
                critic=critic,
                reading=reading,
                untabled=self._untabled,
                slopes=untabled_slopes,
                lowered_rules=lower_rules(rules),
                pieces=tables_of(rules.dealer).pieces(
                    0, draws_at(key[None], np.arange(most_moves))
                ),
                draws=draws,
                guided=rng.random() < self._guidance,
            )
            died = moves < most_moves
            learn_from_episode(
                episodes=self._episode,
                critic=critic,
                reading=reading,
                draws=draws[:moves],
                died=died,
                mirror=rules.is_symmetric,
                rate=critic_rate,
            )
            tally["score"] += lines
            tally["deaths"] += 1
            tally["pieces"] += moves + died
            on_pieces(moves)
        credit = self._episode["entries"][0].astype(np.float32)
        slopes = np.zeros(len(self._is_tabled))
        slopes[self._is_tabled] = self._entry_outputs @ credit
        slopes[~self._is_tabled] = untabled_slopes
        return slopes, tally
