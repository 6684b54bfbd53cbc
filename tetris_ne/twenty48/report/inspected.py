"""A whole network's inspection, as data, as tables and as a figure."""

from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from tetris_ne.display import words
from tetris_ne.display.output import show
from tetris_ne.display.tables import Table, as_paragraph
from tetris_ne.method.networks.genes import MODULE_HEADINGS
from tetris_ne.method.networks.network import Network
from tetris_ne.method.report.inspecting import Inquiry
from tetris_ne.method.training.start import start_of
from tetris_ne.twenty48.game.rules import Rules
from tetris_ne.twenty48.insight import ablation, habits
from tetris_ne.twenty48.insight.inspection import Finding, Learned, inspect_network
from tetris_ne.twenty48.network.module import KEY
from tetris_ne.workers.pool import Pool

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_DECIDES = "A module decides a move if the network would make another without it."
_HABITS_IN_THE_ANSWER = (habits.CORNER, habits.EDGE, habits.SNAKE)


@dataclass(frozen=True)
class Inspected:
    """What was found of a network, ready to be shown."""

    title: str
    moves: int
    start: str | None
    learned: Learned
    shown: list[Finding]  # the most decisive modules
    ablated: list[ablation.Ablated] | None

    @property
    def document(self) -> dict[str, Any]:
        """Return what `inspect --json` prints."""
        learned = self.learned
        return Rules().keywords() | {
            "moves": self.moves,
            "start": self.start,
            "explained": learned.explained,
            "same_move": learned.same_move,
            "habits": list(map(asdict, learned.habits)),
            "features": list(map(asdict, learned.features)),
            "ablation": [asdict(each) for each in self.ablated] if self.ablated else None,
            "modules": list(map(_module_keys, learned.modules)),
        }

    def answer(self) -> list[str]:
        """Return whether it plays as people do, and how far their features explain it."""
        learned = self.learned
        sentences = [
            f"After {each.share:.0%} of its moves {each.name} (by chance {each.by_chance:.0%})."
            for each in learned.habits
            if each.name in _HABITS_IN_THE_ANSWER
        ]
        sentences.append(
            f"The known features explain {learned.explained:.0%} of its score, and their mix "
            f"makes {learned.same_move:.0%} of its moves."
        )
        return sentences

    def table(self) -> Table:
        """Return the table of the known features."""
        rows = [
            [each.name, f"{each.weight:+.3g}", f"{each.correlation:+.2f}"]
            for each in self.learned.features
        ]
        headings = ["known feature", "weight in the mix", "correlation with the score"]
        note = "Both are over the differences between the legal moves of a position."
        return Table(headings, rows, [note], numeric=headings[1:])

    def plot(self) -> "Figure":
        """Return a figure of the shown modules."""
        from tetris_ne.twenty48.report.module_figure import plot_modules  # loads Matplotlib

        return plot_modules(self.shown, f"{self.title}. The most decisive:")

    def html(self) -> str:
        """Return the answer and the tables, for a notebook."""
        rows = [
            [str(each.index), *each.module.cells(), f"{each.decides:.1%}"] for each in self.shown
        ]
        headings = ["#", *MODULE_HEADINGS, "decides"]
        modules = Table(headings, rows, [KEY, _DECIDES], numeric=["#", "weight", "decides"])
        opening = as_paragraph([f"{self.title}.", *self.answer()])
        return opening + "".join(table.html() for table in [*self._tables(), modules])

    def print(self) -> None:
        """Print the answer, the tables and the most decisive modules."""
        show("\n".join([self.title, *self.answer(), ""]))
        for table in self._tables():
            table.print()
            show("")
        for each in self.shown:
            module = each.module
            show(f"#{each.index}: weight {module.weight:+.3f}, decides {each.decides:.1%}")
            show("\n".join(f"    {line}".rstrip() for line in module.grid().splitlines()))
            show(f"  {module.sentence()}\n")
        show(f"{KEY}\n{_DECIDES}")

    def _tables(self) -> list[Table]:
        rows = [
            [each.name, f"{each.share:.1%}", f"{each.by_chance:.1%}"]
            for each in self.learned.habits
        ]
        headings = ["habit", "after its moves", "by chance"]
        note = "By chance is with the same tiles shuffled."
        tables = [Table(headings, rows, [note], numeric=headings[1:]), self.table()]
        return [*tables, _worth_table(self.ablated)] if self.ablated else tables


def inspection_of(network: Network, inquiry: Inquiry, pool: Pool) -> Inspected:
    """Study a network over some moves of its own play."""
    genes = network.genes
    learned = pool.here(lambda _: inspect_network(genes, inquiry.moves, inquiry.seed))
    shown = sorted(learned.modules, key=lambda each: -each.decides)[: inquiry.top]
    ablated = None
    if inquiry.with_ablation:
        places = [each.index for each in shown]
        ablated = ablation.ablate(genes, places, inquiry.seed, pool, inquiry.progress)
    start = start_of(network)
    title = inquiry.title(len(genes), Rules())
    return Inspected(title, inquiry.moves, start.name if start else None, learned, shown, ablated)


def _module_keys(finding: Finding) -> dict[str, Any]:
    module = finding.module
    names = ("family", "taps", "threshold", "sizes", "weight")
    own = {name: getattr(module, name) for name in names}
    return vars(finding) | own | {"module": module.label(), "sentence": module.sentence()}


def _worth_table(ablated: list[ablation.Ablated]) -> Table:
    rows = []
    for each in ablated:
        without = f"#{each.without[0]}" if each.without else "nothing"
        rows.append([without, words.rounded(each.mean), words.interval(each.ci95)])
    headings = ["without", "mean points", "95% interval"]
    note = f"Each is over {ablation.GAMES:,} games. The other weights are not refitted."
    return Table(headings, rows, [note], numeric=headings[1:])
