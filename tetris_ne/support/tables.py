"""One table of text, for a terminal, a notebook, Markdown and LaTeX."""

import html
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

from tetris_ne.support.terminal import console
from tetris_ne.support.text import printable

_LATEX = str.maketrans(
    {
        **{mark: "\\" + mark for mark in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        # LaTeX's default font has other signs in the place of these.
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row, these would be taken for an argument of the line break.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
    }
)
# An underscore inside a word marks nothing, and neither does a `<` before a blank.
_MARKDOWN = re.compile(r"[\\`*\[\]|~$&]|<(?! )|(?<![^\W_])_|_(?![^\W_])")


class Html(str):
    """A cell that is HTML already."""


@dataclass(frozen=True)
class Table:
    """Rows of text under `headings`, and sentences that go below them."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()
    numeric: Collection[str] = ()  # the headings of the columns that are aligned right

    def print(self) -> None:
        """Print the table and its notes on standard output."""
        from rich.table import Table as RichTable

        table = RichTable(box=None, pad_edge=False)
        for heading, side in zip(self.headings, self._sides("left", "right"), strict=True):
            table.add_column(printable(heading), justify=side, overflow="fold")  # type: ignore[arg-type]
        for row in self.rows:
            table.add_row(*map(printable, row))
        console().print(table)
        for note in self.notes:
            print(printable(note), flush=True)

    def html(self) -> str:
        """Return the table as a notebook shows it."""
        rows = [self._html_row("th", self.headings)]
        rows += [self._html_row("td", row) for row in self.rows]
        notes = as_paragraph(self.notes) if self.notes else ""
        return f"<table><thead>{rows[0]}</thead><tbody>{''.join(rows[1:])}</tbody></table>{notes}"

    def markdown(self) -> str:
        """Return the table in Markdown, with each note as a paragraph."""
        rows: list[Iterable[str]] = [map(_as_markdown, self.headings), self._sides("---", "---:")]
        rows += [map(_as_markdown, row) for row in self.rows]
        table = "\n".join(f"| {' | '.join(row)} |" for row in rows)
        return "\n\n".join([table, *map(_as_markdown, self.notes)]) + "\n"

    def latex(self) -> str:
        """Return a `tabular` and its notes, to be input into a `table`. It needs booktabs."""
        headings = map(_stacked, self.headings, self._sides("l", "r"))
        rows = [_latex_row(map(_as_latex, row)) for row in self.rows]
        notes = [_as_latex(note) for note in self.notes]
        lines = [
            r"% This needs \usepackage{booktabs}.",
            r"{\small\setlength{\tabcolsep}{4pt}",
            rf"\begin{{tabular}}{{{''.join(self._sides('l', 'r'))}}}",
            r"\toprule",
            _latex_row(headings),
            r"\midrule",
            *rows,
            r"\bottomrule",
            r"\end{tabular}}",
            r"\par\smallskip",
            r"{\footnotesize\raggedright",
            *notes,
            r"\par}",
        ]
        return "\n".join(lines) + "\n"

    def _sides(self, left: str, right: str) -> list[str]:
        return [right if heading in self.numeric else left for heading in self.headings]

    def _html_row(self, tag: str, row: Sequence[str]) -> str:
        cells = []
        for cell, side in zip(row, self._sides("left", "right"), strict=True):
            cells.append(f'<{tag} style="text-align: {side}">{_as_html(cell)}</{tag}>')
        return f"<tr>{''.join(cells)}</tr>"


def as_paragraph(sentences: Iterable[str]) -> str:
    """Return sentences as a paragraph of HTML, with a line for each."""
    return f"<p>{'<br>'.join(map(_as_html, sentences))}</p>"


def _one_line(text: str) -> str:
    return printable(text).replace("\n", " ")


def _as_html(text: str) -> str:
    return text if isinstance(text, Html) else html.escape(_one_line(text))


def _as_markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", _one_line(text))


def _as_latex(text: str) -> str:
    return _one_line(text).translate(_LATEX)


def _stacked(heading: str, side: str) -> str:
    """Return a heading with a word on each line, so that the table fits a page."""
    words = [_as_latex(word) for word in re.split(r" |(?<=[.-])", heading)]
    stack = r"\\".join(word + r"\strut{}" for word in words)
    return rf"\shortstack[{side}]{{{stack}}}" if len(words) > 1 else words[0]


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"
