"""Tables as spreadsheets and people save them, and CSV in which text stays text."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tetris_ne.errors import InputError

# What a spreadsheet shows for a failed formula, in any language: #REF!, #NOM?, #N/A, #NV or ####.
_ERROR = r"#(?:[^\s,;#!?a-z]{1,20}[!?]|N/A|N/D|N/B|NV|Н/Д|#{2,20}(?=[,;\t]))"
_ERROR_VALUE = re.compile(rf"{_ERROR}|#+|Err:\d+|(?i:[+-]?(?:nan|inf)|n/?a|<na>|null|none)")
_COMMENT = re.compile(rf"(?!{_ERROR})(?<!#)#.*")
_COMMENT_AFTER_A_BLANK = re.compile(rf"(?<!\S)(?!{_ERROR})#.*")
# A spreadsheet takes a cell that begins so for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_MARK = "'"


@dataclass(frozen=True)
class Row:
    """The cells of one row of a table, without the empty ones at its end."""

    line: int
    cells: list[str]


def read_table(text: str, separators: str = "\t;|,") -> list[Row]:
    """Return the rows of a table that hold anything.

    Its separator is the first of the `separators` that half of its lines have, or else blanks.
    A comma comes last, since beside any other it is a decimal comma.
    """
    lines = [without_comment(line, needs_blank=True).strip(" ") for line in text.split("\n")]
    unquoted = list(filter(str.strip, "".join("\n".join(lines).split('"')[::2]).split("\n")))
    shared = (
        each for each in separators if 2 * sum(each in line for line in unquoted) >= len(unquoted)
    )
    separator = next(shared, " ")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = []
    try:
        for read in reader:
            cells = [_with_decimal_point(cell.strip(" \t'")) for cell in read]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(reader.line_num, cells))
    except csv.Error as error:
        raise InputError(f"line {reader.line_num} is not CSV: {error}") from None
    return rows


def _with_decimal_point(cell: str) -> str:
    return cell.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", cell) else cell


def is_error_value(cell: str) -> bool:
    """Return whether a cell stands where a program failed to give a number."""
    return bool(_ERROR_VALUE.fullmatch(cell.strip()))


def without_comment(line: str, needs_blank: bool = False) -> str:
    """Return a line without its `#` comment, and no Markdown fence or Excel's `sep=;`.

    A spreadsheet's #N/A is no comment: dropping it would lose the rest of a row of data. With
    `needs_blank`, a comment begins only at the start of the line or after a blank.
    """
    if line.startswith("```") or re.fullmatch(r'"?sep=."?', line):
        return ""
    comment = _COMMENT_AFTER_A_BLANK if needs_blank else _COMMENT
    return comment.sub("", line, count=1)


def as_whole(cell: str) -> str:
    """Return a whole number that was written as 5.0 or 5.000e+00 as 5, and all else as it is."""
    if not re.fullmatch(r"\d{1,3}(\.\d{1,30})?([eE]\+0?\d)?", cell):
        return cell
    return str(int(float(cell))) if float(cell).is_integer() and not cell.isdigit() else cell


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Return rows as CSV in which text stays text. None is an empty cell.

    Text that a spreadsheet would take for a formula gets an apostrophe, which `unmarked` removes.
    """
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for row in rows:
        writer.writerow(_marked(cell) if isinstance(cell, str) else cell for cell in row)
    return text.getvalue()


def _marked(text: str) -> str:
    return _TEXT_MARK + text if text.lstrip(_TEXT_MARK).startswith(_FORMULA_STARTS) else text


def unmarked(cell: str) -> str:
    """Return the text of a cell that `csv_text` wrote."""
    is_marked = cell.lstrip(_TEXT_MARK).startswith(_FORMULA_STARTS)
    return cell.removeprefix(_TEXT_MARK) if is_marked else cell
