"""Files of weights on designed features: JSON, YAML, tables, source code and MDP-Tetris's."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from tetris_ne.errors import InputError, brief, naming
from tetris_ne.files.documents import is_json_object, parse_json, parse_yaml
from tetris_ne.files.tables import Row, is_error_value, read_table
from tetris_ne.files.text import as_number
from tetris_ne.tetris.game.baselines import Baseline
from tetris_ne.tetris.game.mdp_files import from_mdp_file, is_mdp_file
from tetris_ne.tetris.game.weights import feature_named, from_names

# A file of genes has a line of this many cells, or else this many lines.
_GENES = 32
_ASSIGNED_MAPPING = re.compile(r"[^{}=\n]*+=\s*+(\{[^{}]*+\})[\s;]*+")
_COMMENT_OF_CODE = re.compile(r"(//|#|```).*")
_NUMPY_NUMBER = re.compile(r"np\.\w++\(([^()\n]*+)\)")  # as Python prints one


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
