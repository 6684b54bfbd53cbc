"""An evaluation's file: the games that have ended, and perhaps those under way."""

import hashlib
import json
import math
import time
from pathlib import Path
from typing import Any, Self

import numpy as np

from tetris_ne import migrations
from tetris_ne.errors import InputError, naming
from tetris_ne.evaluation.matches import Match
from tetris_ne.game import GAME, game_named, game_of, one_game
from tetris_ne.migrations import check_format
from tetris_ne.support.arrays import Array
from tetris_ne.support.documents import parse_json
from tetris_ne.support.text import MEGABYTE, read_text
from tetris_ne.support.writing import keep_copy, write_text

FORMAT = 2
_MAX_BYTES = 512 * MEGABYTE
_SAVE_SECONDS = 5
_MOST_TIME_SAVING = 0.05  # millions of games take seconds to write
# The arrays of a Match, each with the kinds of NumPy type that it may have. A tally's is "i".
_KINDS = {"points": "fi", "pieces": "i", "over": "b", "truncated": "b"}
_OTHER_KEYS = {"format", "evaluation", "seconds", "under_way"}


class MatchFile:
    """A file that keeps a match saved while it is open. It first takes up what it already holds.

    The games that were under way begin again, unless a subclass saves them.
    """

    def __init__(self, path: Path, match: Match) -> None:
        self._path = path
        self._match = match
        self._due = 0.0
        arrays = match.tallies | {name: getattr(match, name) for name in _KINDS}
        self._arrays = {name: array for name, array in arrays.items() if self._is_saved(name)}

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
        saved = {"format": FORMAT, "evaluation": self._identity(), "seconds": match.seconds}
        saved |= {name: array[: match.begun].tolist() for name, array in self._arrays.items()}
        saved["under_way"] = self._under_way()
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
                saved = migrations.evaluation(saved)
                self._check_same(saved)
                self._take_up(saved)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError):
            raise InputError(refusal) from None
        unknown = saved.keys() - _OTHER_KEYS - self._arrays.keys()
        if unknown or saved["evaluation"].keys() - self._identity().keys():
            keep_copy(self._path, "has keys that an evaluation does not save")

    def _identity(self) -> dict[str, Any]:
        """Return all that decides the games. Their number, the backend and the workers do not."""
        text = json.dumps(self._numbers_of_the_player())
        identity = {"player": hashlib.sha256(text.encode()).hexdigest(), "seed": self._match.seed}
        return identity | self._rules() | {"max_pieces": self._match.stop}

    def _check_same(self, saved: dict[str, Any]) -> None:
        game = game_of(self._match.rules)
        one_game({"it": game_named(saved["evaluation"].get(GAME)), "this player": game})
        for key, now in self._identity().items():
            before = saved["evaluation"][key]
            if before != now:
                other = "another player" if key == "player" else f"{key} {before}, not {now}"
                raise InputError(
                    f"it holds games with {other}. Ask for those, or choose another --out"
                )
        if len(saved["pieces"]) > len(self._match.over):
            raise InputError(f"it holds {len(saved['pieces']):,} games; ask for at least as many")

    def _take_up(self, saved: dict[str, Any]) -> None:
        match = self._match
        match.begun = len(saved["pieces"])
        match.seconds = float(saved["seconds"])
        if not 0 <= match.seconds < math.inf:
            raise InputError("'seconds' is not a time")
        self._take_up_arrays(saved)
        match.ended = int(match.over.sum())
        match.total_points = float(match.points.sum())
        match.total_moves = int(match.pieces.sum())
        numbers = np.flatnonzero(~match.over[: match.begun])
        games = self._games_under_way(saved, numbers)
        for start in range(0, len(numbers), match.backend.batch):
            batch = slice(start, start + match.backend.batch)
            match.record(numbers[batch], games[batch])

    def _take_up_arrays(self, saved: dict[str, Any]) -> None:
        begun = self._match.begun
        for name, array in self._arrays.items():
            values = np.array(saved[name])
            kinds = _KINDS.get(name, "i")
            is_sound = not begun or (values.dtype.kind in kinds and values.min() >= 0)
            if values.shape != (begun,) or not is_sound:
                raise InputError(f"'{name}' does not hold a right value for each game")
            array[:begun] = values

    def _is_saved(self, name: str) -> bool:
        """Tell whether the file holds one of the match's arrays."""
        return True

    def _numbers_of_the_player(self) -> Any:
        """Return the player as JSON can hold it."""
        return np.asarray(self._match.player).tolist()

    def _rules(self) -> dict[str, Any]:
        """Return the rules as the file holds them."""
        return self._match.rules.keywords()

    def _under_way(self) -> dict[int, Any]:
        """Return what the file holds of each game under way, by its number."""
        return {}

    def _games_under_way(self, saved: dict[str, Any], numbers: Array) -> Array:
        """Return the records from which the games of some numbers go on."""
        return self._match.numbered_games(numbers)
