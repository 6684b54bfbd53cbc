"""One module in readable form, to and from its 32 genes, and the six of the network `seed`."""

from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from tetris_ne.errors import InputError, brief, of_type, one_of, true_or_false
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.networks.genes import GENES, MODULE_HEADINGS, SPAN, WEIGHT, checked_genes, linear
from tetris_ne.support.arrays import Floats
from tetris_ne.support.tables import Html, Table

INPUTS = ("piece", "locked", "after")
SHAPES = ("row", "column", "square")
DIRECTIONS = ("left", "up", "right", "down")
AXES = ("left-right", "top-bottom")
BOARD_NAMES = {"piece": "s′−s", "locked": "s′", "after": "s″"}
_SIGNS = "-.+"
_SIZES = ("1 × 10", "20 × 1", "3 × 3")  # by shape
TAP_COLOURS = {"+": "#1f2d3d", "-": "#f2c14e", ".": "#eef1f4"}
TAP_SIGNS = {"+": ("+", "white"), "-": ("−", "black")}  # as written on a tap, with its colour
# The width and the height of a tap, in pixels.
_TAP_SIZES = {"square": (16, 16), "row": (12, 12), "column": (16, 4)}


@dataclass(frozen=True, kw_only=True)
class Module:
    """A filter and its options. docs/modules.md defines its output.

    Args:
        taps: "+", "-" and ".": 10 for a row, 20 for a column from the top, and three rows of three,
            split by "/", for a square.
        bias: A place fires if the sum under the taps and this is above 0.
        weight: Its factor in the score, from −20 to 20.
        input: The board that it reads: "piece", "locked" or "after" (s′−s, s′ or s″).
        shape: "square", "row" or "column".
        side_padding: What a square sees to the left and right of the board: 0 or 1.
        end_padding: What it sees above and below.
        midpoint: Whether a row or column filter gives the middle of where it fires.
        loop: Where a square walks from each firing cell: "left", "up", "right", "down" or None.
        counted: The cells that it counts on that walk: 0 or 1.
        flip: How a square is also mirrored: "left-right", "top-bottom" or None.

    Example:
        >>> holes = Module(taps=".+./.-./...", bias=-0.5, loop="down", weight=-4)
        >>> holes == load_network("seed").modules[4]
        True
    """

    taps: str
    bias: float
    weight: float = 0.0
    input: str = "after"
    shape: str = "square"
    side_padding: int = 0
    end_padding: int = 0
    midpoint: bool = False
    loop: str | None = None
    counted: int = 0
    flip: str | None = None

    def __post_init__(self) -> None:
        self.to_genes()  # which checks every field

    @classmethod
    def from_genes(cls, genes: ArrayLike) -> "Module":
        """Return the module that 32 genes stand for."""
        values = checked_genes(genes)
        if len(values) != 1:
            raise InputError(f"a module has {GENES} genes, not {values.size}")
        picked = g.choices(values[0]).tolist()
        taps = "".join(_SIGNS[tap] for tap in picked[g.TAPS][: g.TAP_COUNTS[picked[g.SHAPE]]])
        return cls(
            taps=f"{taps[:3]}/{taps[3:6]}/{taps[6:]}" if picked[g.SHAPE] == g.SQUARE else taps,
            bias=float(linear(values[0])[g.BIAS]),
            weight=float(g.decode(values)["weight"][0]),
            input=INPUTS[picked[g.INPUT]],
            shape=SHAPES[picked[g.SHAPE]],
            side_padding=picked[g.SIDE_PADDING],
            end_padding=picked[g.END_PADDING],
            midpoint=bool(picked[g.MIDPOINT]),
            loop=DIRECTIONS[picked[g.DIRECTION]] if picked[g.LOOP] else None,
            counted=picked[g.COUNTED],
            flip=AXES[picked[g.AXIS]] if picked[g.FLIP] else None,
        )

    def to_genes(self) -> Floats:
        """Return 32 genes, each in the middle of its interval, far from a change of meaning."""
        of_type("taps", self.taps, str, "text such as '.+./.-./...'")
        shape = SHAPES.index(one_of("shape", self.shape, SHAPES))
        taps = self.taps.replace("/", "")
        has_other_rows = shape == g.SQUARE and {len(row) for row in self.taps.split("/")} - {3, 9}
        if len(taps) != g.TAP_COUNTS[shape] or set(taps) - set(_SIGNS) or has_other_rows:
            needed = f"{_SIZES[shape]} taps of '+', '-' and '.'"
            raise InputError(f"a {self.shape} filter has {needed}, not {brief(self.taps)}")
        for name in ("bias", "weight"):
            of_type(name, getattr(self, name), Real, "a number")
            if not abs(getattr(self, name)) <= SPAN / 2:
                raise InputError(f"{name} must be from -20 to 20, not {getattr(self, name)}")
        picked = np.zeros(GENES)
        picked[g.INPUT] = INPUTS.index(one_of("input", self.input, INPUTS))
        picked[g.SHAPE] = shape
        picked[g.TAPS] = [_SIGNS.index(tap) for tap in taps.ljust(g.MOST_TAPS, ".")]
        picked[g.SIDE_PADDING] = true_or_false("side_padding", self.side_padding)
        picked[g.END_PADDING] = true_or_false("end_padding", self.end_padding)
        picked[g.MIDPOINT] = true_or_false("midpoint", self.midpoint)
        picked[g.COUNTED] = true_or_false("counted", self.counted)
        picked[g.LOOP] = self.loop is not None
        picked[g.FLIP] = self.flip is not None
        picked[g.DIRECTION] = DIRECTIONS.index(one_of("loop", self.loop or "down", DIRECTIONS))
        picked[g.AXIS] = AXES.index(one_of("flip", self.flip or AXES[0], AXES))
        genes = (picked + 0.5) / g.CHOICES
        genes[g.BIAS] = _bias_gene(float(self.bias))
        genes[WEIGHT] = float(self.weight) / SPAN + 0.5
        return checked_genes(genes).ravel()

    def options(self) -> list[str]:
        """Return in words when it fires and what it counts, without genes that it ignores."""
        parts = [f"sum ≥ {int(np.floor(-self.bias)) + 1}"]
        if self.shape != "square":
            return [*parts, "midpoint"] if self.midpoint else parts
        if self.side_padding:
            parts.append("sides 1")
        if self.end_padding:
            parts.append("top and bottom 1")
        if self.flip:
            parts.append(f"flip {self.flip}")
        elif self.loop:
            parts.append(f"loop {self.loop} over {self.counted}")
        return parts

    def label(self) -> str:
        """Return all that it reads, in plain ASCII and without commas."""
        return f"{self.taps} on {self.input} " + " ".join(self.options()).replace("≥", ">=")

    def cells(self) -> list[str]:
        """Return it as a row of an HTML table: its filter, its options and its weight."""
        return [filter_svg(self.taps, self.shape), self.in_words(), f"{self.weight:+.3f}"]

    def in_words(self) -> str:
        """Return all that it reads but its taps."""
        return ", ".join([f"{self.shape} on {BOARD_NAMES[self.input]}", *self.options()])

    def __str__(self) -> str:
        return ", ".join(
            [f"{self.shape} {self.taps} on {BOARD_NAMES[self.input]}", *self.options()]
        )

    def _repr_html_(self) -> str:
        module = Module.from_genes(self.to_genes())  # with its words in their usual form
        return Table(MODULE_HEADINGS, [module.cells()], numeric=["weight"]).html()


