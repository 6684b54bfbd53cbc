"""Players that are functions of afterstates, and the backend that plays them in NumPy."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from tetris_ne.errors import InputError, brief, of_type
from tetris_ne.games.tetris.play.stepped import Scores
from tetris_ne.games.tetris.rules.afterstates import Afterstates, pictures_of
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.words import name_of

_AFTERSTATES_AT_ONCE = 2048  # bounds the memory of a user's function


class EvaluatorBackend(Scores):
    """The backend of players that give their own `outputs`, and their `weights`."""

    def __init__(self, players: Sequence[Any]) -> None:
        self._players = players

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first player's outputs, [module, placement]."""
        outputs: Array = self._players[0].outputs(boards, rules)
        return outputs

    def of_afterstates(self, players: Array, after: Afterstates, rules: Rules) -> Floats:
        scores = np.full(after.legal.shape, -np.inf)
        owners = players[after.legal.nonzero()[0]]
        scores[after.legal] = self._scores(owners, after.boards[after.legal], rules)
        return scores

    def of_boards(self, players: Array, rows: Array, rules: Rules) -> Floats:
        """That is the score of the board with no piece, but for an amount that all boards share."""
        return self._scores(players, np.stack([np.zeros_like(rows), rows, rows], axis=1), rules)

    def _scores(self, owners: Array, boards: Array, rules: Rules) -> Floats:
        scores = np.zeros(len(boards))
        for owner in np.unique(owners):
            player = self._players[owner]
            scores[owners == owner] = player.weights @ player.outputs(
                boards[owners == owner], rules
            )
        return scores


class Evaluator:
    """A player that takes the placement whose afterstate a function of yours scores highest.

    Args:
        function: From afterstates, int8 [batch, 20, 10, 3], to their scores, [batch]. It is called
            from several threads at once, unless `workers` is 1.

    Example:
        >>> def low_stack(afterstates):
        ...     return -afterstates[..., 2].any(axis=2).sum(axis=1)
        >>> evaluate(Evaluator(low_stack), height=6, games=10).games
        10
    """

    backend = EvaluatorBackend
    weights = np.ones(1)

    def __init__(self, function: Callable[[Array], Any]) -> None:
        of_type("an Evaluator's function", function, Callable, "a function")
        # A Keras model then runs as one graph, and not layer by layer.
        self._function = getattr(function, "predict_on_batch", function)
        self.name = getattr(function, "name", None) or name_of(function)

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the scores of boards [placement, input, row] as the one output, [1, placement]."""
        return called(self._function, self.name, boards, rules)


def called(
    function: Callable[..., Any], name: str, boards: Array, rules: Rules, *genes: Floats
) -> Floats:
    """Return and check what a user's function gives on some boards, [module, placement]."""
    modules = len(genes[0]) if genes else 1
    outputs = np.zeros((len(boards), modules))
    for first in range(0, len(boards), _AFTERSTATES_AT_ONCE):
        part = slice(first, first + _AFTERSTATES_AT_ONCE)
        given = function(pictures_of(boards[part], rules), *genes)
        wanted = outputs[part].shape if genes else outputs[part].shape[:1]
        try:
            found = np.asarray(given, float)
        except (TypeError, ValueError):
            raise InputError(
                f"{name} must return an array of numbers, not {brief(given)}"
            ) from None
        if found.shape not in (wanted, outputs[part].shape):
            raise InputError(f"{name} must return the shape {wanted} here, and not {found.shape}")
        if not np.isfinite(found).all():
            raise InputError(
                f"{name} must return finite numbers, not {found[~np.isfinite(found)][0]}"
            )
        outputs[part] = found.reshape(-1, modules)
    return outputs.T
