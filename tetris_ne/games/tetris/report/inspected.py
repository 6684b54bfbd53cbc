"""A whole network's inspection, as data, in sentences and tables, and as a figure."""

import math
from dataclasses import asdict
from functools import partial
from typing import Any

from rich import box
from rich.table import Table as RichTable

from tetris_ne.games.tetris.insight.ablation import Ablation, Worth, ablate
from tetris_ne.games.tetris.insight.inspection import Example, Finding, Learned, inspect_network
from tetris_ne.games.tetris.insight.known_features import (
    CLOSE,
    CLOSE_SHARE,
    EVOLVED,
    INHERITED,
    UNKNOWN,
    FeatureFinding,
)
from tetris_ne.games.tetris.network.module import Module
from tetris_ne.games.tetris.play.stretches import at_lines, genes_and_weights
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.speeds import level_at, lines_of
from tetris_ne.networks.genes import MODULE_HEADINGS
from tetris_ne.networks.network import Network, player_of
from tetris_ne.report.inspection import DECIDES, Inquiry, Inspected
from tetris_ne.support.pool import Pool
from tetris_ne.support.tables import Table
from tetris_ne.support.words import counted, interval_or_bound, listed, rounded
from tetris_ne.training.start import start_of

_ALL_OF_IT = 0.995
_MOST_NAMED = 4  # of a group's modules, or of a mix's features
_CELLS = ".#oX"  # empty, filled, and the same where it is marked
_WORDS_WIDTH = 64


def answer(learned: Learned) -> list[str]:
    """Return the sentences that an inspection opens with."""
    return [
        *_origins(learned),
        f"Together the known features explain {learned.explained:.0%} of the score, on moves that "
        "their fit did not see.",
        f"Their mix makes the same move {learned.same_move:.0%} of the time.",
        _census(learned),
    ]


def feature_table(learned: Learned) -> Table:
    """Return a row for each known feature."""
    shares = ["reproduced", "by the start"] if learned.start else ["reproduced"]
    headings = ["known feature", "origin", "closest module", "r", *shares]
    rows = [_feature_row(feature, learned)[: len(headings)] for feature in learned.features]
    notes = [
        f"A feature is present if it is the closest one to some module, with r at least {CLOSE} "
        "in size. r is taken between the placements of one piece.",
        "Reproduced is the share of its variance that a mix of all modules explains.",
        "It is inherited if the start had that very module. Otherwise it was evolved.",
    ]
    return Table(headings, rows, notes, numeric=["r", *shares])


def worth_table(ablation: Ablation, learned: Learned) -> Table:
    """Return a row for the whole network, and one for each loss of modules."""
    whole = ablation.whole
    rows = [["nothing", "", rounded(whole.mean), interval_or_bound(whole.ci95), "", ""]]
    for worth in ablation.worths:
        score = [rounded(worth.without.mean), interval_or_bound(worth.without.ci95)]
        rows.append([*_lost(worth, learned), *score, *_worth(worth)])
    basis = f"Each mean is of {whole.games:,} games" if whole.games else "The means are estimates"
    note = f"{basis} at {ablation.rules}, after the other weights have made up for the loss."
    headings = ["without", "which is", ablation.rules.unit, "95% interval", "worth", "its interval"]
    return Table(headings, rows, [note], numeric=headings[2:])


def sentence(finding: Finding) -> str:
    """Return what a module does, with a capital and a stop."""
    return f"{finding.sentence[0].upper()}{finding.sentence[1:]}."


def what_it_is(finding: Finding) -> str:
    """Return what a module is, in a few words."""
    likeness = finding.likeness
    if finding.idle:
        return f"idle: {finding.idle}"
    if likeness.exact:
        return f"is {likeness.feature}"
    if likeness.feature:
        return f"close to {likeness.feature} (r = {likeness.correlation:+.2f})"
    if likeness.mix:
        return f"a mix of {_mix(likeness.mix)} ({likeness.explained:.0%} explained)"
    return f"new ({likeness.explained:.0%} explained)"


