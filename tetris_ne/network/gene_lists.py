"""Bare lists of genes, as text or as `.npy`."""

import io
import re

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError
from tetris_ne.files.text import parse_number
from tetris_ne.network.genes import GENES, MAX_MODULES

NPY_MARK = b"\x93NUMPY"
# "0,05" and "1,00" cannot be two genes; "0,1" and "0,0.5" can.
_DECIMAL_COMMA = re.compile(
    r"(?<![\w.+-])[01],(?:[0-9]{2,}|[2-9])(?![\d.eE])|^\s*[01],[01]\s*(?:;|$)"
)
# A spreadsheet's #N/A or #DIV/0! is no comment: dropping the rest of its row could lose a module.
_COMMENT = re.compile(r"(?<!\S)#(?!N/A|[A-Z/0]+[!?]).*")
_NUMPY_WORDS = re.compile(r"\b(?:np\.|numpy\.)?(?:array|float64|float32)(?=\()")


def parse_gene_text(text: str) -> list[float]:
    genes: list[float] = []
    for number, line in enumerate(text.split("\n"), start=1):
        line = _NUMPY_WORDS.sub("", _COMMENT.sub("", line))
        try:
            if comma := _DECIMAL_COMMA.search(line):
                parse_number(comma[0].rstrip(" ;"))
            if re.search(r"[0-9]\s*([,;])\s*\1[\s,;]*[0-9.]", line):
                raise ValueError("a gene is missing between two separators")
            words = re.findall(r"""[^\s,;\[\](){}"']+""", line)
            genes += [float(parse_number(word)) for word in words]
        except (ValueError, OverflowError) as error:
            raise InputError(f"line {number}: {error}") from None
    return genes


def parse_npy(data: bytes) -> Array:
    stream = io.BytesIO(data)
    try:
        # The header is checked first, since NumPy allocates whatever it claims.
        formats = np.lib.format
        is_first_version = formats.read_magic(stream) == (1, 0)
        read = formats.read_array_header_1_0 if is_first_version else formats.read_array_header_2_0
        shape, _, dtype = read(stream)
        if dtype.kind not in "fiu":
            raise ValueError(f"it holds {dtype}, not numbers")
        if np.prod(shape, dtype=float) > GENES * MAX_MODULES:
            raise ValueError(f"its shape {shape} is past the limit of {MAX_MODULES} modules")
        genes: Array = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # a damaged header raises whatever its parser meets
        raise InputError(f"not a usable .npy file: {error}") from None
    return genes
