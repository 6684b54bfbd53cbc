"""A whole network's inspection, as data, as tables and as a figure."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

from tetris_ne.display.tables import Table, as_paragraph
from tetris_ne.method.networks.genes import MODULE_HEADINGS
from tetris_ne.method.networks.network import Network
from tetris_ne.method.report.inspecting import Inquiry
from tetris_ne.method.training.start import start_of
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.insight.ablation import Ablation, ablate
from tetris_ne.tetris.insight.inspection import Finding, Learned, inspect_network
from tetris_ne.tetris.network.module import module_cells
from tetris_ne.tetris.report import learned_words as words
from tetris_ne.workers.pool import Pool

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Inspected:
    """What was found of a network, ready to be shown."""

    title: str
    rules: Rules
    moves: int
    learned: Learned
    top: int  # how many modules are shown
    ablation: Ablation | None

    @property
    def shown(self) -> list[Finding]:
        """Return the most decisive modules, with those of a group together."""
        wanted = {each.index for each in self.learned.most_decisive()[: self.top]}
        return [each for group in self.learned.groups() for each in group if each.index in wanted]

    @property
    def caption(self) -> str:
        """Return which modules are shown."""
        count = len(self.learned.modules)
        return f"The {self.top} most decisive modules" if self.top < count else "The modules"

    @property
    def document(self) -> dict[str, Any]:
        """Return what `inspect --json` prints."""
        learned = self.learned
        return {
            "width": self.rules.width,
            "height": self.rules.height,
            "moves": self.moves,
            "start": learned.start.name if learned.start else None,
            "explained": learned.explained,
            "same_move": learned.same_move,
            "features": list(map(asdict, learned.features)),
            "ablation": self.ablation and _ablation_keys(self.ablation),
            "modules": list(map(_module_keys, learned.modules)),
        }

    def answer(self) -> list[str]:
        """Return the sentences that it opens with."""
        return words.answer(self.learned)

    def table(self) -> Table:
        """Return the table of the known features."""
        return words.feature_table(self.learned)

    def plot(self) -> "Figure":
        """Return a figure of the shown modules."""
        from tetris_ne.tetris.report.module_figure import plot_modules

        return plot_modules(self.shown, self.learned, f"{self.title}. {self.caption}:")

    def html(self) -> str:
        """Return the answer and the tables, for a notebook."""
        rows = []
        for each in self.shown:
            about = f"{', '.join(words.about(each, self.learned))}. {words.sentence(each)}"
            rows.append([str(each.index), *module_cells(each.module), f"{each.decides:.1%}", about])
        headings = ["#", *MODULE_HEADINGS, "decides", "what it does"]
        modules = Table(headings, rows, [words.DECIDES], numeric=["#", "weight", "decides"])
        tables = [words.feature_table(self.learned), modules]
        if self.ablation:
            tables.insert(1, words.worth_table(self.ablation, self.learned))
        opening = as_paragraph([f"{self.title}.", *words.answer(self.learned)])
        return opening + "".join(table.html() for table in tables)


def inspection_of(network: Network, rules: Rules, inquiry: Inquiry, pool: Pool) -> Inspected:
    """Study a network over some moves of its own play."""
    genes = network.genes
    start = start_of(network)
    # The shares are of choices among the placements of one piece, so that is the game to name.
    studied = rules.changed(preview=0, hold=False)
    learned = pool.here(
        partial(inspect_network, genes, start, studied, inquiry.moves, inquiry.seed)
    )
    ablation = None
    if inquiry.with_ablation:
        ablation = ablate(genes, learned, rules, inquiry.seed, pool, inquiry.progress)
    title = inquiry.title(len(genes), studied)
    if studied != rules:
        title += ", one piece at a time"
    return Inspected(title, rules, inquiry.moves, learned, inquiry.top, ablation)


def _module_keys(finding: Finding) -> dict[str, Any]:
    own = {name: getattr(finding, name) for name in ("index", "decides", "idle", "inherited")}
    own |= {"module": str(finding.module), "sentence": finding.sentence}
    own |= {"new": finding.is_new, "group": finding.group}
    return asdict(finding.module) | own | asdict(finding.likeness)


def _ablation_keys(ablation: Ablation) -> list[dict[str, Any]]:
    """Return a row for the whole network, and then one for each loss."""
    rows = [{"without": [], "mean": ablation.whole.mean, "ci95": list(ablation.whole.ci95)}]
    for worth in ablation.worths:
        score = {"mean": worth.without.mean, "ci95": list(worth.without.ci95)}
        loss = {"worth": worth.loss, "worth_ci95": list(worth.ci95)}
        rows.append({"without": worth.modules} | score | loss)
    return rows
