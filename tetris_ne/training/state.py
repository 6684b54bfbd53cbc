"""A run's state, and its file: a zip of `.npy` arrays and one JSON text, with no pickle."""

import json
import math
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.formats import check_format
from tetris_ne.search.base import State
from tetris_ne.training.config import flattened

FORMAT = 2
# The libraries whose arithmetic decides the next generation.
LIBRARIES = {name: version(name) for name in ("cma", "numpy")}


class DamagedStateError(Exception):
    pass


@dataclass(frozen=True)
class Validated:
    """A network, and how it did in the validation games."""

    genes: Floats
    score: float
    generation: int
    low: float = 0.0
    high: float = math.inf

    @property
    def is_lower_bound(self) -> bool:
        """Whether it never died, or had games cut short."""
        return self.low > 0 and self.high == math.inf

    @property
    def reported(self) -> float:
        """The score to show. That of a network which never died only serves to rank it first."""
        return self.low if self.is_lower_bound else self.score


@dataclass
class RunState:
    centre: Floats
    start: Validated | None = None
    finalists: list[Validated] = field(default_factory=list)  # the best first
    # Where a run stops, its last generation is validated even off the schedule, and a play-off
    # names the champion. A run that goes on forgets both, and so equals one that never stopped.
    closing: Validated | None = None
    champion: Validated | None = None
    generation: int = 0
    stage: int = -1
    pieces: int = 0
    seconds: float = 0.0
    fitness: State = field(default_factory=dict)
    config: dict[str, Any] = field(default_factory=dict)
    libraries: dict[str, str] = field(default_factory=LIBRARIES.copy)

    @property
    def best(self) -> Validated | None:
        return self.champion or next(iter(self.finalists), None)


_PLAIN = ("generation", "stage", "pieces", "seconds", "config", "libraries")
_SINGLE = ("start", "closing", "champion")


def write_state(state: RunState, file: BinaryIO) -> None:
    for name, array in state.fitness.items():
        if array.dtype.hasobject:
            raise InputError(f"the optimiser's state must be arrays of numbers, and {name} is not")
    networks = {name: getattr(state, name) for name in _SINGLE if getattr(state, name)}
    networks |= {f"finalist{place}": each for place, each in enumerate(state.finalists)}
    scores = {name: vars(each) | {"genes": None} for name, each in networks.items()}
    meta = {"format": FORMAT, "networks": scores} | {name: getattr(state, name) for name in _PLAIN}
    arrays: dict[str, Any] = {name: each.genes for name, each in networks.items()} | state.fitness
    text = np.frombuffer(json.dumps(meta).encode(), np.uint8)
    np.savez(file, meta=text, centre=state.centre, **arrays)


def read_state(path: Path) -> RunState:
    try:
        with np.load(path, allow_pickle=False) as archive:
            # The zip's checksums are verified as each array is read to its end.
            arrays = {name: archive[name] for name in archive.files}
        meta = json.loads(arrays.pop("meta").tobytes())
        check_format(meta["format"], FORMAT)
        if meta["format"] == 1:
            return _from_format_1(meta, arrays)
        return _assemble(meta, _networks(meta, arrays), arrays)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # zipfile, NumPy and json each have several ways to say "damaged"
        raise DamagedStateError(f"{path} is damaged ({type(error).__name__})") from None


def _networks(meta: dict[str, Any], arrays: State) -> dict[str, Validated]:
    """Takes their genes out of `arrays`."""
    scores = meta["networks"].items()
    return {name: Validated(**score | {"genes": arrays.pop(name)}) for name, score in scores}


def _from_format_1(meta: dict[str, Any], arrays: State) -> RunState:
    """It had one finalist and no play-off, and saved the scales as one value."""
    saved = {name: meta[name] for name in ("champion", "closing") if name in meta}
    networks = _networks({"networks": saved}, arrays)
    best = max(networks.values(), key=lambda each: each.score)
    networks |= {"finalist0": networks["champion"], "champion": best}
    state = _assemble(meta, networks, arrays)
    state.config |= flattened(state.config.pop("search.scales", {}), "search.scales.")
    return state


def _assemble(meta: dict[str, Any], networks: dict[str, Validated], arrays: State) -> RunState:
    single: dict[str, Any] = {name: networks.get(name) for name in _SINGLE}
    return RunState(
        centre=arrays.pop("centre"),
        finalists=[each for name, each in networks.items() if name not in _SINGLE],
        fitness=arrays,
        **single | {name: meta[name] for name in _PLAIN},
    )
