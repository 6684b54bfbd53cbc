"""Success rates and times of the puzzle searches, with their default settings.

Name any of sudoku, hanoi and studies to run only those.
"""

import sys
import time
from functools import partial

import numpy as np

from tetris_ne.puzzles import (
    hanoi,
    mastermind,
    samegame,
    samegame_search,
    sudoku_memetic,
    sudoku_search,
)
from tetris_ne.puzzles.grammatical import SHIPPED, Settings, parse_bnf
from tetris_ne.puzzles.outcome import Outcome, summary

SOLVED = "925631847618574293374982561749826135852413976163795482287359614491267358536148729"
PEERS = [
    [
        j
        for j in range(81)
        if i // 9 == j // 9 or i % 9 == j % 9 or (i // 27, i % 9 // 3) == (j // 27, j % 9 // 3)
    ]
    for i in range(81)
]


def report(name, search, runs):
    start = time.perf_counter()
    found = summary([search(np.random.default_rng(run)) for run in range(runs)])
    rate, seconds = found["success_rate"], time.perf_counter() - start
    median = found["median_generations"]
    print(f"{name}: {rate:.1%} of {runs}, median {median} generations, {seconds:.1f} s", flush=True)


def sudoku(method, givens, rng):
    """Each run reveals other cells."""
    grid = np.array(list(SOLVED), int) * (rng.permutation(81) < givens)
    return sudoku_search.solve(grid.reshape(9, 9), rng, method=method)


def clicks(colours, generations, rng):
    game = samegame.Game(samegame.random_board(rng, 9, 9, colours))
    grammar = samegame_search.click_grammar(game, (SHIPPED / "samegame.bnf").read_text())
    return samegame_search.solve_by_grammar(game, rng, grammar, Settings(generations=generations))


def grammar(name):
    return parse_bnf((SHIPPED / f"{name}.bnf").read_text())


def solutions(grid):
    """Up to two, by plain backtracking on the cell with the fewest digits."""
    blanks = [i for i in range(81) if not grid[i]]
    if not blanks:
        return [grid]
    free = {i: set(range(1, 10)) - {grid[j] for j in PEERS[i]} for i in blanks}
    cell, found = min(blanks, key=lambda i: len(free[i])), []
    for digit in free[cell]:
        if len(found) < 2:
            found += solutions([*grid[:cell], digit, *grid[cell + 1 :]])
    return found


def unique_grid(rng, givens):
    """Takes givens out of a random solved grid for as long as its solution stays unique."""
    while True:
        grid = [0] * 81
        for box in (0, 30, 60):
            for place, digit in enumerate(rng.permutation(9)):
                grid[box + place // 3 * 9 + place % 3] = int(digit) + 1
        grid = solutions(grid)[0]
        for cell in rng.permutation(81):
            fewer = [*grid[:cell], 0, *grid[cell + 1 :]]
            grid = fewer if len(solutions(fewer)) == 1 else grid
            if np.count_nonzero(grid) == givens:
                return np.reshape(grid, (9, 9))


def newspaper_sudokus(count=108):
    rng, outcomes, seconds = np.random.default_rng(2026), [], []
    sudoku_memetic.solve(np.zeros((9, 9), np.int64), rng)  # compiles
    for index in range(count):
        grid, start = unique_grid(rng, 24 + index % 9), time.process_time()
        outcomes.append(sudoku_memetic.solve(grid, rng))
        seconds.append(time.process_time() - start)
    solved = sum(each.solved and s < 10 for each, s in zip(outcomes, seconds, strict=True))
    narrowed = sum(each.generations == 0 for each in outcomes)
    print(f"sudoku: {solved} of {count} within 10 s, {narrowed} by narrowing alone", end="")
    print(f"; the longest took {max(seconds):.1f} s", flush=True)


def random_hanoi(moves, rng):
    """As many sentences as a run of evolution judges, each of that many random moves."""
    sentences = rng.choice(["12", "13", "21", "23", "31", "32"], (20 * 101, moves))
    return Outcome(any(hanoi.cost_of(4, " ".join(each))[1] for each in sentences), None, 0, 0)


def towers():
    for method, (_, name) in hanoi.METHODS.items():
        for disks in (3, 4, 5):
            search = partial(
                hanoi.solve, disks, grammar=grammar(name), settings=Settings(), method=method
            )
            report(f"hanoi by {method}, {disks} disks", search, 100)
    for moves in (30, 100):
        report(f"hanoi by random search, 4 disks, {moves} moves", partial(random_hanoi, moves), 40)


def studies():
    for code in ("2617", "3182", "4441", "5337", "8171"):
        search = partial(mastermind.solve, code, grammar=grammar("mastermind"), settings=Settings())
        report(f"mastermind {code}", search, 1000)
    for colours, generations in ((3, 100), (4, 500)):
        report(f"samegame, {colours} colours", partial(clicks, colours, generations), 30)
    for method in ("pm", "rpi", "rppm"):
        for givens in (58, 50, 44, 40, 35):
            report(f"sudoku {method}, {givens} givens", partial(sudoku, method, givens), 40)


if __name__ == "__main__":
    parts = {"sudoku": newspaper_sudokus, "hanoi": towers, "studies": studies}
    for part in sys.argv[1:] or parts:
        parts[part]()
