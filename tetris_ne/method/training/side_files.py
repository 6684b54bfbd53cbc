"""The files of a run that follow from its state: the history and the three networks.

People open and edit these. Whatever would be lost by writing one again is first kept beside it.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, TetrisError
from tetris_ne.files.atomic import append_text, keep_copy
from tetris_ne.files.lock import FolderLock
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import read_text
from tetris_ne.method.networks.genes import is_same_player
from tetris_ne.method.networks.network import MAX_BYTES, Network, genome_of, load_network
from tetris_ne.method.training import history
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.state import RunState, Validated

START = "start.json"
BEST = "best.json"
LATEST = "latest.json"
VERSIONS = "versions.jsonl"
_NETWORK_KEYS = {"format", "origin", "game", "genes"}
_ORIGIN_KEYS = {
    "run",
    "seed",
    "version",
    "generation",
    "start",
    "validated",
    "ci95",
    "lower_bound",
    "is_trained",
}
_MOST_NAMED = 3
_log = logging.getLogger("tetris_ne")


class SideFiles:
    """The writer of the side files of a locked run.

    One that a viewer holds open does not stop the run.
    """

    def __init__(self, folder: Path, lock: FolderLock) -> None:
        self._folder = folder
        self._lock = lock
        self._rows: list[history.Generation] = []
        self._published: dict[str, Validated] = {}
        self._behind: set[str] = set()  # files whose last write failed
        self._stamps: dict[str, tuple[int, int] | None] = {}  # of each file as it was written

    def read_history(self) -> list[history.Generation]:
        """Take up the rows that the folder already has, and return them."""
        if (self._folder / history.FILE).exists():
            self._rows = history.read_history(self._folder)
        return self._rows

    def rewind_history(self, generations: int, drop_last_validation: bool) -> None:
        """Write the history again, with no more than that many generations."""
        self._rows = [row for row in self._rows if row.generation <= generations]
        if len(self._rows) < generations:
            _log.warning(f"{self._folder / history.FILE} has lost rows; the search is not affected")
        if drop_last_validation and self._rows and self._rows[-1].generation == generations:
            self._rows[-1] = replace(
                self._rows[-1], validated=None, validated_low=None, validated_high=None
            )
        self._write(history.FILE, self._write_whole_history)

    def add_row(self, row: history.Generation | None) -> None:
        """Add a generation to the history. Without one, only catch up on a failed write."""
        if row:
            self._rows.append(row)
        if history.FILE in self._behind or self._is_touched(history.FILE):
            self._write(history.FILE, self._write_whole_history)
        elif row:
            self._write(history.FILE, lambda _: history.append_row(self._folder, row))

    def add_versions(self, line: str) -> None:
        """Add a line to the record of versions."""
        self._write(VERSIONS, lambda path: append_text(path, line))

    def publish(self, config: Config, state: RunState) -> None:
        """Write the start, the best and the latest network of a state."""
        game = config.validated_game.keywords() if config.validated_game else None
        of_run: dict[str, Any] = {"run": config.name, "seed": config.seed, "version": __version__}
        of_start = {"start": Path(config.network.start).name}
        is_last_chance = state.champion is not None
        for name, origin, validated in ((START, of_start, state.start), (BEST, of_run, state.best)):
            is_current = validated is self._published.get(name) and name not in self._behind
            if validated and (not is_current or self._is_touched(name)):
                network = Network(validated.genes, origin | _validation_of(validated), game)
                self._write(name, partial(self._save_network, network), is_last_chance)
                self._published[name] = validated
        latest = Network(state.centre, of_run | {"generation": state.generation}, game)
        if not state.best:
            self._write(BEST, partial(self._save_network, latest))
        self._write(LATEST, partial(self._save_network, latest), is_last_chance)

    def _write_whole_history(self, path: Path) -> None:
        unread = history.load_history(self._folder).unread if self._is_touched(path.name) else []
        if unread:
            more = " and more" if len(unread) > _MOST_NAMED else ""
            keep_copy(path, f"has what could not be read ({', '.join(unread[:_MOST_NAMED])}{more})")
            self._stamps[path.name] = _stamp(path)  # a write that fails needs no second copy
        history.write_history(self._folder, self._rows)

    def _save_network(self, network: Network, path: Path) -> None:
        if self._is_touched(path.name) and not _is_written_by_a_run(path, network):
            keep_copy(path, "is not as this run wrote it")
            self._stamps[path.name] = _stamp(path)
        network.save(path)

    def _is_touched(self, name: str) -> bool:
        """Return whether a file is there that this process has not written as it stands."""
        stamp = _stamp(self._folder / name)
        return stamp is not None and stamp != self._stamps.get(name)

    def _write(self, name: str, write: Callable[[Path], None], must_succeed: bool = False) -> None:
        """Write a file, or else warn. The next save then tries again."""
        self._lock.check()
        try:
            write(self._folder / name)
        except TetrisError as error:
            if must_succeed:
                raise
            if name not in self._behind:
                _log.warning(f"{error}; training goes on")
            self._behind.add(name)
        else:
            self._behind.discard(name)
            self._stamps[name] = _stamp(self._folder / name)


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def _is_written_by_a_run(path: Path, successor: Network) -> bool:
    """Return whether a file holds only this run's network of the same or another generation."""
    try:
        network = load_network(path)
        document = parse_json(read_text(path, MAX_BYTES), str(path))
    except InputError:
        return False
    if not (isinstance(document, dict) and document.keys() <= _NETWORK_KEYS):
        return False
    if not network.origin.keys() <= _ORIGIN_KEYS:
        return False
    if network.origin.get("generation", 0) == successor.origin["generation"]:
        return is_same_player(network.genes, successor.genes, genome_of(successor))
    return "seed" in network.origin and network.origin["seed"] == successor.origin.get("seed")


def _validation_of(validated: Validated) -> dict[str, Any]:
    origin: dict[str, Any] = {"generation": validated.generation, "validated": validated.reported}
    if math.isfinite(validated.high):
        origin["ci95"] = [validated.low, validated.high]
    if validated.is_lower_bound:
        origin["lower_bound"] = True
    return origin
