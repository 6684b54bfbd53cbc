"""An evaluation's file: the games that have ended, and the boards of those under way."""

import hashlib
import json
import time
from dataclasses import astuple
from pathlib import Path
from typing import Any, Self

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.evaluation.matches import Match
from tetris_ne.files.atomic import write_text
from tetris_ne.files.formats import check_format
from tetris_ne.files.text import MEGABYTE, read_text
from tetris_ne.game.games import GAME

FORMAT = 1
_MAX_BYTES = 512 * MEGABYTE
_SAVE_SECONDS = 5
_MOST_TIME_SAVING = 0.05  # millions of games take seconds to write
_ARRAYS = ("lines", "pieces", "over", "truncated")


def _identity(match: Match) -> dict[str, Any]:
    """All that decides the games. Their number does not, nor do the backend and the workers."""
    player = json.dumps(
        match.player.tolist() if isinstance(match.player, np.ndarray) else astuple(match.player)
    )
    identity = {"player": hashlib.sha256(player.encode()).hexdigest(), "seed": match.seed}
    return identity | vars(match.rules) | {"max_pieces": match.stop}


class MatchFile:
    """While open, keeps a match saved. It first takes up whatever the file already holds."""

    def __init__(self, path: Path, match: Match) -> None:
        self._path, self._match, self._due = path, match, 0.0

    def __enter__(self) -> Self:
        if self._path.exists():
            self._restore()
        self._save()  # a path that cannot be written should fail before the games
        return self

    def __exit__(self, *_: object) -> None:
        self._save()

    def save_if_due(self) -> None:
        if time.monotonic() > self._due:
            self._save()

    def _save(self) -> None:
        match, start = self._match, time.monotonic()
        under_way = {
            int(number): {name: game[name].tolist() for name in GAME.names or ()}
            for batch in match.unfinished.values()
            for number, game in zip(*batch, strict=True)
        }
        saved = {"format": FORMAT, "evaluation": _identity(match), "seconds": match.seconds}
        saved |= {name: getattr(match, name)[: match.begun].tolist() for name in _ARRAYS}
        write_text(self._path, json.dumps(saved | {"under_way": under_way}) + "\n")
        now = time.monotonic()
        self._due = now + max(_SAVE_SECONDS, (now - start) / _MOST_TIME_SAVING)

    def _restore(self) -> None:
        try:
            saved = json.loads(read_text(self._path, _MAX_BYTES))
            check_format(saved["format"], FORMAT)
            self._check_same(saved)
            self._take_up(saved)
        except InputError as error:
            raise InputError(f"{self._path}: {error}") from None
        except (ValueError, KeyError, TypeError, IndexError, AttributeError, OverflowError):
            raise InputError(
                f"{self._path} is not a saved evaluation; choose another --out"
            ) from None

    def _check_same(self, saved: dict[str, Any]) -> None:
        for key, now in _identity(self._match).items():
            if (before := saved["evaluation"][key]) != now:
                other = "another player" if key == "player" else f"{key} {before}, not {now}"
                raise InputError(f"it holds games with {other}; choose another --out")
        if len(saved["lines"]) > len(self._match.over):
            raise InputError(f"it holds {len(saved['lines']):,} games; ask for at least as many")

    def _take_up(self, saved: dict[str, Any]) -> None:
        match = self._match
        match.begun, match.seconds = len(saved["lines"]), float(saved["seconds"])
        for name in _ARRAYS:
            getattr(match, name)[: match.begun] = saved[name]
        match.finished = int(match.over.sum())
        match.total_lines, match.total_pieces = int(match.lines.sum()), int(match.pieces.sum())
        numbers = np.flatnonzero(~match.over[: match.begun])
        under_way = [saved["under_way"][str(number)] for number in numbers]
        games = np.array(
            [tuple(game[name] for name in GAME.names or ()) for game in under_way], GAME
        )
        for start in range(0, len(numbers), match.backend.batch):
            batch = slice(start, start + match.backend.batch)
            match.record(numbers[batch], games[batch])