def _bias_gene(bias: float) -> float:
    """Rounding must not carry a bias over a whole number, where it would fire on another sum."""
    gene = np.array(bias / SPAN + 0.5)
    for nudged in (gene, gene - 2.0**-52, gene + 2.0**-52):
        if np.ceil(linear(nudged)) == np.ceil(bias):
            return float(nudged)
    return float(gene)


def tap_rows(taps: str, shape: str) -> list[str]:
    """Return the rows of a filter, top first."""
    return list(taps) if shape == "column" else taps.split("/")


def filter_svg(taps: str, shape: str) -> Html:
    """Return a filter as inline SVG, with its + taps dark and its − taps yellow."""
    rows = tap_rows(taps, shape)
    width, height = _TAP_SIZES[shape]
    parts = []
    for j, row in enumerate(rows):
        for i, tap in enumerate(row):
            place = f'x="{i * width}" y="{j * height}" width="{width}" height="{height}"'
            parts.append(f'<rect {place} fill="{TAP_COLOURS[tap]}" stroke="#a6a6a6"/>')
            if tap in TAP_SIGNS and shape != "column":
                sign, colour = TAP_SIGNS[tap]
                centre = f'x="{(i + 0.5) * width}" y="{(j + 0.5) * height}"'
                parts.append(f'<text {centre} fill="{colour}">{sign}</text>')
    size = f'width="{len(rows[0]) * width}" height="{len(rows) * height}"'
    lettering = 'font-size="11" text-anchor="middle" dominant-baseline="central"'
    return Html(f"<svg {size} {lettering}>{''.join(parts)}</svg>")


DELLACHERIES_MODULES = (
    # landing height
    Module(input="piece", shape="row", taps="+" * 10, bias=-0.5, midpoint=True, weight=-1),
    # lines
    Module(input="locked", shape="row", taps="+" * 10, bias=-9.5, weight=1),
    # row transitions
    Module(taps=".../+-./...", bias=-0.5, side_padding=1, flip="left-right", weight=-1),
    # column transitions
    Module(taps=".+./.-./...", bias=-0.5, weight=-2),
    # holes
    Module(taps=".+./.-./...", bias=-0.5, loop="down", weight=-4),
    # wells
    Module(taps=".../+-+/...", bias=-1.5, side_padding=1, loop="down", weight=-1),
)


def seed_genes() -> Floats:
    """Return their genes, [module, 32]."""
    return np.array([module.to_genes() for module in DELLACHERIES_MODULES])
