"""What each of a module's 32 genes means. docs/2048.md has the same in words.

A module is a filter over the whole board, which is tried at each level k and in each symmetry. It
sees only how each cell stands to k. A set of such *relations* is a byte, with a bit for each.
"""

import numpy as np

from tetris_ne.games.twenty48.rules import CELLS, LEVELS
from tetris_ne.networks.genes import GENES, WEIGHT, choices_among, with_weights
from tetris_ne.support.arrays import Array, Floats

# After EMPTY: k − 3 or less, k − 2, k − 1, k, k + 1, k + 2, and k + 3 or more.
RELATIONS = 8
EMPTY = 0
EQUAL = 4
ANY = 2**RELATIONS - 1
_FURTHEST = 3
# The places of the genes. Gene 30 is not read.
FAMILY = 0
PLANE = 1
TAPS = slice(2, 18)
WINDOW = 18
RANGES = slice(19, 25)  # the lowest and the highest relation, for each of three cells
THRESHOLD = 25
FROM_TOP = 26
SKIP = 27
SPAN = 28
SLOPE = 29
KINDS = {
    "taps": tuple(range(GENES)[TAPS]),
    "ranges": tuple(range(GENES)[RANGES]),
    "threshold": (THRESHOLD,),
    "levels": (FROM_TOP, SKIP, SPAN),
    "slope": (SLOPE,),
    "weight": (WEIGHT,),
}
FAMILIES = ("plane", "window")
# The cells of each window. The first is its anchor, which must hold a tile of level k. With their
# images, these are all lines and all squares of four cells, from each of their cells.
WINDOWS = np.array(
    [
        *([0, 1, 2, 3], [1, 0, 2, 3], [4, 5, 6, 7], [5, 4, 6, 7]),
        *([0, 1, 4, 5], [1, 0, 4, 5], [5, 0, 1, 4], [1, 2, 5, 6], [5, 1, 2, 6], [5, 6, 9, 10]),
    ]
)
# Repeated, so that a module drawn at random often counts all levels.
SKIPS = np.array([0, 0, 0, 0, 1, 2, 3, 4, 5, 6])
SPANS = np.array([1, 2, 3, 4, 6, LEVELS, LEVELS, LEVELS, LEVELS, LEVELS])
SLOPES = 3  # the factor halves never, at every second level, or at each
FACTOR_STEPS = 8  # a factor is a whole number of eighths, so that scores are exact
CHOICES = np.ones(GENES, np.int64)  # how many each gene has; 1 if it is a number
# All of a module but its weight.
MODULE = np.dtype(
    [
        ("is_window", bool),
        ("place", np.int8),  # in WINDOWS, or else in PLANES
        ("accepts", np.uint8, CELLS),  # the relations that each cell matches; ANY is no tap
        ("misses", np.int8),  # how many taps may fail to match
        ("from_top", bool),  # whether levels are counted down from the largest tile's, or up from 1
        ("skip", np.int8),  # how many levels are left out first
        ("span", np.int8),  # how many then count
        ("slope", np.int8),
    ]
)
# Windows anchored on a corner, on an edge and inside, with their weights. The eight symmetries
# take a corner or an inner cell to each of its kind twice, and an edge cell once.
_WEIGHTS_BY_WINDOW = {0: -0.5, 1: -1.0, 3: -0.5}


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


_AT_LEAST = set_of(*range(EQUAL, RELATIONS))
# The cells that are 1 in each plane.
PLANES = np.array(
    [_AT_LEAST, set_of(EQUAL - 1, EQUAL), set_of(EMPTY, EQUAL), _AT_LEAST | set_of(EMPTY)]
)
CHOICES[FAMILY] = len(FAMILIES)
CHOICES[PLANE] = len(PLANES)
CHOICES[TAPS] = 3
CHOICES[WINDOW] = len(WINDOWS)
CHOICES[RANGES] = RELATIONS
CHOICES[FROM_TOP] = 2
CHOICES[SKIP] = len(SKIPS)
CHOICES[SPAN] = len(SPANS)
CHOICES[SLOPE] = SLOPES


