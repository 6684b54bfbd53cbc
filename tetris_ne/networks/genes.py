"""What the genes of every game share: 32 to a module, each from 0 to 1, and the last its weight."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from tetris_ne.errors import InputError
from tetris_ne.support.arrays import Array, Floats

GENES = 32
MAX_MODULES = 256
WEIGHT = 31
SPAN = 40.0  # a weight, or a bias, runs from −20 to 20
WEIGHT_STEPS = 4096
MODULE_HEADINGS = ("filter", "module", "weight")  # of `Readable.cells`


def choices_among(genes: Floats, counts: Array) -> Array:
    """Return the choice that each gene picks, from 0, among as many as `counts` gives it."""
    choices: Array = np.minimum((genes * counts).astype(np.int64), counts - 1)
    return choices


def linear(genes: Floats) -> Floats:
    """Return genes as the numbers from −20 to 20 that a bias or a weight is."""
    return SPAN * genes - SPAN / 2


def weights_of(genes: Floats) -> Floats:
    """Return the weights, from genes whose last axis is one module."""
    return rounded_weights(linear(genes[..., WEIGHT]))


def rounded_weights(weights: Floats) -> Floats:
    """Return weights in the steps that keep every score exact."""
    return np.round(weights * WEIGHT_STEPS) / WEIGHT_STEPS


def with_weights(genes: Floats, weights: Floats, columns: Sequence[int] = (WEIGHT,)) -> Floats:
    """Return a copy of genes [module, 32] with other weights, [module] or [column, module]."""
    changed = genes.copy()
    changed[:, columns] = np.clip(np.atleast_2d(weights).T / SPAN + 0.5, 0, 1)
    return changed


def switched_off(genes: Floats, switches: Iterable[int]) -> Floats:
    """Return a copy of genes [module, 32] with those at the places `switches` off."""
    changed = genes.copy()
    changed[:, list(switches)] = 0.25  # the middle of the lower choice
    return changed


def checked_genes(genes: ArrayLike) -> Floats:
    """Return a copy of `genes` as [module, 32], or raise an InputError on the first fault."""
    try:
        values = np.array(genes, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"genes must be numbers, {GENES} for each module") from None
    if values.size == 0 or values.size % GENES:
        raise InputError(f"found {values.size:,} genes, but a network has {GENES} per module")
    if sum(length > 1 for length in values.shape) > 2:
        raise InputError(f"genes of shape {values.shape} are a population, and not one network")
    if values.ndim > 1 and values.shape[-1] not in (GENES, values.size, 1):
        raise InputError(f"found rows of {values.shape[-1]} genes, but a module has {GENES}")
    values = np.ascontiguousarray(values.reshape(-1, GENES))
    if len(values) > MAX_MODULES:
        raise InputError(f"found {len(values):,} modules; the limit is {MAX_MODULES}")
    is_in_range = (values >= 0) & (values <= 1)
    if not is_in_range.all():
        module, gene = np.argwhere(~is_in_range)[0]
        value = values[module, gene]
        raise InputError(f"gene {gene} of module {module} is {value}, outside [0, 1]")
    return values
