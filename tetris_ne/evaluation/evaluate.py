"""Whole games, and what they say about a player."""

import math
from dataclasses import dataclass, field

import numpy as np

from tetris_ne.engine.backend import Player
from tetris_ne.engine.backends import backend_named
from tetris_ne.errors import whole_number
from tetris_ne.evaluation.matches import Match
from tetris_ne.evaluation.statistics import Interval, mean_interval
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import checked_seed

MAX_GAMES = 10_000_000
MAX_PIECES = 10**18


@dataclass(frozen=True)
class Evaluation:
    """Whole games, played. If any was truncated, `mean` is a lower bound and `ci95` has no end."""

    games: int
    mean: float
    ci95: Interval
    median: float
    lines: list[int] = field(repr=False)
    pieces: int
    truncated: int
    seconds: float


def new_match(
    player: Player, rules: Rules, games: int, seed: int, max_pieces: int | None, backend: str
) -> Match:
    """From what a user asked for."""
    return Match(
        player,
        rules,
        whole_number("games", games, 1, MAX_GAMES),
        checked_seed(seed),
        None if max_pieces is None else whole_number("max-pieces", max_pieces, 1, MAX_PIECES),
        backend_named(backend),
    )


def summarise(match: Match) -> Evaluation | None:
    """The games before the first unfinished one. Later ones ended early by being short."""
    count = len(match.over) if match.over.all() else int(match.over.argmin())
    if not count:
        return None
    lines, truncated = match.lines[:count], int(match.truncated[:count].sum())
    low, high = mean_interval(lines)
    return Evaluation(
        games=count,
        mean=float(lines.mean()),
        ci95=(low, math.inf if truncated else high),
        median=float(np.median(lines)),
        lines=lines.tolist(),
        pieces=int(match.pieces[:count].sum()),
        truncated=truncated,
        seconds=match.seconds,
    )
