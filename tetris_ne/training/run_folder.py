"""A run's folder: what it holds, and the order of writes that makes a kill harmless."""

import contextlib
import itertools
import json
import logging
import math
import platform
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from tetris_ne._version import __version__
from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, TetrisError
from tetris_ne.files.atomic import PARTIAL, append_text, replacing, write_text, writing
from tetris_ne.files.lock import LOCK, FolderLock
from tetris_ne.network.network import Network, load_network
from tetris_ne.training import history
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import dump_config, load_config
from tetris_ne.training.state import DamagedStateError, RunState, Validated, read_state, write_state

RUNS = Path("runs")
CONFIG, STATE, PREVIOUS = "config.yaml", "state.npz", "state.previous.npz"
START, BEST, LATEST = "start.json", "best.json", "latest.json"
_RECORDED_LIBRARIES = {"cma", "keras", "llvmlite", "numba", "numpy", "scipy", "tensorflow"}
_log = logging.getLogger("tetris_ne")


def new_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in itertools.count(1):
        path = RUNS / (stem if attempt == 1 else f"{stem}-{attempt}")
        with writing(path):
            path.parent.mkdir(exist_ok=True)
            try:
                path.mkdir()
            except FileExistsError:
                continue
        break
    return path


def check_unused(path: Path) -> None:
    if any(path.glob(CONFIG)) or any(path.glob(STATE)) or any(path.glob(f"seed-*/{CONFIG}")):
        raise InputError(
            f"{path} already holds a run. Continue it with "
            f"'tetris-ne resume {path}', or choose another --out"
        )
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, not a folder")
    # What a run leaves if it is killed while it creates its folder does not count.
    names = {file.name for file in path.glob("*") if not file.name.endswith(PARTIAL)}
    if {name for name in names if not name.startswith(LOCK)} - {START} or names == {START}:
        raise InputError(f"{path} is not empty; choose another --out")


def create_run(path: Path, config: Config, start: Floats) -> None:
    with writing(path):
        check_unused(path)
        path.mkdir(parents=True, exist_ok=True)
    with RunFolder(path) as folder:
        check_unused(path)  # another process may have come first
        Network(start, {"start": Path(config.network.start).name}).save(path / START)
        folder.write_config(config)  # last: from here on the run can be resumed


class RunFolder:
    """Holds the folder's lock while open. Only the state is vital: the rest follows from it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FolderLock(path)
        self._rows: list[history.Generation] = []
        self._published: dict[str, Validated] = {}
        self._behind: set[str] = set()

    def __enter__(self) -> Self:
        self._lock.acquire()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def write_config(self, config: Config) -> None:
        write_text(self.path / CONFIG, dump_config(config))

    def read_config(self) -> Config:
        return load_config(self.path / CONFIG, {})

    def start(self) -> Floats:
        return load_network(self.path / START).genes

    def is_finished(self) -> bool:
        """Reads only, so it needs no lock."""
        try:
            state = read_state(self.path / STATE)
        except DamagedStateError:
            return False
        return bool(state.champion) and state.generation >= self.read_config().generations

    def record_versions(self, generation: int) -> None:
        found = {"from_generation": generation + 1, "tetris-ne": __version__}
        found |= {"python": platform.python_version(), "platform": platform.platform()}
        for name in sorted(_RECORDED_LIBRARIES):
            with contextlib.suppress(metadata.PackageNotFoundError):
                found[name] = metadata.version(name)
        line = json.dumps(found) + "\n"
        self._side_file("versions.jsonl", lambda path: append_text(path, line))

    def load(self) -> RunState:
        """The newest state that is whole."""
        if (self.path / history.FILE).exists():
            self._rows = history.read_history(self.path)
        faults = []
        for path in (self.path / STATE, self.path / PREVIOUS):
            if not path.exists():
                continue
            try:
                state = read_state(path)
            except DamagedStateError as fault:
                faults.append(str(fault))
                continue
            if faults:
                _log.warning(f"{faults[0]}; falling back to generation {state.generation}")
                with writing(self.path):  # or the next save would keep it in place of the good one
                    (self.path / STATE).replace(self.path / "state.damaged.npz")
            return state
        if faults or self._rows:
            causes = " and ".join(faults) or f"{self.path / STATE} is missing"
            raise InputError(
                f"cannot resume: {causes}. "
                f"To go on from its network, train with network.start={self.path / LATEST}"
            )
        return RunState(centre=self.start())

    def rewind(self, config: Config, state: RunState, last: int) -> None:
        """Make the other files agree with `state`, for a run that goes on until the `last`."""
        self._rows = [row for row in self._rows if row.generation <= state.generation]
        if len(self._rows) < state.generation:
            _log.warning(f"{self.path / history.FILE} has lost rows; the search is not affected")
        if state.generation < last:
            if state.closing and state.generation % config.validation.every:
                unvalidated: dict[str, Any] = dict.fromkeys(
                    ("validated", "validated_low", "validated_high")
                )
                self._rows[-1:] = [replace(row, **unvalidated) for row in self._rows[-1:]]
            state.closing = state.champion = None
        self._side_file(history.FILE, lambda _: history.write_history(self.path, self._rows))
        self._publish(config, state)

    def save(self, config: Config, state: RunState, row: history.Generation | None) -> None:
        """The state is the commit: a row written before it is dropped again by `rewind`."""
        self._rows += [row] if row else []
        if history.FILE in self._behind:
            self._side_file(history.FILE, lambda _: history.write_history(self.path, self._rows))
        elif row:
            self._side_file(history.FILE, lambda _: history.append_row(self.path, row))
        with replacing(self.path / STATE, keep_old_as=self.path / PREVIOUS) as file:
            write_state(state, file)
        self._publish(config, state)

    def _publish(self, config: Config, state: RunState) -> None:
        origin: dict[str, Any] = {"run": config.name, "seed": config.seed, "version": __version__}
        game = config.validation.rules.keywords()
        latest = Network(state.centre, origin | {"generation": state.generation}, game)
        start = {"start": Path(config.network.start).name}
        for name, own, scored in ((START, start, state.start), (BEST, origin, state.best)):
            if scored and (scored is not self._published.get(name) or name in self._behind):
                network = Network(scored.genes, own | _validation_of(scored), game)
                self._side_file(name, network.save, vital=bool(state.champion))
                self._published[name] = scored
        if not state.best:
            self._side_file(BEST, latest.save)
        self._side_file(LATEST, latest.save, vital=bool(state.champion))

    def _side_file(self, name: str, write: Callable[[Path], None], vital: bool = False) -> None:
        """A viewer that holds a file open must not stop the run. The next save tries again."""
        try:
            write(self.path / name)
            self._behind.discard(name)
        except TetrisError as error:
            if vital:
                raise
            if name not in self._behind:
                _log.warning(f"{error}; training goes on")
            self._behind.add(name)


def _validation_of(scored: Validated) -> dict[str, Any]:
    interval = {"ci95": [scored.low, scored.high]} if math.isfinite(scored.high) else {}
    return {"generation": scored.generation, "validated": scored.score} | interval
