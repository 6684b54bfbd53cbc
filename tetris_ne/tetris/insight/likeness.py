"""How far the known features explain each module, one by one and as a mix."""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.regression.covariances import Covariances
from tetris_ne.tetris.evaluation.decisions import Decisions
from tetris_ne.tetris.insight.known_features import KNOWN_FEATURES, are_equal
from tetris_ne.workers.pool import OnPieces

# From this correlation, at which they share two thirds of their variance, two things are alike.
CLOSE = 0.8
CLOSE_SHARE = CLOSE**2
# A mix is named by as few features as explain this share of what all of them do.
_MOST_OF_IT = 0.95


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
    on_pieces: OnPieces,
) -> list[Likeness]:
    """Compare each module with the known features. `modules` and `known` are their columns."""
    correlations = covariances.correlations(modules, known)
    closest = np.abs(correlations).argmax(axis=1)
    features = closest_features(covariances, modules, known)
    is_close = np.array([feature is not None for feature in features])
    equal = np.zeros(len(genes), bool)
    if is_close.any():
        equal[is_close] = are_equal(genes[is_close], closest[is_close], played, on_pieces)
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
