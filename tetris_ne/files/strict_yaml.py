"""YAML read as text, lists and mappings. The schema, not the spelling, decides what is a number."""

import re
from typing import Any

import yaml

from tetris_ne.errors import InputError, brief
from tetris_ne.files.strict_json import MAX_DEPTH

MAX_ALIASES = 1_000
MAX_VALUES = 50_000
_NULL = "tag:yaml.org,2002:null"
_MERGE = "tag:yaml.org,2002:merge"
# Neither looks past the end of its line, or a file of blank lines would take quadratic time.
_INDENTED_BY_SPACES = re.compile(r"^ ++[^\s#]", re.M)
_INDENTED_BY_TABS = re.compile(r"^ *+\t[ \t]*+[^\s#]", re.M)


def parse_yaml(text: str, source: str) -> Any:
    """Return the value in a text, or raise an InputError that names the `source` and the cause."""
    # Comments may hold anything that a legacy code page decodes to.
    text = re.sub("[\x7f-\x9f\u2028\u2029]", "\ufffd", text)
    if not (_INDENTED_BY_SPACES.search(text) and _INDENTED_BY_TABS.search(text)):
        text = text.replace("\t", " " * 8)  # how wide a tab is only matters beside spaces
    try:
        _check_limits(text, source)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        problem = ", ".join(filter(None, (error.context, error.problem)))
        advice = "; indent with spaces or with tabs, not both" if "'\\t'" in problem else ""
        raise InputError(f"{source}, line {line}: not valid YAML: {problem}{advice}") from None
    except (yaml.YAMLError, ValueError, OverflowError) as error:  # the last two for bad escapes
        raise InputError(f"{source} is not valid YAML: {error}") from None
    return None if root is None else _Builder(source).build(root, 0)


def _check_limits(text: str, source: str) -> None:
    depth = 0
    aliases = 0
    for count, event in enumerate(yaml.parse(text, yaml.SafeLoader)):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        aliases += isinstance(event, yaml.AliasEvent)
        if depth > MAX_DEPTH:
            raise InputError(f"{source} is nested deeper than the limit of {MAX_DEPTH}")
        if aliases > MAX_ALIASES:
            raise InputError(f"{source} has more aliases than the limit of {MAX_ALIASES:,}")
        if count > MAX_VALUES:
            raise InputError(f"{source} has more values than the limit of {MAX_VALUES:,}")


class _Builder:
    def __init__(self, source: str) -> None:
        self._source = source
        self._values = 0

    def build(self, node: yaml.Node, depth: int) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or depth > MAX_DEPTH:
            limits = f"{MAX_VALUES:,} values or {MAX_DEPTH} levels"
            raise self._error(node, f"aliases expand past the limit of {limits}")
        if not re.fullmatch(r"tag:yaml\.org,2002:[a-z]+", node.tag):
            raise self._error(node, f"the tag {brief(node.tag)} is not allowed")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, depth + 1) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, depth)
        return None if node.tag == _NULL else node.value

    def _mapping(self, node: yaml.MappingNode, depth: int) -> dict[str, Any]:
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, value_node in node.value:
            value = self.build(value_node, depth + 1)
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a word")
            if key.tag == _MERGE:
                for part in value if isinstance(value, list) else [value]:
                    if not isinstance(part, dict):
                        raise self._error(key, "'<<' merges mappings only")
                    merged |= {name: each for name, each in part.items() if name not in merged}
            elif key.value in own:
                raise self._error(key, f"the key {brief(key.value)} is repeated")
            elif node.flow_style and value is None and key.value.isdigit():
                raise self._error(key, f"the comma before {key.value} is ambiguous in a number")
            else:
                own[key.value] = value
        return merged | own

    def _error(self, node: yaml.Node, problem: str) -> InputError:
        return InputError(f"{self._source}, line {node.start_mark.line + 1}: {problem}")