def decode(genes: Floats) -> Array:
    """Return the MODULE records of genes [module, 32]."""
    choices = choices_among(genes, CHOICES)
    is_window = choices[:, FAMILY] == FAMILIES.index("window")
    accepts = np.where(is_window[:, None], _window_taps(choices), _plane_taps(choices))
    modules = np.zeros(len(genes), MODULE)
    modules["is_window"] = is_window
    modules["place"] = np.where(is_window, choices[:, WINDOW], choices[:, PLANE])
    modules["accepts"] = accepts
    modules["misses"] = _misses(genes[:, THRESHOLD], tap_counts(modules), is_window)
    modules["from_top"] = choices[:, FROM_TOP]
    modules["skip"] = SKIPS[choices[:, SKIP]]
    modules["span"] = SPANS[choices[:, SPAN]]
    modules["slope"] = choices[:, SLOPE]
    return modules


def tap_counts(modules: Array) -> Array:
    """Return how many cells of each module may fail to match. An anchor may not."""
    counts: Array = (modules["accepts"] != ANY).sum(axis=-1) - modules["is_window"]
    return counts


def factors(modules: Array) -> Array:
    """Return what a firing counts for, in eighths, as [the largest tile's level, k, module]."""
    top, k = np.indices((LEVELS, LEVELS))[..., None]
    depth = np.where(modules["from_top"], top - k, k - 1) - modules["skip"]
    counts = (k >= 1) & (k <= top) & (depth >= 0) & (depth < modules["span"])
    halvings = np.maximum(depth, 0) * modules["slope"] // 2
    return np.where(counts, FACTOR_STEPS >> halvings, 0)


def read_genes(genes: Floats) -> Array:
    """Tell which genes [module, 32] can change their module's output."""
    is_window = decode(genes)["is_window"][:, None]
    is_read = np.zeros(genes.shape, bool)
    is_read[:, [FAMILY, THRESHOLD, FROM_TOP, SKIP, SPAN, SLOPE, WEIGHT]] = True
    is_read[:, [PLANE, *KINDS["taps"]]] = ~is_window
    is_read[:, [WINDOW, *KINDS["ranges"]]] = is_window
    return is_read


def _plane_taps(choices: Array) -> Array:
    plane = PLANES[choices[:, PLANE], None]
    return np.choose(choices[:, TAPS], [ANY ^ plane, ANY, plane])


def _window_taps(choices: Array) -> Array:
    cells = WINDOWS[choices[:, WINDOW]]
    bounds = choices[:, RANGES]
    accepts = np.full((len(choices), CELLS), ANY)
    np.put_along_axis(accepts, cells[:, :1], set_of(EQUAL), axis=1)
    np.put_along_axis(accepts, cells[:, 1:], range_from(bounds[:, ::2], bounds[:, 1::2]), axis=1)
    return accepts


def _misses(thresholds: Floats, taps: Array, is_window: Array) -> Array:
    """The gene is a share of the taps, so a filter means much the same when a tap changes."""
    # Most of a window's range is for an exact match, since it has only three taps.
    shares = (1 - thresholds) ** np.where(is_window, 2, 1)
    return np.clip(np.floor(shares * taps), 0, np.maximum(taps - 1, 0))


def seed_genes() -> Floats:
    """Return three modules that have only an anchor. Each tile costs them 1."""
    genes = np.zeros((len(_WEIGHTS_BY_WINDOW), GENES))
    genes[:, [FAMILY, THRESHOLD, SPAN]] = 1
    genes[:, WINDOW] = (np.array(list(_WEIGHTS_BY_WINDOW)) + 0.5) / len(WINDOWS)
    genes[:, RANGES] = [0, 1] * 3
    return with_weights(genes, np.array(list(_WEIGHTS_BY_WINDOW.values())))
