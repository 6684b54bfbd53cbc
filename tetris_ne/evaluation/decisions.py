"""A sample of the decisions that a player meets, and how quantities vary between their options."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.game import game_of
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

Columns = Array  # of their numbers
_BOARDS_PER_CALL = 8192  # so that Ctrl-C gets through
_DECISIONS_AT_ONCE = 512
# Directions with less than this share of the largest variance are rounding.
_LEAST_VARIANCE = 1e-10


@dataclass(frozen=True)
class Decisions:
    """Some positions from play, each with the afterstates of its options."""

    boards: Array  # [decision, option, ...]
    legal: Array  # [decision, option]
    rules: Any

    def outputs(self, player: Any, on_moves: OnMoves, plays: Any = None) -> Floats:
        """Return the outputs [decision, option, module], and 0 where an option is not legal."""
        plays = plays or getattr(player, "backend", game_of(self.rules).genome.backend())
        backend = plays([player])
        boards = self.boards[self.legal]
        parts = []
        for start in range(0, len(boards), _BOARDS_PER_CALL):
            parts.append(backend.outputs(boards[start : start + _BOARDS_PER_CALL], self.rules).T)
            on_moves(0)
        outputs = np.zeros((*self.legal.shape, parts[0].shape[1]), np.float32)  # which is exact
        outputs[self.legal] = np.concatenate(parts)
        return outputs

    def only(self, options: Array) -> "Decisions":
        """Return the same decisions among fewer options, [decision, kept]."""
        each = np.arange(len(options))[:, None]
        return Decisions(self.boards[each, options], self.legal[each, options], self.rules)

    def choices(self, scores: Floats) -> Array:
        """Return the first legal option with the highest of some scores, [decision, option]."""
        choices: Array = np.where(self.legal, scores, -np.inf).argmax(axis=1)
        return choices


class Covariances:
    """Sums of products of some columns, about the mean of each decision.

    Only differences between the options of one decision can change a choice. Even and odd decisions
    are summed apart, so that a fit to one half can be tried on the other.
    """

    def __init__(self, blocks: Sequence[Floats], legal: Array) -> None:
        """Each block is [decision, option, column], and 0 where an option is not `legal`."""
        widths = [block.shape[2] for block in blocks]
        self.columns = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])  # of each block
        self._halves = np.zeros((2, sum(widths), sum(widths)))
        for first in range(0, len(legal), _DECISIONS_AT_ONCE):
            for half in range(2):
                part = slice(first + half, first + _DECISIONS_AT_ONCE, 2)
                values = np.concatenate([block[part] for block in blocks], axis=2, dtype=float)
                deviations = _deviations(values, legal[part])
                self._halves[half] += deviations.T @ deviations
        self._whole = self._halves.sum(axis=0)

    def varies(self, columns: Columns) -> Array:
        """Tell of each column whether it ever tells two options apart."""
        varies: Array = self._whole.diagonal()[columns] > 0
        return varies

    def correlations(self, rows: Columns, columns: Columns) -> Floats:
        """Return the correlations [row, column], which are 0 where one of the two never varies."""
        sizes = _sizes(self._whole)
        products = self._whole[np.ix_(rows, columns)]
        correlations: Floats = (products / np.outer(sizes[rows], sizes[columns])).clip(-1, 1)
        return correlations

    def mixes(self, targets: Columns, of: Columns) -> Floats:
        """Return the weights, [of, target], with which the columns `of` come nearest to each."""
        return _fitted(self._whole, targets, of)

    def explained(self, targets: Columns, by: Columns) -> Floats:
        """Return the share of each target's variance that a mix explains, where it was not fit."""
        left = np.zeros(len(targets))
        for seen, unseen in (self._halves, self._halves[::-1]):
            mixes = _fitted(seen, targets, by)
            fitted_squares = (mixes * (unseen[np.ix_(by, by)] @ mixes)).sum(axis=0)
            products = (mixes * unseen[np.ix_(by, targets)]).sum(axis=0)
            left += unseen.diagonal()[targets] - 2 * products + fitted_squares
        shares = 1 - left / _sizes(self._whole)[targets] ** 2
        return np.where(self.varies(targets), shares.clip(0, 1), 0.0)


def _deviations(values: Floats, legal: Array) -> Floats:
    """Return each legal option's difference from the mean of its decision, [option, column]."""
    means = values.sum(axis=1, keepdims=True) / legal.sum(axis=1)[:, None, None]
    deviations: Floats = (values - means)[legal]
    return deviations


def _sizes(products: Floats) -> Floats:
    """Return the length of each column, or 1 for one that has none."""
    return np.sqrt(np.where(products.diagonal() > 0, products.diagonal(), 1))


def _fitted(products: Floats, targets: Columns, of: Columns) -> Floats:
    sizes = _sizes(products)[of][:, None]
    gram = products[np.ix_(of, of)] / sizes / sizes.T
    inverse = np.linalg.pinv(gram, _LEAST_VARIANCE, hermitian=True)
    mixes: Floats = inverse @ (products[np.ix_(of, targets)] / sizes) / sizes
    return mixes
