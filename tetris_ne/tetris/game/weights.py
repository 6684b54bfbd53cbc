"""A player from weights on designed features, by the names that people give them."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from tetris_ne.errors import InputError, brief, nearest
from tetris_ne.files.text import parse_number
from tetris_ne.tetris.game.baselines import ALL_FEATURES, FEATURE_SUMS, FEATURES, Baseline, Fatal

# Of the largest weight. Sums of such whole numbers are exact in float64.
_DIGITS = 10
_OTHER_NAMES = {
    "lines": (
        "cleared lines",
        "complete lines",
        "completed lines",
        "full lines",
        "lines cleared",
        "cleared rows",
        "rows cleared",
        "rows eliminated",
    ),
    "eroded cells": ("eroded piece cells", "eroded"),
    "column transitions": ("col transitions",),
    "holes": ("number of holes", "num holes"),
    "well sums": ("wells", "cumulative wells", "sum of wells"),
    "highest column": ("max height", "maximum height"),
    "aggregate height": ("total height", "sum of heights"),
}
_NAMES = {name: name for name in (*ALL_FEATURES, *FEATURE_SUMS)}
_NAMES |= {other: name for name, others in _OTHER_NAMES.items() for other in others}
_LISTED = (*FEATURES, "lines", "highest column", *FEATURE_SUMS)
# Features have like names and unlike meanings, so only a slip of the keys is put right.
_A_SLIP = 0.8
# A trainer's checkpoint keeps its weights under this key, beside its generation and the like.
_WEIGHTS = "weights"


def _letters(name: object) -> str:
    """Return what counts in a name: not its case, its gaps, the word "weight" or a plural."""
    letters = re.sub(r"[\s_-]", "", str(name).lower())
    return letters.removeprefix("weight").removesuffix("weight").removesuffix("s")


_BY_LETTERS = {_letters(spelling): name for spelling, name in _NAMES.items()}


def feature_named(key: object) -> str | None:
    """Return the feature that a name such as `wellSums` or `holes_weight` means, if any."""
    return _BY_LETTERS.get(_letters(key))


def from_names(weights: Mapping[Any, Any]) -> Baseline:
    """Return the player with these weights. A feature that is left out has weight 0."""
    if isinstance(weights.get(_WEIGHTS), Mapping) and not any(map(feature_named, weights)):
        weights = weights[_WEIGHTS]
    if not weights:
        raise InputError("there are no weights")
    seen = set()
    found: dict[str, Decimal] = {}
    for key, value in weights.items():
        name = feature_named(key)
        if name is None:
            raise InputError(f"unknown feature {brief(key)}. {_advice(str(key))}")
        if name in seen:
            raise InputError(f"the feature '{name}' is repeated")
        seen.add(name)
        for part in FEATURE_SUMS.get(name, (name,)):
            found[part] = found.get(part, Decimal(0)) + checked_weight(name, value)
    return baseline_of(found)


def _advice(key: str) -> str:
    meant = nearest(key.replace("_", " "), (*_LISTED, *_NAMES), _A_SLIP)
    if meant and not meant[-1].isdigit():
        return f"Did you mean '{meant}'?"
    return f"Choose from: {', '.join(_LISTED)}, or the others in docs/rules.md."


def checked_weight(name: str, value: object) -> Decimal:
    """Return the weight of the named feature as the decimal number that was written."""
    try:
        weight = Decimal(str(parse_number(str(value))))
    except ValueError as error:
        raise InputError(f"the weight of {name}: {error}") from None
    if weight and not 1e-100 < abs(weight) < 1e100:
        raise InputError(f"the weight of {name} is {weight}, which is out of range")
    return weight


def baseline_of(weights: dict[str, Decimal], fatal: Fatal = Fatal.NEVER) -> Baseline:
    """Return the player with these weights on names of ALL_FEATURES, scaled to whole numbers."""
    names = FEATURES if set(weights) <= set(FEATURES) else ALL_FEATURES
    largest_exponent = max((each.adjusted() for each in weights.values() if each), default=0)
    decimals = _DIGITS - 1 - largest_exponent
    whole = (round(weights.get(name, Decimal(0)).scaleb(decimals)) for name in names)
    return Baseline(tuple(whole), decimals, fatal)
