"""Drives lessons, and turns their credit into a slope for each module."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.engine.compiled.dealing import lower_rules
from tetris_ne.engine.compiled.direct import filters_of
from tetris_ne.engine.compiled.survey import new_work
from tetris_ne.engine.compiled.tables import lower
from tetris_ne.evaluation.trials import TALLY, Trial
from tetris_ne.fitness.critic.critic import NOTES
from tetris_ne.fitness.lessons.credit import entry_outputs, is_tabled
from tetris_ne.fitness.lessons.lesson import EPISODE, LONGEST_GAME, play_lesson, review
from tetris_ne.game.streams import game_keys, pieces_at, thresholds
from tetris_ne.network.genes import decode


class PolicyGradient:
    """Measures how a player would gain from more weight on each of some modules."""

    def __init__(self, genes: Floats, trial: Trial, guidance: float) -> None:
        modules = decode(genes)
        self._tabled = is_tabled(modules)
        self._outputs = entry_outputs(modules[self._tabled])
        self._untabled = filters_of(modules[~self._tabled])
        self._trial, self._guidance = trial, guidance
        self._work, self._episode, self._notes = (
            new_work(),
            np.zeros(1, EPISODE),
            np.zeros(1, NOTES),
        )

    def teach(
        self, player: Floats, critic: Array, critic_rate: float, seed: int, on_pieces: OnPieces
    ) -> tuple[Floats, Array]:
        """The slopes and the TALLY of one trial. `critic` learns from it, in place."""
        rules, rng = self._trial.rules, np.random.default_rng(seed)
        turns = np.arange(min(self._trial.max_pieces or LONGEST_GAME, LONGEST_GAME))
        program, filters = lower(decode(player))
        untabled_slopes, tally = np.zeros(len(self._untabled)), np.zeros((), TALLY)
        self._episode["entries"] = 0
        for key in game_keys(seed, np.arange(self._trial.games or 1)):
            pieces = pieces_at(key[None], turns, thresholds(rules.odds))
            draws = rng.random((len(turns), 3))
            moves, lines = play_lesson(
                *(program, filters, self._work, self._episode, critic, self._notes),
                *(self._untabled, untabled_slopes, lower_rules(rules), pieces, draws),
                rng.random() < self._guidance,
            )
            died = moves < len(turns)
            review(
                self._episode,
                critic,
                self._notes,
                draws[:moves],
                died,
                rules.is_symmetric,
                critic_rate,
            )
            tally["lines"] += lines
            tally["deaths"] += 1
            tally["pieces"] += moves + died
            on_pieces(moves)
        slopes = np.zeros(len(self._tabled))
        slopes[self._tabled] = self._outputs @ self._episode["entries"][0].astype(np.float32)
        slopes[~self._tabled] = untabled_slopes
        return slopes, tally
