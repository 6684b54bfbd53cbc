"""Draws the manual's explanatory pictures, and those of the product at work, into docs/images.

The module's dots and outputs are computed by the product. The picture of a generation is a diagram.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyBboxPatch, Rectangle

import tetris_ne
from tetris_ne.games.tetris.network.genes import decode
from tetris_ne.games.tetris.network.sentences import firing_cells
from tetris_ne.games.tetris.rules.afterstates import cells, padded

IMAGES = Path(__file__).parents[1] / "docs" / "images"
FILLED = "#8b97a6"
EMPTY = "#f1f3f6"
PIECE = "#4f86d9"
COUNTED = "#f9d3b4"
ACCENT = "#d9531e"
INK = "#1f2d3d"
ROWS = 5
BOARD = [0b1111101111, 0b1111100111, 0b1011100111]
HOLES = 4  # its place in the seed network


def blank(width, height):
    """Return a figure, and axes whose units are cells, with y downwards."""
    figure = Figure(figsize=(width / 4, height / 4), dpi=120)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0))
    axes.set_axis_off()
    return figure, axes


def picture_of(rows):
    return cells(padded([rows]))[0]


def draw_cells(axes, colours, x, y, size=1.0):
    for (row, column), colour in np.ndenumerate(colours[-ROWS:]):
        corner = x + column * size, y + row * size
        axes.add_patch(Rectangle(corner, size, size, fc=colour, ec="white", lw=0.8))


def placement_of(rotation, column):
    placements = tetris_ne.score("seed", BOARD, "J", height=ROWS)["placements"]
    return next(p for p in placements if (p["rotation"], p["column"]) == (rotation, column))


def with_the_piece(placement):
    """Return the colours of s″ of a placement that clears no line."""
    colours = np.where(picture_of(placement["after"]), PIECE, EMPTY)
    return np.where(picture_of(BOARD), FILLED, colours)


def draw_module():
    figure, axes = blank(42, 10)
    module = decode(tetris_ne.load_network("seed").genes)[HOLES]
    placement = placement_of(rotation=0, column=3)
    board = picture_of(placement["after"])
    firing = firing_cells(module, board)
    is_counted = np.maximum.accumulate(firing, axis=0) & (board == 0)
    output = placement["outputs"][HOLES]
    assert is_counted.sum() == output

    draw_cells(axes, with_the_piece(placement), 1, 2)
    for (row, column), tap in np.ndenumerate(module["taps"][:9].reshape(3, 3)):
        x = 14 + 1.3 * column
        y = 2.5 + 1.3 * row
        colour = {1: INK, -1: "#f2c14e", 0: EMPTY}[tap]
        axes.add_patch(Rectangle((x, y), 1.3, 1.3, fc=colour, ec="0.65", lw=0.5))
        sign = {1: "+", -1: "−", 0: ""}[tap]
        ink = "white" if tap > 0 else "black"
        axes.text(x + 0.65, y + 0.7, sign, color=ink, ha="center", va="center", size=13)
    draw_cells(axes, np.where(is_counted, COUNTED, np.where(board, FILLED, EMPTY)), 21, 2)
    rows, columns = np.nonzero(firing[-ROWS:])
    axes.plot(21.5 + columns, 2.5 + rows, "o", color=ACCENT, ms=7)
    product = f"{module['weight']:g} × {output:g} = {module['weight'] * output:g}"
    axes.text(37.5, 4.5, product.replace("-", "−"), size=15, ha="center", va="center")

    for x, title, caption in (
        (6, "Input", "The board s″, after one\nplacement of a J."),
        (16, "Filter", "It slides over the board, and\nwants empty under filled."),
        (26, "Output", f"It fires at the dots. Its loop\nwalks down, over {output:g} empty cells."),
        (37.5, "Score", "Weight × output is added\nto the placement's score."),
    ):
        axes.text(x, 1.2, title, size=11, weight="bold", ha="center")
        axes.text(x, 7.6, caption, size=9, ha="center", va="top")
    for x in (11.6, 18.6, 31.8):
        draw_arrow(axes, (x, 4.5), (x + 1.8, 4.5))
    figure.savefig(IMAGES / "module-at-work.png")


def draw_arrow(axes, start, end):
    axes.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": INK})


def draw_step(axes, x, y, title, text):
    box = FancyBboxPatch((x, y), 11.4, 7.6, boxstyle="round,pad=0.3", fc="white", ec="0.6")
    axes.add_patch(box)
    axes.text(x + 0.2, y + 0.8, title, size=11, weight="bold")
    axes.text(x + 0.2, y + 5.2, text, size=8.5, va="top")


def draw_bars(axes, x, y, lengths, colours):
    for place, (length, colour) in enumerate(zip(lengths, colours, strict=True)):
        axes.add_patch(Rectangle((x + 1.2 * place, y), 0.8, -length, fc=colour))


def draw_generation():
    figure, axes = blank(42, 19.5)
    steps = (
        (
            1,
            1,
            "Trajectories play",
            "They follow the network, and\nget bad pieces more often,\nto meet danger.",
        ),
        (
            15.3,
            1,
            "The critic learns",
            "It learns the cost-to-go:\nthe risk of dying soon, and\nthe points it will waste.",
        ),
        (
            29.6,
            1,
            "Near ties are valued",
            "An advantage says how much\nbetter the rival is. Those of\na few steps are kept.",
        ),
        (
            29.6,
            11,
            "Searches evolve modules",
            "A module is fit if it explains\nadvantages that the present\nmodules cannot.",
        ),
        (
            15.3,
            11,
            "The network is refitted",
            "Useful modules join, the least\nuseful leave, and weights take\na least-squares step.",
        ),
        (
            1,
            11,
            "The step is checked",
            "The critic tries old and new\nnetwork on the same boards.\nA harmful step is undone.",
        ),
    )
    for step in steps:
        draw_step(axes, *step)
    for start, end in (
        ((12.9, 4.8), (14.8, 4.8)),
        ((27.2, 4.8), (29.1, 4.8)),
        ((35.3, 9), (35.3, 10.6)),
        ((29.1, 14.8), (27.2, 14.8)),
        ((14.8, 14.8), (12.9, 14.8)),
        ((6.7, 10.6), (6.7, 9)),
    ):
        draw_arrow(axes, start, end)

    growing = BOARD[:1], BOARD, [*BOARD, 0b1011111100, 0b0011001000]
    for place, rows in enumerate(growing):
        colours = np.where(picture_of(rows), FILLED, EMPTY)
        draw_cells(axes, colours, 1.2 + 3.8 * place, 3, size=0.34)
        draw_cells(axes, colours, 15.5 + 3.8 * place, 2.7, size=0.34)
        risk = ("low", "higher", "high")[place]
        axes.text(17.2 + 3.8 * place, 5.3, risk, size=8.5, color=ACCENT, ha="center")
    for x, name, placement in ((30, "choice", (0, 0)), (35.8, "rival", (0, 5))):
        draw_cells(axes, with_the_piece(placement_of(*placement)), x, 2.4, size=0.48)
        axes.text(x + 2.4, 5.6, name, size=8.5, color=ACCENT, ha="center")
    for place, taps in enumerate((".+..-....", ".+.+-....", ".+.+-...+")):
        colours = np.reshape([{"+": INK, "-": "#f2c14e", ".": EMPTY}[tap] for tap in taps], (3, 3))
        draw_cells(axes, colours, 30.2 + 4 * place, 12.9, size=0.75)
        if place:
            draw_arrow(axes, (28.6 + 4 * place, 14), (30.1 + 4 * place, 14))
    colours = [FILLED] * 6 + [ACCENT] * 2
    draw_bars(axes, 16, 15.4, [2.6, 1.2, 2, 0.8, 1.6, 1, 0.6, 0.9], colours)
    for x, name, placement in ((1.4, "old", (0, 0)), (7.2, "new", (0, 5))):
        draw_cells(axes, with_the_piece(placement_of(*placement)), x, 12.4, size=0.48)
        axes.text(x + 2.4, 15.6, name, size=8.5, color=ACCENT, ha="center")
    figure.savefig(IMAGES / "generation.png")


def draw_the_product():
    board = "#.......##\n##..#.####\n###.######"
    tetris_ne.explain("small", board, "T", move=(0, 0)).plot().savefig(
        IMAGES / "explain.png", dpi=110
    )
    commands = [
        ["inspect", "small", "--plot", IMAGES / "small.png"],
        ["inspect", "best-2048", "--plot", IMAGES / "2048.png"],
        ["watch", "best-10x10", "--gif", IMAGES / "game.gif", "--max-pieces", "80", "--speed", "1"],
    ]
    for command in commands:
        subprocess.run(
            [sys.executable, "-m", "tetris_ne", *command], check=True, capture_output=True
        )


def draw_the_page():
    sys.path.append(str(IMAGES.parents[1] / "tests"))
    from browser import chromium, press

    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        tab = browser.new_page(viewport={"width": 1180, "height": 760}, reduced_motion="reduce")
        tab.goto(tetris_ne.page("best-marathon", out=Path(scratch) / "page.html").as_uri())
        press(tab, *["ArrowRight"] * 28)
        tab.screenshot(path=IMAGES / "page.png")


if __name__ == "__main__":
    draw_module()
    draw_generation()
    draw_the_product()
    draw_the_page()
