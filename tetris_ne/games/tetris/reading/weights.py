"""Weights on designed features, by the names that people give them and in the files they keep.

A file is JSON, YAML, a table, source code or MDP-Tetris's.
"""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, brief, naming, nearest
from tetris_ne.games.tetris.rules.baselines import (
    ALL_FEATURES,
    FEATURE_SUMS,
    FEATURES,
    HEIGHT_DIFFERENCES,
    HEIGHTS,
    Baseline,
    Fatal,
)
from tetris_ne.support.documents import is_json_object, parse_json, parse_yaml
from tetris_ne.support.spreadsheets import Row, is_error_value, read_table
from tetris_ne.support.text import as_number, parse_number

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
_LISTED = (*FEATURES, "lines", "highest column", *FEATURE_SUMS)
# Features have like names and unlike meanings, so only a slip of the keys is put right.
_A_SLIP = 0.8
# A trainer's checkpoint keeps its weights under this key, beside its generation and the like.
_WEIGHTS = "weights"
# A file of genes has a line of this many cells, or else this many lines.
_GENES = 32
_ASSIGNED_MAPPING = re.compile(r"[^{}=\n]*+=\s*+(\{[^{}]*+\})[\s;]*+")
_COMMENT_OF_CODE = re.compile(r"(//|#|```).*")
_NUMPY_NUMBER = re.compile(r"np\.\w++\(([^()\n]*+)\)")  # as Python prints one
_IDS_OF_THE_NINE = (1, 2, 3, 4, 5, 6, -1, -2, -14)
# The reward, the rule for lost games, and the number of features.
_HEADER = re.compile(r"\s*+([+-]?\d{1,9})\s++([+-]?\d{1,9})\s++(\d{1,9})\s")
_NAMES |= {other: name for name, others in _OTHER_NAMES.items() for other in others}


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


# Two ids stand for a row of features, and are given once for each.
_IDS: dict[int, tuple[str, ...]] = {
    number: (name,) for number, name in zip(_IDS_OF_THE_NINE, FEATURES, strict=True)
}


def parse_weights(text: str, path: Path) -> Baseline | None:
    """Return the player in the text of a file, or None if the file holds no such weights."""
    suffix = path.suffix.lower()
    text = _NUMPY_NUMBER.sub(r"\1", text)
    if literal := _assigned_mapping(text):
        if "(" in literal:
            raise InputError(f"{path} holds a call, which is never run: write plain numbers")
        text = literal
        suffix = ".yaml"
    is_json = is_json_object(text)
    if is_json or suffix in (".yaml", ".yml"):
        if re.search(r'"(genes|format)"', text):
            return None
        is_strict = is_json and (suffix == ".json" or not text.lstrip().startswith(("{", "#")))
        named = parse_json(text, str(path)) if is_strict else parse_yaml(text, str(path))
        if isinstance(named, dict):
            with naming(path):
                return from_names(named)
    with naming(path):
        if is_mdp_file(text, suffix):
            return from_mdp_file(text)
        return _from_table(text)


def _assigned_mapping(text: str) -> str | None:
    """Return the mapping of a line of Python or JavaScript as YAML, on the lines where it stood."""
    code = _COMMENT_OF_CODE.sub("", text)
    assignment = _ASSIGNED_MAPPING.fullmatch(code, len(code) - len(code.lstrip()))
    if assignment is None:
        return None
    blank_lines = "\n" * code.count("\n", 0, assignment.start(1))
    return blank_lines + assignment[1].replace(":", ": ")


def _from_table(text: str) -> Baseline | None:
    """Read a row for each feature, or a row of names above a row of weights."""
    table = {row.line: cells for row in read_table(text, "\t;|=:,") if (cells := _cells(row))}
    named = sum(any(map(feature_named, cells[:3])) for cells in table.values())
    has_a_module = any(len(cells) >= _GENES for cells in table.values())
    if not named or has_a_module or (len(table) >= _GENES and 2 * named <= len(table)):
        return None
    if len(table) == 2:
        names, values = table.values()
        if len(names) == len(values) and all(map(feature_named, names)):
            return _from_pairs((max(table), pair) for pair in zip(names, values, strict=True))
    header: list[str] = []
    pairs: list[tuple[int, Sequence[str]]] = []
    for number, cells in table.items():
        if not pairs and _is_heading(cells):
            header = [cell.lower() for cell in cells]
        else:
            pairs.append((number, _name_and_weight(cells, header)))
    return _from_pairs(pairs)


def _cells(row: Row) -> list[str]:
    """Return a row's cells without Markdown's marks. Blanks may have split a name."""
    cells = [cell.strip("*`,; ") for cell in row.cells if cell.strip(":- ")]
    name = " ".join(cells[:-1])
    return [name, cells[-1]] if len(cells) > 2 and feature_named(name) else cells


def _is_heading(cells: list[str]) -> bool:
    """Return whether a row above the weights is a title or a header, and no broken weight."""
    has_a_weight = is_error_value(cells[-1]) or not isinstance(as_number(cells[-1]), str)
    return not (has_a_weight or any(map(feature_named, [*cells, " ".join(cells)])))


def _from_pairs(pairs: Iterable[tuple[int, Sequence[str]]]) -> Baseline:
    weights: dict[str, str] = {}
    for number, pair in pairs:
        with naming(f"line {number}"):
            if len(pair) != 2:
                raise InputError(f"expected a feature and its weight, not {brief(pair)}")
            name, weight = pair
            if name in weights:
                raise InputError(f"the feature {brief(name)} is repeated")
            from_names({name: weight})
        weights[name] = weight
    return from_names(weights)


def _name_and_weight(cells: list[str], header: list[str]) -> list[str]:
    """Return the two cells that count, where a header says which they are."""
    names = [place for place, title in enumerate(header) if title in ("feature", "name")]
    weights = [place for place, title in enumerate(header) if title in ("weight", "value")]
    if len(names) == len(weights) == 1 and max(names + weights) < len(cells) <= len(header):
        return [cells[names[0]], cells[weights[0]]]
    return cells


_IDS |= {0: ("constant",), 7: ("highest column",), 8: HEIGHTS, 9: HEIGHT_DIFFERENCES}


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
