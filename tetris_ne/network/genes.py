"""Where each gene stands, and what a whole array of genes means."""

from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from tetris_ne.arrays import Array, Floats

GENES = 32
MAX_MODULES = 256
SPAN = 40.0  # bias and weight run from −20 to 20
WEIGHT_STEPS = 4096

INPUT, SHAPE, BIAS, SIDE_PADDING, END_PADDING, MIDPOINT = 0, 1, 22, 23, 24, 25
LOOP, DIRECTION, COUNTED, FLIP, AXIS, WEIGHT = 26, 27, 28, 29, 30, 31
TAPS = slice(2, 22)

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

CHOICES = np.full(GENES, 2)
CHOICES[: TAPS.stop] = 3
CHOICES[DIRECTION] = 4

PIECE, LOCKED, AFTER = range(3)
ROW, COLUMN, SQUARE = range(3)
LEFT, UP, RIGHT, DOWN = range(4)
TAP_COUNTS = (10, 20, 9)


class Output(IntEnum):
    """Which of the four rules gives a module's output."""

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
        ("taps", np.int64, (20,)),  # those that the shape leaves unused are 0
    ],
    align=True,
)


def choices(genes: Floats) -> Array:
    picked: Array = np.minimum((genes * CHOICES).astype(np.int64), CHOICES - 1)
    return picked


def linear(genes: Floats) -> Floats:
    return SPAN * genes - SPAN / 2


def decode(genes: Floats) -> Array:
    """An array of MODULE records, from genes whose last axis is one module."""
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
    square_output = np.where(on[..., FLIP], Output.FLIP, on[..., LOOP] * Output.LOOP)
    modules["output"] = np.where(square, square_output, on[..., MIDPOINT] * Output.MIDPOINT)
    modules["threshold"] = np.floor(-linear(genes[..., BIAS])) + 1
    modules["weight"] = np.round(linear(genes[..., WEIGHT]) * WEIGHT_STEPS) / WEIGHT_STEPS
    used = np.arange(20) < np.array(TAP_COUNTS)[picked[..., SHAPE]][..., None]
    modules["taps"] = (picked[..., TAPS] - 1) * used
    return modules


def can_vary(modules: Array) -> Array:
    """False for modules whose output is the same on every board."""
    taps = modules["taps"]
    sometimes = modules["threshold"] <= (taps > 0).sum(axis=-1)
    always = modules["threshold"] <= -(taps < 0).sum(axis=-1)
    varies: Array = sometimes & (~always | (modules["output"] == Output.LOOP))
    return varies


def read_genes(genes: Floats) -> Array:
    """True for the genes that each module reads, given its shape and its output rule."""
    modules = decode(genes)
    square = modules["shape"] == SQUARE
    read = np.ones(genes.shape, bool)
    read[:, TAPS] = np.arange(20) < np.array(TAP_COUNTS)[modules["shape"]][:, None]
    read[:, MIDPOINT] = ~square
    read[:, SIDE_PADDING:MIDPOINT] = read[:, LOOP:WEIGHT] = square[:, None]
    return read


def with_weights(genes: Floats, weights: Floats) -> Floats:
    changed = genes.copy()
    changed[:, WEIGHT] = np.clip(weights / SPAN + 0.5, 0, 1)
    return changed


def switched_off(genes: Floats, switches: Iterable[int]) -> Floats:
    changed = genes.copy()
    changed[:, list(switches)] = 0.25  # the middle of the lower choice
    return changed


def identities(modules: Array) -> list[bytes]:
    """Equal for MODULE records that differ only in their weight, or in options that go unread."""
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
    """The mirror images of square filters, [module, 3, 3], each along its own axis."""
    taps = modules["taps"][:, :9].reshape(-1, 3, 3)
    return np.where(modules["axis"][:, None, None] == 0, taps[:, :, ::-1], taps[:, ::-1])


def is_same_player(first: Floats, second: Floats) -> bool:
    """Return whether two networks, [module, 32], score every placement alike but for a factor."""
    first_weights, second_weights = _relative_weights(first), _relative_weights(second)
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
