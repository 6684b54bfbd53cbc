"""Whether each reader's time grows in proportion to its input, on files made to be slow.

Each file is read at two sizes, the second four times the first. Proportion gives a ratio near 4,
and quadratic time one near 16.
"""

import contextlib
import itertools
import os
import tempfile
import time
from pathlib import Path

from tetris_ne import InputError
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.reading.positions import read_positions
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.puzzles.grammatical import parse_bnf
from tetris_ne.puzzles.samegame_files import parse_board
from tetris_ne.puzzles.sudoku_files import read_grids
from tetris_ne.support.text import read_text
from tetris_ne.training.config_file import load_config

BYTES = 10_000
# Below this, a ratio is mostly noise.
LEAST_SECONDS = 0.01


def positions(path):
    return list(read_positions(read_text(path).splitlines(True), "positions", Rules()))


# Each reader, the name of its file, and the ways that such a file may begin.
READERS = {
    "config": (lambda path: load_config(path, {}), "c.yaml", ["", " a: 1\n", "a: {<<: ["]),
    "player": (load_player, "p.txt", ["", "[", "[[0]]", "{", "0 -1 2 ", "holes", "0.5"]),
    "positions": (positions, "p.jsonl", ["", "{\n", '{"piece": "T", "board": [']),
    "sudoku": (
        lambda path: list(read_grids(read_text(path).split("\n"))),
        "s.txt",
        ["", ",,,,,,,,\n", "a"],
    ),
    "samegame": (lambda path: parse_board(read_text(path)), "s.txt", ["", "[", "1"]),
    "grammar": (lambda path: parse_bnf(read_text(path)), "g.bnf", ["", "<a> ::= x\n"]),
}
# Each is repeated, with @ as a running number and $ as the next.
UNITS = [
    *' \t\n#"<[](,;0a-.',
    *("\t\n", " \t\n", "a\n", "0,", "0\n", "[0]", "] ", "/*", "//\n", "{k@: 1},", "g@,", "1,000"),
    *("1" + "." * 80 + "\n", "1,,,,,,,,\n", "<n@> ::= <n$>\n", "| x\n", "@,1,6,1,1,,1,1\n"),
]
ENDINGS = ["x", "1]}"]


def repeated(unit, size):
    units = (unit.replace("@", str(n)).replace("$", str(n + 1)) for n in range(size // len(unit)))
    return "".join(units)


def seconds(read, path, text):
    path.write_text(text)
    start = time.process_time()
    with contextlib.suppress(InputError):
        read(path)
    return time.process_time() - start


def main():
    print("| reader | slowest, seconds a MB | greatest ratio | on |\n|---|---|---|---|")
    for kind, (read, name, beginnings) in READERS.items():
        slowest, worst = 0, (0, "")
        for beginning, unit, ending in itertools.product(beginnings, UNITS, ENDINGS):
            texts = [beginning + repeated(unit, size) + ending for size in (BYTES, 4 * BYTES)]
            large = seconds(read, Path(name), texts[1])
            slowest = max(slowest, large * 1e6 / len(texts[1]))
            if large > LEAST_SECONDS:
                small = seconds(read, Path(name), texts[0])
                worst = max(worst, (large / small, repr(beginning + 2 * unit + ending)[:40]))
        print(f"| {kind} | {slowest:.1f} | {worst[0]:.1f} | `{worst[1]}` |", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        main()
