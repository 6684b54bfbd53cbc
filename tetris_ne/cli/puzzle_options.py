"""The options that the puzzle commands share. One left out takes its method's default."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

GRAMMATICAL = (
    "population",
    "generations",
    "elites",
    "tournament",
    "crossover",
    "mutation",
    "depth",
    "wraps",
)


def share(meaning: str, *flags: str) -> Any:
    """Return an option that takes a probability."""
    return Option(*flags, min=0, max=1, metavar="P", help=meaning)


def _count(meaning: str, least: int, most: int) -> Any:
    return Option(min=least, max=most, metavar="N", help=meaning)


Runs = Annotated[int | None, _count("Repeat the search, and report its success.", 1, 1_000_000)]
Plot = Annotated[Path | None, Option(metavar="FILE", help="Draw a histogram of generations.")]
Grammar = Annotated[Path | None, Option(metavar="FILE", help="A BNF grammar of your own.")]
Population = Annotated[int | None, _count("Members of a generation.", 2, 100_000)]
Generations = Annotated[int | None, _count("When to give up.", 0, 10**9)]
Elites = Annotated[int | None, _count("Members that survive unchanged.", 0, 100_000)]
Tournament = Annotated[int | None, _count("Members in a tournament.", 1, 1000)]
Crossover = Annotated[float | None, share("The chance of crossover.")]
Mutation = Annotated[float | None, share("The chance of mutation.")]
Depth = Annotated[int | None, _count("The deepest tree of the first generation.", 1, 1000)]
Wraps = Annotated[int | None, _count("How often codons may be read again.", 0, 100)]
