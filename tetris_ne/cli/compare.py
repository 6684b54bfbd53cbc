"""`compare`."""

from typing import TYPE_CHECKING, Annotated

from typer import Argument

from tetris_ne import defaults
from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show, show_json
from tetris_ne.display.terminal import say
from tetris_ne.files.text import printable

if TYPE_CHECKING:
    from tetris_ne.method.evaluation.compare import Comparison


@takes_game
def compare(
    networks: Annotated[list[str], Argument(metavar="NETWORK...", help="Networks or baselines.")],
    game: GameOptions,
    games: options.Games = defaults.COMPARED_GAMES,
    seed: options.Seed = defaults.SEED,
    max_pieces: options.MaxPieces = None,
    workers: options.Workers = None,
    as_json: options.Json = False,
) -> None:
    """Test which players really are better.

    All play the same games. Those are the networks' own, or else 10 high with standard pieces.
    """
    from tetris_ne.cli.match_view import play_with_progress
    from tetris_ne.method.evaluation.compare import comparison_of, table_of
    from tetris_ne.method.evaluation.evaluate import new_match, summarise
    from tetris_ne.method.evaluation.players import load_player
    from tetris_ne.workers.pool import Pool

    players = [load_player(name) for name in networks]
    rules = game.rules(players, is_comparison=True)
    matches = {
        each.name: new_match(
            each.player_for(rules), rules, games=games, seed=seed, max_pieces=max_pieces
        )
        for each in players
    }
    with Pool(workers) as pool:
        try:
            for name, match in matches.items():
                play_with_progress(match, pool, f"games of {printable(name)}")
        finally:
            found = [(name, result) for name in matches if (result := summarise(matches[name]))]
            comparison = comparison_of(dict(found), rules)
            if unfinished := [name for name, match in matches.items() if not match.over.all()]:
                say(f"Stopped before the end of the games of {', '.join(unfinished)}.")
            if found and as_json:
                _show_json(comparison)
            elif found:
                show(f"The same games at {rules}, seed {seed}")
                table_of(comparison).print()


def _show_json(comparison: "Comparison") -> None:
    from tetris_ne.method.evaluation.evaluate import keys_of

    players = [{"name": name} | keys_of(result) for name, result in comparison.players.items()]
    show_json({"players": players, "differences": list(map(vars, comparison.differences))})
