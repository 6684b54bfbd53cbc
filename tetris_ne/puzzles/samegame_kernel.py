"""SameGame, compiled for the searches. `samegame.replay` checks what they find."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import allocating_kernel, helper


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
