"""A whole network's inspection, as data, as a table and as a figure."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from tetris_ne.arrays import Floats
from tetris_ne.display.tables import Table
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.errors import whole_number
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import checked_seed
from tetris_ne.network.module import MODULE_HEADINGS, module_cells
from tetris_ne.report.inspection import Finding, inspect_network, most_decisive
from tetris_ne.report.known_features import KNOWN

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Inspected:
    """This holds the findings on all modules, and those that are `shown`."""

    title: str
    findings: list[Finding]
    shown: list[Finding]  # the most decisive first

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Return the keys of each module, in the network's order."""
        rows = []
        for finding in self.findings:
            own = {name: value for name, value in vars(finding).items() if name != "example"}
            rows.append(asdict(finding.module) | own | {"module": str(finding.module)})
        return rows

    @property
    def notes(self) -> list[str]:
        """Return the sentences that go under the table."""
        active = [each for each in self.findings if not each.idle]
        exact = sum(each.exact for each in active)
        known = sum(bool(each.feature) for each in active)
        return [
            "A module decides a move if the move would be different without it.",
            f"In all, {exact} equal a known feature up to scale, "
            f"{known - exact} are close to one (|r| ≥ {KNOWN}), "
            f"{len(active) - known} are new, and {len(self.findings) - len(active)} do nothing.",
        ]

    def plot(self) -> "Figure":
        """Return a figure of the shown modules."""
        from tetris_ne.report.module_figure import plot_modules

        return plot_modules(self.shown, self.title)

    def html(self) -> str:
        """Return a table of the shown modules, for a notebook."""
        rows = []
        for each in self.shown:
            verdict = f"{each.verdict} ({each.closeness})" if each.closeness else each.verdict
            rows.append(
                [str(each.index), *module_cells(each.module), f"{each.decides:.1%}", verdict]
            )
        headings = ["#", *MODULE_HEADINGS, "decides", "verdict"]
        notes = [f"{self.title}.", *self.notes]
        return Table(headings, rows, notes, numeric=["#", "weight", "decides"]).html()


def inspection_of(
    name: str, genes: Floats, rules: Rules, *, top: int, moves: int, seed: int
) -> Inspected:
    """Check what a user asked for, and study a network over that many `moves` of its play."""
    top = whole_number("top", top, 1, 10_000)
    moves = whole_number("moves", moves, 100, 20_000)
    with Pool(1) as pool:
        findings = pool.here(partial(inspect_network, genes, rules, moves, checked_seed(seed)))
    shown = most_decisive(findings, top)
    share = f"the {len(shown)} most decisive of " if len(shown) < len(findings) else ""
    title = f"{name}: {share}{len(findings)} modules, over {moves:,} moves at {rules}"
    return Inspected(title, findings, shown)
