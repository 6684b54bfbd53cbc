"""The designed features that modules are compared with, and which of them a network has."""

import itertools
from dataclasses import dataclass

import numpy as np

from tetris_ne.evaluation.decisions import Covariances, Decisions
from tetris_ne.games.tetris.rules.afterstates import afterstates
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES, FEATURE_SUMS, FEATURES, Baseline
from tetris_ne.games.tetris.rules.pieces import PIECE_COUNT, ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

# Each known feature, with the ones of ALL_FEATURES that add up to it.
_SUMS: dict[str, tuple[str, ...]] = {name: (name,) for name in FEATURES}
_EVERY_FEATURE = Baseline((1,) * len(ALL_FEATURES))
_ROUGH_BOARDS = 700
# From this correlation, at which they share two thirds of their variance, two things are alike.
CLOSE = 0.8
CLOSE_SHARE = CLOSE**2
# A mix is named by as few features as explain this share of what all of them do.
_MOST_OF_IT = 0.95
INHERITED = "inherited"
EVOLVED = "evolved"
ABSENT = "absent"
UNKNOWN = "unknown"
_SUMS |= {"cleared lines": ("lines",), "highest column": ("highest column",)} | FEATURE_SUMS
KNOWN_FEATURES = tuple(_SUMS)
_PARTS = np.array([[part in parts for parts in _SUMS.values()] for part in ALL_FEATURES], float)


def features_in(decisions: Decisions, on_moves: OnMoves) -> Floats:
    """Return the known features, [decision, slot, feature]."""
    features: Floats = decisions.outputs(_EVERY_FEATURE, on_moves) @ _PARTS
    return features


def are_equal(genes: Floats, features: Array, played: Decisions, on_moves: OnMoves) -> Array:
    """Tell of each module whether it is the feature of that number, but for scale and offset."""
    # Good play leaves few holes and a low stack, where unlike features can agree throughout.
    samples = played, _rough_decisions(played.rules)
    known = np.vstack([features_in(each, on_moves)[each.legal] for each in samples])
    outputs = np.vstack([each.outputs(genes, on_moves)[each.legal] for each in samples])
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


@dataclass(frozen=True)
class Likeness:
    """A module, compared with the known features."""

    feature: str | None  # the closest, or None if even that is not close
    correlation: float | None  # with the closest, or None if it never told placements apart
    exact: bool  # it is that feature, but for a factor and an added constant
    explained: float  # the share of its variance that a mix of all of them explains
    mix: dict[str, float]  # the weights of the few that do most of that; none if it is new

    @property
    def is_new(self) -> bool:
        """Tell whether it varies in a way that neither a feature nor a mix explains."""
        return self.correlation is not None and not self.feature and not self.mix


def closest_features(covariances: Covariances, modules: Array, known: Array) -> list[str | None]:
    """Return the known feature that each module is close to, if any. Both are columns."""
    sizes = np.abs(covariances.correlations(modules, known))
    return [KNOWN_FEATURES[own.argmax()] if own.max() >= CLOSE else None for own in sizes]


def likenesses(
    genes: Floats,
    covariances: Covariances,
    *,
    modules: Array,
    known: Array,
    played: Decisions,
    on_moves: OnMoves,
) -> list[Likeness]:
    """Compare each module with the known features. `modules` and `known` are their columns."""
    correlations = covariances.correlations(modules, known)
    closest = np.abs(correlations).argmax(axis=1)
    features = closest_features(covariances, modules, known)
    is_close = np.array([feature is not None for feature in features])
    equal = np.zeros(len(genes), bool)
    if is_close.any():
        equal[is_close] = are_equal(genes[is_close], closest[is_close], played, on_moves)
    shares = covariances.explained(modules, by=known)
    varies = covariances.varies(modules)
    found = []
    for index, feature in enumerate(features):
        share = float(shares[index])
        is_a_mix = share >= CLOSE_SHARE
        found.append(
            Likeness(
                feature=feature,
                correlation=float(correlations[index, closest[index]]) if varies[index] else None,
                exact=bool(equal[index]),
                explained=share,
                mix=_short_mix(covariances, modules[[index]], known, share) if is_a_mix else {},
            )
        )
    return found


def _short_mix(
    covariances: Covariances, module: Array, known: Array, share: float
) -> dict[str, float]:
    """Add the feature that explains most, until the mix has most of that `share`."""
    chosen: list[int] = []
    reached = 0.0
    while reached < _MOST_OF_IT * share and len(chosen) < len(known):
        others = [place for place in range(len(known)) if place not in chosen]
        tried = [covariances.explained(module, by=known[[*chosen, each]])[0] for each in others]
        chosen.append(others[int(np.argmax(tried))])
        reached = max(tried)
    weights = covariances.mixes(module, of=known[chosen])[:, 0].tolist()
    return {KNOWN_FEATURES[place]: weight for place, weight in zip(chosen, weights, strict=True)}


@dataclass(frozen=True)
class FeatureFinding:
    """A known feature, as a network has it."""

    name: str
    origin: str  # one of the four above; UNKNOWN is present, from a start that is not known
    module: int | None  # the closest, or None if no module varies with it
    correlation: float | None  # with that module
    reproduced: float  # the share of its variance that a mix of all modules explains
    reproduced_by_start: float | None


def feature_findings(
    covariances: Covariances,
    *,
    modules: Array,
    of_start: Array | None,
    known: Array,
    is_inherited: Array,
) -> list[FeatureFinding]:
    """Return a finding for each known feature.

    `modules`, `of_start` and `known` are columns, and leave out modules of weight 0. The network's
    come first, so a module's column is its number. A feature is present if it is some module's
    closest, and inherited if such a module `is_inherited`, which is [module].
    """
    closest = closest_features(covariances, modules, known)
    correlations = covariances.correlations(modules, known)
    reproduced = covariances.explained(known, by=modules).tolist()
    given = None
    by_start = [None] * len(known)
    if of_start is not None:
        by_start = covariances.explained(known, by=of_start).tolist()
        given = list(itertools.compress(closest, is_inherited[modules]))

    findings = []
    for place, name in enumerate(KNOWN_FEATURES):
        # A module that stands for this feature comes before one that is closer still to another.
        ranks = np.abs(correlations[:, place]) + [feature == name for feature in closest]
        best = ranks.argmax() if ranks.any() else None
        findings.append(
            FeatureFinding(
                name=name,
                origin=_origin(name, closest, given),
                module=None if best is None else int(modules[best]),
                correlation=None if best is None else float(correlations[best, place]),
                reproduced=reproduced[place],
                reproduced_by_start=by_start[place],
            )
        )
    return findings


def _origin(name: str, present: list[str | None], given: list[str | None] | None) -> str:
    if name not in present:
        return ABSENT
    if given is None:
        return UNKNOWN
    return INHERITED if name in given else EVOLVED
