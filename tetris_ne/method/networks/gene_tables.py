"""Genes as text: lists, tables from spreadsheets and pandas, NumPy's reprs, and cma's log."""

import re
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.files.cells import (
    is_error_value,
    separator_of,
    split_cells,
    with_decimal_point,
    without_comment,
)
from tetris_ne.files.text import as_number, parse_number
from tetris_ne.method.networks.genes import GENES

# "0,05" and "1,00" cannot be two genes; "0,1" and "0,0.5" can.
_DECIMAL_COMMA = re.compile(r"(?<![\w.+-])[01],(?:[0-9]{2,}|[2-9])(?![\d.eE])|^\s*[01],[01]\s*$")
# A number, or an attempt at one such as 50% or 0.5.1.
_LIKE_A_NUMBER = re.compile(r"[+\-.,]*+\d[\d+\-.,%eE]*")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.float(?:32|64)\(([^()]*)\)")
_NUMPY_WORDS = re.compile(
    r"\b(?:np\.|numpy\.)?array(?=\()|,\s*dtype=[\w.'\"<]+|,\s*shape=\([\d, ]*\)"
)
_OPENS_A_BRACKET = re.compile(r"\s*+(\w++\s*+=\s*+)?((np\.|numpy\.)?array)?[\[({]")
_CMA_LOG = re.compile(r'% # columns="iter, evals, sigma, \w+, \w+, x\w+"')
_CMA_COLUMNS = 5  # before the genes


@dataclass
class _Row:
    line: int
    text: str
    cells: list[str]

    def genes(self) -> list[float]:
        """Return the cells as numbers, or raise an error that names the line."""
        try:
            if comma := _DECIMAL_COMMA.search(self.text):
                parse_number(comma[0])
            if "" in self.cells:
                raise ValueError("a gene is missing between two separators")
            if "..." in self.cells:
                raise ValueError("NumPy left genes out at '...'; save them with numpy.save")
            genes = [float(parse_number(cell)) for cell in self.cells]
        except (ValueError, OverflowError) as error:
            raise InputError(f"line {self.line}: {error}") from None
        return genes


def parse_gene_text(text: str) -> Array:
    """Return the genes in a text as one flat array. Their number and range are not yet checked."""
    lines = text.split("\n")
    if _CMA_LOG.match(text):
        number = max(number for number, line in enumerate(lines, start=1) if line.strip())
        return np.array(_Row(number, "", lines[number - 1].split()[_CMA_COLUMNS:]).genes())
    plain_lines = [without_comment(line, needs_blank=True) for line in lines]
    plain_text = "\n".join(plain_lines)
    if _OPENS_A_BRACKET.match(plain_text):
        rows = _bracketed_rows(plain_text)
    else:
        rows = _rows_beside_notes(lines) or _table_rows(plain_lines)
    table = [row.genes() for row in rows]
    if len({len(genes) for genes in table}) == 1:
        return by_module(np.array(table)).ravel()
    if table and all(len(genes) % GENES == 0 for genes in table):
        raise InputError(f"its rows look like a population of {len(table)} networks. Save one")
    return np.array([gene for genes in table for gene in genes])


def by_module(table: Array) -> Array:
    """Return a table as [module, 32] or as a flat list, if it can be only one network."""
    if table.ndim != 2 or 1 in table.shape or table.shape[1] == GENES:
        return table
    rows, columns = table.shape
    if columns % GENES == 0 or (rows % GENES == 0 and rows > GENES):
        count, line = (rows, "row") if columns % GENES == 0 else (columns, "column")
        raise InputError(
            f"{rows} rows of {columns} genes look like a population of {count} networks, one in "
            f"each {line}. Save one network, with {GENES} genes in a row"
        )
    return table.T if rows == GENES else table


def _is_gene(cell: str) -> bool:
    number = as_number(cell)
    return not isinstance(number, str) and 0 <= number <= 1


def _is_words(cell: str) -> bool:
    return bool(re.match(r"[^\W\d]", cell)) and not is_error_value(cell)


