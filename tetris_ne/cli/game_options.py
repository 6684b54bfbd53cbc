"""The options that choose the game. Every command that plays takes all of them."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from tetris_ne.cli.output import say
from tetris_ne.errors import InputError
from tetris_ne.game.rules import Rules

if TYPE_CHECKING:
    from tetris_ne.evaluation.players import Contestant


@dataclass(frozen=True)
class GameOptions:
    """Apart from `as_trained`, these are the keywords of Rules. None was not typed."""

    height: Annotated[int | None, Option(metavar="H", help="Board height, 4 to 20.")] = None
    pieces: Annotated[str | None, Option(metavar="P", help="standard, bag or sz.")] = None
    preview: Annotated[
        int | None, Option(metavar="N", help="1 shows the player the next piece.")
    ] = None
    expand: Annotated[
        int | None, Option(metavar="K", help="With a preview, look past only the K best moves.")
    ] = None
    as_trained: Annotated[
        bool, Option("--as-trained", help="Play the game that the network was validated on.")
    ] = False

    def rules(self, contestants: "Sequence[Contestant]", usual: Rules | None = None) -> Rules:
        """Says so if that is not the game of one of the contestants."""
        trained = [each for each in contestants if each.trained_on] or contestants
        asked = {name: value for name, value in vars(self).items() if name != "as_trained"}
        rules, *others = (each.rules(self.as_trained, usual, **asked) for each in trained)
        if any(other != rules for other in others):
            games = "; ".join(f"{each.name} on {each.trained_on}" for each in trained)
            raise InputError(f"--as-trained needs one game, but they were trained so: {games}")
        for each in trained:
            if each.trained_on and each.trained_on != rules:
                say(
                    f"note: {each.name} was trained for {each.trained_on}, and this is {rules}. "
                    "For its own game, give --as-trained and no other rule."
                )
        return rules


def takes_game(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the fields of GameOptions in place of the command's parameter `game`."""
    fields = inspect.signature(GameOptions).parameters

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        command(game=GameOptions(**{name: given.pop(name) for name in fields}), **given)

    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        parameters += fields.values() if name == "game" else [parameter]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options
