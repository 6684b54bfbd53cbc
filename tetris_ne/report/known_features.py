"""Which designed feature a module follows, and whether it equals that feature."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import OnPieces
from tetris_ne.evaluation.decisions import Decisions
from tetris_ne.game.baselines import ALL_FEATURES, FEATURE_SUMS, FEATURES, Baseline
from tetris_ne.game.batch import afterstates
from tetris_ne.game.pieces import PIECE_COUNT, ROWS
from tetris_ne.game.rules import Rules

# From this correlation, at which they share two thirds of their variance, a module is known.
KNOWN = 0.8
# The usual features, each with the ones of ALL_FEATURES that add up to it.
_USUAL: dict[str, tuple[str, ...]] = {name: (name,) for name in FEATURES}
_USUAL |= {"cleared lines": ("lines",), "highest column": ("highest column",)} | FEATURE_SUMS
_PARTS = np.array([[part in parts for parts in _USUAL.values()] for part in ALL_FEATURES], float)
_EVERY_FEATURE = Baseline((1,) * len(ALL_FEATURES))
_ROUGH_BOARDS = 700


@dataclass(frozen=True)
class Likeness:
    """This says how a module compares with the closest of the usual features."""

    feature: str | None  # None if even that is not close
    correlation: float | None  # None if the module never told placements apart
    exact: bool  # it is that feature, but for a factor and an added constant


def likenesses(
    genes: Floats, outputs: Floats, played: Decisions, on_pieces: OnPieces
) -> list[Likeness]:
    """Compare each module with the usual features.

    `outputs` are those of the modules on the `played` decisions, [decision, slot, module].
    """
    features = _features(played, on_pieces)
    directions = _within_decisions(features, played.legal)
    directions /= np.maximum(np.linalg.norm(directions, axis=0), 1e-12)
    # Good play leaves few holes and a low stack, where unlike features can agree throughout.
    rough = _rough_decisions(played.rules)
    all_features = np.vstack([features[played.legal], _features(rough, on_pieces)[rough.legal]])
    all_outputs = np.vstack([outputs[played.legal], rough.outputs(genes, on_pieces)[rough.legal]])
    found = []
    for index in range(len(genes)):
        own = _within_decisions(outputs[:, :, index : index + 1], played.legal)[:, 0]
        if not own.any():
            found.append(Likeness(feature=None, correlation=None, exact=False))
            continue
        correlations = np.clip(own @ directions / np.linalg.norm(own), -1, 1)
        closest = int(np.abs(correlations).argmax())
        is_known = abs(correlations[closest]) >= KNOWN
        found.append(
            Likeness(
                feature=list(_USUAL)[closest] if is_known else None,
                correlation=float(correlations[closest]),
                exact=bool(is_known)
                and _is_linear(all_outputs[:, index], all_features[:, closest]),
            )
        )
    return found


def _features(decisions: Decisions, on_pieces: OnPieces) -> Floats:
    """Return the usual features, [decision, slot, feature]."""
    features: Floats = decisions.outputs(_EVERY_FEATURE, on_pieces) @ _PARTS
    return features


def _within_decisions(values: Floats, legal: Array) -> Floats:
    """Return each legal placement's lead over the mean of its decision, [placement, value].

    Only differences between the placements of one piece can change a move.
    """
    means = values.sum(axis=1, keepdims=True, dtype=float) / legal.sum(axis=1)[:, None, None]
    deviations: Floats = (values - means)[legal]
    return deviations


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
