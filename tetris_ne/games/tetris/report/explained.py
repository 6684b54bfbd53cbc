"""A position's explanation, as data, as text and for a notebook."""

import base64
import html
import itertools
import textwrap
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from tetris_ne.games.tetris.insight.explanation import Appraisal, Rated, points_of
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.report.moves import FILLED, PLACED, move_cells, shown_rows
from tetris_ne.games.tetris.rules.pieces import PIECES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.tables import Html, Table
from tetris_ne.support.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANEL_LETTERS = 26
_PANELS_ACROSS = 3
_LINE_LETTERS = 80
_LEGEND = "* marks where that module fires after only one of the two moves."


@dataclass(frozen=True)
class Explained:
    """A player's appraisal on a position, ready to be shown."""

    name: str  # of the player
    appraisal: Appraisal

    @property
    def title(self) -> str:
        """Return the player, the piece and the game."""
        return words.title_of(self.name, self.appraisal)

    @property
    def document(self) -> dict[str, Any]:
        """Return what `explain --json` prints."""
        shown = self.appraisal.shown
        swaps = self.appraisal.swaps_unseen or any(rated.move.swaps for rated in shown[:1])
        moves = [_row(rated, self.appraisal.position.rules) for rated in shown]
        return {"swap": swaps, "count": self.appraisal.count, "moves": moves}

    def text(self) -> str:
        """Return the moves side by side, and under them why each lost."""
        appraisal = self.appraisal
        paragraphs = ["\n".join([self.title, *words.remarks_on(appraisal)])]
        panels = [self._panel(rated) for rated in appraisal.shown]
        for first in range(0, len(panels), _PANELS_ACROSS):
            paragraphs.append(_side_by_side(panels[first : first + _PANELS_ACROSS]))
        paragraphs += [self._why_it_lost(rated) for rated in appraisal.shown if rated.rank > 1]
        if any(reason.marks for rated in appraisal.shown for reason in rated.reasons):
            paragraphs.append(_LEGEND)
        return printable("\n\n".join(paragraphs))

    def plot(self) -> "Figure":
        """Return the same as a figure."""
        from tetris_ne.games.tetris.report.move_figure import plot_moves

        return plot_moves(self.appraisal, self.title)

    def html(self) -> str:
        """Return the figure, and its reasons as a table, for a notebook."""
        from tetris_ne.report.plots import figure_bytes

        picture = base64.b64encode(figure_bytes(self.plot(), "png", dpi=90)).decode()
        title = html.escape(printable(self.title))
        rows = [
            [self._heading(rated), words.amount(reason.amount), words.reason_in_full(reason)]
            for rated in self.appraisal.shown
            for reason in rated.reasons
        ]
        table = Table(["move", "amount", "against the best, it"], rows, numeric=["amount"])
        return Html(f'<img alt="{title}" src="data:image/png;base64,{picture}">{table.html()}')

    def _heading(self, rated: Rated) -> str:
        return words.heading_of(rated, self.appraisal.count)

    def _panel(self, rated: Rated) -> list[str]:
        """Return a move's lines: its place and score, its board, and its steps."""
        width = self.appraisal.position.rules.width
        kinds, is_marked = move_cells(rated, width, shown_rows(self.appraisal))
        letters = {FILLED: "#", PLACED: PIECES[rated.move.piece]}
        lines = [self._heading(rated), f"score {rated.move.score:.3f}"]
        for row, marks in zip(kinds, is_marked, strict=True):
            cells = zip(row, marks, strict=True)
            lines.append("".join(letters.get(kind, ".") + " *"[int(mark)] for kind, mark in cells))
        lines.append(" ".join(map(str, range(width))))
        return lines + words.steps_of(rated.move, self.appraisal.position.rules)

    def _why_it_lost(self, rated: Rated) -> str:
        opening = f"{self._heading(rated).capitalize()} {words.outcome_of(rated)}."
        lines = [f"{opening} Against the best, it" if rated.reasons else opening]
        for reason in rated.reasons:
            figure = f"{words.amount(reason.amount):>9}  "
            lines += textwrap.wrap(
                words.reason_in_full(reason),
                _LINE_LETTERS,
                initial_indent=figure,
                subsequent_indent=" " * len(figure),
            )
        return "\n".join(lines)


def _row(rated: Rated, rules: Rules) -> dict[str, Any]:
    move = rated.move
    reasons = [asdict(each) | {"marks": list(map(list, each.marks))} for each in rated.reasons]
    points = {"points": points_of(move, rules)} if rules.scoring else {}
    return {
        "rank": rated.rank,
        "piece": PIECES[move.piece],
        "rotation": move.placement.rotation,
        "column": move.placement.column,
        "score": move.score,
        **points,
        "swap": move.swaps,
        "own": rated.is_own,
        "reasons": reasons,
    }


def _side_by_side(panels: list[list[str]]) -> str:
    rows = itertools.zip_longest(*panels, fillvalue="")
    return "\n".join("".join(each.ljust(_PANEL_LETTERS) for each in row).rstrip() for row in rows)
