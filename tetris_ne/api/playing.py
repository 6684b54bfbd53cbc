"""`evaluate`, `compare`, `estimate`, `solve` and `score`.

The game is the one that the network was validated on. Each rule is a keyword, which changes that
rule alone.
"""

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

from tetris_ne import defaults
from tetris_ne.api.insight import position_of
from tetris_ne.api.signatures import listing_the_rules
from tetris_ne.errors import InputError, brief, of_type
from tetris_ne.evaluation.compare import Comparison, comparison_of
from tetris_ne.evaluation.evaluate import Evaluation, checked_games
from tetris_ne.evaluation.matches import Scoreboard
from tetris_ne.evaluation.players import (
    NamedPlayer,
    PlayerSource,
    load_player,
    player_of_network,
    shared_rules,
)
from tetris_ne.game import game_named, game_of
from tetris_ne.games.tetris.evaluation.estimate import Estimate, estimate_mean
from tetris_ne.games.tetris.evaluation.players import tetris_player, tetris_rules
from tetris_ne.games.tetris.exact.solving import Solution, solve_game
from tetris_ne.games.tetris.play.evaluators import Evaluator
from tetris_ne.games.tetris.play.scorer import scorer_in
from tetris_ne.networks.network import Network, Source
from tetris_ne.support.documents import is_list_like
from tetris_ne.support.pool import Pool, open_pool
from tetris_ne.support.seeds import checked_seed
from tetris_ne.support.terminal import ProgressBar
from tetris_ne.support.words import name_of

_MAX_SECONDS = 10_000_000
Agent = Callable[[dict[str, Any]], Any]
Contestant = PlayerSource | Evaluator | Agent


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
    """Play whole games, and return their lines or points with a 95% interval.

    Args:
        network: A shipped name, a file, a run folder, a `Network`, a baseline, or weights by
            feature. Or a Keras model, an `Evaluator`, or a function from an observation to an
            action.
        games: How many to play.
        seed: Which games are played. Game `i` of a seed always has the same pieces.
        as_trained: Refuse a player that records no game of its own.
        max_pieces: Cut each game short after so many pieces.
        workers: Threads. By default, one for each core.
        backend: "compiled" or "tensorflow". Both make the same moves.
        scheduler: A Dask scheduler's address or file, to work on a cluster.
        progress: Whether to show a progress bar. By default, only in a notebook.
        **rules: Changes to the network's own game.

    Example:
        >>> evaluate("seed", height=6, games=10).games
        10
    """
    entrant = entrant_of(network)
    if callable(entrant.player) and scheduler is not None:
        raise InputError("a function plays in this process, so it takes no scheduler")
    game = shared_rules([entrant], rules, as_trained)
    match = match_of(entrant, game, games, seed, max_pieces, backend)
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
    """Play the same games with each player, and test which really are better.

    If no player has a game of its own, the board is 10 high.

    Args:
        *players: As for `evaluate`: one by one, as a list, or as a mapping from a name to each.
        games: How many each plays.
        seed: Which games are played. Game `i` of a seed always has the same pieces.
        as_trained: Refuse a player that records no game of its own.
        max_pieces: Cut each game short after so many pieces.
        workers: Threads. By default, one for each core.
        progress: Whether to show a progress bar. By default, only in a notebook.
        **rules: Changes to the network's own game.

    Example:
        >>> list(compare("seed", "dt10", height=6).players)
        ['dt10', 'seed']
    """
    entrants = entrants_by_name(players)
    if not entrants:
        raise InputError("compare needs some players")
    game = shared_rules(list(entrants.values()), rules, as_trained, is_comparison=True)
    matches = {
        name: match_of(each, game, games, seed, max_pieces) for name, each in entrants.items()
    }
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
    """Estimate the mean lines of games too long to play, by splitting.

    Args:
        network: A shipped name, a file, a run folder, a `Network`, a baseline, or weights by
            feature.
        seconds: About how long to play. Its games first settle, however long that takes.
        seed: Which pieces come.
        on_progress: Called now and then with the seconds so far.
        as_trained: Refuse a player that records no game of its own.
        workers: Threads. By default, one for each core.
        progress: Whether to show a progress bar. By default, only in a notebook.
        **rules: Changes to the network's own game.

    Example:
        >>> 60 < estimate("seed", height=6, seconds=0.1).mean < 80
        True
    """
    named = tetris_player(network)
    game = tetris_rules([named], rules, as_trained)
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

    Args:
        *players: As for `compare`, or none.
        as_trained: Refuse a player that records no game of its own.
        **rules: Changes to the network's own game.

    Example:
        >>> round(solve(width=4, height=4).mean, 4)
        7.0669
    """
    entrants = entrants_by_name(players, load_player)
    game = tetris_rules(list(entrants.values()), rules, as_trained)
    return solve_game(game, {name: each.player_for(game) for name, each in entrants.items()})


@listing_the_rules
def score(
    network: PlayerSource,
    board: Any,
    piece: str | int | None = None,
    *,
    next: str | int | None = None,
    held: str | int | None = None,
    can_swap: bool = True,
    lines: int | None = None,
    as_trained: bool = False,
    backend: str = defaults.BACKEND,
    **rules: Any,
) -> dict[str, Any]:
    """Score every placement of a piece on a board, and give the player's choice.

    Args:
        network: A shipped name, a file, a run folder, a `Network`, a baseline, or weights by
            feature.
        board: Rows as numbers from the bottom up, rows of cells from the top down, or a fumen code.
            An environment's own `board` array also gives the size.
        piece: A letter of IOTZSJL, or its place there. A fumen code may name it instead.
        next: The next piece. It turns the preview on.
        held: The held piece. It turns the hold on.
        can_swap: False if the player has swapped already for this piece.
        lines: Those cleared so far, which under `taps` decide the speed.
        as_trained: Refuse a player that records no game of its own.
        backend: "compiled" or "tensorflow". Both make the same moves.
        **rules: Changes to the network's own game.

    Example:
        >>> score("seed", ["######...."], "I")["choice"]  # a rotation and a column
        [1, 6]
    """
    named = tetris_player(network)
    keys = {"board": board, "piece": piece, "next": next, "held": held, "can_swap": can_swap}
    keys["lines"] = lines
    position = position_of(keys, named, as_trained, rules)
    return scorer_in(named.player, position, backend).describe(position)


def entrant_of(source: Any) -> NamedPlayer:
    """Return the player that a user named. A function plays through Tetris's environment."""
    if isinstance(source, Network):  # which may have modules of the user's own
        return player_of_network(str(source), source)
    if hasattr(source, "predict_on_batch"):  # a Keras model
        source = Evaluator(source)
    if isinstance(source, Evaluator):
        return NamedPlayer(source.name, source, game_named("tetris"))
    if callable(source):
        return NamedPlayer(name_of(source), source, game_named("tetris"))
    return load_player(source)


