"""`solve`."""

from typing import Annotated

from typer import Argument

from tetris_ne.cli import options
from tetris_ne.cli.game_options import GameOptions, takes_game
from tetris_ne.display.output import show, show_json


@takes_game
def solve(
    networks: Annotated[
        list[str] | None,
        Argument(metavar="NETWORK", help="Players to measure against perfect play."),
    ] = None,
    *,
    game: GameOptions,
    as_json: options.Json = False,
) -> None:
    """Find the exact mean of perfect play on a small board.

    Give the size, as in --width 4 --height 5. Each player gets its own exact mean, and its share.
    """
    from tetris_ne.method.evaluation.players import load_player
    from tetris_ne.tetris.exact.solving import solve_game, table_of

    named = [load_player(name) for name in networks or ()]
    rules = game.tetris_rules(named)
    solution = solve_game(rules, {each.name: each.player_for(rules) for each in named})
    if as_json:
        show_json(vars(solution))
    else:
        show(f"Exact means at {rules}")
        table_of(solution).print()
