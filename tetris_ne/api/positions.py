"""A position, as the arguments of `score` and `explain` give it."""

from typing import Any

from tetris_ne.method.evaluation.players import NamedPlayer
from tetris_ne.tetris.evaluation.players import tetris_rules
from tetris_ne.tetris.game.fumen import with_fumen_read
from tetris_ne.tetris.game.pieces import MIN_HEIGHT, MIN_WIDTH, ROWS, WIDTH
from tetris_ne.tetris.game.positions import Position, parse_position, rules_implied_by


def position_of(
    keys: dict[str, Any], player: NamedPlayer, as_trained: bool, asked: dict[str, Any]
) -> Position:
    """Return the position of some keys, under the rules `asked` for and those that they imply."""
    rules = dict(asked)
    keys = with_fumen_read(keys)
    board = keys["board"]
    is_an_observation = getattr(board, "ndim", 0) == 2 and len(board) >= MIN_HEIGHT
    if is_an_observation and rules.get("height") is None:
        rules["height"] = min(len(board), ROWS)
    if is_an_observation and rules.get("width") is None and MIN_WIDTH <= board.shape[1] <= WIDTH:
        rules["width"] = board.shape[1]
    rules |= rules_implied_by(keys)
    return parse_position(
        keys | {"height": rules.get("height")}, tetris_rules([player], rules, as_trained)
    )
