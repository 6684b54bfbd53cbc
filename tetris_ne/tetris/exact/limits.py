"""Which games can be solved."""

from tetris_ne.errors import InputError
from tetris_ne.tetris.game.rules import Rules

# The greatest height by width. None has more than about ten million boards, which take up to two
# minutes and 1 GB. Other odds reach no more boards than the standard ones.
_TALLEST = {4: 7, 5: 5, 6: 4}
_TALLEST_WITH_S_AND_Z = {4: 11, 5: 8, 6: 6, 7: 5, 8: 5, 9: 4}


def _tallest(rules: Rules) -> dict[int, int]:
    return _TALLEST_WITH_S_AND_Z if rules.is_only_s_and_z else _TALLEST


def is_slow(rules: Rules) -> bool:
    """Tell whether a game is the tallest of its width. A row less takes a tenth of the time."""
    return rules.height == _tallest(rules).get(rules.width)


def check_solvable(rules: Rules) -> None:
    """Raise an InputError that names the largest games which will do, if this one will not."""
    if rules.last_line:
        raise InputError(
            f"the game at {rules} cannot be solved: that takes a game for lines, with no limit. "
            "Use evaluate or compare to measure players in it"
        )
    tallest = _tallest(rules)
    sizes = ", ".join(f"{width} × {height}" for width, height in tallest.items())
    largest = f"The largest that will do, as width × height: {sizes}"
    if not rules.has_independent_pieces or rules.preview or rules.hold:
        raise InputError(
            f"the game at {rules} cannot be solved: that takes independent pieces, with no bag, "
            f"preview or hold. {largest}"
        )
    if rules.height > tallest.get(rules.width, 0):
        size = f"{rules.width} × {rules.height}"
        raise InputError(f"a board of {size} is too large to solve with these pieces. {largest}")
