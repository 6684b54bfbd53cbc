"""Grammatical evolution (O'Neill and Ryan 2001): BNF grammars, and codons that map to sentences."""

import functools
import math
import re
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.method.optimizers.ga import tournament

SHIPPED = Path(__file__).parent / "grammars"
# Text, or the number of a non-terminal. The first non-terminal is the start.
Symbol = str | int
_LARGEST_RANGE = 100_000
_MOST_IN_ALL_RANGES = 1_000_000
_RANGE_SIZES = re.compile(r"GE_RANGE:([0-9]{1,6})\b")
_QUOTES = "\"'"
_LIKE_A_DEFINITION = re.compile(r"::=|^\s*+<[^<>\s|]+>\s*+:=")
_TOKEN = re.compile(r"""<[^<>\s|]+>|"[^"]*"|'[^']*'|\||#.*|[^<>"'|#]+|.""")
# A sentence's cost, and whether it solves the puzzle.
CostOf = Callable[[str], tuple[int, bool]]
_CODON_VALUES = 100_000
_MOST_CODONS = 20_000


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


@dataclass(frozen=True)
class Settings:
    """The parameters of grammatical evolution."""

    population: int = 20
    generations: int = 100
    elites: int = 10
    tournament: int = 3
    crossover: float = 0.7
    mutation: float = 0.02
    depth: int = 10
    wraps: int = 0

    def __post_init__(self) -> None:
        if self.elites >= self.population:
            raise InputError(f"elites ({self.elites}) must be fewer than the population")


@dataclass(frozen=True)
class _Individual:
    codons: list[int]
    used: int
    sentence: str | None
    cost: float
    solved: bool


def _grown(grammar: Grammar, rng: np.random.Generator, depth: int, full: bool) -> list[int]:
    """Return the codons of a random tree: as deep as `depth` allows if `full`, otherwise any within
    it.
    """
    codons: list[int] = []
    stack = [(0, depth)]
    while stack and len(codons) < _MOST_CODONS:
        symbol, room = stack.pop()
        rules, depths = grammar.rules[symbol], grammar.depths[symbol]
        fitting = [i for i, needed in enumerate(depths) if needed <= max(room, min(depths))]
        if full:
            deepest = max(depths[i] for i in fitting)
            fitting = [i for i in fitting if depths[i] == deepest]
        choice = fitting[int(rng.random() * len(fitting))]
        codons.append(choice + len(rules) * int(rng.random() * (_CODON_VALUES // len(rules))))
        stack += [(s, room - 1) for s in reversed(rules[choice]) if isinstance(s, int)]
    # A tail of unused codons lets a mutant ask for more than its parent did.
    return codons + rng.integers(_CODON_VALUES, size=len(codons) // 2).tolist()  # type: ignore[no-any-return]


def _children(
    members: list[_Individual], rng: np.random.Generator, settings: Settings
) -> list[list[int]]:
    fitness = -np.array([member.cost for member in members])
    count = len(members)
    parents = tournament(rng, fitness, 2 * count, settings.tournament).reshape(count, 2).tolist()
    children = []
    for (a, b), (chance, cut, resume) in zip(parents, rng.random((count, 3)).tolist(), strict=True):
        first = members[a]
        second = members[b]
        codons = first.codons[:]
        if chance < settings.crossover:
            # Each parent is cut at a place of its own, so that genomes can change length.
            codons[1 + int(cut * first.used) :] = second.codons[1 + int(resume * second.used) :]
        for _ in range(rng.binomial(len(codons), settings.mutation)):
            codons[int(rng.random() * len(codons))] = int(rng.random() * _CODON_VALUES)
        children.append(codons[:_MOST_CODONS])
    return children


def evolve(
    grammar: Grammar,
    cost_of: CostOf,
    rng: np.random.Generator,
    settings: Settings,
    polish: bool = False,
) -> tuple[str | None, int]:
    """Evolve until the first solution or the last generation, and return the best sentence.

    The first solution ends the search, unless it is to `polish` that down to a cost of 0.
    """
    cost_of = functools.lru_cache(maxsize=1024)(cost_of)

    def born(codons: list[int]) -> _Individual:
        sentence, used = grammar.sentence(codons, settings.wraps)
        cost, solved = (math.inf, False) if sentence is None else cost_of(sentence)
        return _Individual(codons, used, sentence, cost, solved)

    def ranked(members: list[_Individual]) -> list[_Individual]:
        return sorted(members, key=lambda member: (not member.solved, member.cost))

    # Ramped half-and-half: depths from the least that fits to the greatest, full and grown.
    least = min(int(min(grammar.depths[0])), settings.depth)
    depths = np.linspace(least, settings.depth, settings.population).round().astype(int).tolist()
    members = ranked([born(_grown(grammar, rng, d, i % 2 == 1)) for i, d in enumerate(depths)])
    best = members[0]
    generation = 0
    for _ in range(settings.generations):
        if best.solved and not (polish and best.cost):
            break
        generation += not best.solved
        children = ranked([born(codons) for codons in _children(members, rng, settings)])
        # Children go first among equals, so that the search drifts over plateaus.
        members = ranked(children[: len(members) - settings.elites] + members[: settings.elites])
        best = ranked([members[0], best])[0]
    return best.sentence, generation
