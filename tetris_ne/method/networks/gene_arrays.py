"""Genes saved by NumPy, as `.npy` or `.npz`."""

import io
import zipfile

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError

MARKS = (b"\x93NUMPY", b"PK\x03\x04")
_MOST_BYTES = 1 << 22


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
