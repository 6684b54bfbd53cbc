"""A run's folder: what it holds, which edits it takes, and the writes that make a kill harmless."""

import contextlib
import functools
import itertools
import json
import logging
import platform
from datetime import datetime
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, TetrisError
from tetris_ne.networks.network import Network, find_network, genes_in, rules_in
from tetris_ne.support.arrays import Floats
from tetris_ne.support.package import code_digest
from tetris_ne.support.text import read_text
from tetris_ne.support.writing import (
    LOCK,
    PARTIAL,
    FolderLock,
    append_text,
    keep_copy,
    replacing,
    unused_name,
    write_text,
    writing,
)
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.config_file import dump_config, load_config
from tetris_ne.training.preparing import trained_start
from tetris_ne.training.side_files import LATEST, START, SideFiles
from tetris_ne.training.state import DamagedStateError, RunState, read_state, write_state

RUNS = Path("runs")
CONFIG = "config.yaml"
STATE = "state.npz"
VERSIONS = "versions.jsonl"
PREVIOUS = "state.previous.npz"
_RECORDED_LIBRARIES = ("cma", "keras", "llvmlite", "numba", "numpy", "scipy", "tensorflow")
_log = logging.getLogger("tetris_ne")
# These change nothing that has been done.
_ALWAYS_OPEN = ("format", "name", "backend", "validation.every", "stages", "search.generations")
_OF_A_STAGE = ("search.", "fitness.")


def new_folder(name: str) -> Path:
    """Make a folder under `runs/` from a name and the time."""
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
    """Raise an InputError unless a new run can go there without replacing anything."""
    with writing(path):
        _check_unused(path)


def _check_unused(path: Path) -> None:
    if any(path.glob(CONFIG)) or any(path.glob(STATE)) or any(path.glob(f"seed-*/{CONFIG}")):
        raise InputError(
            f"{path} already holds a run. Continue it with "
            f"'tetris-ne resume {path}', or choose another --out"
        )
    if path.exists() and not path.is_dir():
        raise InputError(f"{path} is a file, not a folder")
    names = {file.name for file in path.glob("*") if not file.name.endswith(PARTIAL)}
    locks = {name for name in names if name.startswith(LOCK)}
    # A run that is killed while it creates its folder leaves its lock, and perhaps its start.
    leftovers = locks | {START} if locks else set()
    if names - leftovers:
        raise InputError(f"{path} is not empty; choose another --out")


def create_run(path: Path, config: Config, start: Floats) -> None:
    """Make the folder of a run that starts from the genes `start`, [module, 32]."""
    check_unused(path)
    with writing(path):
        path.mkdir(parents=True, exist_ok=True)
    with RunFolder(path) as folder:
        check_unused(path)  # another process may have come first
        game = config.recorded_game
        origin: dict[str, Any] = {"start": Path(config.network.start).name}
        trained = trained_start(config.network.start)
        if (
            trained
            and config.validated_game
            and rules_in(trained) == config.validated_game.changed(lookahead=0)
        ):
            origin["is_trained"] = True
        Network(start, origin, game, config.genome).save(path / START)
        folder.write_config(config)  # last: from here on the run can be resumed


def restore_config(path: Path, config: Config) -> None:
    """Write its config into the folder of a run that has lost it. Any other is left alone."""
    if (path / CONFIG).exists() or not any((path / name).exists() for name in (START, STATE)):
        return
    with RunFolder(path) as folder:
        folder.write_config(config)
    _log.warning(f"{path / CONFIG} was missing, and has been written again")


