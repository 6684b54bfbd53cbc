"""Weights on designed features, as the `.dat` files of MDP-Tetris hold them."""

import re
from collections import Counter
from decimal import Decimal

from tetris_ne.errors import InputError, brief
from tetris_ne.tetris.game.baselines import FEATURES, HEIGHT_DIFFERENCES, HEIGHTS, Baseline, Fatal
from tetris_ne.tetris.game.weights import baseline_of, checked_weight

_IDS_OF_THE_NINE = (1, 2, 3, 4, 5, 6, -1, -2, -14)
# Two ids stand for a row of features, and are given once for each.
_IDS: dict[int, tuple[str, ...]] = {
    number: (name,) for number, name in zip(_IDS_OF_THE_NINE, FEATURES, strict=True)
}
_IDS |= {0: ("constant",), 7: ("highest column",), 8: HEIGHTS, 9: HEIGHT_DIFFERENCES}
# The reward, the rule for lost games, and the number of features.
_HEADER = re.compile(r"\s*+([+-]?\d{1,9})\s++([+-]?\d{1,9})\s++(\d{1,9})\s")


def is_mdp_file(text: str, suffix: str) -> bool:
    """Tell whether some text is a feature file of MDP-Tetris.

    No table of genes starts with three whole numbers and has so few after them.
    """
    header = _HEADER.match(text)
    if not header:
        return False
    count = int(header[3])
    return len(text[header.end() :].split()) <= 3 * count or (suffix == ".dat" and count > 2)


def from_mdp_file(text: str) -> Baseline:
    """Return the player in a text of which `is_mdp_file` holds."""
    header = _HEADER.match(text)
    assert header is not None
    reward, rule, count = map(int, header.groups())
    if reward not in (0, 1):
        raise InputError(f"reward {reward} is not supported: 0 is none, and 1 the lines cleared")
    if rule not in tuple(Fatal):
        raise InputError(f"the rule for lost games is -1, 0 or 1, not {rule}")
    weights = {"lines": Decimal(1)} if reward else {}
    seen = Counter[int]()
    for word, weight, *_ in _entries(text[header.end() :], count):
        if not re.fullmatch(r"[+-]?\d{1,9}", word) or int(word) not in _IDS:
            known = ", ".join(map(str, sorted(_IDS)))
            raise InputError(
                f"the feature id {brief(word)[1:-1]} is not supported. These are: {known}"
            )
        names = _IDS[int(word)]
        name = names[seen[int(word)] % len(names)]
        weights[name] = weights.get(name, Decimal(0)) + checked_weight(name, weight)
        seen[int(word)] += 1
    for number, times in seen.items():
        if times % len(_IDS[number]):
            raise InputError(f"the id {number} must come {len(_IDS[number])} times, not {times}")
    return baseline_of(weights, Fatal(rule))


def _entries(text: str, count: int) -> list[list[str]]:
    """Return each feature's id, weight and perhaps variance."""
    lines = [line.split() for line in text.split("\n") if line.strip()]
    if len(lines) == count and all(len(line) in (2, 3) for line in lines):
        return lines
    words = text.split()
    if len(lines) == 1 and len(words) in (2 * count, 3 * count):
        size = len(words) // count
        return [words[start : start + size] for start in range(0, len(words), size)]
    raise InputError(
        f"it announces {count} features, so that many lines of an id and a weight must follow"
    )
