"""The exact mean of perfect play, and of other players in the same game."""

import logging
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.exact import iteration
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.tables import Table

# The greatest height by width. None has more than about ten million boards, which take up to two
# minutes and 1 GB. Other odds reach no more boards than the standard ones.
_TALLEST = {4: 7, 5: 5, 6: 4}
_TALLEST_WITH_S_AND_Z = {4: 11, 5: 8, 6: 6, 7: 5, 8: 5, 9: 4}


@dataclass(frozen=True)
class Solution:
    """Perfect play in a small game, as `solve` returns it.

    Attributes:
        mean: Its mean lines, or infinity.
        error: The true mean is from `mean` to `mean` + `error`.
        endless: Whether it never has to die.
        boards: How many can be reached.
        players: For each, its `name`, its own `mean`, `error` and `endless`, and its `share` of the
            optimum.

    Example:
        >>> round(solve("dellacherie", width=4, height=4).players[0]["share"], 3)
        0.784
    """

    mean: float
    error: float
    endless: bool
    boards: int
    players: list[dict[str, Any]] = field(default_factory=list)

    def _repr_html_(self) -> str:
        return table_of(self).html()


def table_of(solution: Solution) -> Table:
    """Return the means as they are shown."""
    optimum = solution.mean
    perfect = {"name": "perfect play", "mean": optimum, "share": _share(optimum, optimum)}
    rows = []
    for each in (perfect, *solution.players):
        mean = "no end" if each["mean"] == math.inf else f"{each['mean']:,.4f}"
        share = "" if each["share"] is None else f"{each['share']:.1%}"
        rows.append([each["name"], mean, share])
    error = max([solution.error, *(each["error"] for each in solution.players)])
    reached = f"{solution.boards:,} boards can be reached."
    notes = [f"{reached} No mean is off by more than {error:.1g}."]
    if solution.endless:
        notes.append("This game has no end: perfect play can go on for ever.")
    headings = ["player", "mean lines", "share of the optimum"]
    return Table(headings, rows, notes, numeric=headings[1:])


def solve_game(rules: Rules, players: Mapping[str, Player]) -> Solution:
    """Return the optimum, and the exact mean of each player by its name."""
    graph = _whole_graph(rules)
    optimum = _mean_of(graph, rules)
    rows = []
    for name, player in players.items():
        own = exact_mean(player, rules)
        rows.append({"name": name} | own | {"share": _share(own["mean"], optimum["mean"])})
    return Solution(**optimum, boards=len(graph.boards), players=rows)


def exact_mean(player: Player, rules: Rules) -> dict[str, Any]:
    """Return a player's `mean`, its `error`, and whether its games can be `endless`.

    The caller sees to it that the game is small.
    """
    backend = backend_of(player)([player])
    return _mean_of(iteration.explore(partial(iteration.chosen_move, backend, rules)), rules)


def perfect_player(rules: Rules) -> BoardValues:
    """Return the player whose mean is the optimum."""
    graph = _whole_graph(rules)
    if iteration.is_endless(graph):
        raise InputError(f"the game at {rules} has no end, so no move in it is the best")
    return BoardValues(rules, graph.boards, iteration.iterate(graph, rules).lines)


def _whole_graph(rules: Rules) -> iteration.Graph:
    check_solvable(rules)
    if is_slow(rules):
        logging.getLogger("tetris_ne").info("Solving a game of this size takes up to two minutes.")
    return iteration.explore(partial(iteration.every_move, rules))


def _mean_of(graph: iteration.Graph, rules: Rules) -> dict[str, Any]:
    if iteration.is_endless(graph):
        return {"mean": math.inf, "error": 0.0, "endless": True}
    values = iteration.iterate(graph, rules)
    return {"mean": float(values.lines[0]), "error": float(values.error), "endless": False}


def _share(mean: float, optimum: float) -> float | None:
    """Return None where both are infinite, or both are 0."""
    return None if mean == math.inf or optimum == 0 else mean / optimum


def _tallest(rules: Rules) -> dict[int, int]:
    return _TALLEST_WITH_S_AND_Z if rules.is_only_s_and_z else _TALLEST


def is_slow(rules: Rules) -> bool:
    """Tell whether a game is the tallest of its width. A row less takes a tenth of the time."""
    return rules.height == _tallest(rules).get(rules.width)


def check_solvable(rules: Rules) -> None:
    """Raise an InputError that names the largest games which will do, if this one will not."""
    if rules.last_line:
        raise InputError(
            f"the game at {rules} cannot be solved: that takes a game for lines, with no limit. "
            "Use evaluate or compare to measure players in it"
        )
    tallest = _tallest(rules)
    sizes = ", ".join(f"{width} × {height}" for width, height in tallest.items())
    largest = f"The largest that will do, as width × height: {sizes}"
    if not rules.has_independent_pieces or rules.preview or rules.hold:
        raise InputError(
            f"the game at {rules} cannot be solved: that takes independent pieces, with no bag, "
            f"preview or hold. {largest}"
        )
    if rules.height > tallest.get(rules.width, 0):
        size = f"{rules.width} × {rules.height}"
        raise InputError(f"a board of {size} is too large to solve with these pieces. {largest}")
