"""A saved evaluation of Tetris, with the boards of the games under way: one may take days."""

from dataclasses import astuple
from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.method.evaluation.match_file import MatchFile
from tetris_ne.method.streams import ENDLESS, game_keys
from tetris_ne.tetris.evaluation.matches import TetrisMatch
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.games import GAME
from tetris_ne.tetris.game.memory import MEMORY
from tetris_ne.tetris.game.pieces import NO_PIECE

_FIELDS = GAME.names or ()
_OF_A_SCORING = ("points", "tetrises")


class TetrisMatchFile(MatchFile):
    """The file of a match of Tetris."""

    _match: TetrisMatch

    def _is_saved(self, name: str) -> bool:
        return bool(self._match.rules.scoring) or name not in _OF_A_SCORING

    def _numbers_of_the_player(self) -> Any:
        player = self._match.player
        if isinstance(player, BoardValues):
            return None  # they follow from the rules
        return player.tolist() if isinstance(player, np.ndarray) else astuple(player)

    def _rules(self) -> dict[str, Any]:
        rules = self._match.rules
        return vars(rules) | {"line_limit": rules.last_line}

    def _under_way(self) -> dict[int, Any]:
        names = list(filter(self._is_saved, _FIELDS))
        return {
            int(number): {name: game[name].tolist() for name in names}
            for numbers, games in self._match.under_way.values()
            for number, game in zip(numbers, games, strict=True)
        }

    def _take_up_arrays(self, saved: dict[str, Any]) -> None:
        super()._take_up_arrays(saved)
        if not self._match.rules.scoring:
            self._match.points[:] = self._match.tallies["lines"]

    def _games_under_way(self, saved: dict[str, Any], numbers: Array) -> Array:
        under_way = [saved["under_way"][str(number)] for number in numbers]
        if not self._match.rules.scoring:
            under_way = [game | {"points": game["lines"], "tetrises": 0} for game in under_way]
        games = np.array([tuple(game[name] for name in _FIELDS) for game in under_way], GAME)
        self._check_under_way(numbers, games)
        return games

    def _check_under_way(self, numbers: Array, games: Array) -> None:
        """The kernel trusts its records, and would read out of bounds on a wrong one."""
        match = self._match
        is_sound = games["key"] == game_keys(match.seed, numbers)
        is_sound &= games["stop"] == (match.stop or ENDLESS)
        is_sound &= (games["drawn"] >= 0) & (games["lines"] >= 0) & (games["deaths"] == 0)
        is_sound &= (games["points"] >= 0) & (games["tetrises"] >= 0)
        for name, field in MEMORY.items():
            is_sound &= field.can_hold(games[name], match.rules)
        is_sound &= (games["can_swap"] == 1) | (games["held"] != NO_PIECE)
        is_sound &= (games["rows"] < match.rules.full_row).all(axis=1)
        is_sound &= ~games["rows"][:, match.rules.height :].any(axis=1)
        if not is_sound.all():
            raise InputError(
                f"game {numbers[is_sound.argmin()]} is not one that could be under way"
            )
