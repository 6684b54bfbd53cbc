"""The rules of SameGame: compiled for the searches, and in `replay` to check what they find.

A board is [column, row] from the bottom left, and 0 is empty.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.support.arrays import Array
from tetris_ne.support.jit import allocating_kernel, helper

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


@helper
def flood(board: Array, start: int, stride: int, marks: Array, mark: int, group: Array) -> int:
    """List the group of a cell in `group`, and return its size. The board has a rim of zeros."""
    group[0] = start
    marks[start] = mark
    size = 1
    done = 0
    while done < size:
        for step in (-1, 1, -stride, stride):
            near = group[done] + step
            if board[near] == board[start] and marks[near] != mark:
                group[size] = near
                marks[near] = mark
                size += 1
        done += 1
    return size


@helper
def remove(board: Array, stride: int, group: Array, size: int) -> None:
    """Take a group's cells off the board, and let the rest fall down and close up."""
    for index in range(size):
        board[group[index]] = 0
    target = stride
    for column in range(stride, len(board) - stride, stride):
        kept = 0
        for y in range(1, stride - 1):
            cell = board[column + y]
            board[column + y] = 0
            if cell:
                kept += 1
                board[target + kept] = cell
        target += stride if kept else 0


@allocating_kernel
def deduction(board: Array) -> int:
    """Return what the cells left cost: (count − 2)² for each colour."""
    counts: Array = np.zeros(ord("Z") + 1, np.int64)
    total = 0
    for cell in board:
        counts[cell] += cell > 0
    for count in counts:
        total += (count - 2) ** 2 * (count > 0)
    return total


@allocating_kernel
def play(
    rimmed: Array, min_group: int, genes: Array, are_clicks: bool, moves: Array
) -> tuple[int, int, int, int]:
    """Play genes, and return the score, the cells left, the moves made and the deduction.

    A gene is a group's number modulo the groups there are, or with `are_clicks` a cell. The groups
    that it took are written to `moves`, counted from 1.
    """
    board = rimmed.copy().ravel()
    stride = rimmed.shape[1]
    marks = np.zeros(len(board), np.int64)
    group = np.empty(len(board), np.int64)
    starts = np.empty(len(board), np.int64)
    score = 0
    made = 0
    mark = 0
    count = 0
    clicked = 0
    for gene in genes:
        if are_clicks:
            mark += 1
            if not board[gene] or flood(board, gene, stride, marks, mark, group) < min_group:
                continue
        mark = mark + 1
        count = 0
        for cell in range(len(board)):
            if board[cell] and marks[cell] != mark:
                had_click = are_clicks and marks[gene] == mark
                if flood(board, cell, stride, marks, mark, group) >= min_group:
                    clicked = clicked if had_click else count
                    starts[count] = cell
                    count += 1
        if not count:
            break
        choice = clicked if are_clicks else gene % count
        mark = mark + 1
        size = flood(board, starts[choice], stride, marks, mark, group)
        remove(board, stride, group, size)
        moves[made] = choice + 1
        score = score + (size - 2) ** 2
        made = made + 1
    return score, int(np.count_nonzero(board)), made, deduction(board)
