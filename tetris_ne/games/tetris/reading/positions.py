"""Positions as people give them: in JSON, a line for each, or one board in a file."""

import functools
import logging
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.errors import InputError, naming, true_or_false, whole_number
from tetris_ne.games.tetris.reading.boards import RowError, parse_board, picture_lines
from tetris_ne.games.tetris.reading.fumen import MOST_ROWS as FUMEN_ROWS
from tetris_ne.games.tetris.reading.fumen import holds_a_code, with_fumen_read
from tetris_ne.games.tetris.rules.afterstates import Board, padded
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECE_COUNT, PIECES
from tetris_ne.games.tetris.rules.records import SEEN, games_on, rules_showing
from tetris_ne.games.tetris.rules.rules import Rules, checked_piece
from tetris_ne.games.tetris.rules.turn import dealer_after, pieces_in_exchange
from tetris_ne.support.arrays import Array
from tetris_ne.support.documents import depth_change, is_list_like, parse_json
from tetris_ne.support.text import as_number

_FENCE = re.compile(r"^```\w*$", re.MULTILINE)
_JSON = re.compile(r'\s*[{\["]')


@dataclass(frozen=True, eq=False)
class Position:
    """A game in which a player is to move. Pieces are numbered as in PIECES."""

    games: Array  # its one GAME record
    rules: Rules

    @classmethod
    def on(cls, board: Board, rules: Rules, **seen: int) -> "Position":
        """Return a position from its board, and the fields of MEMORY that are not blank."""
        games = games_on(padded([board]), **seen)
        games["dealt"] = dealer_after(games["piece"], rules)
        return cls(games, rules)

    def __getitem__(self, name: str) -> int:
        return int(self.games[name][0])

    @property
    def rows(self) -> Array:
        """Return its board, [row]."""
        rows: Array = self.games["rows"][0]
        return rows

    @property
    def named_pieces(self) -> dict[str, int]:
        """Return the pieces that the player sees beside the one to place, by their fields."""
        names = [name for name, field in SEEN.items() if field.is_a_piece and field.rule]
        return {name: self[name] for name in names if self[name] != NO_PIECE}

    @property
    def playable_pieces(self) -> Array:
        """Return the present piece, and the one that a swap would give, or NO_PIECE."""
        return np.append(self.games["piece"], pieces_in_exchange(self.games))


@functools.cache
def _warn_once(message: str) -> None:
    logging.getLogger("tetris_ne").warning(message)


def parse_position(data: Any, rules: Rules) -> Position:
    """Return the position in a mapping, under `rules` unless it has a size of its own."""
    if not isinstance(data, Mapping):
        raise InputError("a position must be an object with 'board' and 'piece'")
    data = with_fumen_read(dict(data))
    for key in ("board", "piece"):
        if data.get(key) is None:
            raise InputError(f"the key '{key}' is missing")
    rules = rules.changed(**{key: as_number(data.get(key)) for key in ("width", "height")})
    seen = _seen_values(data, rules)
    board = parse_board(data["board"], rules)
    if data.get("height") is None and _shows_a_lower_ceiling(data["board"], board, rules):
        _warn_once(
            f"a grid of {len(data['board'])} rows is scored at height {rules.height}. "
            "If it is the whole board, give its height"
        )
    return Position.on(board, rules, **seen)


def rules_implied_by(keys: Mapping[str, Any]) -> dict[str, Any]:
    """Return the rules, as keywords, that a position asks for by naming a next or a held piece."""
    return rules_showing(name for name, value in keys.items() if value is not None)


def _seen_values(data: Mapping[str, Any], rules: Rules) -> dict[str, int]:
    """Return those of the fields that a player sees which a mapping gives."""
    seen = {}
    for name, field in SEEN.items():
        given = data.get(name)
        if not field.is_used(rules):
            if given is not None and (field.is_a_piece or name == "lines"):
                _warn_once(f"the key '{name}' is ignored without {_option_that_shows(name)}")
        elif given is not None:
            seen[name] = _value_of(name, given, rules)
        elif field.is_dealt:
            way_out = f", or play with {field.rule} 0" if field.rule else ""
            raise InputError(f"the key '{name}' is missing. Give it{way_out}")
    return seen


def _option_that_shows(name: str) -> str:
    rule = SEEN[name].rule
    return "--preview 1" if rule == "preview" else f"--{rule}"


def _value_of(name: str, given: Any, rules: Rules) -> int:
    field = SEEN[name]
    count = field.count(rules)
    if not field.is_a_piece:
        is_a_flag = count == 2
        return true_or_false(name, given) if is_a_flag else whole_number(name, given, 0, count - 1)
    # An environment shows an empty hold as the number after the last piece.
    is_empty = not field.is_dealt and as_number(given) == count
    return field.blank if is_empty else _piece_number(given)


def _piece_number(piece: Any) -> int:
    """Take a piece's letter, or its number as the environments give it."""
    if isinstance(piece, str):
        return PIECES.index(checked_piece(piece))
    return whole_number("a piece that is no letter", piece, 0, PIECE_COUNT - 1)


def _shows_a_lower_ceiling(given: Any, board: Board, rules: Rules) -> bool:
    is_grid = is_list_like(given) and any(map(is_list_like, given[:1]))
    return is_grid and len(board) < len(given) < rules.height


def read_positions(lines: Iterable[str], source: str, rules: Rules) -> Iterator[Position]:
    """Yield each position as soon as it is whole, so that a program can converse through a pipe."""
    numbered = enumerate(lines, start=1)
    for number, line in numbered:
        if not line.strip():
            continue
        place = f"{source}, line {number}"
        value = parse_json(_whole_value(line, (later for _, later in numbered)), place)
        for index, data in enumerate(value if isinstance(value, list) else [value], start=1):
            with naming(f"{source}, position {index}" if isinstance(value, list) else place):
                position = parse_position(data, rules)
            yield position


def _whole_value(first: str, later: Iterator[str]) -> str:
    """Return a line, with those after it if it is the first of an indented value."""
    parts = [first]
    # A line that merely lacks its last brace must fail at once, and not wait on a pipe.
    goes_on = first.rstrip().endswith(("{", "[", ",", ":")) or first.lstrip().startswith("[")
    depth = depth_change(first) if goes_on else 0
    while depth > 0 and (line := next(later, "")):
        parts.append(line)
        depth += depth_change(line)
    return "".join(parts).strip()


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