class RunFolder:
    """A run's folder, whose lock is held while it is open.

    Only the state is vital: the rest follows from it.
    """

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lock = FolderLock(path)
        self._side_files = SideFiles(path)

    def __enter__(self) -> Self:
        self._lock.__enter__()
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.__exit__()

    def write_config(self, config: Config) -> None:
        """Write the config with every key spelled out."""
        self._lock.check()
        path = self.path / CONFIG
        if path.exists() and "#" in read_text(path):
            keep_copy(path, "has comments")
        write_text(path, dump_config(config))

    def read_config(self) -> Config:
        """Return the run's config as it now stands in its file."""
        return load_config(self.path / CONFIG, {})

    def start(self) -> Floats:
        """Return the genes that the run began with, [module, 32]."""
        return genes_in(self.read_config().genome, find_network(self.path / START))

    def finished_at(self) -> int | None:
        """Return the generation at which the run has named a champion, if any. It needs no lock."""
        try:
            state = read_state(self.path / STATE)
        except DamagedStateError:
            return None
        return state.generation if state.champion else None

    def record_versions(self, generation: int) -> None:
        """Note the code and the libraries under which the run goes on after that generation."""
        found = {
            "from_generation": generation + 1,
            "tetris-ne": __version__,
            "code": code_digest(),
            "python": platform.python_version(),
            "platform": platform.platform(),
        }
        with contextlib.suppress(TetrisError):  # a viewer may hold it open
            append_text(self.path / VERSIONS, json.dumps(found | _library_versions()) + "\n")

    def load(self) -> RunState:
        """Return the newest state that is whole, or the first state of a new run."""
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
                    (self.path / STATE).replace(unused_name(self.path / STATE, "damaged"))
            return state
        has_trained = (self.path / LATEST).exists() and find_network(self.path / LATEST).origin.get(
            "generation"
        )
        if faults or has_trained:
            causes = " and ".join(faults) or f"{self.path / STATE} is missing"
            raise InputError(
                f"cannot resume: {causes}. "
                f"To go on from its network, train with network.start={self.path / LATEST}"
            )
        origin = find_network(self.path / START).origin
        return RunState(centre=self.start(), has_trained_start="is_trained" in origin)

    def publish(self, config: Config, state: RunState) -> None:
        """Make the history and the networks agree with a state."""
        self._lock.check()
        self._side_files.publish(config, state)

    def save(self, config: Config, state: RunState) -> None:
        """Save a state, and then the files that follow from it."""
        self._lock.check()
        with replacing(self.path / STATE, keep_old_as=self.path / PREVIOUS) as file:
            write_state(state, file)
            self._lock.check()
        self.publish(config, state)


def saved_state(path: Path) -> RunState:
    """Return the state of a run as it was last saved, or raise an InputError. It needs no lock."""
    faults = []
    # For a moment during a save, only the previous state is there.
    for file in filter(Path.is_file, (path / STATE, path / PREVIOUS)):
        try:
            return read_state(file)
        except DamagedStateError as fault:
            faults.append(f"{fault}; `resume` may mend it")
    faults.append(f"{path} is not the folder of a run that has begun: it has no {STATE}")
    raise InputError(faults[0])


@functools.cache
def _library_versions() -> dict[str, str]:
    versions = {}
    for name in _RECORDED_LIBRARIES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            versions[name] = metadata.version(name)
    return versions


def settled_keys(config: Config, stage: int) -> dict[str, Any]:
    """Return the keys that a state saved in a stage depends on. Plain names are that stage's."""
    plan = config.plan()
    stage = min(max(stage, 0), len(plan) - 1)
    top = flattened(config.model_dump())
    keys = {key: value for key, value in top.items() if not key.startswith(_OF_A_STAGE)}
    keys |= flattened(plan[stage].model_dump(include={"search", "fitness"}))
    if config.stages:
        # A saved config has every stage written out, so nothing inherits from these any more.
        for key, value in top.items():
            if key.startswith(_OF_A_STAGE):
                keys[f"{key} above the stages"] = value
        for index, begun in enumerate(plan[: stage + 1]):
            left_out = {"repeat", "search"} if index == stage else {"repeat"}
            for key, value in flattened(begun.model_dump(exclude=left_out)).items():
                keys[f"{key} of stage {index + 1}"] = value
    return {key: value for key, value in keys.items() if key not in _ALWAYS_OPEN}


def check_unchanged(config: Config, state: RunState) -> None:
    """Raise an InputError if a key that the state depends on has been edited."""
    now = settled_keys(config, state.stage)
    for key, saved in state.config.items():
        if now.get(key) != saved:
            raise InputError(f"{key} was {saved} when the run was saved")
    planned = sum(stage.search.generations for stage in config.plan()[: state.stage + 1])
    if planned < state.generation:
        raise InputError(f"search.generations is less than the {state.generation} that are done")
