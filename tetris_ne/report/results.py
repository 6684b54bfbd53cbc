"""Evaluating and estimating a player."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from tetris_ne.engine.games import BACKENDS
from tetris_ne.engine.matches import Match
from tetris_ne.engine.pool import open_pool
from tetris_ne.errors import InputError, TetrisError, brief, one_of, whole_number
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import checked_seed
from tetris_ne.network.network import Network, Source, load_player
from tetris_ne.report.statistics import Interval, mean_interval, ratio_interval

MAX_GAMES = 10_000_000
_MAX_SECONDS = 10_000_000


@dataclass(frozen=True)
class Evaluation:
    """Whole games, played."""

    games: int
    mean: float
    ci95: Interval
    median: float
    lines: list[int] = field(repr=False)
    pieces: int
    truncated: int
    seconds: float


@dataclass(frozen=True)
class Estimate:
    """Mean lines per game, estimated by splitting."""

    mean: float
    ci95: Interval
    pieces: int


def new_match(
    network: Source | Network,
    games: int,
    rules: Rules,
    seed: int,
    max_pieces: int | None,
    backend: str,
) -> Match:
    return Match(
        load_player(network),
        rules,
        whole_number("games", games, 1, MAX_GAMES),
        checked_seed(seed),
        None if max_pieces is None else whole_number("max-pieces", max_pieces, 1, 10**18),
        one_of("backend", backend, BACKENDS),
    )


def summarise(match: Match) -> Evaluation | None:
    """The games before the first unfinished one. Later ones ended early by being short."""
    count = len(match.over) if match.over.all() else int(match.over.argmin())
    if not count:
        return None
    lines = match.lines[:count]
    return Evaluation(
        games=count,
        mean=float(lines.mean()),
        ci95=mean_interval(lines),
        median=float(np.median(lines)),
        lines=lines.tolist(),
        pieces=int(match.pieces[:count].sum()),
        truncated=int(match.truncated[:count].sum()),
        seconds=match.seconds,
    )


def evaluate(
    network: Source | Network,
    *,
    games: int = 100,
    height: int = 20,
    pieces: str = "standard",
    seed: int = 0,
    max_pieces: int | None = None,
    workers: int | None = None,
    backend: str = "compiled",
    scheduler: str | None = None,
) -> Evaluation:
    """Play games 0 to `games` − 1 of a seed with a network or a baseline."""
    match = new_match(network, games, Rules.of(height, pieces), seed, max_pieces, backend)
    with open_pool(workers, scheduler) as pool:
        match.play(pool, lambda _: None)
    evaluation = summarise(match)
    assert evaluation is not None
    return evaluation


def estimate(
    network: Source | Network,
    *,
    height: int = 20,
    pieces: str = "standard",
    seconds: float = 60,
    seed: int = 0,
    workers: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Estimate:
    """Estimate the mean score of games too long to play. `on_progress` gets the seconds so far."""
    from tetris_ne.engine.replicas import run_replicas

    player, rules = load_player(network), Rules.of(height, pieces)
    seed = checked_seed(seed)
    if not 0 < seconds <= _MAX_SECONDS:
        raise InputError(
            f"seconds must be above 0 and at most {_MAX_SECONDS:,}, not {brief(seconds)}"
        )
    with open_pool(workers) as pool:
        tallies = run_replicas(pool, player, rules, seconds, seed, on_progress or (lambda _: None))
    lines, deaths = tallies["lines"], tallies["deaths"]
    if not deaths.any():
        raise TetrisError("no game came near its end in that time; give it more --seconds")
    mean = float(lines.sum() / deaths.sum())
    return Estimate(mean, ratio_interval(lines, deaths), int(tallies["pieces"].sum()))
