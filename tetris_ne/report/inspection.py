"""What a user asks of `inspect`, and the form of its answer, in any game."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from tetris_ne.errors import true_or_false, whole_number
from tetris_ne.game import Rules
from tetris_ne.support.seeds import checked_seed
from tetris_ne.support.tables import Table, as_paragraph
from tetris_ne.support.terminal import console, show
from tetris_ne.support.words import counted

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from rich.console import RenderableType

DECIDES = "A module decides a move if the move would be different without it."


@dataclass(frozen=True, kw_only=True)
class Inquiry:
    """The options of an inspection. Each is checked, and raises an InputError."""

    name: str  # of the network
    top: int  # how many modules are shown
    moves: int
    seed: int
    with_ablation: bool
    progress: bool | None
    level: int | None = None  # of a game that has levels

    def __post_init__(self) -> None:
        checked = {
            "top": whole_number("top", self.top, 1, 10_000),
            "moves": whole_number("moves", self.moves, 100, 20_000),
            "seed": checked_seed(self.seed),
            "with_ablation": true_or_false("ablate", self.with_ablation),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def title(self, modules: int, rules: Rules) -> str:
        """Return what is inspected."""
        return f"{self.name}: {counted(modules, 'module')}, over {self.moves:,} moves at {rules}"


@dataclass(frozen=True, kw_only=True)
class Inspected:
    """What was found of a network, ready to be shown."""

    title: str
    document: dict[str, Any]  # what `inspect --json` prints
    answer: list[str]  # the sentences that it opens with
    tables: list[Table]  # the first, of the known features, could go into a thesis
    modules: Table  # the most decisive, for a notebook
    modules_as_text: "list[RenderableType]"  # the same for a terminal, a paragraph to an item
    plot: "Callable[[], Figure]"  # the same as a figure

    def html(self) -> str:
        """Return all of it for a notebook."""
        opening = as_paragraph([f"{self.title}.", *self.answer])
        return opening + "".join(table.html() for table in [*self.tables, self.modules])

    def print(self) -> None:
        """Print all of it."""
        show("\n".join([self.title, *self.answer, ""]))
        for table in self.tables:
            table.print()
            show("")
        console().print(*self.modules_as_text, sep="\n")
