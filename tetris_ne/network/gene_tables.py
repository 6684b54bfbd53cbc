"""Genes as text: lists, tables from spreadsheets and pandas, NumPy's reprs, and cma's log."""

import re
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.files.text import as_number, parse_number
from tetris_ne.network.genes import GENES

# "0,05" and "1,00" cannot be two genes; "0,1" and "0,0.5" can.
_DECIMAL_COMMA = re.compile(r"(?<![\w.+-])[01],(?:[0-9]{2,}|[2-9])(?![\d.eE])|^\s*[01],[01]\s*$")
# A spreadsheet's #N/A or #DIV/0! is no comment: dropping the rest of its row could lose a module.
_COMMENT = re.compile(r"(?<!\S)#(?!N/A|[A-Z/0]+[!?]).*|^```.*|^sep=.$", re.M)
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.float(?:32|64)\(([^()]*)\)")
_NUMPY_WORDS = re.compile(
    r"\b(?:np\.|numpy\.)?array(?=\()|,\s*dtype=[\w.'\"<]+|,\s*shape=\([\d, ]*\)"
)
_CMA_LOG = re.compile(r'% # columns="iter, evals, sigma, \w+, \w+, x\w+"')
_CMA_COLUMNS = 5  # before the genes


@dataclass
class _Row:
    line: int
    text: str
    cells: list[str]

    def genes(self) -> list[float]:
        try:
            if comma := _DECIMAL_COMMA.search(self.text):
                parse_number(comma[0])
            if "" in self.cells:
                raise ValueError("a gene is missing between two separators")
            if "..." in self.cells:
                raise ValueError("NumPy left genes out at '...'; save them with numpy.save")
            return [float(parse_number(cell)) for cell in self.cells]
        except (ValueError, OverflowError) as error:
            raise InputError(f"line {self.line}: {error}") from None


def _is_gene(cell: str) -> bool:
    return not isinstance(number := as_number(cell), str) and 0 <= number <= 1


def _counts_up(cells: list[str]) -> bool:
    numbers = list(map(as_number, cells))
    return any(numbers == list(range(first, first + len(cells))) for first in (0, 1))


def _row(number: int, line: str) -> _Row:
    if re.search(r"[;\t]", line.strip()) and "." not in line:
        line = re.sub(r"(?<=\d),(?=\d)", ".", line)  # a comma cannot be the separator here
    line = re.sub(r'"(\d),(\d+)"', r"\1.\2", line)
    cells = re.split(r"\s*[,;\t]\s*", re.sub("[\"']", "", line).strip(" \t,;"))
    parts = [
        cell.split() if _is_gene(cell.partition(" ")[0]) or len(cells) == 1 else [cell]
        for cell in cells
    ]
    return _Row(number, line, [part for cell in parts for part in cell])


def _order_by_header(rows: list[_Row], header: list[str]) -> None:
    """A header that numbers 32 columns says where each belongs, and that none may be missing."""
    numbers = [int(found[1]) for cell in header if (found := re.search(r"(\d{1,3})$", cell))]
    if len(numbers) == GENES and _counts_up(list(map(str, sorted(numbers)))):
        for row in rows:
            if len(row.cells) != GENES:
                raise InputError(
                    f"line {row.line} has {len(row.cells)} genes, and the header {GENES}"
                )
            row.cells = [row.cells[place] for place in np.argsort(numbers)]


def _table_rows(text: str) -> list[_Row]:
    """Without titles, a header and an index. A table of a module per column comes transposed."""
    rows = [
        row for number, line in enumerate(text.split("\n"), 1) if (row := _row(number, line)).cells
    ]
    header: list[str] = []
    while len(rows) > 1:
        cells = rows[0].cells
        in_order = sorted(cells, key=lambda cell: (len(cell), cell))
        is_numbering = _counts_up(in_order) and (len(cells) > 2 or len(rows) % GENES == 1)
        if not (is_numbering or 2 * sum(map(_is_gene, cells)) < len(cells)):
            break
        header = rows.pop(0).cells
    firsts = [row.cells[0] for row in rows]
    is_labelled = all(re.match(r"(?!nan$|inf$)[^\W\d]", cell, re.I) for cell in firsts)
    is_indexed = _counts_up(firsts) and (
        len(rows) > 2 or all(len(r.cells) % GENES == 1 for r in rows)
    )
    for row in rows if is_labelled or is_indexed else ():
        if len(row.cells) > 1:
            row.text, row.cells = row.text.partition(row.cells[0])[2], row.cells[1:]
    _order_by_header(rows, header)
    names_modules = sum("module" in cell.lower() for cell in header) >= GENES
    if names_modules and len(rows) == GENES and all(len(row.cells) == GENES for row in rows):
        columns = np.array([row.genes() for row in rows]).T
        return [_Row(rows[0].line, "", list(map(repr, column))) for column in columns.tolist()]
    return rows


def _bracketed_rows(text: str) -> list[_Row]:
    """The innermost brackets make the rows, wherever the lines break."""
    text = _NUMPY_WORDS.sub("", _NUMPY_SCALAR.sub(r"\1", text))
    if re.search(r"\]\s*\]\s*,?\s*\[\s*\[", text):
        raise InputError("it holds several tables: a population of networks, and not one")
    rows = []
    for part in re.finditer(r"[^\[\](){}]+", text):
        line, own = text.count("\n", 0, part.start()) + 1, part[0].replace("\n", " ")
        if (row := _row(line, own)).cells and not re.fullmatch(r"\s*\w+\s*=\s*", own):
            rows.append(row)
    return rows


def by_module(table: Array) -> Array:
    """A table as [module, 32] or as a flat list, if it can be only one network."""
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


def parse_gene_text(text: str) -> Array:
    if _CMA_LOG.match(text):
        *_, last = (line for line in text.split("\n") if line.strip())
        return np.array(_Row(text.count("\n"), "", last.split()[_CMA_COLUMNS:]).genes())
    text = _COMMENT.sub("", text)
    is_bracketed = re.match(r"\s*(\w+\s*=\s*)?((np\.|numpy\.)?array)?[\[({]", text)
    rows = [row.genes() for row in (_bracketed_rows if is_bracketed else _table_rows)(text)]
    if len({len(row) for row in rows}) == 1:
        return by_module(np.array(rows)).ravel()
    if all(len(row) % GENES == 0 for row in rows) and rows:
        raise InputError(f"its rows look like a population of {len(rows)} networks. Save one")
    return np.array([gene for row in rows for gene in row])
