"""A position's explanation, as data, as text and for a notebook."""

import base64
import html
import itertools
import textwrap
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from tetris_ne.games.tetris.insight.explanation import Appraisal, Rated, points_of
from tetris_ne.games.tetris.play.ranking import Move
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.rules.pieces import PIECES
from tetris_ne.support.tables import Html, Table
from tetris_ne.support.text import printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PANEL_LETTERS = 26
_PANELS_ACROSS = 3
_LINE_LETTERS = 80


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
        moves = [_row(rated, self.appraisal.position) for rated in shown]
        return {
            "swap": swaps,
            "count": self.appraisal.count,
            "explained": self.appraisal.explained,
            "moves": moves,
        }

    def text(self, with_sentences: bool = False) -> str:
        """Return the moves side by side, and under them why each lost."""
        appraisal = self.appraisal
        paragraphs = ["\n".join([self.title, *words.remarks_on(appraisal)])]
        panels = [self._panel(rated) for rated in appraisal.shown]
        for first in range(0, len(panels), _PANELS_ACROSS):
            paragraphs.append(_side_by_side(panels[first : first + _PANELS_ACROSS]))
        losers = [rated for rated in appraisal.shown if rated.rank > 1]
        paragraphs += [_why_it_lost(rated, with_sentences) for rated in losers]
        if any(reason.marks for rated in losers for reason in words.shown_reasons(rated)):
            paragraphs.append(f"* marks {words.WORDS['marks']}. --sentences says what it counts.")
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
            [words.heading_of(rated), words.bar(reason, size), words.reason_in_words(reason, True)]
            for rated in self.appraisal.shown
            for reason, size in words.weighed(rated)
        ]
        table = Table(["move", "weight", "compared with the best, it"], rows, numeric=["weight"])
        return Html(f'<img alt="{title}" src="data:image/png;base64,{picture}">{table.html()}')

    def _panel(self, rated: Rated) -> list[str]:
        """Return a move's lines: its place, its board, and its steps."""
        rules = self.appraisal.position.rules
        rows = words.shown_rows((each.move for each in self.appraisal.shown), rules)
        board = words.board_lines(rated.move, words.shown_reasons(rated), rules, rows)
        steps = words.steps_of(rated.move, self.appraisal.position)
        wrapped = (line for step in steps for line in textwrap.wrap(step, _PANEL_LETTERS - 2))
        return [words.heading_of(rated), *board, *wrapped]


def _why_it_lost(rated: Rated, with_sentences: bool) -> str:
    lines = [f"{words.heading_of(rated).capitalize()} {words.outcome_of(rated)}."]
    if rated.reasons:
        lines[0] += f" Compared with the best, {words.subject_of(rated)}"
    for reason, size in words.weighed(rated):
        bar = f"{words.bar(reason, size):>7}  "
        text = words.reason_in_words(reason, with_sentences)
        lines += textwrap.wrap(
            text, _LINE_LETTERS, initial_indent=bar, subsequent_indent=" " * len(bar)
        )
    return "\n".join(lines)


def _row(rated: Rated, position: Position) -> dict[str, Any]:
    move = rated.move
    reasons = [asdict(each) | {"marks": list(map(list, each.marks))} for each in rated.reasons]
    points = {"points": points_of(move, position)} if position.rules.scoring else {}
    return {
        "rank": rated.rank,
        **_placement(move, position),
        "score": move.score,
        **points,
        "swap": move.swaps,
        "second": move.second and _placement(move.second, position),
        "grade": rated.grade if rated.rank > 1 else "best",
        "own": rated.is_own,
        "reasons": reasons,
    }


def _placement(move: Move, position: Position) -> dict[str, Any]:
    placement = move.placement
    keys = {"piece": PIECES[move.piece], "rotation": placement.rotation, "column": placement.column}
    return keys | ({"row": move.row, "tuck": move.is_a_tuck} if position.rules.taps else {})


def _side_by_side(panels: list[list[str]]) -> str:
    rows = itertools.zip_longest(*panels, fillvalue="")
    return "\n".join("".join(each.ljust(_PANEL_LETTERS) for each in row).rstrip() for row in rows)
