"""BNF grammars, and the mapping from codons to a sentence."""

import re
from dataclasses import dataclass
from pathlib import Path

from tetris_ne.errors import InputError, brief

SHIPPED = Path(__file__).parent / "grammars"
# Text, or the number of a non-terminal. The first non-terminal is the start.
Symbol = str | int
_LARGEST_RANGE = 100_000
_TOKEN = re.compile(r"""<[^<>\s|]+>|"[^"]*"|'[^']*'|\||#.*|[^<>"'|#]+|.""")


@dataclass(frozen=True)
class Grammar:
    rules: list[list[list[Symbol]]]  # [non-terminal][rule]
    depths: list[list[float]]  # of the shallowest tree that each rule can grow

    def sentence(self, codons: list[int], wraps: int = 0) -> tuple[str | None, int]:
        """Expands leftmost first. Also gives the codons used; no sentence if they run out."""
        stack: list[Symbol] = [0]
        words, used, limit = [], 0, len(codons) * (wraps + 1)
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
    return InputError(
        f"the grammar does not fit this puzzle: it gave {brief(sentence)}, not {wanted}"
    )


def _expanded(number: int, tokens: list[str]) -> list[list[str]]:
    """PonyGE2's GE_RANGE:n stands for the alternatives 0 to n − 1."""
    size = re.fullmatch(r"GE_RANGE:(\w+)", "".join(tokens))
    if size and not (size[1].isdecimal() and 0 < int(size[1][:9]) <= _LARGEST_RANGE):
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
    """The line and the body of each non-terminal, with its continuation lines joined."""
    found: dict[str, tuple[int, str]] = {}
    name = ""
    for number, line in enumerate(text.split("\n"), start=1):
        line = "".join(token for token in _TOKEN.findall(line) if token[0] != "#").strip()
        if head := re.fullmatch(r"(<[^<>\s|]+>)\s*::=(.*)", line):
            name = head[1]
            if name in found:
                raise InputError(f"line {number}: {name} is defined twice")
            found[name] = number, head[2]
        elif line and name and not re.match(r"<[^<>\s|]+>\s*:{0,2}:=", line):
            # A break between two symbols is no text, and one between two words is a space.
            gap = "" if found[name][1][-1:] in ">\"'" and line[0] in "<\"'" else " "
            found[name] = found[name][0], found[name][1] + gap + line
        elif line:
            raise InputError(f"line {number}: expected '<name> ::= ...', not {brief(line)}")
    if not found:
        raise InputError("the grammar has no rules")
    return found


def parse_bnf(text: str) -> Grammar:
    definitions = _definitions(text)
    numbers = {name: index for index, name in enumerate(definitions)}

    def symbol(line: int, token: str) -> Symbol:
        if token[0] != "<":
            return token[1:-1] if token[0] in "\"'" else token
        if token not in numbers:
            raise InputError(f"line {line}: {token} is not defined")
        return numbers[token]

    rules = [
        [[symbol(line, token) for token in tokens if token] for tokens in _alternatives(line, body)]
        for line, body in definitions.values()
    ]
    depths = _depths(rules)
    for (name, (line, _)), own in zip(definitions.items(), depths, strict=True):
        if min(own) == float("inf"):
            raise InputError(f"line {line}: {name} never ends in text")
    return Grammar(rules, depths)


def _depths(rules: list[list[list[Symbol]]]) -> list[list[float]]:
    least = [float("inf")] * len(rules)
    while True:
        depths = [
            [1 + max((least[s] for s in rule if isinstance(s, int)), default=0) for rule in own]
            for own in rules
        ]
        if least == (least := [min(own) for own in depths]):
            return depths
