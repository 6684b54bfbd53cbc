"""What a search over all weights maximises, and the shape of its steps."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.tetris.fitness.judged.first_recipe.gain import RIDGE
from tetris_ne.tetris.fitness.judged.first_recipe.gram import gram_of

# A step of 1 in every weight moves a margin by this share of the margins' spread.
_STEP = 0.05
_TINY = np.float32(1e-30)


def expected_verdicts(weights: Floats, differences: Array, verdicts: Array) -> Floats:
    """Return what each of `weights`, [candidate, module], gains by choosing softly in each call.

    `differences` is [module, call]. Margins are taken relative to their spread, since only the
    ratios of weights change a move.
    """
    margins = weights.astype(np.float32) @ differences
    spread = np.sqrt(np.square(margins).mean(axis=1, keepdims=True)) + _TINY
    leaning_to_the_rival = np.tanh(margins / spread)
    gains: Floats = (leaning_to_the_rival @ verdicts).astype(float)
    return gains


def step_mixing(weights: Floats, differences: Array, whiten: bool) -> Floats:
    """Return the matrix, [module, module], that turns steps of 1 into small changes of margins.

    With `whiten`, every direction changes them equally.
    """
    modules, calls = differences.shape
    gram = gram_of(differences) / calls + RIDGE * np.eye(modules)
    mixing: Floats = np.eye(modules)
    if whiten:
        variances, axes = np.linalg.eigh(gram)
        mixing = (axes / np.sqrt(variances)) @ axes.T
    margin_squares = weights @ gram @ weights + RIDGE
    step_squares = np.trace(mixing @ gram @ mixing)
    mixing *= _STEP * np.sqrt(margin_squares / step_squares)
    return mixing
