"""BNF grammars, and the mapping from codons to a sentence."""

import math
import re
from collections import defaultdict, deque
from dataclasses import dataclass
from pathlib import Path

from tetris_ne.errors import InputError, brief

SHIPPED = Path(__file__).parent / "grammars"
# Text, or the number of a non-terminal. The first non-terminal is the start.
Symbol = str | int
_LARGEST_RANGE = 100_000
_MOST_IN_ALL_RANGES = 1_000_000
_RANGE_SIZES = re.compile(r"GE_RANGE:([0-9]{1,6})\b")
_QUOTES = "\"'"
_LIKE_A_DEFINITION = re.compile(r"::=|^\s*+<[^<>\s|]+>\s*+:=")
_TOKEN = re.compile(r"""<[^<>\s|]+>|"[^"]*"|'[^']*'|\||#.*|[^<>"'|#]+|.""")


@dataclass(frozen=True)
class Grammar:
    """The alternatives of each symbol of a BNF grammar, and their least depths."""

    rules: list[list[list[Symbol]]]  # [non-terminal][rule]
    depths: list[list[float]]  # of the shallowest tree that each rule can grow

    def sentence(self, codons: list[int], wraps: int = 0) -> tuple[str | None, int]:
        """Expand leftmost first, and return the sentence and the codons used.

        There is no sentence if the codons run out.
        """
        stack: list[Symbol] = [0]
        words = []
        used = 0
        limit = len(codons) * (wraps + 1)
        while stack:
            symbol = stack.pop()
            if isinstance(symbol, str):
                words.append(symbol)
            elif used == limit:
                return None, len(codons)
            else:
                rules = self.rules[symbol]
                stack += rules[codons[used % len(codons)] % len(rules)][::-1]
                used += 1
        return "".join(words), min(used, len(codons))


def misfit(sentence: str, wanted: str) -> InputError:
    """Return the error for a sentence that is not of the `wanted` kind."""
    return InputError(
        f"the grammar does not fit this puzzle: it gave {brief(sentence)}, not {wanted}"
    )


def _expanded(number: int, tokens: list[str]) -> list[list[str]]:
    """PonyGE2's GE_RANGE:n stands for the alternatives 0 to n − 1."""
    size = re.fullmatch(r"GE_RANGE:(\w+)", "".join(tokens))
    if size and not (re.fullmatch("[0-9]{1,6}", size[1]) and 0 < int(size[1]) <= _LARGEST_RANGE):
        raise InputError(f"line {number}: {size[0]} needs a number from 1 to {_LARGEST_RANGE:,}")
    return [[str(choice)] for choice in range(int(size[1]))] if size else [tokens]


def _alternatives(number: int, body: str) -> list[list[str]]:
    alternatives: list[list[str]] = [[]]
    for token in _TOKEN.findall(body):
        if token in ("<", ">", '"', "'"):
            raise InputError(f"line {number}: {brief(token)} is not matched")
        if token == "|":
            alternatives.append([])
        elif not token.startswith("#"):
            alternatives[-1].append(token)
    for tokens in alternatives:
        if not "".join(tokens).strip():
            raise InputError(f'line {number}: an alternative is empty; write "" for no text')
        tokens[0] = tokens[0].lstrip()
        tokens[-1] = tokens[-1].rstrip()
    return [each for tokens in alternatives for each in _expanded(number, tokens)]


def _definitions(text: str) -> dict[str, tuple[int, str]]:
    """Return the line and the body of each non-terminal, with its continuation lines joined."""
    first_lines: dict[str, int] = {}
    bodies: dict[str, list[str]] = {}
    body: list[str] = []
    for number, raw_line in enumerate(text.split("\n"), start=1):
        tokens = [token for token in _TOKEN.findall(raw_line) if token[0] != "#"]
        line = "".join(tokens).strip()
        unquoted = "".join(token for token in tokens if token[0] not in _QUOTES)
        if head := re.fullmatch(r"(<[^<>\s|]+>)\s*::=(.*)", line):
            if head[1] in bodies:
                raise InputError(f"line {number}: {head[1]} is defined twice")
            first_lines[head[1]] = number
            body = [head[2]]
            bodies[head[1]] = body
        elif line and body and not _LIKE_A_DEFINITION.search(unquoted):
            # A break between two symbols is no text, and one between two words is a space.
            is_between_symbols = body[-1][-1:] in ">" + _QUOTES and line[0] in "<" + _QUOTES
            body.append(line if is_between_symbols else " " + line)
        elif line:
            raise InputError(f"line {number}: expected '<name> ::= ...', not {brief(line)}")
    if not bodies:
        raise InputError("the grammar has no rules")
    return {name: (first_lines[name], "".join(parts)) for name, parts in bodies.items()}


def parse_bnf(text: str) -> Grammar:
    """Return the grammar in a text, or raise an InputError that names the line."""
    definitions = _definitions(text)
    numbers = {name: index for index, name in enumerate(definitions)}
    if sum(int(size) for size in _RANGE_SIZES.findall(text)) > _MOST_IN_ALL_RANGES:
        raise InputError(f"the ranges add up to more than the limit of {_MOST_IN_ALL_RANGES:,}")

    def symbol(line: int, token: str) -> Symbol:
        if token[0] != "<":
            return token[1:-1] if token[0] in _QUOTES else token
        if token not in numbers:
            raise InputError(f"line {line}: {token} is not defined")
        return numbers[token]

    rules = []
    for line, body in definitions.values():
        alternatives = _alternatives(line, body)
        rules.append([[symbol(line, token) for token in each if token] for each in alternatives])
    depths = _depths(rules)
    for (name, (line, _)), own in zip(definitions.items(), depths, strict=True):
        if min(own) == math.inf:
            raise InputError(f"line {line}: {name} never ends in text")
    return Grammar(rules, depths)


def _depths(rules: list[list[list[Symbol]]]) -> list[list[float]]:
    """Return the depth of the shallowest tree of each rule, by a search from the leaves up."""
    depths = [[math.inf] * len(own) for own in rules]
    unresolved: dict[tuple[int, int], int] = {}  # how many non-terminals a rule still waits for
    users = defaultdict(list)
    resolved: deque[tuple[int, int, int]] = deque()
    for owner, own in enumerate(rules):
        for place, rule in enumerate(own):
            children = {symbol for symbol in rule if isinstance(symbol, int)}
            unresolved[owner, place] = len(children)
            for child in children:
                users[child].append((owner, place))
            if not children:
                resolved.append((owner, place, 1))
    while resolved:
        owner, place, depth = resolved.popleft()
        depths[owner][place] = depth
        # The first of a non-terminal's rules to be resolved is its shallowest.
        for user in users.pop(owner, ()):
            unresolved[user] -= 1
            if not unresolved[user]:
                resolved.append((*user, depth + 1))
    return depths