def facts_of(finding: Finding, learned: Learned) -> list[str]:
    """Return what a module is, whether it was given, and which others do its work."""
    notes = [what_it_is(finding)]
    if finding.inherited:
        notes.append("from the start")
    group = [each.index for each in learned.most_decisive() if each.group == finding.group]
    if others := [index for index in group if index != finding.index]:
        notes.append(f"same work as {_numbers(others)}")
    return notes


def _origins(learned: Learned) -> list[str]:
    names = {
        origin: listed([_named(each) for each in learned.features if each.origin == origin])
        or "none"
        for origin in (INHERITED, EVOLVED, UNKNOWN)
    }
    if learned.start is None:
        return [
            f"It has these known features: {names[UNKNOWN]}.",
            "Its start is unknown, so it may have been given any of them. A run's folder tells.",
        ]
    return [
        f"Known features that it inherited from its start, {learned.start.name}: "
        f"{names[INHERITED]}.",
        f"Known features that it evolved: {names[EVOLVED]}.",
    ]


def _named(feature: FeatureFinding) -> str:
    is_no_news = feature.origin == EVOLVED and (feature.reproduced_by_start or 0) >= _ALL_OF_IT
    return f"{feature.name} (which the start could express)" if is_no_news else feature.name


def _census(learned: Learned) -> str:
    active = [each for each in learned.modules if not each.idle]
    new = sum(each.is_new for each in active)
    known = sum(bool(each.likeness.feature) for each in active)
    counts = [
        f"equal or close to a known feature {known}",
        f"mixes of them {len(active) - known - new}",
        f"new {new}",
    ]
    if idle := len(learned.modules) - len(active):
        counts.append(f"idle in this sample {idle}")
    return (
        f"Modules: {', '.join(counts)}. "
        f"One is new if no mix of the known features explains {CLOSE_SHARE:.0%} of it."
    )


def _feature_row(feature: FeatureFinding, learned: Learned) -> list[str]:
    closest = ["", ""]
    if feature.module is not None:
        finding = learned.modules[feature.module]
        closest = [_as_closest(finding, feature.name), f"{feature.correlation:+.2f}"]
    shares = [feature.reproduced, feature.reproduced_by_start or 0]
    return [feature.name, feature.origin, *closest, *(f"{share:.0%}" for share in shares)]


def _as_closest(finding: Finding, feature: str) -> str:
    """Return a module's number, and how it stands to the feature that it is the closest to."""
    likeness = finding.likeness
    parts = [f"#{finding.index}"]
    if likeness.feature not in (None, feature):
        return f"{parts[0]}, taken for {likeness.feature}"
    if likeness.exact:
        parts.append("equal")
    if finding.inherited:
        parts.append("from the start")
    return ", ".join(parts)


def _mix(weights: dict[str, float]) -> str:
    parts = [f"{'more' if weight > 0 else 'less'} {name}" for name, weight in weights.items()]
    return _first_few(parts)


def _numbers(modules: list[int]) -> str:
    return _first_few([f"#{index}" for index in modules])


def _first_few(words: list[str]) -> str:
    if len(words) <= _MOST_NAMED:
        return listed(words)
    named = words[: _MOST_NAMED - 1]
    return listed([*named, f"{len(words) - len(named)} others"])


def _lost(worth: Worth, learned: Learned) -> list[str]:
    if worth.is_a_group:
        return [_numbers(worth.modules), what_it_is(learned.modules[worth.modules[0]])]
    return [counted(len(worth.modules), "module"), "all that are new"]


def _worth(worth: Worth) -> list[str]:
    if any(map(math.isinf, worth.ci95)):
        return ["", "unknown"]
    return [rounded(worth.loss), interval_or_bound(worth.ci95)]


