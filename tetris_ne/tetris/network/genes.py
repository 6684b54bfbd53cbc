"""Where each gene stands, and what a whole array of genes means."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.game.pieces import WIDTH

GENES = 32
MAX_MODULES = 256
SPAN = 40.0  # bias and weight run from −20 to 20
WEIGHT_STEPS = 4096

# The place of each gene in a module.
INPUT = 0
SHAPE = 1
TAPS = slice(2, 22)
BIAS = 22
SIDE_PADDING = 23
END_PADDING = 24
MIDPOINT = 25
LOOP = 26
DIRECTION = 27
COUNTED = 28
FLIP = 29
AXIS = 30
WEIGHT = 31

# The names by which a config gives genes a step size or holds them.
KINDS: dict[str, tuple[int, ...]] = {
    "input": (INPUT,),
    "shape": (SHAPE,),
    "taps": tuple(range(TAPS.start, TAPS.stop)),
    "bias": (BIAS,),
    "padding": (SIDE_PADDING, END_PADDING),
    "midpoint": (MIDPOINT,),
    "loop": (LOOP, DIRECTION, COUNTED),
    "flip": (FLIP, AXIS),
    "weight": (WEIGHT,),
}
SWITCHES = {"loop": LOOP, "flip": FLIP, "midpoint": MIDPOINT}

# How many choices each gene has. The bias and the weight are read as numbers instead.
CHOICES = np.full(GENES, 2)
CHOICES[: TAPS.stop] = 3
CHOICES[DIRECTION] = 4

INPUT_COUNT = 3
PIECE, LOCKED, AFTER = range(INPUT_COUNT)  # s′ − s, s′ and s″
ROW, COLUMN, SQUARE = range(3)
LEFT, UP, RIGHT, DOWN = range(4)
LEFT_RIGHT, TOP_BOTTOM = range(2)
SQUARE_TAPS = 9
MOST_TAPS = 20
TAP_COUNTS = (WIDTH, MOST_TAPS, SQUARE_TAPS)  # by shape
# A square filter reads padded rows of twelve bits. These are all of them, and the two at the ends.
SOLID_ROW = (1 << (WIDTH + 2)) - 1
SIDE_CELLS = (1 << (WIDTH + 1)) | 1


class Output(IntEnum):
    """The one of the four rules that gives a module's output."""

    COUNT = 0
    MIDPOINT = 1
    FLIP = 2
    LOOP = 3


MODULE = np.dtype(
    [
        ("input", np.int64),
        ("shape", np.int64),
        ("output", np.int64),
        ("threshold", np.int64),  # the least sum that fires
        ("side_padding", np.int64),
        ("end_padding", np.int64),
        ("direction", np.int64),
        ("counted", np.int64),
        ("axis", np.int64),
        ("weight", np.float64),
        ("taps", np.int64, (MOST_TAPS,)),  # those that the shape leaves unused are 0
    ],
    align=True,
)


def choices(genes: Floats) -> Array:
    """Return the choice that each gene picks, counted from 0. The last axis is one module."""
    picked: Array = np.minimum((genes * CHOICES).astype(np.int64), CHOICES - 1)
    return picked


def linear(genes: Floats) -> Floats:
    """Return genes as the numbers from −20 to 20 that a bias or a weight is."""
    return SPAN * genes - SPAN / 2


def decode(genes: Floats) -> Array:
    """Return MODULE records, from genes whose last axis is one module."""
    picked = choices(genes)
    square = picked[..., SHAPE] == SQUARE
    modules = np.zeros(genes.shape[:-1], MODULE)
    for field, gene in (
        ("input", INPUT),
        ("shape", SHAPE),
        ("side_padding", SIDE_PADDING),
        ("end_padding", END_PADDING),
        ("direction", DIRECTION),
        ("counted", COUNTED),
        ("axis", AXIS),
    ):
        modules[field] = picked[..., gene]
    on = picked == 1
    unflipped_output = np.where(on[..., LOOP], Output.LOOP, Output.COUNT)
    square_output = np.where(on[..., FLIP], Output.FLIP, unflipped_output)
    line_output = np.where(on[..., MIDPOINT], Output.MIDPOINT, Output.COUNT)
    modules["output"] = np.where(square, square_output, line_output)
    modules["threshold"] = np.floor(-linear(genes[..., BIAS])) + 1
    modules["weight"] = np.round(linear(genes[..., WEIGHT]) * WEIGHT_STEPS) / WEIGHT_STEPS
    used = np.arange(MOST_TAPS) < np.array(TAP_COUNTS)[picked[..., SHAPE]][..., None]
    modules["taps"] = (picked[..., TAPS] - 1) * used
    return modules


