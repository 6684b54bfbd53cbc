"""Bare genes in a file: NumPy's arrays and reprs, lists, tables, and cma's log."""

import io
import re
import zipfile

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.networks.genes import GENES
from tetris_ne.support.arrays import Array
from tetris_ne.support.spreadsheets import Row, is_error_value, read_table, without_comment
from tetris_ne.support.text import as_number, parse_number

MARKS = (b"\x93NUMPY", b"PK\x03\x04")
_MOST_BYTES = 1 << 22
# "0,05" and "1,00" cannot be two genes; "0,1" and "0,0.5" can.
_DECIMAL_COMMA = re.compile(
    r"(?<![\w.+-])[01],(?:[0-9]{2,}|[2-9])(?![\d.eE])|^ *[01],[01] *$", re.M
)
# A number, or an attempt at one such as 50% or 0.5.1.
_LIKE_A_NUMBER = re.compile(r"[+\-.,]*+\d[\d+\-.,%eE]*")
_NUMPY_SCALAR = re.compile(r"\b(?:np|numpy)\.float(?:32|64)\(([^()]*)\)")
_NUMPY_WORDS = re.compile(
    r"\b(?:np\.|numpy\.)?array(?=\()|,\s*dtype=[\w.'\"<]+|,\s*shape=\([\d, ]*\)"
)
_OPENS_A_BRACKET = re.compile(r"\s*+(\w++\s*+=\s*+)?((np\.|numpy\.)?array)?[\[({]")
_CMA_LOG = re.compile(r'% # columns="iter, evals, sigma, \w+, \w+, x\w+"')
_CMA_COLUMNS = 5  # before the genes


def _only_array(data: bytes) -> bytes:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = ["genes.npy"] if "genes.npy" in archive.namelist() else archive.namelist()
        if len(names) != 1:
            held = ", ".join(name.removesuffix(".npy") for name in names[:8])
            raise ValueError(f"it holds {held}; save one array, or name it genes")
        with archive.open(names[0]) as member:
            return member.read(_MOST_BYTES)


def parse_array(data: bytes) -> Array:
    """Return the genes in the bytes of a NumPy file."""
    try:
        stream = io.BytesIO(data if data.startswith(MARKS[0]) else _only_array(data))
        # The header is checked first, since NumPy allocates whatever it claims.
        formats = np.lib.format
        is_first_version = formats.read_magic(stream) == (1, 0)
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        shape, _, dtype = read(stream)
        if dtype.kind not in "fiu":
            raise ValueError(f"it holds {dtype}, not numbers")
        if np.prod(shape, dtype=float) * dtype.itemsize > _MOST_BYTES:
            raise ValueError(f"its shape {shape} is far too large for a network")
        stream.seek(0)
        genes: Array = np.load(stream, allow_pickle=False)
    except Exception as error:  # a damaged file raises whatever its parser meets
        raise InputError(f"not a usable NumPy file: {error}") from None
    return genes


def parse_gene_text(text: str) -> Array:
    """Return the genes in a text as one flat array. Their number and range are not yet checked."""
    code = "\n".join(without_comment(line, needs_blank=True) for line in text.split("\n"))
    if _CMA_LOG.match(text):
        last = read_table(text)[-1]
        table = [_genes(Row(last.line, last.cells[_CMA_COLUMNS:]))]
    elif _OPENS_A_BRACKET.match(code):
        table = list(map(_genes, _bracketed_rows(code)))
    else:
        _refuse_decimal_commas(code)
        table = _genes_of_table(read_table(text))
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


def _refuse_decimal_commas(text: str) -> None:
    """Raise an InputError if a comma could be a decimal's as well as a separator."""
    if not re.search(r'[;\t|"]|\d\.\d', text) and (comma := _DECIMAL_COMMA.search(text)):
        _genes(Row(text.count("\n", 0, comma.start()) + 1, [comma[0]]))


def _genes(row: Row) -> list[float]:
    """Return a row's cells as numbers, or raise an InputError that names its line."""
    try:
        if "" in row.cells:
            raise ValueError("a gene is missing between two separators")
        if "..." in row.cells:
            raise ValueError("NumPy left genes out at '...'; save them with numpy.save")
        return [float(parse_number(cell)) for cell in row.cells]
    except (ValueError, OverflowError) as error:
        raise InputError(f"line {row.line}: {error}") from None


def _genes_of_table(rows: list[Row]) -> list[list[float]]:
    """Return the genes of a table, without its titles, its index and its notes."""
    header, rows = _split_header(rows)
    columns = _gene_columns(header)
    labels = [cell for row in rows for cell in row.cells if _is_words(cell)]
    if not columns or len(header) == GENES:
        rows = _without_notes(_without_labels(_without_notes(rows)))
    for row in rows if columns else ():
        if len(row.cells) <= max(columns) or len(row.cells) > len(header) == max(columns) + 1:
            raise InputError(
                f"line {row.line} has {len(row.cells)} cells, and the header {len(header)}"
            )
        row.cells[:] = [row.cells[place] for place in columns]
    table = list(map(_genes, rows))
    is_square = len(table) == GENES and all(len(genes) == GENES for genes in table)
    if is_square and _has_modules_in_columns(header, labels):
        return [list(column) for column in zip(*table, strict=True)]
    return table


def _split_header(rows: list[Row]) -> tuple[list[str], list[Row]]:
    """Return the last line above the data, and the data."""
    header: list[str] = []
    for index, row in enumerate(rows[:-1]):
        cells = list(filter(None, row.cells))
        in_order = sorted(cells, key=lambda cell: (len(cell), cell))
        is_one_more = (len(rows) - index) % GENES == 1
        is_numbering = _gene_columns(cells) or (
            _counts_up(in_order) and (len(cells) > 2 or is_one_more)
        )
        if not is_numbering and _has_the_shape_of_data(cells, len(rows[-1].cells)):
            return header, rows[index:]
        header = row.cells
    return header, rows[-1:]


def _without_labels(rows: list[Row]) -> list[Row]:
    """Remove a first column that is empty, or that names or numbers the rows."""
    firsts = [row.cells[0] for row in rows]
    is_one_more = all(len(row.cells) % GENES == 1 for row in rows)
    is_indexed = _counts_up(firsts) and (len(rows) > 2 or is_one_more)
    if is_indexed or not any(firsts) or all(map(_is_words, firsts)):
        return [Row(row.line, row.cells[1:] or row.cells) for row in rows]
    return rows


def _without_notes(rows: list[Row]) -> list[Row]:
    """Remove the words that follow a module's 32 genes."""

    def has_notes(row: Row) -> bool:
        notes = row.cells[GENES:]
        return bool(notes) and _is_words(notes[0]) and not any(map(_is_gene, notes))

    return [Row(row.line, row.cells[:GENES]) if has_notes(row) else row for row in rows]


def _bracketed_rows(text: str) -> list[Row]:
    """Return the contents of the innermost brackets, wherever the lines break."""
    text = _NUMPY_WORDS.sub("", _NUMPY_SCALAR.sub(r"\1", text))
    if re.search(r"\]\s*+\]\s*+,?\s*+\[\s*+\[", text):
        raise InputError("it holds several tables: a population of networks, and not one")
    rows = []
    line = 1
    for part in re.findall(r"[^\[\](){}]+", text):
        cells = re.findall(r"[^\s,;\"']+", part)
        if cells and not re.fullmatch(r"\s*+\w++\s*+=\s*+", part):
            rows.append(Row(line, cells))
        line += part.count("\n")
    return rows
