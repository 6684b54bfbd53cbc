"""A user's own weights on designed features: MDP-Tetris's `.dat` files, and mappings of names."""

import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from tetris_ne.errors import InputError, brief, suggest
from tetris_ne.files.text import parse_number
from tetris_ne.game.baselines import ALL_FEATURES, FEATURES, Baseline, Fatal
from tetris_ne.game.pieces import WIDTH

# MDP-Tetris's ids. Two stand for a row of features, and are given once for each.
_IDS = {
    number: [name] for number, name in zip((1, 2, 3, 4, 5, 6, -1, -2, -14), FEATURES, strict=True)
}
_IDS |= {
    0: ["constant"],
    7: ["highest column"],
    8: [f"height {x}" for x in range(WIDTH)],
    9: [f"height difference {x}" for x in range(WIDTH - 1)],
}
# Of the largest weight. Sums of such whole numbers are exact in float64.
_DIGITS = 10
_HEADER = re.compile(r"\s*[+-]?\d+\s+[+-]?\d+\s+(\d+)\s")


def _weight(name: str, value: object) -> Decimal:
    try:
        weight = Decimal(str(parse_number(str(value))))
    except ValueError as error:
        raise InputError(f"the weight of {name}: {error}") from None
    if weight and not 1e-100 < abs(weight) < 1e100:
        raise InputError(f"the weight of {name} is {weight}, which is out of range")
    return weight


def _baseline(weights: dict[str, Decimal], fatal: Fatal = Fatal.NEVER) -> Baseline:
    names = FEATURES if set(weights) <= set(FEATURES) else ALL_FEATURES
    decimals = _DIGITS - 1 - max((each.adjusted() for each in weights.values() if each), default=0)
    whole = (round(weights.get(name, Decimal(0)).scaleb(decimals)) for name in names)
    return Baseline(tuple(whole), decimals, fatal)


def from_names(weights: Mapping[Any, Any]) -> Baseline:
    """Names may have any letter case, and `_` or `-` for a space."""
    found: dict[str, Decimal] = {}
    for key, value in weights.items():
        name = re.sub(r"[\s_-]+", " ", str(key).strip().lower())
        if name not in ALL_FEATURES:
            raise InputError(f"unknown feature {brief(key)}. {suggest(name, ALL_FEATURES)}")
        if name in found:
            raise InputError(f"the feature '{name}' is repeated")
        found[name] = _weight(name, value)
    if not found:
        raise InputError("there are no weights")
    return _baseline(found)


def is_mdp_file(text: str, suffix: str) -> bool:
    """No table of genes starts with three whole numbers and has so few after them."""
    header, words = _HEADER.match(text), len(text.split())
    return bool(
        header
        and (words - 3 <= 3 * int(header[1][:9]) or (suffix == ".dat" and int(header[1][:9]) > 2))
    )


def _entries(text: str, count: int) -> list[list[str]]:
    """Each feature's id, weight and perhaps variance."""
    header = _HEADER.match(text)
    rest = text[header.end() if header else 0 :]
    lines, words = [line.split() for line in rest.split("\n") if line.strip()], rest.split()
    if len(lines) == count and all(len(line) in (2, 3) for line in lines):
        return lines
    if len(lines) == 1 and len(words) in (2 * count, 3 * count):
        size = len(words) // count
        return [words[start : start + size] for start in range(0, len(words), size)]
    raise InputError(
        f"it announces {count} features, so that many lines of an id and a weight must follow"
    )


def from_mdp_file(text: str) -> Baseline:
    reward, rule, count = (int(word[:9]) for word in text.split()[:3])
    if reward not in (0, 1):
        raise InputError(f"reward {reward} is not supported: 0 is none, and 1 the lines cleared")
    if rule not in tuple(Fatal):
        raise InputError(f"the rule for lost games is -1, 0 or 1, not {rule}")
    weights, seen = {"lines": Decimal(1)} if reward else {}, Counter[int]()
    for word, weight, *_ in _entries(text, count):
        if not re.fullmatch(r"[+-]?\d{1,9}", word) or int(word) not in _IDS:
            known = ", ".join(map(str, sorted(_IDS)))
            raise InputError(f"the feature id {word} is not supported. These are: {known}")
        names = _IDS[int(word)]
        name = names[seen[int(word)] % len(names)]
        weights[name] = weights.get(name, Decimal(0)) + _weight(name, weight)
        seen[int(word)] += 1
    for number, times in seen.items():
        if times % len(_IDS[number]):
            raise InputError(f"the id {number} must come {len(_IDS[number])} times, not {times}")
    return _baseline(weights, Fatal(rule))
