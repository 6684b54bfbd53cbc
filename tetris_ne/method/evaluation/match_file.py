"""An evaluation's file: the games that have ended, and the boards of those under way."""

import hashlib
import json
import math
import time
from dataclasses import astuple
from pathlib import Path
from typing import Any, Self

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, naming
from tetris_ne.files.atomic import keep_copy, write_text
from tetris_ne.files.formats import check_format
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import MEGABYTE, read_text
from tetris_ne.method.evaluation.matches import Match
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.game.board_values import BoardValues
from tetris_ne.tetris.game.games import ENDLESS, GAME
from tetris_ne.tetris.game.memory import MEMORY
from tetris_ne.tetris.game.pieces import NO_PIECE
from tetris_ne.tetris.game.rules import DECLARATIONS
from tetris_ne.tetris.game.streams import game_keys

FORMAT = 2
_MAX_BYTES = 512 * MEGABYTE
_SAVE_SECONDS = 5
_MOST_TIME_SAVING = 0.05  # millions of games take seconds to write
# The arrays of a Match, each with the kinds of NumPy type that it may have.
_ARRAYS = {"lines": "i", "pieces": "i", "over": "b", "truncated": "b"}
_OTHER_KEYS = {"format", "evaluation", "seconds", "under_way"}
_FIELDS = GAME.names or ()
# Only a scored game saves these, as arrays and as fields.
_OF_A_SCORING = {"points": "fi", "tetrises": "i"}


def _from_format_1(game: dict[str, Any]) -> dict[str, Any]:
    """Return a game of format 1, which counted pieces from 1, and at first knew no hold."""
    piece, coming = game["queue"]
    return game | {
        "piece": piece - 1,
        "next": coming - 1,
        "held": game.get("held", 0) - 1,
        "can_swap": 1 - game.get("swapped", 0),
    }


def _numbers_of(player: Player) -> Any:
    if isinstance(player, BoardValues):
        return None  # they follow from the rules
    return player.tolist() if isinstance(player, np.ndarray) else astuple(player)


def _identity(match: Match) -> dict[str, Any]:
    """Return all that decides the games. Their number, the backend and the workers do not."""
    text = json.dumps(_numbers_of(match.player))
    identity = {"player": hashlib.sha256(text.encode()).hexdigest(), "seed": match.seed}
    rules = vars(match.rules) | {"line_limit": match.rules.last_line}
    return identity | rules | {"max_pieces": match.stop}


class MatchFile:
    """While open, this keeps a match saved. It first takes up whatever the file already holds."""

    def __init__(self, path: Path, match: Match) -> None:
        self._path = path
        self._match = match
        self._due = 0.0
        left_out = {} if match.rules.scoring else _OF_A_SCORING
        self._arrays = _ARRAYS if left_out else _ARRAYS | _OF_A_SCORING
        self._fields = [name for name in _FIELDS if name not in left_out]

    def __enter__(self) -> Self:
        if self._path.exists():
            self._restore()
        self._save()  # a path that cannot be written should fail before the games
        return self

    def __exit__(self, *_: object) -> None:
        self._save()

    def save_if_due(self) -> None:
        """Save the match, unless that was done a moment ago."""
        if time.monotonic() > self._due:
            self._save()

    def _save(self) -> None:
        match = self._match
        start = time.monotonic()
        saved = {"format": FORMAT, "evaluation": _identity(match), "seconds": match.seconds}
        saved |= {name: getattr(match, name)[: match.begun].tolist() for name in self._arrays}
        saved["under_way"] = {
            int(number): {name: game[name].tolist() for name in self._fields}
            for numbers, games in match.under_way.values()
            for number, game in zip(numbers, games, strict=True)
        }
        write_text(self._path, json.dumps(saved) + "\n")
        now = time.monotonic()
        self._due = now + max(_SAVE_SECONDS, (now - start) / _MOST_TIME_SAVING)

    def _restore(self) -> None:
        refusal = f"{self._path} is not a saved evaluation, or was damaged; choose another --out"
        text = read_text(self._path, _MAX_BYTES)
        try:
            saved = parse_json(text, "It")
        except InputError as error:
            raise InputError(f"{refusal}. {error}") from None
        try:
            with naming(self._path):
                check_format(saved["format"], FORMAT)
                self._check_same(saved)
                self._take_up(saved)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError):
            raise InputError(refusal) from None
        unknown = saved.keys() - _OTHER_KEYS - self._arrays.keys()
        if unknown or saved["evaluation"].keys() - _identity(self._match).keys():
            keep_copy(self._path, "has keys that an evaluation does not save")

    def _check_same(self, saved: dict[str, Any]) -> None:
        for key, now in _identity(self._match).items():
            if key in DECLARATIONS:  # a file may be older than a rule
                before = saved["evaluation"].get(key, DECLARATIONS[key].default)
            else:
                before = saved["evaluation"][key]
            if before != now:
                other = "another player" if key == "player" else f"{key} {before}, not {now}"
                raise InputError(f"it holds games with {other}; choose another --out")
        if len(saved["lines"]) > len(self._match.over):
            raise InputError(f"it holds {len(saved['lines']):,} games; ask for at least as many")

    def _take_up(self, saved: dict[str, Any]) -> None:
        match = self._match
        match.begun = len(saved["lines"])
        match.seconds = float(saved["seconds"])
        if not 0 <= match.seconds < math.inf:
            raise InputError("'seconds' is not a time")
        for name, kinds in self._arrays.items():
            values = np.array(saved[name])
            is_sound = not match.begun or (values.dtype.kind in kinds and values.min() >= 0)
            if values.shape != (match.begun,) or not is_sound:
                raise InputError(f"'{name}' does not hold a right value for each game")
            getattr(match, name)[: match.begun] = values
        match.ended = int(match.over.sum())
        match.total_lines = int(match.lines.sum())
        match.total_pieces = int(match.pieces.sum())
        numbers = np.flatnonzero(~match.over[: match.begun])
        under_way = [saved["under_way"][str(number)] for number in numbers]
        if saved["format"] == 1:
            under_way = [_from_format_1(game) for game in under_way]
        if not match.rules.scoring:
            match.points[:] = match.lines
            under_way = [game | {"points": game["lines"], "tetrises": 0} for game in under_way]
        games = np.array([tuple(game[name] for name in _FIELDS) for game in under_way], GAME)
        self._check_under_way(numbers, games)
        for start in range(0, len(numbers), match.backend.batch):
            batch = slice(start, start + match.backend.batch)
            match.record(numbers[batch], games[batch])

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