def _counts_up(cells: list[str]) -> bool:
    numbers = list(map(as_number, cells))
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))


def _row(number: int, line: str) -> _Row:
    """Split a line at whichever separators it has."""
    if re.search(r"[;\t]", line.strip()) and "." not in line:
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # a comma cannot be the separator here
    line = re.sub(r'"(\d),(\d+)"', r"\1.\2", line)
    unquoted = re.sub("[\"']", "", line).strip(" \t,;")
    # Blanks and tabs together are one separator, and part nothing beside a comma or a semicolon.
    unquoted = re.sub(r"\s++", lambda blanks: "\t" if "\t" in blanks[0] else " ", unquoted)
    fields = re.split(r"\s?[,;]\s?|\t", unquoted)
    cells: list[str] = []
    for field in fields:
        is_several = len(fields) == 1 or _is_gene(field.partition(" ")[0])
        cells += field.split() if is_several else [field]
    return _Row(number, line, cells)


def _gene_columns(header: list[str]) -> list[int]:
    """Return where genes 0 to 31 stand under a header that numbers them, or else nothing."""
    families: dict[str, dict[int, int]] = {}
    for place, name in enumerate(header):
        if number := re.search(r"(\d{1,3})$", name):
            families.setdefault(name[: number.start()], {})[place] = int(number[1])
    everyone = {place: number for family in families.values() for place, number in family.items()}
    for numbers in (everyone, *families.values()):
        if len(numbers) == GENES and _counts_up(list(map(str, sorted(numbers.values())))):
            return sorted(numbers, key=lambda place: numbers[place])
    return []


def _rows_beside_notes(lines: list[str]) -> list[_Row]:
    """Read a table whose header numbers 32 genes and names other columns too, or else nothing.

    Notes may hold anything, so this is read as strict CSV.
    """
    for index, line in enumerate(lines):
        separator = separator_of(line)
        header = split_cells(line, separator) if separator and len(line) < 10_000 else []
        columns = _gene_columns(header)
        if separator and columns and sum(map(bool, header)) > GENES:
            above = [_row(*each) for each in enumerate(lines[:index], start=1)]
            if any(_has_the_shape_of_data(row.cells, GENES) for row in above):
                return []
            return _under_header(lines, index, separator, header)
    return []


def _under_header(lines: list[str], index: int, separator: str, header: list[str]) -> list[_Row]:
    columns = _gene_columns(header)
    # A comma in a note that is not quoted makes more cells, which harms only the genes after it.
    may_run_over = max(columns) < len(header) - 1
    rows = []
    for number, line in enumerate(lines[index + 1 :], start=index + 2):
        cells = split_cells(line, separator)
        if not any(cells) or not without_comment(line, needs_blank=True).strip():
            continue
        if len(cells) <= max(columns) or (any(cells[len(header) :]) and not may_run_over):
            raise InputError(f"line {number} has {len(cells)} cells, and the header {len(header)}")
        genes = [with_decimal_point(cells[place]) for place in columns]
        rows.append(_Row(number, line if separator == "," and '"' not in line else "", genes))
    return rows


def _has_the_shape_of_data(cells: list[str], width: int) -> bool:
    """Return whether a line above a table of that width is one of its rows, however broken."""
    if not cells:
        return False
    if 2 * sum(map(_is_gene, cells)) >= len(cells):
        return True
    if 2 * len(cells) < width:
        return False
    if any(map(is_error_value, cells)):
        return True
    numbers = sum(bool(_LIKE_A_NUMBER.fullmatch(cell)) for cell in cells)
    is_one_word = len(set(cells)) == 1
    return width > 2 and len(cells) > 2 and (2 * numbers > len(cells) or is_one_word)


