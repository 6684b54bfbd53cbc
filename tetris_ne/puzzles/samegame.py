"""The rules of SameGame. A board is [column, row] from the bottom left, and 0 is empty."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError, brief

MAX_SIDE = 50
Columns = list[list[int]]
Group = set[tuple[int, int]]


@dataclass(frozen=True)
class Game:
    board: Array
    min_group: int = 2
    bonus: int = 0  # for clearing the board
    deducts: bool = False  # at the end, (n − 2)² for the n cells left of each colour


@dataclass(frozen=True)
class Step:
    columns: Columns
    score: int


def parse_board(text: str) -> Array:
    """Rows of digits or letters, top first, maybe under a line of sizes and colours."""
    numbered = [(n, line.partition("#")[0].strip()) for n, line in enumerate(text.split("\n"), 1)]
    lines = [(n, part) for n, line in numbered for part in line.split("/") if part.strip()]
    rows = [(n, re.sub(r'[\s,;|"]', "", line).upper()) for n, line in lines]
    if len(rows) > 1 and re.fullmatch(r"\d{1,3}([\s,;]+\d{1,3}){2}", lines[0][1]):
        sizes = [int(word) for word in re.findall(r"\d+", lines[0][1])][:2]
        if len(rows[0][1]) != len(rows[1][1]) or not rows[1][1].isdigit():
            if sorted(sizes) != sorted((len(rows) - 1, len(rows[1][1]))):
                found = f"{len(rows) - 1} rows, the first of {len(rows[1][1])} cells"
                raise InputError(f"line {rows[0][0]} says {sizes[0]}×{sizes[1]}, but found {found}")
            rows = rows[1:]
    if not 0 < len(rows) <= MAX_SIDE or not 0 < len(rows[0][1]) <= MAX_SIDE:
        raise InputError(f"a board has 1 to {MAX_SIDE} rows and columns")
    for y, (number, row) in enumerate(rows):
        place = f"line {number} (row {y + 1})"
        if len(row) != len(rows[0][1]):
            raise InputError(f"{place} has {len(row)} cells, and the first row {len(rows[0][1])}")
        if odd := re.search(r"[^0-9A-Z]", row):
            raise InputError(f"{place}: {brief(odd[0])} is not a digit or a letter")
    return np.array([[ord(cell) for cell in row] for _, row in reversed(rows)]).T.copy()


def random_board(rng: np.random.Generator, width: int, height: int, colours: int) -> Array:
    return ord("1") + rng.integers(colours, size=(width, height))


def groups(columns: Columns, min_group: int) -> list[Group]:
    """As they are met going up each column, from the left."""
    unseen = {(x, y): cell for x, column in enumerate(columns) for y, cell in enumerate(column)}
    found = []
    while unseen:
        start = next(iter(unseen))
        colour, group, frontier = unseen.pop(start), {start}, [start]
        for x, y in frontier:
            for near in ((x - 1, y), (x + 1, y), (x, y - 1), (x, y + 1)):
                if unseen.get(near) == colour:
                    del unseen[near]
                    group.add(near)
                    frontier.append(near)
        found.append(group)
    return [group for group in found if len(group) >= min_group]


def _deduction(game: Game, columns: Columns) -> int:
    left = Counter(cell for column in columns for cell in column)
    return game.deducts * sum((count - 2) ** 2 for count in left.values())


def replay(game: Game, moves: list[int]) -> Iterator[Step]:
    """The start, then the board and the score after each move. Groups count from 1."""
    columns, score = game.board.tolist(), 0
    yield Step(columns, -_deduction(game, columns) * (not moves))
    for turn, move in enumerate(moves, start=1):
        available = groups(columns, game.min_group)
        if not 1 <= move <= len(available):
            raise InputError(f"move {turn} takes group {move}, but the board has {len(available)}")
        group = available[move - 1]
        fallen = (
            [cell for y, cell in enumerate(column) if (x, y) not in group]
            for x, column in enumerate(columns)
        )
        columns = [column for column in fallen if column]
        score += (len(group) - 2) ** 2 + (0 if columns else game.bonus)
        yield Step(columns, score - _deduction(game, columns) * (turn == len(moves)))