def inspection_of(network: Network, rules: Rules, inquiry: Inquiry, pool: Pool) -> Inspected:
    """Study a network over some moves of its own play."""
    lines = lines_of(inquiry.level, rules) or 0
    player = at_lines(player_of(network), lines)
    genes, weights = genes_and_weights(player)
    clears = weights[len(genes) :].tolist()
    start = start_of(network)
    # The shares are of choices among the placements of one piece, so that is the game to name.
    studied = rules.changed(preview=0, hold=False, lookahead=0)
    learned = pool.here(
        partial(inspect_network, player, start, studied, inquiry.moves, inquiry.seed)
    )
    ablation = None
    if inquiry.with_ablation:
        ablation = ablate(player, learned, rules, inquiry.seed, pool, inquiry.progress)
    title = inquiry.title(len(genes), studied)
    title += f", level {level_at(lines)}" if rules.taps else ""
    if studied != rules:
        title += ", one piece at a time"
    wanted = {each.index for each in learned.most_decisive()[: inquiry.top]}
    shown = [each for group in learned.groups() for each in group if each.index in wanted]
    is_cut = inquiry.top < len(genes)
    caption = f"The {inquiry.top} most decisive modules:" if is_cut else "The modules:"

    def plot() -> Any:
        from tetris_ne.games.tetris.report.module_figure import plot_modules  # loads Matplotlib

        return plot_modules(shown, learned, f"{title}. {caption}")

    legend = ["On a board, # is filled. X (filled) and o (empty) are what the sentence counts."]
    if rules.walls:
        legend.append("Right of the | are the walls, which the network sees as filled.")
    worths = [worth_table(ablation, learned)] if ablation else []
    return Inspected(
        title=title,
        document={
            "width": rules.width,
            "height": rules.height,
            "moves": inquiry.moves,
            "start": learned.start.name if learned.start else None,
            "clears": clears or None,
            "explained": learned.explained,
            "same_move": learned.same_move,
            "features": list(map(asdict, learned.features)),
            "ablation": ablation and _ablation_keys(ablation),
            "modules": list(map(_module_keys, learned.modules)),
        },
        answer=[*answer(learned), *_of_clears(clears)],
        tables=[feature_table(learned), *worths],
        modules=_html_table(shown, learned),
        modules_as_text=[caption, _module_table(shown, learned), *legend, DECIDES],
        plot=plot,
    )


def _of_clears(clears: list[float]) -> list[str]:
    terms = [f"{weight:+.2f} for {counted(n, 'line')}" for n, weight in enumerate(clears, start=1)]
    return [f"Beside the modules, a clear adds {listed(terms)}."] if any(clears) else []


def _html_table(shown: list[Finding], learned: Learned) -> Table:
    rows = []
    for each in shown:
        about = f"{', '.join(facts_of(each, learned))}. {sentence(each)}"
        rows.append([str(each.index), *each.module.cells(), f"{each.decides:.1%}", about])
    headings = ["#", *MODULE_HEADINGS, "decides", "what it does"]
    return Table(headings, rows, [DECIDES], numeric=["#", "weight", "decides"])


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


def _module_table(shown: list[Finding], learned: Learned) -> RichTable:
    table = RichTable("#", "filter", box=box.HORIZONTALS, show_lines=True)
    table.add_column("module", max_width=_WORDS_WIDTH)
    table.add_column("on a board", no_wrap=True)
    table.add_column("weight", justify="right", no_wrap=True)
    table.add_column("decides", justify="right", no_wrap=True)
    for each in shown:
        module = each.module
        about = ", ".join(facts_of(each, learned))
        table.add_row(
            str(each.index),
            _filter(module),
            "\n".join([about, sentence(each), module.in_words()]),
            _drawn(each.example) if each.example else "",
            f"{module.weight:+.3f}",
            f"{each.decides:.1%}",
            style="dim" if each.idle else None,
        )
    return table


def _filter(module: Module) -> str:
    if module.shape == "column":
        return f"{module.taps[:10]}\n{module.taps[10:]}\n(top down)"
    if module.shape == "row":
        return module.taps
    return "\n".join(" ".join(row) for row in module.taps.split("/"))


def _drawn(example: Example) -> str:
    rows = []
    for cells in example.filled + 2 * example.marked:
        row = "".join(_CELLS[cell] for cell in cells)
        rows.append(f"{row[: example.width]}|{row[example.width :]}".removesuffix("|"))
    return "\n".join(rows)
