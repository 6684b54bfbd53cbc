"""Which differences between players, on the same games, are significant."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tetris_ne.evaluation.evaluate import Evaluation, keys_of
from tetris_ne.evaluation.statistics import capped, holm, paired_p_value
from tetris_ne.game import Limit, Rules, rules_of
from tetris_ne.support.tables import Table

LEVEL = 0.05
_COSTS = ("pieces", "seconds")  # which say nothing of a player


@dataclass(frozen=True)
class Difference:
    """The test of one pair.

    Unless it is `real`, which is to say significant, `better` and `worse` are only their order.
    """

    better: str
    worse: str
    p: float
    real: bool
    hidden_by_cap: bool  # games were cut short, and those that ended do not settle it


@dataclass(frozen=True)
class Comparison:
    """How players did in the same games, as `compare` returns it.

    Attributes:
        players: An `Evaluation` by name, the best first.
        differences: A test of each pair.
        game: The rules, as keywords of `evaluate`.

    Example:
        >>> compare("seed", "dt10", height=5, games=10).game
        {'height': 5, 'pieces': 'standard'}
    """

    players: dict[str, Evaluation]
    differences: list[Difference]
    game: dict[str, Any]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """Return a row for each player, as `pandas.DataFrame` takes them."""
        rows = []
        for name, result in self.players.items():
            low, high = result.ci95
            row = {"name": name, "games": result.games, "mean": result.mean}
            row |= {"ci95_low": low, "ci95_high": high, "median": result.median}
            numbers = {key: value for key, value in keys_of(result).items() if np.isscalar(value)}
            rows.append(row | {key: value for key, value in numbers.items() if key not in _COSTS})
        return rows

    def _repr_html_(self) -> str:
        table = table_of(self)
        return replace(
            table, notes=[f"The same games at {rules_of(self.game)}.", *table.notes]
        ).html()


def comparison_of(results: Mapping[str, Evaluation], rules: Rules) -> Comparison:
    """Rank and test the results of some players, by their names."""
    limit = rules.limit
    return Comparison(ranked(results, limit), differences(results, limit), rules.keywords())


def table_of(comparison: Comparison) -> Table:
    """Return a comparison as it is shown."""
    pairs = comparison.differences
    rules = rules_of(comparison.game)
    figures: dict[str, str] = {}
    rows = []
    for name, result in comparison.players.items():
        beaten = ", ".join(pair.worse for pair in pairs if pair.better == name and pair.real)
        figures = result._cells()
        rows.append([name, *figures.values(), beaten or "-"])
    headings = ["player", *figures, "significantly better than"]
    return Table(headings, rows, _notes(comparison, rules), numeric=list(figures))


def _notes(comparison: Comparison, rules: Rules) -> list[str]:
    notes = []
    for pair in comparison.differences:
        if pair.hidden_by_cap:
            notes.append(f"{pair.better} and {pair.worse}: the cap on pieces hides the difference.")
        elif not pair.real:
            notes.append(f"{pair.better} and {pair.worse}: the difference could be chance.")
    notes.append(
        f"Significant means p < {LEVEL} in paired t-tests, with Holm's correction for all pairs."
    )
    if limit := rules.limit:
        notes.append("The tests allow for rare deaths that these games did not show.")
        if limit.goal < limit.highest:
            notes.append(f"They count a game up to {limit.goal:,} {rules.unit}.")
    players = comparison.players.items()
    if cut := [f"{each.truncated:,} of {name}" for name, each in players if each.truncated]:
        notes.append(f"Games were cut short, so those means are lower bounds: {', '.join(cut)}.")
    if cut and rules.has_an_estimate:
        notes.append("'tetris-ne estimate' gives the mean of games too long to play.")
    if illegal := [f"{each.illegal:,} of {name}" for name, each in players if each.illegal]:
        notes.append(f"Games were ended by an illegal action: {', '.join(illegal)}.")
    if rules.caveat:
        notes.append(rules.caveat)
    return notes


def ranked(results: Mapping[str, Evaluation], limit: Limit | None) -> dict[str, Evaluation]:
    """Return the results with the highest mean first.

    Players that never died lead, in the order given: their means only tell how full the boards
    were when the games were stopped.
    """

    def standing(name: str) -> float:
        result = results[name]
        never_died = result.truncated == result.games
        return math.inf if never_died else float(capped(result.scores, limit).mean())

    return {name: results[name] for name in sorted(results, key=standing, reverse=True)}


def differences(results: Mapping[str, Evaluation], limit: Limit | None = None) -> list[Difference]:
    """Test every pair on the games that both have played. The best player's pairs come first."""
    pairs = itertools.combinations(ranked(results, limit), 2)
    tests = [_test(results, *pair, limit) for pair in pairs]
    found = []
    for test, p in zip(tests, holm([test.p for test in tests]), strict=True):
        is_significant = p < LEVEL
        is_hidden = test.hidden_by_cap and not is_significant
        found.append(replace(test, p=p, real=is_significant, hidden_by_cap=is_hidden))
    return found


def _test(
    results: Mapping[str, Evaluation], better: str, worse: str, limit: Limit | None
) -> Difference:
    """Test one pair, before the correction for testing many."""
    shared = min(results[better].games, results[worse].games)
    scores = {name: capped(results[name].scores[:shared], limit) for name in (better, worse)}
    is_cut = {name: results[name].truncated > 0 for name in (better, worse)}
    if scores[better].sum() < scores[worse].sum() and not is_cut[better]:
        better, worse = worse, better
    # A game that was cut short could have gone on for any time. So a player with such games can
    # be shown to be better, and never to be worse.
    can_tell = not is_cut[worse] and scores[better].sum() >= scores[worse].sum()
    p = paired_p_value(scores[better], scores[worse], limit) if can_tell else 1.0
    return Difference(better, worse, p, real=False, hidden_by_cap=any(is_cut.values()))
