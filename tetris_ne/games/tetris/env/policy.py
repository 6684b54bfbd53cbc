"""Functions of an observation alone: a player's action, the mask and the afterstates."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import PlayerSource
from tetris_ne.games.tetris.evaluation.players import tetris_player, tetris_rules
from tetris_ne.games.tetris.play.backends import Player, backend_of, choices
from tetris_ne.games.tetris.rules import afterstates as batch
from tetris_ne.games.tetris.rules.pieces import ROWS
from tetris_ne.games.tetris.rules.records import games_on, rules_showing, seen_under
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import dealer_after, legal_actions
from tetris_ne.support.arrays import Array


class Policy:
    """A player as a function from an observation to an action, or from a batch to an array.

    It uses the next piece and the hold if the observation has them.

    Args:
        network: A shipped name, a file, a run folder, a `Network`, a baseline, or weights by
            feature.
        expand: With a preview, look past only so many of the best moves. By default, as in the
            network's own game.
        lookahead: With no preview, look past so many of the best moves. The odds of the pieces are
            taken to be those of the network's own game.

    Example:
        >>> observation, _ = TetrisEnv().reset(seed=0)
        >>> Policy("seed")(observation) in range(34)
        True
    """

    def __init__(
        self, network: PlayerSource, expand: int | None = None, lookahead: int = 0
    ) -> None:
        named = tetris_player(network)
        own = tetris_rules([named], {})
        options = {"expand": expand or own.expand, "lookahead": lookahead, "pieces": own.pieces}
        self.__setstate__((named.player, options))

    def __getstate__(self) -> tuple[Player, dict[str, Any]]:
        # A prepared backend holds addresses, which in a copy would point into the original.
        return self._player, self._options

    def __setstate__(self, state: tuple[Player, dict[str, Any]]) -> None:
        self._player, self._options = state
        self._backend = backend_of(self._player)([self._player])

    def __call__(self, observation: Mapping[str, Any]) -> Any:
        """Return the player's action, or 0 where all are fatal."""
        games, rules = _games(observation)
        if rules.preview:
            rules = rules.changed(expand=self._options["expand"])
        if lookahead := self._options["lookahead"]:
            rules = rules.changed(
                lookahead=lookahead, pieces=None if rules.taps else self._options["pieces"]
            )
            games["dealt"] = dealer_after(games["piece"], rules)
        actions = choices(self._backend, games, rules).clip(0)
        return int(actions[0]) if np.ndim(observation["board"]) == 2 else actions


def action_mask(observation: Mapping[str, Any]) -> Array:
    """Return which actions are legal, as bool [action], or [game, action] for a batch.

    Args:
        observation: One of an environment's, or a batch of them.

    Example:
        >>> import numpy as np
        >>> int(action_mask({"board": np.zeros((6, 10)), "piece": 1}).sum())
        9
    """
    legal = legal_actions(*_games(observation))
    return legal[0] if np.ndim(observation["board"]) == 2 else legal


def afterstates(observation: Mapping[str, Any]) -> Array:
    """Return s′−s, s′ and s″ of each action of an observation, as its environment gives them.

    They are int8 [action, 20, 10, 3], or [game, action, 20, 10, 3] for a batch. A masked action's
    boards are all 1.

    Args:
        observation: One of an environment's, or a batch of them.

    Example:
        >>> import numpy as np
        >>> afterstates({"board": np.zeros((6, 10)), "piece": 0}).shape
        (34, 20, 10, 3)
    """
    games, rules = _games(observation)
    boards = _boards_after_each_action(games, rules)
    pictures = batch.pictures_of(boards, rules)
    pictures[~legal_actions(games, rules)] = 1
    return pictures[0] if np.ndim(observation["board"]) == 2 else pictures


def _boards_after_each_action(games: Array, rules: Rules) -> Array:
    """Return [game, action, input, row]. A swap leaves the board as it is."""
    rows = games["rows"]
    placed = batch.afterstates(rows, games["piece"], rules, games["lines"]).boards
    if not rules.hold:
        return np.pad(placed, ((0, 0), (0, rules.choice_count - placed.shape[1]), (0, 0), (0, 0)))
    after_a_swap = np.stack([np.zeros_like(rows), rows, rows], axis=1)
    return np.concatenate([placed, after_a_swap[:, None]], axis=1)


def _games(observation: Mapping[str, Any]) -> tuple[Array, Rules]:
    """Return the GAME records, [game], and the rules of an observation of one or many games."""
    board = np.asarray(observation["board"])
    boards = board[None] if board.ndim == 2 else board
    if boards.ndim != 3:
        raise InputError("an observation has a board [height, width], or a batch of them")
    _, height, width = boards.shape
    rules = Rules(width=width, height=height, **rules_showing(observation))
    if "taps" in observation:
        rules = rules.changed(
            taps=np.ravel(observation["taps"])[0].item(), height=height, width=width
        )
    rows = np.zeros((len(boards), ROWS), np.uint16)
    rows[:, :height] = (boards[:, ::-1] > 0) @ (1 << np.arange(width))
    seen = {}
    for name, field in seen_under(rules).items():
        given = np.ravel(observation.get(name, ()))
        count = field.shown_count(rules)
        if len(given) != len(boards) or not set(given.tolist()) <= set(range(count)):
            raise InputError(f"an observation's '{name}' is from 0 to {count - 1}, for each board")
        seen[name] = field.from_shown(given.astype(np.int64), rules)
    return games_on(rows, **seen), rules
