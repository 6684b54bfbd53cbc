"""The options that choose the game. Every command that plays takes all of them."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tetris_ne.method.games import GAME, GAME_HELP
from tetris_ne.method.interface import Rules as AnyRules
from tetris_ne.tetris.game.rules import DECLARATIONS, Rules

if TYPE_CHECKING:
    from tetris_ne.method.evaluation.players import NamedPlayer


@dataclass(frozen=True)
class GameOptions:
    """What was typed about the game."""

    asked: dict[str, Any]  # by the name of each rule; None was not typed
    as_trained: bool

    def rules(self, players: "Sequence[NamedPlayer]", is_comparison: bool = False) -> AnyRules:
        """Return the game to play: the players' own, changed by what was typed."""
        from tetris_ne.method.evaluation.players import shared_rules

        return shared_rules(players, self.asked, self.as_trained, is_comparison)

    def tetris_rules(self, players: "Sequence[NamedPlayer]") -> Rules:
        """Return the same, for a command that only Tetris has."""
        from tetris_ne.tetris.evaluation.players import tetris_rules

        return tetris_rules(players, self.asked, self.as_trained)


def takes_game(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer an option for each rule in place of the command's parameter `game`."""

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        asked = {name: given.pop(name) for name in (GAME, *DECLARATIONS)}
        game = GameOptions(asked, as_trained=given.pop("as_trained"))
        command(game=game, **given)

    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        own = parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)
        parameters += _game_parameters() if name == "game" else [own]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def _game_parameters() -> list[inspect.Parameter]:
    parameters = [_parameter(GAME, str | None, Option(metavar="G", help=GAME_HELP), default=None)]
    for name, rule in DECLARATIONS.items():
        option = Option(metavar=rule.metavar or None, help=rule.help)
        kind = str if rule.default is None else rule.typed_as  # such a rule may be "none"
        parameters.append(_parameter(name, kind | None, option, default=None))
    as_trained = Option("--as-trained", help="Refuse a player that records no game of its own.")
    return [*parameters, _parameter("as_trained", bool, as_trained, default=False)]


def _parameter(name: str, kind: Any, option: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )
