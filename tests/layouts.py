"""Ways to write the same contents, as people and their programs do. No product code is used."""

import json

import numpy as np

ENCODINGS = {
    "utf-8": str.encode,
    "with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
}


def table(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def in_german(rows):
    return table([[str(cell).replace(".", ",") for cell in row] for row in rows], ";")


_GENE_NAMES = [f"g{n}" for n in range(32)]
GENES = {
    "network file": lambda genes: json.dumps({"format": 1, "genes": genes}),
    "lists": json.dumps,
    "csv": table,
    "blanks": lambda genes: table(genes, " "),
    "one a line": lambda genes: table(np.reshape(genes, (-1, 1)).tolist()),
    "a module per column": lambda genes: table(zip(*genes, strict=True)),
    "german": lambda genes: in_german([_GENE_NAMES, *genes]),
    "labelled": lambda genes: table(
        [["Best of all"], ["name", *_GENE_NAMES], *([f"m{n}", *g] for n, g in enumerate(genes))]
    ),
    "notes": lambda genes: table(
        [[*_GENE_NAMES, "fitness", "note"], *([*g, 0.5, '"#1, or 2.5"'] for g in genes)]
    ),
    "notes first": lambda genes: in_german(
        [["", "note", *_GENE_NAMES], *([n, "", *g] for n, g in enumerate(genes))]
    ),
    "notes, no header": lambda genes: table([*g, "row transitions"] for g in genes),
}

WEIGHTS = {
    ".json": json.dumps,
    ".camel.json": lambda weights: json.dumps(
        {name.title().replace(" ", ""): weight for name, weight in weights.items()}
    ),
    ".yaml": lambda weights: table(weights.items(), ": "),
    ".csv": lambda weights: table([("feature", "weight"), *weights.items()]),
    ".german.csv": lambda weights: in_german([("Gewichte", ""), *weights.items(), ("", "")]),
    ".notes.csv": lambda weights: table(
        [("Weight", "Feature", "note"), *((w, name, "ok") for name, w in weights.items())]
    ),
    ".wide.csv": lambda weights: table([weights.keys(), weights.values()]),
    ".tsv": lambda weights: table(weights.items(), "\t"),
    ".txt": lambda weights: table(weights.items(), " "),
    ".ini": lambda weights: "# mine\n" + table(weights.items(), " = ").replace("e h", "e_h"),
}


def _cells(rows, height=None):
    rows = rows + [0] * ((height or 0) - len(rows))
    return [[row >> x & 1 for x in range(10)] for row in reversed(rows)]


def _picture(rows, marks):
    return ["".join(marks[cell] for cell in row) for row in _cells(rows)]


BOARDS = {
    "numbers": lambda rows: rows,
    "quoted": lambda rows: list(map(str, rows)),
    "cells": _cells,
    "all cells": lambda rows: _cells(rows, 20),
    "picture": lambda rows: _picture(rows, ".X"),
    "digits": lambda rows: _picture(rows, "01"),
    "spaces": lambda rows: _picture(rows, " #"),
}


def _marked(grid, blank):
    return [[str(digit or blank) for digit in row] for row in grid]


SUDOKUS = {
    "line": lambda grid: table(_marked(grid, "."), "").replace("\n", "") + "\n",
    "dashes": lambda grid: table(_marked(grid, "-"), "").replace("\n", "") + "\n",
    "rated": lambda grid: "a3f0 " + table(grid, "").replace("\n", "") + "  7.2\n",
    "rows": lambda grid: "Grid 01\n" + table(grid, ""),
    "rows with dashes": lambda grid: table(_marked(grid, "-"), " "),
    "savetxt": lambda grid: table([[f"{digit:.18e}" for digit in row] for row in grid], " "),
    "pandas": lambda grid: table([[float(d) if d else "" for d in row] for row in grid]),
    "sheet": lambda grid: "Puzzle 1,,,,,,,,\n" + table(_marked(grid, "")) + ",,,,,,,,\n" * 3,
    "spaced sheet": lambda grid: table(_marked(grid, ""), ";") + ";;;;;;;;\n",
    "lists": lambda grid: "".join(f"{row},\n" for row in grid),
}

SAMEGAMES = {
    "letters": lambda board: table([[chr(65 + cell) for cell in row] for row in board], ""),
    "standard": lambda board: (
        f"{len(board[0])} {len(board)} 5\n"
        + table([[chr(65 + cell) for cell in row] for row in board], "")
    ),
    "two digits": lambda board: table([[8 + cell for cell in row] for row in board], " "),
    "words": lambda board: table([[f"colour{cell}" for cell in row] for row in board]),
    "sheet": lambda board: table([[*row, ""] for row in board], ";") + ";;;\n",
    "savetxt": lambda board: table([[f"{cell:.18e}" for cell in row] for row in board], " "),
    "json": lambda board: json.dumps(board, indent=1),
}