def _table_rows(lines: list[str]) -> list[_Row]:
    """Return rows without titles, header and index. A module per column comes transposed."""
    rows = [_row(number, line) for number, line in enumerate(lines, start=1) if line]
    rows = [row for row in rows if row.cells]
    header, rows = _split_header(rows)
    labels = [cell for row in rows for cell in row.cells if _is_words(cell)]
    _drop_notes(rows)  # or a first gene of 0 or 1 could pass for the index of a longer row
    _drop_labels(rows)
    _drop_notes(rows)
    if _gene_columns(header):
        _order_by_header(rows, header)
    is_square = len(rows) == GENES and all(len(row.cells) == GENES for row in rows)
    if is_square and _has_modules_in_columns(header, labels):
        columns = np.array([row.genes() for row in rows]).T
        return [_Row(rows[0].line, "", list(map(repr, column))) for column in columns.tolist()]
    return rows


def _has_modules_in_columns(header: list[str], labels: list[str]) -> bool:
    """Tell from the titles of a square table's columns, or the words in its rows, how it lies."""
    titles = list(filter(_is_words, header))
    if len(titles) >= GENES:
        return sum(bool(re.match(r"(?i)mod|m\W?\d", title)) for title in titles) >= GENES
    if len(labels) >= GENES:
        return any(re.fullmatch(r"(?i)(gene|g|tap)[\W_]?\d*|bias", label) for label in labels)
    raise InputError(
        f"a table of {GENES} by {GENES} genes without titles is ambiguous. Title its columns "
        "gene0, gene1 and so on if each row is a module, or else module0, module1 and so on"
    )


def _split_header(rows: list[_Row]) -> tuple[list[str], list[_Row]]:
    """Return the last line above the data, and the data."""
    header: list[str] = []
    for index, row in enumerate(rows[:-1]):
        in_order = sorted(row.cells, key=lambda cell: (len(cell), cell))
        is_one_more = (len(rows) - index) % GENES == 1
        is_numbering = _counts_up(in_order) and (len(row.cells) > 2 or is_one_more)
        if not is_numbering and _has_the_shape_of_data(row.cells, len(rows[-1].cells)):
            return header, rows[index:]
        header = row.cells
    return header, rows[-1:]


def _drop_labels(rows: list[_Row]) -> None:
    """Remove a first column that names or numbers the rows."""
    firsts = [row.cells[0] for row in rows]
    is_one_more = all(len(row.cells) % GENES == 1 for row in rows)
    is_indexed = _counts_up(firsts) and (len(rows) > 2 or is_one_more)
    if is_indexed or all(map(_is_words, firsts)):
        for row in rows:
            if len(row.cells) > 1:
                row.text = row.text.partition(row.cells[0])[2]
                row.cells = row.cells[1:]


def _drop_notes(rows: list[_Row]) -> None:
    """Remove the words that follow a module's 32 genes."""
    for row in rows:
        notes = row.cells[GENES:]
        if notes and _is_words(notes[0]) and not any(map(_is_gene, notes)):
            row.cells = row.cells[:GENES]


def _order_by_header(rows: list[_Row], header: list[str]) -> None:
    """A header that numbers 32 columns says where each belongs, and that none may be missing."""
    columns = _gene_columns(header)
    ranks = np.argsort(np.argsort(columns))
    for row in rows:
        if len(row.cells) != GENES:
            raise InputError(f"line {row.line} has {len(row.cells)} genes, and the header {GENES}")
        row.cells = [row.cells[rank] for rank in ranks]


def _bracketed_rows(text: str) -> list[_Row]:
    """Return the contents of the innermost brackets, wherever the lines break."""
    text = _NUMPY_WORDS.sub("", _NUMPY_SCALAR.sub(r"\1", text))
    if re.search(r"\]\s*+\]\s*+,?\s*+\[\s*+\[", text):
        raise InputError("it holds several tables: a population of networks, and not one")
    rows = []
    line = 1
    for part in re.findall(r"[^\[\](){}]+", text):
        row = _row(line, part.replace("\n", " "))
        if row.cells and not re.fullmatch(r"\s*+\w++\s*+=\s*+", part):
            rows.append(row)
        line += part.count("\n")
    return rows
