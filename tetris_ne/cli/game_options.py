"""The options that choose the game. Every command that plays takes all of them."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tetris_ne.display.terminal import say
from tetris_ne.method.games import GAME, GAME_HELP
from tetris_ne.method.interface import Rules as AnyRules
from tetris_ne.tetris.game.rules import DECLARATIONS, Rules

if TYPE_CHECKING:
    from tetris_ne.method.evaluation.players import NamedPlayer, Usual


@dataclass(frozen=True)
class GameOptions:
    """What was typed about the game."""

    asked: dict[str, Any]  # by the name of each rule; None was not typed
    as_trained: bool

    def rules(self, players: "Sequence[NamedPlayer]", usual: "Usual | None" = None) -> AnyRules:
        """Return the game to play, and say so if one of the players was trained for another."""
        from tetris_ne.method.evaluation.players import Usual, shared_rules

        rules = shared_rules(players, self.asked, self.as_trained, usual or Usual.OF_THE_GAME)
        self._note_other_games(players, rules)
        return rules

    def tetris_rules(self, players: "Sequence[NamedPlayer]", usual: "Usual | None" = None) -> Rules:
        """Return the same, for a command that only Tetris has."""
        from tetris_ne.method.evaluation.players import Usual
        from tetris_ne.tetris.evaluation.players import tetris_rules

        rules = tetris_rules(players, self.asked, self.as_trained, usual or Usual.OF_THE_GAME)
        self._note_other_games(players, rules)
        return rules

    def _note_other_games(self, players: "Sequence[NamedPlayer]", rules: AnyRules) -> None:
        for each in players:
            if each.trained_on and each.trained_on != rules:
                say(
                    f"note: {each.name} was trained for {each.trained_on}, and this is {rules}. "
                    "For its own game, give --as-trained and no other rule."
                )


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
        parameters.append(_parameter(name, rule.typed_as | None, option, default=None))
    as_trained = Option("--as-trained", help="Play the game that the network was validated on.")
    return [*parameters, _parameter("as_trained", bool, as_trained, default=False)]


def _parameter(name: str, kind: Any, option: Any, default: Any) -> inspect.Parameter:
    return inspect.Parameter(
        name,
        inspect.Parameter.KEYWORD_ONLY,
        default=default,
        annotation=Annotated[kind, option],
    )
