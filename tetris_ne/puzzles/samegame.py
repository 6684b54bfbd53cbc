"""The rules of SameGame. A board is [column, row] from the bottom left, and 0 is empty."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.errors import InputError

MAX_SIDE = 50
Columns = list[list[int]]
Group = set[tuple[int, int]]


@dataclass(frozen=True)
class Game:
    """A SameGame board with its rules of scoring."""

    board: Array
    min_group: int = 2
    bonus: int = 0  # for clearing the board
    deducts: bool = False  # at the end, (n − 2)² for the n cells left of each colour


@dataclass(frozen=True)
class Step:
    """The board and the score at one point of a game."""

    columns: Columns
    score: int


def random_board(rng: np.random.Generator, width: int, height: int, colours: int) -> Array:
    """Return a full board of random colours, [column, row], as character codes."""
    return ord("1") + rng.integers(colours, size=(width, height))


def groups(columns: Columns, min_group: int) -> list[Group]:
    """Return the groups as they are met going up each column, from the left."""
    unseen = {(x, y): cell for x, column in enumerate(columns) for y, cell in enumerate(column)}
    found = []
    while unseen:
        start = next(iter(unseen))
        colour = unseen.pop(start)
        group = {start}
        frontier = [start]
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
    """Yield the start, then the board and the score after each move. Groups count from 1."""
    columns = game.board.tolist()
    score = 0
    yield Step(columns, 0 if moves else -_deduction(game, columns))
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
