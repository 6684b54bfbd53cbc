"""A run's folder: its lock, and the order of writes that makes a kill harmless."""

import itertools
import logging
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import numpy as np
from filelock import FileLock, Timeout

from tetris_ne._version import __version__
from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import PARTIAL, replacing, write_text, writing
from tetris_ne.network.network import Network, load_network
from tetris_ne.training import history
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import dump_config, load_config
from tetris_ne.training.state import Champion, DamagedStateError, RunState, read_state, write_state

CONFIG, START, STATE, PREVIOUS = "config.yaml", "start.json", "state.npz", "state.previous.npz"
_LOCK = ".lock"
_log = logging.getLogger("tetris_ne")


def new_folder(name: str) -> Path:
    stem = f"{name}-{datetime.now():%Y%m%d-%H%M%S}"
    for attempt in itertools.count(1):
        path = Path("runs") / (stem if attempt == 1 else f"{stem}-{attempt}")
        with writing(path):
            path.parent.mkdir(exist_ok=True)
            try:
                path.mkdir()
            except FileExistsError:
                continue
        break
    return path


class RunFolder:
    """Holds the folder's lock while open. The system frees it when its process dies."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FileLock(path / _LOCK, timeout=0)
        self._published: Champion | None = None

    def __enter__(self) -> Self:
        with writing(self.path):
            try:
                self._lock.acquire()
            except Timeout:
                raise InputError(f"{self.path} is in use by another process") from None
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def check_unused(self) -> None:
        if (self.path / CONFIG).exists() or (self.path / STATE).exists():
            raise InputError(
                f"{self.path} already holds a run. Continue it with "
                f"'tetris-ne resume {self.path}', or choose another --out"
            )
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"{self.path} is a file, not a folder")
        # What a run leaves if it is killed while it creates its folder does not count.
        names = {file.name for file in self.path.glob("*") if not file.name.endswith(PARTIAL)}
        if names - {_LOCK, START} or names == {START}:
            raise InputError(f"{self.path} is not empty; choose another --out")

    def create(self, config: Config, start: Floats) -> None:
        self.check_unused()
        Network(start, {"start": Path(config.network.start).name}).save(self.path / START)
        self.write_config(config)  # last: from here on the run can be resumed

    def write_config(self, config: Config) -> None:
        write_text(self.path / CONFIG, dump_config(config))

    def read_config(self) -> Config:
        return load_config(self.path / CONFIG, {})

    def start(self) -> Floats:
        return load_network(self.path / START).genes

    def load(self) -> RunState:
        """The newest state that is whole."""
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
        if faults or self._rows():
            causes = " and ".join(faults) or f"{self.path / STATE} is missing"
            raise InputError(
                f"cannot resume: {causes}. "
                f"To go on from its network, train with network.start={self.path / 'latest.json'}"
            )
        return RunState(centre=self.start(), champion=Champion(self.start(), -np.inf, 0))

    def _rows(self) -> list[history.Generation]:
        return history.read_history(self.path) if (self.path / history.FILE).exists() else []

    def rewind(self, config: Config, state: RunState) -> None:
        """Make the other files agree with `state`."""
        rows = [row for row in self._rows() if row.generation <= state.generation]
        if len(rows) < state.generation:
            _log.warning(f"{self.path / history.FILE} has lost rows; the search is not affected")
        if state.closing and state.generation < config.generations:
            state.closing = None
            rows[-1:] = [replace(row, validated=None) for row in rows[-1:]]
        history.write_history(self.path, rows)
        self._publish(config, state)

    def save(self, config: Config, state: RunState, row: history.Generation | None) -> None:
        """The state is the commit: a row written before it is dropped again by `rewind`."""
        if row:
            history.append_row(self.path, row)
        with replacing(self.path / STATE, keep_old_as=self.path / PREVIOUS) as file:
            write_state(state, file)
        self._publish(config, state)

    def _publish(self, config: Config, state: RunState) -> None:
        origin: dict[str, Any] = {"run": config.name, "seed": config.seed, "version": __version__}
        best = state.best
        if best is not self._published:
            validated = {"validated": best.score} if np.isfinite(best.score) else {}
            own = origin | {"generation": best.generation} | validated
            Network(best.genes, own).save(self.path / "best.json")
            self._published = best
        latest = Network(state.centre, origin | {"generation": state.generation})
        latest.save(self.path / "latest.json")
