"""`evaluate`, `estimate` and `score`.

The game is 20 high with standard pieces, or with `as_trained` the one that the network was
validated on. A rule that is given by name holds in either case.
"""

from collections.abc import Callable
from numbers import Real
from typing import Any

from tetris_ne import defaults
from tetris_ne.engine.backends import backend_named
from tetris_ne.engine.workers.opening import open_pool
from tetris_ne.engine.workers.pool import unwatched
from tetris_ne.errors import InputError, brief, of_type
from tetris_ne.evaluation.estimate import Estimate, estimate_mean
from tetris_ne.evaluation.evaluate import Evaluation, new_match, summarise
from tetris_ne.evaluation.players import PlayerSource, load_player
from tetris_ne.evaluation.scorer import Scorer
from tetris_ne.game.pieces import MIN_HEIGHT, ROWS
from tetris_ne.game.positions import parse_position
from tetris_ne.game.rules import Pieces
from tetris_ne.game.streams import checked_seed
from tetris_ne.network.network import Source

_MAX_SECONDS = 10_000_000


def evaluate(
    network: PlayerSource,
    *,
    games: int = defaults.GAMES,
    height: int | None = None,
    pieces: Pieces | None = None,
    preview: int | None = None,
    expand: int | None = None,
    as_trained: bool = False,
    seed: int = defaults.SEED,
    max_pieces: int | None = None,
    workers: int | None = None,
    backend: str = defaults.BACKEND,
    scheduler: Source | None = None,
) -> Evaluation:
    """Play games 0 to `games` − 1 of a seed with a network or a baseline."""
    contestant = load_player(network)
    rules = contestant.rules(
        as_trained, height=height, pieces=pieces, preview=preview, expand=expand
    )
    match = new_match(contestant.player, rules, games, seed, max_pieces, backend)
    with open_pool(workers, scheduler) as pool:
        match.play(pool, unwatched)
    evaluation = summarise(match)
    assert evaluation is not None
    return evaluation


def estimate(
    network: PlayerSource,
    *,
    height: int | None = None,
    pieces: Pieces | None = None,
    preview: int | None = None,
    expand: int | None = None,
    as_trained: bool = False,
    seconds: float = defaults.ESTIMATE_SECONDS,
    seed: int = defaults.SEED,
    workers: int | None = None,
    on_progress: Callable[[float], None] | None = None,
) -> Estimate:
    """Estimate the mean score of games too long to play. `on_progress` gets the seconds so far."""
    contestant, seed = load_player(network), checked_seed(seed)
    rules = contestant.rules(
        as_trained, height=height, pieces=pieces, preview=preview, expand=expand
    )
    of_type("on_progress", on_progress, Callable | None, "a function")
    of_type("seconds", seconds, Real, "a number")
    if not 0 < seconds <= _MAX_SECONDS:
        limits = f"above 0 and at most {_MAX_SECONDS:,}"
        raise InputError(f"seconds must be {limits}, not {brief(seconds)}")
    with open_pool(workers) as pool:
        backend, tell = backend_named("compiled"), on_progress or unwatched
        return estimate_mean(pool, contestant.player, rules, backend, seed, float(seconds), tell)


def score(
    network: PlayerSource,
    board: Any,
    piece: str | int,
    *,
    next: str | int | None = None,
    height: int | None = None,
    expand: int | None = None,
    as_trained: bool = False,
    backend: str = defaults.BACKEND,
) -> dict[str, Any]:
    """Score every placement of a piece on a board, and give the player's choice.

    The board is rows as numbers from the bottom up, or rows of cells from the top down. An
    environment's own `board` array also gives the height, and its piece numbers are taken too.
    """
    contestant = load_player(network)
    if height is None and getattr(board, "ndim", 0) == 2 and len(board) >= MIN_HEIGHT:
        height = min(len(board), ROWS)
    preview = None if next is None else 1
    rules = contestant.rules(as_trained, height=height, preview=preview, expand=expand)
    position = parse_position(
        {"board": board, "piece": piece, "next": next, "height": height}, rules
    )
    return Scorer(contestant.player, backend_named(backend)).describe(position)