def can_vary(modules: Array) -> Array:
    """Return False for the MODULE records whose output is the same on every board."""
    taps = modules["taps"]
    sometimes = modules["threshold"] <= (taps > 0).sum(axis=-1)
    always = modules["threshold"] <= -(taps < 0).sum(axis=-1)
    varies: Array = sometimes & (~always | (modules["output"] == Output.LOOP))
    return varies


def read_genes(genes: Floats) -> Array:
    """Return True for the genes [module, 32] that a module's shape and output rule read."""
    modules = decode(genes)
    square = modules["shape"] == SQUARE
    read = np.ones(genes.shape, bool)
    read[:, TAPS] = np.arange(MOST_TAPS) < np.array(TAP_COUNTS)[modules["shape"]][:, None]
    read[:, MIDPOINT] = ~square
    read[:, SIDE_PADDING:MIDPOINT] = square[:, None]
    read[:, LOOP:WEIGHT] = square[:, None]
    return read


def with_weights(genes: Floats, weights: Floats) -> Floats:
    """Return a copy of genes [module, 32] with other weights, [module]."""
    changed = genes.copy()
    changed[:, WEIGHT] = np.clip(weights / SPAN + 0.5, 0, 1)
    return changed


def switched_off(genes: Floats, switches: Iterable[int]) -> Floats:
    """Return a copy of genes [module, 32] with those at the places `switches` off."""
    changed = genes.copy()
    changed[:, list(switches)] = 0.25  # the middle of the lower choice
    return changed


def identities(modules: Array) -> list[bytes]:
    """Return keys that are equal for MODULE records which differ only in weight or unread genes."""
    same = modules.copy()
    same["weight"] = 0
    for fields, is_read in (
        (("side_padding", "end_padding"), modules["shape"] == SQUARE),
        (("direction", "counted"), modules["output"] == Output.LOOP),
        (("axis",), modules["output"] == Output.FLIP),
    ):
        for field in fields:
            same[field] *= is_read
    return [module.tobytes() for module in same]


def mirrored_taps(modules: Array) -> Array:
    """Return the mirror images of square filters, [module, 3, 3], each along its own axis."""
    taps = modules["taps"][:, :SQUARE_TAPS].reshape(-1, 3, 3)
    return np.where(modules["axis"][:, None, None] == LEFT_RIGHT, taps[:, :, ::-1], taps[:, ::-1])


def mirror_image(module: Array) -> Array:
    """Return the mirror image, [3, 3], of one MODULE record of a square filter."""
    image: Array = mirrored_taps(np.array([module]))[0]
    return image


def is_same_player(first: Floats, second: Floats) -> bool:
    """Return whether two networks, [module, 32], score every placement alike but for a factor."""
    first_weights = _relative_weights(first)
    second_weights = _relative_weights(second)
    return first_weights.keys() == second_weights.keys() and all(
        abs(weight - second_weights[module]) < 1 / WEIGHT_STEPS
        for module, weight in first_weights.items()
    )


def _relative_weights(genes: Floats) -> dict[bytes, float]:
    """Return the weight of each module that can change a move, as a share of the largest."""
    modules = decode(genes)
    acting = modules[can_vary(modules) & (modules["weight"] != 0)]
    largest = np.abs(acting["weight"]).max(initial=0)
    weights: dict[bytes, float] = {}
    for identity, weight in zip(identities(acting), acting["weight"], strict=True):
        weights[identity] = weights.get(identity, 0.0) + weight / largest
    return weights
