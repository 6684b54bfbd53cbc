"""Which known features a network has, and whether it was given them or found them."""

import itertools
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.regression.covariances import Covariances
from tetris_ne.tetris.insight.known_features import KNOWN_FEATURES
from tetris_ne.tetris.insight.likeness import closest_features

INHERITED = "inherited"
EVOLVED = "evolved"
ABSENT = "absent"
UNKNOWN = "unknown"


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
