"""The designed features that modules are compared with, and whether a module equals one."""

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evaluation.matches import ready
from tetris_ne.tetris.engine.backends import backend_named
from tetris_ne.tetris.evaluation.decisions import Decisions
from tetris_ne.tetris.game.baselines import ALL_FEATURES, FEATURE_SUMS, FEATURES, Baseline
from tetris_ne.tetris.game.batch import afterstates
from tetris_ne.tetris.game.pieces import PIECE_COUNT, ROWS
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces

# Each known feature, with the ones of ALL_FEATURES that add up to it.
_SUMS: dict[str, tuple[str, ...]] = {name: (name,) for name in FEATURES}
_SUMS |= {"cleared lines": ("lines",), "highest column": ("highest column",)} | FEATURE_SUMS
KNOWN_FEATURES = tuple(_SUMS)
_PARTS = np.array([[part in parts for parts in _SUMS.values()] for part in ALL_FEATURES], float)
_EVERY_FEATURE = Baseline((1,) * len(ALL_FEATURES))
_ROUGH_BOARDS = 700


def features_in(decisions: Decisions, on_pieces: OnPieces) -> Floats:
    """Return the known features, [decision, slot, feature]."""
    features: Floats = decisions.outputs(_EVERY_FEATURE, on_pieces) @ _PARTS
    return features


def features_of(boards: Array, rules: Rules) -> Floats:
    """Return the known features, [placement, feature], of boards [placement, input, row]."""
    outputs = ready(backend_named("compiled"), _EVERY_FEATURE).outputs(boards, rules)
    features: Floats = outputs.T @ _PARTS
    return features


def are_equal(genes: Floats, features: Array, played: Decisions, on_pieces: OnPieces) -> Array:
    """Tell of each module whether it is the feature of that number, but for scale and offset."""
    # Good play leaves few holes and a low stack, where unlike features can agree throughout.
    samples = played, _rough_decisions(played.rules)
    known = np.vstack([features_in(each, on_pieces)[each.legal] for each in samples])
    outputs = np.vstack([each.outputs(genes, on_pieces)[each.legal] for each in samples])
    return np.array(list(map(_is_linear, outputs.T, known.T[features])), bool)


def _is_linear(outputs: Floats, feature: Floats) -> bool:
    """Return whether all outputs lie on one line over the feature. Both are exact halves."""
    rise = outputs - outputs[0]
    run = feature - feature[0]
    far = np.abs(run).argmax()
    return bool((rise * run[far] == run * rise[far]).all())


def _rough_decisions(rules: Rules) -> Decisions:
    """Return fixed boards of every height, with holes, overhangs and rows that lack one cell."""
    rng = np.random.default_rng(0)
    shape = (_ROUGH_BOARDS, ROWS)
    wells = 1 << rng.integers(rules.width, size=(_ROUGH_BOARDS, 1))
    gaps = rng.integers(rules.full_row, size=shape)
    gaps *= rng.random(shape) < rng.random((_ROUGH_BOARDS, 1))
    in_stack = np.arange(ROWS) < rng.integers(rules.height, size=(_ROUGH_BOARDS, 1))
    rows = np.maximum(rules.full_row & ~wells & ~gaps, 1) * in_stack
    after = afterstates(rows.astype(np.uint16), np.arange(_ROUGH_BOARDS) % PIECE_COUNT, rules)
    return Decisions(after.boards, after.legal, rules)
