"""Where each gene stands, and what a whole array of genes means."""

from enum import IntEnum

import numpy as np

from tetris_ne.games.tetris.rules.pieces import WIDTH
from tetris_ne.networks.genes import GENES, WEIGHT, choices_among, linear, weights_of
from tetris_ne.support.arrays import Array, Floats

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
# The usual step of each kind, as a multiple of sigma.
SCALES = {
    "input": 0.6,
    "shape": 0.6,
    "taps": 1.0,
    "bias": 0.07,
    "padding": 1.8,
    "midpoint": 1.0,
    "loop": 1.0,
    "flip": 1.8,
    "weight": 0.25,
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


class Output(IntEnum):
    """The one of the four rules that gives a module's output."""

    COUNT = 0
    MIDPOINT = 1
    FLIP = 2
    LOOP = 3


def choices(genes: Floats) -> Array:
    """Return the choice that each gene picks, counted from 0. The last axis is one module."""
    return choices_among(genes, CHOICES)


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
    modules["weight"] = weights_of(genes)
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


def with_mirror_images(modules: Array) -> tuple[Array, Array]:
    """Return MODULE records, then the image of each that flips, and the module of each of them."""
    flipped = np.flatnonzero(modules["output"] == Output.FLIP)
    images = modules[flipped]
    images["taps"][:, :SQUARE_TAPS] = mirrored_taps(images).reshape(-1, SQUARE_TAPS)
    return np.concatenate([modules, images]), np.concatenate([np.arange(len(modules)), flipped])
