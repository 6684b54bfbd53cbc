"""Fumen, the code in which players share boards."""

import re
from typing import Any
from urllib.parse import unquote

from py_fumen_py import FieldConstants, Page, encode
from py_fumen_py.fumen_buffer import FumenBufferReader

from tetris_ne.errors import InputError, brief
from tetris_ne.tetris.game.pieces import WIDTH

# The letter only says how a site shows the pages. A question mark is a place to break the line.
_CODE = re.compile(r"[vmd](?P<version>\d{3})@(?P<data>[a-z0-9+/?\s]*)", re.IGNORECASE | re.ASCII)
_VERSION = "115"
# A page ends with its piece, and if it is empty with a count of the empty pages after it.
_LETTERS_AFTER_A_FIELD = 4


def holds_a_code(text: str) -> bool:
    """Tell whether a text has a fumen code in it, or a link that may be meant for one."""
    return bool(_CODE.search(unquote(text))) or "://" in text


def fumen_rows(text: str) -> list[list[bool]] | None:
    """Return the first page of a code, bare or in a link, top row first. None if there is none.

    The piece in play and the garbage row under the floor are left out.
    """
    code = _CODE.search(unquote(text))
    if code is None:
        if "://" in text:
            raise InputError(f"the link {brief(text)} holds no fumen code, and is never opened")
        return None
    if code["version"] != _VERSION:
        raise InputError(f"fumen version {code['version']} is not read; save it as v{_VERSION}")
    field = _first_field(_unbroken(code["data"]))
    if field is None:
        raise InputError(f"the fumen code {brief(code[0])} is cut short or damaged")
    top_first = reversed(range(FieldConstants.HEIGHT))
    return [[bool(field.at(x, y)) for x in range(WIDTH)] for y in top_first]


def _first_field(data: str) -> Any:
    """Return the library's Field, or None if the data hold none."""
    try:
        field, _ = FumenBufferReader(FieldConstants, data).read_field()
    except (ValueError, IndexError):
        return None
    # The library reads nearly any letters as some field, but only a sound code is written alike.
    _, _, written = _unbroken(encode([Page(field=field)])).partition("@")
    return field if data.startswith(written[:-_LETTERS_AFTER_A_FIELD]) else None


def _unbroken(code: str) -> str:
    return re.sub(r"[?\s]", "", code)
