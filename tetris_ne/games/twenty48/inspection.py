"""What a network has learned, from positions of its own play."""

from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

from tetris_ne.evaluation.decisions import Covariances
from tetris_ne.game import game_of
from tetris_ne.games.twenty48 import known_features as known
from tetris_ne.games.twenty48.module import KEY, Module
from tetris_ne.games.twenty48.rules import CELLS, Rules, levels_of
from tetris_ne.networks.genes import MODULE_HEADINGS, weights_of, with_weights
from tetris_ne.networks.network import Network
from tetris_ne.report.inspection import DECIDES, Inquiry, Inspected
from tetris_ne.support import words
from tetris_ne.support.arrays import Floats
from tetris_ne.support.pool import OnMoves, Pool, unwatched
from tetris_ne.support.tables import Table
from tetris_ne.support.terminal import ProgressBar
from tetris_ne.training.start import start_of

_ABLATION_GAMES = 2000
_HABITS_IN_THE_ANSWER = (known.CORNER, known.EDGE, known.SNAKE)


@dataclass(frozen=True)
class Finding:
    """One module, and what it does in play."""

    index: int
    module: Module
    decides: float  # the share of moves that change without it
    feature: str  # the known feature that is most like it
    correlation: float


def _learned(
    genes: Floats, inquiry: Inquiry, on_moves: OnMoves
) -> tuple[list[Finding], dict[str, Any]]:
    """Return what each module does, and what is found of the whole as `--json` has it."""
    rules = Rules()
    played = game_of(rules).decisions(genes, rules, inquiry.moves, inquiry.seed, on_moves, False)
    levels = levels_of(played.boards[..., 0])
    features = known.features_of(levels.reshape(-1, CELLS)).T.reshape(*played.legal.shape, -1)
    features *= played.legal[..., None]
    outputs = played.outputs(genes, on_moves)
    parts = outputs * weights_of(genes)
    scores = parts.sum(axis=2)
    chosen = played.choices(scores)
    covariances = Covariances([outputs, features, scores[..., None]], played.legal)
    own, of_features, score = covariances.columns

    findings = []
    for index, likeness in enumerate(covariances.correlations(own, of_features)):
        decides = float((played.choices(scores - parts[..., index]) != chosen).mean())
        nearest = np.abs(likeness).argmax()
        name = list(known.FEATURES)[nearest]
        findings.append(
            Finding(index, Module(genes[index]), decides, name, float(likeness[nearest]))
        )

    mix = covariances.mixes(score, of=of_features)[:, 0]
    with_score = covariances.correlations(score, of_features)[0]
    afterstates = levels[np.arange(len(levels)), chosen]
    habits = known.habits_in(afterstates, np.random.default_rng(inquiry.seed))
    return findings, {
        "explained": float(covariances.explained(score, by=of_features)[0]),
        # Rounded, so that moves which tie in the mix do so in spite of the fit's last digits.
        "same_move": float((played.choices((features @ mix).round(9)) == chosen).mean()),
        "habits": list(map(asdict, habits)),
        "features": [
            {"name": name, "weight": float(weight), "correlation": float(correlation)}
            for name, weight, correlation in zip(known.FEATURES, mix, with_score, strict=True)
        ],
    }


def _ablation(genes: Floats, shown: list[Finding], inquiry: Inquiry, pool: Pool) -> list[Any]:
    """Return the score of the whole network, and then without each module that is shown."""
    trial = game_of(Rules()).test(Rules(), _ABLATION_GAMES)
    rows = []
    with ProgressBar("networks", 1 + len(shown), shown=inquiry.progress) as bar:
        for without in [[], *([each.index] for each in shown)]:
            is_left_out = np.isin(np.arange(len(genes)), without)
            player = with_weights(genes, np.where(is_left_out, 0, weights_of(genes)))
            score = trial.score(player, inquiry.seed, pool, unwatched)
            rows.append({"without": without, "mean": score.mean, "ci95": score.ci95})
            bar.update(len(rows))
    return rows


def inspection_of(network: Network, inquiry: Inquiry, pool: Pool) -> Inspected:
    """Study a network over some moves of its own play."""
    findings, whole = pool.here(partial(_learned, network.genes, inquiry))
    shown = sorted(findings, key=lambda each: -each.decides)[: inquiry.top]
    start = start_of(network)
    title = inquiry.title(len(findings), Rules())
    document = Rules().keywords() | {"moves": inquiry.moves, "start": start and start.name} | whole
    document["ablation"] = None
    if inquiry.with_ablation:
        document["ablation"] = _ablation(network.genes, shown, inquiry, pool)
    document["modules"] = list(map(_module_keys, findings))

    def plot() -> Any:
        from tetris_ne.games.twenty48.module_figure import plot_modules  # loads Matplotlib

        return plot_modules(shown, f"{title}. The most decisive:")

    rows = [[str(each.index), *each.module.cells(), f"{each.decides:.1%}"] for each in shown]
    headings = ["#", *MODULE_HEADINGS, "decides"]
    return Inspected(
        title=title,
        document=document,
        answer=_answer(document),
        tables=_tables(document),
        modules=Table(headings, rows, [KEY, DECIDES], numeric=["#", "weight", "decides"]),
        modules_as_text=[*map(_in_words, shown), KEY, DECIDES],
        plot=plot,
    )


def _answer(found: dict[str, Any]) -> list[str]:
    """Return whether it plays as people do, and how far their features explain it."""
    habit = "After {share:.0%} of its moves {name} (by chance {by_chance:.0%})."
    return [
        *(
            habit.format(**each)
            for each in found["habits"]
            if each["name"] in _HABITS_IN_THE_ANSWER
        ),
        f"The known features explain {found['explained']:.0%} of its score, and their mix "
        f"makes {found['same_move']:.0%} of its moves.",
    ]


def _tables(found: dict[str, Any]) -> list[Table]:
    tables = [
        _table(
            ["known feature", "weight in the mix", "correlation with the score"],
            [
                [f["name"], f"{f['weight']:+.3g}", f"{f['correlation']:+.2f}"]
                for f in found["features"]
            ],
            "Both are over the differences between the legal moves of a position.",
        ),
        _table(
            ["habit", "after its moves", "by chance"],
            [[h["name"], f"{h['share']:.1%}", f"{h['by_chance']:.1%}"] for h in found["habits"]],
            "By chance is with the same tiles shuffled.",
        ),
    ]
    rows = []
    for each in found["ablation"] or ():
        without = f"#{each['without'][0]}" if each["without"] else "nothing"
        rows.append([without, words.rounded(each["mean"]), words.interval(each["ci95"])])
    note = f"Each is over {_ABLATION_GAMES:,} games. The other weights are not refitted."
    return (
        [*tables, _table(["without", "mean points", "95% interval"], rows, note)]
        if rows
        else tables
    )


def _table(headings: list[str], rows: list[list[str]], note: str) -> Table:
    return Table(headings, rows, [note], numeric=headings[1:])


def _in_words(finding: Finding) -> str:
    module = finding.module
    heading = f"#{finding.index}: weight {module.weight:+.3f}, decides {finding.decides:.1%}"
    grid = (f"    {line}".rstrip() for line in module.grid().splitlines())
    return "\n".join([heading, *grid, f"  {module.sentence()}\n"])


def _module_keys(finding: Finding) -> dict[str, Any]:
    module = finding.module
    names = ("family", "taps", "threshold", "sizes", "weight")
    own = {name: getattr(module, name) for name in names}
    return vars(finding) | own | {"module": module.label(), "sentence": module.sentence()}