def match_of(
    entrant: NamedPlayer,
    rules: Any,
    games: int,
    seed: int,
    max_pieces: int | None,
    backend: str = defaults.BACKEND,
) -> Any:
    """Check what a user asked for, and return games that have not begun."""
    player = entrant.player_for(rules)
    keys = checked_games(games, seed, max_pieces)
    if not callable(player):
        return game_of(rules).new_match(player, rules, backend=backend, **keys)
    from tetris_ne.games.tetris.env.agent_match import AgentMatch  # loads Gymnasium

    return AgentMatch(player, rules, **keys)


def entrants_by_name(
    players: Sequence[Any], load: Callable[[Any], NamedPlayer] = entrant_of
) -> dict[str, NamedPlayer]:
    """Load the players of `compare` or `solve`. Namesakes, such as lambdas, are numbered."""
    if len(players) == 1 and isinstance(players[0], Mapping):
        entrants = {str(name): load(source) for name, source in players[0].items()}
    else:
        is_a_list = len(players) == 1 and is_list_like(players[0])
        entrants = {}
        for entrant in map(load, players[0] if is_a_list else players):
            numbered = (f"{entrant.name} ({number})" for number in itertools.count(2))
            names = itertools.chain([entrant.name], numbered)
            entrants[next(name for name in names if name not in entrants)] = entrant
    return {name: replace(entrant, name=name) for name, entrant in entrants.items()}


def played(match: Scoreboard, pool: Pool, unit: str, progress: bool | None) -> Evaluation:
    """Play all games of a match, and sum them up."""
    with ProgressBar(unit, len(match.over), shown=progress) as bar:
        match.play(pool, lambda _: bar.update(match.ended, match.so_far()))
    evaluation = match.summary()
    assert evaluation is not None
    return evaluation
