"""SameGame, compiled for the searches. `samegame.replay` checks what they find."""

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.jit import allocating_kernel, helper


@helper
def flood(board: Array, start: int, stride: int, marks: Array, mark: int, group: Array) -> int:
    """List the group of a cell in `group`, and return its size. The board has a rim of zeros."""
    group[0], marks[start], size, done = start, mark, 1, 0
    while done < size:
        for step in (-1, 1, -stride, stride):
            near = group[done] + step
            if board[near] == board[start] and marks[near] != mark:
                group[size], marks[near] = near, mark
                size += 1
        done += 1
    return size


@helper
def remove(board: Array, stride: int, group: Array, size: int) -> None:
    for index in range(size):
        board[group[index]] = 0
    target = stride
    for column in range(stride, len(board) - stride, stride):
        kept = 0
        for y in range(1, stride - 1):
            cell, board[column + y] = board[column + y], 0
            if cell:
                kept += 1
                board[target + kept] = cell
        target += stride if kept else 0


@allocating_kernel
def deduction(board: Array) -> int:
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
    """The score, the cells left and the number of `moves` written, as groups counted from 1.
    Last comes the deduction for the cells left.

    A gene is a group's number modulo the groups there are, or with `are_clicks` a cell.
    """
    board, stride = rimmed.copy().ravel(), rimmed.shape[1]
    marks, group = np.zeros(len(board), np.int64), np.empty(len(board), np.int64)
    starts = np.empty(len(board), np.int64)
    score = made = mark = count = clicked = 0
    for gene in genes:
        if are_clicks:
            mark += 1
            if not board[gene] or flood(board, gene, stride, marks, mark, group) < min_group:
                continue
        mark, count = mark + 1, 0
        for cell in range(len(board)):
            if board[cell] and marks[cell] != mark:
                had_click = are_clicks and marks[gene] == mark
                if flood(board, cell, stride, marks, mark, group) >= min_group:
                    clicked = clicked if had_click else count
                    starts[count] = cell
                    count += 1
        if not count:
            break
        choice, mark = clicked if are_clicks else gene % count, mark + 1
        size = flood(board, starts[choice], stride, marks, mark, group)
        remove(board, stride, group, size)
        moves[made] = choice + 1
        score, made = score + (size - 2) ** 2, made + 1
    return score, int(np.count_nonzero(board)), made, deduction(board)
