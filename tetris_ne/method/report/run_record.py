"""What a run's folder says about its progress, whether the run has ended or is going."""

import contextlib
import math
from dataclasses import dataclass, field
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.method.interface import Rules
from tetris_ne.method.networks.network import load_network
from tetris_ne.method.training.config import Stage
from tetris_ne.method.training.history import Generation
from tetris_ne.method.training.run_folder import RunFolder, saved_state
from tetris_ne.method.training.side_files import BEST, START


@dataclass(frozen=True)
class Point:
    """One validated score with its 95% interval, per game."""

    generation: int
    score: float
    low: float
    high: float


@dataclass
class RunRecord:
    """All that a plot shows of one run."""

    rows: list[Generation]
    validated: list[Point] = field(default_factory=list)  # from the start, as generation 0
    champion: Point | None = None
    game: Rules | None = None
    measure: str = "lines per game"  # of its validations
    stages: list[Stage] = field(default_factory=list)


def _point(generation: int, score: float, low: float | None, high: float | None) -> Point:
    has_interval = low is not None and high is not None and math.isfinite(high)
    return Point(
        generation, score, *((low or 0.0, high or 0.0) if has_interval else (score, score))
    )


def _saved_point(path: Path) -> Point | None:
    origin = load_network(path).origin
    if "validated" not in origin:
        return None
    return _point(origin["generation"], origin["validated"], *origin.get("ci95", (None, None)))


def read_record(folder: Path) -> RunRecord:
    """Read a run's history, config and champion from its folder."""
    record = RunRecord(saved_state(folder).history)
    for row in record.rows:
        if row.validated is not None:
            scores = row.validated, row.validated_low, row.validated_high
            record.validated.append(_point(row.generation, *scores))
    with contextlib.suppress(InputError):  # the history alone still makes a plot
        config = RunFolder(folder).read_config()
        record.game = config.validated_game
        record.measure = f"{record.game.unit} per game" if record.game else "own fitness"
        record.stages = config.plan()
        record.champion = _saved_point(folder / BEST)
        record.validated[:0] = filter(None, [_saved_point(folder / START)])
    return record
