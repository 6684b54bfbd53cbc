"""`evaluate`, `estimate` and `score`.

The game is 20 high with standard pieces, or with `as_trained` the one that the network was
validated on. Each rule is a keyword, and one that is given holds in either case.
"""

import inspect
from collections.abc import Callable
from numbers import Real
from typing import Any, TypeVar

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
from tetris_ne.game.rules import DECLARATIONS
from tetris_ne.game.streams import checked_seed
from tetris_ne.network.network import Source

F = TypeVar("F", bound=Callable[..., Any])
_MAX_SECONDS = 10_000_000


def _listing_the_rules(function: F) -> F:
    """Show each rule in place of `**rules`, to `help` and to a notebook's completion."""
    signature = inspect.signature(function)
    *own, _ = signature.parameters.values()
    keyword = inspect.Parameter.KEYWORD_ONLY
    rules = [inspect.Parameter(name, keyword, default=None) for name in DECLARATIONS]
    function.__signature__ = signature.replace(parameters=[*own, *rules])  # type: ignore[attr-defined]
    return function


@_listing_the_rules
def evaluate(
    network: PlayerSource,
    *,
    games: int = defaults.GAMES,
    as_trained: bool = False,
    seed: int = defaults.SEED,
    max_pieces: int | None = None,
    workers: int | None = None,
    backend: str = defaults.BACKEND,
    scheduler: Source | None = None,
    **rules: Any,
) -> Evaluation:
    """Play games 0 to `games` − 1 of a seed with a network or a baseline, and return its lines."""
    named = load_player(network)
    match = new_match(
        named.player,
        named.rules(as_trained, **rules),
        games=games,
        seed=seed,
        max_pieces=max_pieces,
        backend=backend,
    )
    with open_pool(workers, scheduler) as pool:
        match.play(pool, unwatched)
    evaluation = summarise(match)
    assert evaluation is not None
    return evaluation


@_listing_the_rules
def estimate(
    network: PlayerSource,
    *,
    as_trained: bool = False,
    seconds: float = defaults.ESTIMATE_SECONDS,
    seed: int = defaults.SEED,
    workers: int | None = None,
    on_progress: Callable[[float], None] | None = None,
    **rules: Any,
) -> Estimate:
    """Estimate the mean lines of games too long to play. `on_progress` gets the seconds so far."""
    named = load_player(network)
    game = named.rules(as_trained, **rules)
    of_type("on_progress", on_progress, Callable | None, "a function")
    of_type("seconds", seconds, Real, "a number")
    if not 0 < seconds <= _MAX_SECONDS:
        limits = f"above 0 and at most {_MAX_SECONDS:,}"
        raise InputError(f"seconds must be {limits}, not {brief(seconds)}")
    with open_pool(workers) as pool:
        return estimate_mean(
            pool,
            named.player,
            game,
            backend_named("compiled"),
            seed=checked_seed(seed),
            seconds=float(seconds),
            on_seconds=on_progress or unwatched,
        )


@_listing_the_rules
def score(
    network: PlayerSource,
    board: Any,
    piece: str | int,
    *,
    next: str | int | None = None,
    as_trained: bool = False,
    backend: str = defaults.BACKEND,
    **rules: Any,
) -> dict[str, Any]:
    """Score every placement of a piece on a board, and give the player's choice.

    The board is rows as numbers from the bottom up, or rows of cells from the top down. An
    environment's own `board` array also gives the height, and its piece numbers are taken too.
    `next` turns the preview on.
    """
    named = load_player(network)
    is_an_observation = getattr(board, "ndim", 0) == 2 and len(board) >= MIN_HEIGHT
    if is_an_observation and rules.get("height") is None:
        rules["height"] = min(len(board), ROWS)
    if next is not None:
        rules["preview"] = 1
    keys = {"board": board, "piece": piece, "next": next, "height": rules.get("height")}
    position = parse_position(keys, named.rules(as_trained, **rules))
    return Scorer(named.player, backend_named(backend)).describe(position)
