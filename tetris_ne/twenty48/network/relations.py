"""How a cell stands to a level k, which is all that a module sees of it.

A set of relations is a byte, with a bit for each.
"""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.twenty48.game.boards import LEVELS

# After EMPTY: k − 3 or less, k − 2, k − 1, k, k + 1, k + 2, and k + 3 or more.
RELATIONS = 8
EMPTY = 0
EQUAL = 4
ANY = 2**RELATIONS - 1
_FURTHEST = 3


def _relation_table() -> Array:
    k, level = np.indices((LEVELS, LEVELS))
    return np.where(level == 0, EMPTY, EQUAL + np.clip(level - k, -_FURTHEST, _FURTHEST))


RELATION_TO = _relation_table()  # [k, the cell's level]


def set_of(*relations: int) -> int:
    """Return the set that holds some relations."""
    return sum(1 << relation for relation in relations)


def members_of(sets: Array) -> Array:
    """Return 1 for each relation that is in a set, and else 0, as [..., relation]."""
    members: Array = np.asarray(sets)[..., None] >> np.arange(RELATIONS) & 1
    return members


def range_from(low: Array, high: Array) -> Array:
    """Return the relations from `low` up to `high`. After the highest comes EMPTY again."""
    from_low = ANY << low & ANY
    to_high = ANY >> (RELATIONS - 1 - high)
    sets: Array = np.where(low <= high, from_low & to_high, from_low | to_high)
    return sets
