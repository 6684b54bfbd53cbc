"""A run's state, from which it goes on exactly, and its history, which has a row per generation.

The history holds no times, so equal runs have equal files.
"""

import contextlib
import csv
import json
import math
from dataclasses import dataclass, field, fields
from importlib.metadata import version
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from pydantic import TypeAdapter, ValidationError

from tetris_ne import migrations
from tetris_ne.errors import InputError
from tetris_ne.method.optimizers.base import State
from tetris_ne.migrations import check_format
from tetris_ne.support.arrays import Floats
from tetris_ne.support.spreadsheets import csv_text, unmarked

HISTORY = "history.csv"
FORMAT = 2
NO_STAGE = -1
# The libraries whose arithmetic decides the next generation.
LIBRARIES = {name: version(name) for name in ("cma", "numpy")}
_PLAIN = (
    *("generation", "stage", "pieces", "seconds", "core_seconds"),
    *("has_trained_start", "rollbacks", "config", "libraries"),
)
_SINGLE = ("start", "closing", "champion", "leader")
_OF_THE_LEADER = "leader:"


@dataclass(frozen=True)
class Generation:
    """What one generation did: a row of history.csv.

    Attributes:
        generation: Its number, from 1.
        stage: That of its stage, from 1.
        modules: The size of the network after it.
        best: The best fitness: the score per game if it is played, and percent explained if judged.
        mean: The mean fitness.
        validated: The network's score per game in validation, or None if there was none.
        sigma: The search's step size.
        pieces: Those played for the fitness since the run began.
        validated_low: The lower end of the 95% interval of `validated`.
        validated_high: Its upper end.
        arrivals: The modules that joined the network, in words.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> train(tiny).history[0].modules
        6
    """

    generation: int
    stage: int
    modules: int
    best: float
    mean: float
    validated: float | None
    sigma: float
    pieces: int
    validated_low: float | None = None
    validated_high: float | None = None
    arrivals: str = ""


def history_text(rows: list[Generation]) -> str:
    """Return some rows as CSV."""
    return csv_text([[column.name for column in fields(Generation)], *map(_cells, rows)])


def _cells(row: Generation) -> list[object]:
    return [_Rounded(value) if isinstance(value, float) else value for value in vars(row).values()]


class _Rounded(float):
    """A number that CSV writes to six digits."""

    def __repr__(self) -> str:
        return f"{self:.6g}"


def parse_history(text: str) -> list[Generation]:
    """Return the rows of a text that `history_text` gave. A line that is no row is left out."""
    rows = []
    for cells in csv.DictReader(text.split("\n"), restval=""):
        named = {name: unmarked(cell) or None for name, cell in cells.items() if name}
        with contextlib.suppress(ValidationError):
            rows.append(_ROW.validate_python(named | {"arrivals": named.get("arrivals") or ""}))
    return rows


_ROW = TypeAdapter(Generation)


class DamagedStateError(Exception):
    """A state's file cannot be read, so the one before it should be tried."""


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
        """Tell whether it never died, or had games cut short."""
        return self.low > 0 and self.high == math.inf

    @property
    def reported(self) -> float:
        """Return the score to show.

        That of a network which never died only serves to rank it first.
        """
        return self.low if self.is_lower_bound else self.score


@dataclass
class RunState:
    """All that a run needs to go on exactly."""

    centre: Floats  # the present network, [module, 32]
    start: Validated | None = None
    finalists: list[Validated] = field(default_factory=list)  # the best first
    # Where a run stops, its last generation is validated even off the schedule, and a play-off
    # names the champion. A run that goes on forgets both, and so equals one that never stopped.
    closing: Validated | None = None
    champion: Validated | None = None
    # During a race: the best start so far as it ended, and the state of its fitness.
    leader: Validated | None = None
    leaders_fitness: State = field(default_factory=dict)
    has_trained_start: bool = False  # it was validated on the run's own game
    rollbacks: int = 0  # of generations that validated below such a start
    generation: int = 0
    stage: int = NO_STAGE  # counted from 0
    pieces: int = 0
    seconds: float = 0.0
    core_seconds: float = 0.0  # on the machine that runs the loop
    costs: dict[int, float] = field(default_factory=dict)  # those, by each validated generation
    fitness: State = field(default_factory=dict)
    config: dict[str, Any] = field(default_factory=dict)  # the keys that may no longer change
    history: list[Generation] = field(default_factory=list)
    libraries: dict[str, str] = field(default_factory=LIBRARIES.copy)

    @property
    def best(self) -> Validated | None:
        """Return the champion, or until there is one the best validated network."""
        return self.champion or next(iter(self.finalists), None)


def write_state(state: RunState, file: BinaryIO) -> None:
    """Write a state: the genes and the fitness's state as arrays, and all else as JSON."""
    networks = {name: getattr(state, name) for name in _SINGLE if getattr(state, name)}
    networks |= {f"finalist{place}": each for place, each in enumerate(state.finalists)}
    scores = {name: vars(each) | {"genes": None} for name, each in networks.items()}
    meta = {"format": FORMAT, "networks": scores, "history": history_text(state.history)}
    meta |= {name: getattr(state, name) for name in (*_PLAIN, "costs")}
    arrays: dict[str, Any] = {name: each.genes for name, each in networks.items()}
    arrays |= state.fitness
    arrays |= {_OF_THE_LEADER + name: array for name, array in state.leaders_fitness.items()}
    text = np.frombuffer(json.dumps(meta).encode(), np.uint8)
    np.savez(file, meta=text, centre=state.centre, **arrays)


def read_state(path: Path) -> RunState:
    """Return the state in a file of any format so far, or raise DamagedStateError."""
    try:
        with np.load(path, allow_pickle=False) as archive:
            # The zip's checksums are verified as each array is read to its end.
            arrays = {name: archive[name] for name in archive.files}
        meta = json.loads(arrays.pop("meta").tobytes())
        check_format(meta["format"], FORMAT)
        migrations.run_state(meta, arrays, path.parent)
        return _assembled(meta, arrays)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # zipfile, NumPy and json each have several ways to say "damaged"
        raise DamagedStateError(f"{path} is damaged ({type(error).__name__})") from None


def _assembled(meta: dict[str, Any], arrays: State) -> RunState:
    """Return a state from its two parts. The arrays that it does not name are the fitness's."""
    networks = {
        name: Validated(**(scores | {"genes": arrays.pop(name)}))
        for name, scores in meta["networks"].items()
    }
    leaders = [name for name in arrays if name.startswith(_OF_THE_LEADER)]
    fields: dict[str, Any] = {name: networks.pop(name, None) for name in _SINGLE}
    fields |= {name: meta[name] for name in _PLAIN}
    return RunState(
        centre=arrays.pop("centre"),
        finalists=list(networks.values()),
        leaders_fitness={name.removeprefix(_OF_THE_LEADER): arrays.pop(name) for name in leaders},
        fitness=arrays,
        costs={int(generation): cost for generation, cost in meta["costs"].items()},
        history=parse_history(meta["history"])[: meta["generation"]],
        **fields,
    )
