"""What the readers of tables share: comments, spreadsheet errors, and cells as CSV has them."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from tetris_ne.errors import InputError

# What a spreadsheet shows for a failed formula, in any language: #REF!, #NOM?, #N/A, #NV or ####.
_ERROR = r"#(?:[^\s,;#!?a-z]{1,20}[!?]|N/A|N/D|N/B|NV|Н/Д|#{2,20}(?=[,;\t]))"
_ERROR_VALUE = re.compile(rf"{_ERROR}|#+|Err:\d+|(?i:[+-]?(?:nan|inf)|n/?a|<na>|null|none)")
_COMMENT = re.compile(rf"(?!{_ERROR})(?<!#)#.*")
_COMMENT_AFTER_A_BLANK = re.compile(rf"(?<!\S)(?!{_ERROR})#.*")
_SEPARATORS = "\t;,"
# A spreadsheet takes a cell that begins so for a formula.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_TEXT_MARK = "'"


def is_error_value(cell: str) -> bool:
    """Return whether a cell stands where a program failed to give a number."""
    return bool(_ERROR_VALUE.fullmatch(cell.strip()))


def is_separator_hint(line: str) -> bool:
    """Return whether a line is the `sep=;` that Excel reads above a table."""
    return bool(re.fullmatch(r'"?sep=."?', line))


def without_comment(line: str, needs_blank: bool = False) -> str:
    """Return a line without its `#` comment, or the fence of a Markdown block.

    A spreadsheet's #N/A is no comment: dropping it would lose the rest of a row of data. With
    `needs_blank`, a comment begins only at the start of the line or after a blank.
    """
    if line.startswith("```") or is_separator_hint(line):
        return ""
    comment = _COMMENT_AFTER_A_BLANK if needs_blank else _COMMENT
    return comment.sub("", line, count=1)


def separator_of(line: str) -> str | None:
    """Return the tab, semicolon or comma that parts a line's cells, if it has one outside quotes.

    A comma comes last, since beside either of the others it is a decimal comma.
    """
    unquoted = "".join(line.split('"')[::2])
    return next((separator for separator in _SEPARATORS if separator in unquoted), None)


def split_cells(line: str, separator: str) -> list[str]:
    """Return the cells of one line of CSV, without their quotes and the blanks around them."""
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error as error:
        raise InputError(f"a line is not CSV: {error}") from None
    return [cell.strip() for cell in cells]


def with_decimal_point(cell: str) -> str:
    """Return a cell such as 0,25 as 0.25. The caller knows that its comma marks no thousands."""
    return cell.replace(",", ".") if re.fullmatch(r"[+-]?\d+,\d+([eE][+-]?\d+)?", cell) else cell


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
