"""Success rates and times of the puzzle searches, with their default settings."""

import time
from functools import partial

import numpy as np

from tetris_ne.puzzles import hanoi, mastermind, samegame, samegame_search, sudoku_search
from tetris_ne.puzzles.grammar import SHIPPED, parse_bnf
from tetris_ne.puzzles.grammatical import Settings
from tetris_ne.puzzles.outcome import summary

SOLVED = "925631847618574293374982561749826135852413976163795482287359614491267358536148729"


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


def with_grammar(puzzle, problem):
    grammar = parse_bnf((SHIPPED / f"{puzzle.__name__.split('.')[-1]}.bnf").read_text())
    return partial(puzzle.solve, problem, grammar=grammar, settings=Settings())


def main():
    for code in ("2617", "3182", "4441", "5337", "8171"):
        report(f"mastermind {code}", with_grammar(mastermind, code), 1000)
    for disks in (2, 3, 4):
        report(f"hanoi, {disks} disks", with_grammar(hanoi, disks), 100)
    for colours, generations in ((3, 100), (4, 500)):
        report(f"samegame, {colours} colours", partial(clicks, colours, generations), 30)
    for method in sudoku_search.METHODS:
        for givens in (58, 50, 44, 40, 35):
            report(f"sudoku {method}, {givens} givens", partial(sudoku, method, givens), 40)


if __name__ == "__main__":
    main()
