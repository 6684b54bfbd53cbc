"""The arguments and options that several commands share, with one for each rule of the game."""

import functools
import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any, Self

from typer import Argument, Option

from tetris_ne.game import GAME, GAME_HELP
from tetris_ne.game import Rules as AnyRules
from tetris_ne.games.tetris.rules.rules import DECLARATIONS, Rules

if TYPE_CHECKING:
    from tetris_ne.evaluation.players import NamedPlayer

Network = Annotated[
    str,
    Argument(
        metavar="NETWORK",
        help="A shipped name such as seed, a network file, a run folder or a file of genes.",
    ),
]
Player = Annotated[
    str,
    Argument(
        metavar="NETWORK",
        help="A shipped name such as seed, a network file, a run folder, a file of genes, "
        "a file of feature weights, or a baseline: dellacherie, bcts, dt10, dt20.",
    ),
]
Games = Annotated[int, Option(metavar="N", help="Games to play.")]
Seed = Annotated[int, Option(metavar="K", help="The seed of everything random.")]
Level = Annotated[int | None, Option(metavar="L", help="With --taps, the level. By default, 18.")]
MaxPieces = Annotated[int | None, Option(metavar="N", help="Stop a game after N pieces.")]
Workers = Annotated[int | None, Option(metavar="N", help="Threads. By default, one per core.")]
Backend = Annotated[str, Option(metavar="B", help="compiled or tensorflow.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="A Dask scheduler's address or scheduler file.")
]
Json = Annotated[bool, Option("--json", help="Print the result as JSON.")]
Config = Annotated[
    str | None,
    Argument(metavar="[CONFIG]", help="A YAML file, or a shipped name. By default, evolve."),
]
Set = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key, as in search.population=64."),
]


class Group:
    """Options that go together. Each field of the dataclass is one, unless it says otherwise."""

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        """Return the options as Typer reads them."""
        return list(inspect.signature(cls).parameters.values())

    @classmethod
    def of(cls, values: dict[str, Any]) -> Self:
        """Return the group of the options' values."""
        return cls(**values)


@dataclass(frozen=True)
class GameOptions(Group):
    """What was typed about the game."""

    asked: dict[str, Any]  # by the name of each rule; None was not typed
    as_trained: bool

    @classmethod
    def parameters(cls) -> list[inspect.Parameter]:
        parameters = [_parameter(GAME, str | None, Option(metavar="G", help=GAME_HELP))]
        for name, rule in DECLARATIONS.items():
            option = Option(metavar=rule.metavar or None, help=rule.help)
            kind = str if rule.default is None else rule.typed_as  # such a rule may be "none"
            parameters.append(_parameter(name, kind | None, option))
        as_trained = Option("--as-trained", help="Refuse a player that records no game of its own.")
        return [*parameters, _parameter("as_trained", bool, as_trained).replace(default=False)]

    @classmethod
    def of(cls, values: dict[str, Any]) -> Self:
        return cls(values, values.pop("as_trained"))

    @property
    def keywords(self) -> dict[str, Any]:
        """Return it as the functions of the API take it."""
        return self.asked | {"as_trained": self.as_trained}

    def rules(self, players: "Sequence[NamedPlayer]", is_comparison: bool = False) -> AnyRules:
        """Return the game to play: the players' own, changed by what was typed."""
        from tetris_ne.evaluation.players import shared_rules

        return shared_rules(players, self.asked, self.as_trained, is_comparison)

    def tetris_rules(self, players: "Sequence[NamedPlayer]") -> Rules:
        """Return the same, for a command that only Tetris has."""
        from tetris_ne.games.tetris.evaluation.players import tetris_rules

        return tetris_rules(players, self.asked, self.as_trained)


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show Typer the options of each `Group` in place of the command's parameter for it."""
    groups: dict[str, type[Group]] = {}
    parameters: list[inspect.Parameter] = []
    for name, parameter in inspect.signature(command).parameters.items():
        if parameter.annotation in Group.__subclasses__():
            groups[name] = parameter.annotation
        parameters += groups[name].parameters() if name in groups else [parameter]

    @functools.wraps(command)
    def with_options(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group.of({each.name: given.pop(each.name) for each in group.parameters()})
        command(**given)

    parameters = [each.replace(kind=inspect.Parameter.KEYWORD_ONLY) for each in parameters]
    with_options.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    with_options.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_options


def _parameter(name: str, kind: Any, option: Any) -> inspect.Parameter:
    keyword = inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(name, keyword, default=None, annotation=Annotated[kind, option])
