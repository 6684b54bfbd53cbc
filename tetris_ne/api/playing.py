"""`evaluate`, `compare`, `estimate`, `solve` and `score`.

The game is 20 high with standard pieces, or with `as_trained` the one that the network was
validated on. Each rule is a keyword, and one that is given holds in either case.
"""

from collections.abc import Callable, Mapping, Sequence
from numbers import Real
from typing import Any

from tetris_ne import defaults
from tetris_ne.api.entrants import Contestant, Entrant, entrants_by_name, played
from tetris_ne.api.positions import position_of
from tetris_ne.api.signatures import listing_the_rules
from tetris_ne.display.progress import ProgressBar
from tetris_ne.engine.backends import backend_named
from tetris_ne.errors import InputError, brief, of_type
from tetris_ne.evaluation.compare import USUAL_GAME, Comparison, comparison_of
from tetris_ne.evaluation.estimate import Estimate, estimate_mean
from tetris_ne.evaluation.evaluate import Evaluation
from tetris_ne.evaluation.players import PlayerSource, load_player, shared_rules
from tetris_ne.evaluation.scorer import Scorer
from tetris_ne.exact.solving import Solution, solve_game
from tetris_ne.game.rules import Rules
from tetris_ne.network.network import Source
from tetris_ne.seeds import checked_seed
from tetris_ne.workers.opening import open_pool

_MAX_SECONDS = 10_000_000


@listing_the_rules
def evaluate(
    network: Contestant,
    *,
    games: int = defaults.GAMES,
    as_trained: bool = False,
    seed: int = defaults.SEED,
    max_pieces: int | None = None,
    workers: int | None = None,
    backend: str = defaults.BACKEND,
    scheduler: Source | None = None,
    progress: bool | None = None,
    **rules: Any,
) -> Evaluation:
    """Play games 0 to `games` − 1 of a seed, and return their lines.

    The player is a network, a baseline, or a function from an observation to an action.
    """
    entrant = Entrant.of(network)
    if entrant.is_a_function and scheduler is not None:
        raise InputError("a function plays in this process, so it takes no scheduler")
    game = shared_rules({entrant.name: entrant.trained_on}, as_trained, Rules(), rules)
    match = entrant.match(game, games, seed, max_pieces, backend)
    with open_pool(workers, scheduler) as pool:
        return played(match, pool, "games", progress)


@listing_the_rules
def compare(
    *players: Contestant | Sequence[Contestant] | Mapping[str, Contestant],
    games: int = defaults.COMPARED_GAMES,
    as_trained: bool = False,
    seed: int = defaults.SEED,
    max_pieces: int | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    **rules: Any,
) -> Comparison:
    """Play the same games with each player, by default 10 high, and test which really are better.

    Give the players one by one, as a list, or as a mapping from a name to each.
    """
    entrants = entrants_by_name(players)
    if not entrants:
        raise InputError("compare needs some players")
    trained_on = {name: each.trained_on for name, each in entrants.items()}
    game = shared_rules(trained_on, as_trained, USUAL_GAME, rules)
    matches = {name: each.match(game, games, seed, max_pieces) for name, each in entrants.items()}
    results = {}
    with open_pool(workers) as pool:
        for name, match in matches.items():
            results[name] = played(match, pool, f"games of {name}", progress)
    return comparison_of(results, game)


@listing_the_rules
def estimate(
    network: PlayerSource,
    *,
    as_trained: bool = False,
    seconds: float = defaults.ESTIMATE_SECONDS,
    seed: int = defaults.SEED,
    workers: int | None = None,
    on_progress: Callable[[float], None] | None = None,
    progress: bool | None = None,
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

    def on_seconds(elapsed: float) -> None:
        bar.update(min(elapsed, seconds))
        if on_progress:
            on_progress(elapsed)

    with open_pool(workers) as pool, ProgressBar("seconds", seconds, shown=progress) as bar:
        return estimate_mean(
            pool,
            named.player,
            game,
            seed=checked_seed(seed),
            seconds=float(seconds),
            on_seconds=on_seconds,
        )


@listing_the_rules
def solve(
    *players: PlayerSource | Sequence[PlayerSource] | Mapping[str, PlayerSource],
    as_trained: bool = False,
    **rules: Any,
) -> Solution:
    """Find the exact mean of perfect play in a small game, and that of each of some players.

    Give the players as for `compare`.
    """
    entrants = entrants_by_name(players)
    trained_on = {name: each.trained_on for name, each in entrants.items()}
    game = shared_rules(trained_on, as_trained, Rules(), rules)
    return solve_game(game, {name: each.player_for(game) for name, each in entrants.items()})


@listing_the_rules
def score(
    network: PlayerSource,
    board: Any,
    piece: str | int,
    *,
    next: str | int | None = None,
    held: str | int | None = None,
    can_swap: bool = True,
    as_trained: bool = False,
    backend: str = defaults.BACKEND,
    **rules: Any,
) -> dict[str, Any]:
    """Score every placement of a piece on a board, and give the player's choice.

    The board is rows as numbers from the bottom up, or rows of cells from the top down. An
    environment's own `board` array also gives the size, and its piece numbers are taken too.
    `next` turns the preview on, and `held` the hold.
    """
    named = load_player(network)
    keys = {"board": board, "piece": piece, "next": next, "held": held, "can_swap": can_swap}
    position = position_of(keys, named, as_trained, rules)
    return Scorer(named.player, backend_named(backend)).describe(position)
