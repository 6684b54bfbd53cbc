"""One board in a file, as people paste it: a picture in text, JSON, or a fumen code."""

import re
from typing import Any

from tetris_ne.errors import InputError, naming
from tetris_ne.files.documents import parse_json
from tetris_ne.tetris.game.boards import RowError
from tetris_ne.tetris.game.fumen import MOST_ROWS as FUMEN_ROWS
from tetris_ne.tetris.game.fumen import holds_a_code, with_fumen_read
from tetris_ne.tetris.game.pasted import picture_lines
from tetris_ne.tetris.game.positions import Position, parse_position, rules_implied_by
from tetris_ne.tetris.game.rules import Rules

_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_JSON = re.compile(r'\s*[{\["]')


def position_in(text: str, source: str, rules: Rules, given: dict[str, Any]) -> Position:
    """Return the position in a file's text. The keys that are `given` come before its own."""
    keys, row_lines = _keys_in(_FENCE.sub("", text), source, rules)
    keys |= {key: value for key, value in given.items() if value is not None}
    with naming(f"{source}, line {row_lines[0]}" if row_lines else source):
        keys = with_fumen_read(keys)
    if "piece" not in keys:
        raise InputError("name the piece to place, as in --piece T")
    if rules.preview and keys.get("next") is None:
        raise InputError(
            "the game has a preview: give the next piece, as in --next T, or --preview 0"
        )
    rules = rules.changed(**rules_implied_by(keys))
    try:
        return parse_position(keys, rules)
    except RowError as error:
        place = f", line {row_lines[error.place]}" if row_lines else ""
        raise InputError(f"{source}{place}: {error}") from None
    except InputError as error:
        raise InputError(f"{source}: {error}") from None


def _keys_in(text: str, source: str, rules: Rules) -> tuple[dict[str, Any], list[int]]:
    """Return the keys of a position, and for a picture the number of each row's line."""
    if _JSON.match(text):
        data = parse_json(text, source)
        return data if isinstance(data, dict) else {"board": data}, []
    lines = text.split("\n")
    for number, line in enumerate(lines, start=1):
        if holds_a_code(line):
            return {"board": text}, [number] * FUMEN_ROWS
    rows = picture_lines(lines, rules.width)
    if not rows:
        raise InputError(f"{source} holds no board. For an empty one, give a row of dots")
    return {"board": [line for _, line in rows]}, [place + 1 for place, _ in rows]
