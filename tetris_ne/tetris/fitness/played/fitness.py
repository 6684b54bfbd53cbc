"""Every candidate plays the same pieces, and the search moves towards those that score most."""

import logging

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.evaluation.trials import try_population
from tetris_ne.tetris.fitness.played.network_search import NetworkSearch, Scores
from tetris_ne.tetris.fitness.played.settings import PlayedSettings
from tetris_ne.workers.pool import OnProgress


class PlayedFitness(NetworkSearch[PlayedSettings]):
    """The played fitness: a candidate's score per game."""

    _has_warned = False

    def _score(self, networks: list[Floats], number: int, on_progress: OnProgress) -> Scores:
        trial = self._settings.trial()
        tallies = try_population(
            self._pool,
            networks,
            trial,
            seed=self._plan.seed("fitness", number),
            backend=self._backend,
            on_progress=on_progress,
        )
        scores = trial.score(tallies)
        self._warn_if_blind(number, tallies, scores)
        return Scores(scores, trial.shown_score(tallies), pieces=int(tallies["pieces"].sum()))

    def _warn_if_blind(self, number: int, tallies: Array, scores: Floats) -> None:
        """Say once if the scores give the search nothing to go by."""
        if self._has_warned:
            return
        if self._settings.trial().is_blind(tallies):
            cause = f"no candidate died at {self._settings.rules}"
            advice = "Lower fitness.height, or play more pieces"
        elif scores.min() == scores.max():
            cause = "all candidates scored the same"
            advice = "The genes that move may not change a move: see search.sigma and search.hold"
        else:
            return
        self._has_warned = True
        logging.getLogger("tetris_ne").warning(
            f"in generation {number} {cause}, so the fitness cannot tell them apart. {advice}"
        )
