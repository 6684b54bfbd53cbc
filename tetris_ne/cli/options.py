"""The arguments and options that several commands share."""

from typing import Annotated

from typer import Argument, Option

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
