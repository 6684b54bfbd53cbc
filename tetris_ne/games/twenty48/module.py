"""One module as people read it: a grid of what each cell should hold, and which levels count."""

import html
from dataclasses import dataclass

import numpy as np

from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48.genes import ANY, EMPTY, EQUAL, RELATIONS, members_of, set_of
from tetris_ne.games.twenty48.rules import LEVELS, SIDE
from tetris_ne.networks.genes import weights_of
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.tables import Html

NO_TAP = "."
ANCHOR = "[k]"
KEY = (
    "A module is tried for each size of tile k, and in all eight symmetries of the board. In its "
    f"filter, 0 is an empty cell, | is 'or', {NO_TAP} is any cell, and {ANCHOR} must be k."
)
_SIZES = {1: "k/8", 2: "k/4", 3: "k/2", 4: "k", 5: "2k", 6: "4k", 7: "8k"}
_SLOPES = ("", ", halving at every second size", ", halving at each size")


@dataclass(frozen=True, eq=False)
class Module:
    """A module of 2048, with the genes that it was read from."""

    genes: Floats

    @property
    def record(self) -> Array:
        """Return its MODULE record."""
        record: Array = g.decode(self.genes[None])[0]
        return record

    @property
    def weight(self) -> float:
        """Return what each firing adds to the score."""
        return float(weights_of(self.genes))

    @property
    def family(self) -> str:
        """Return "plane" or "window"."""
        return g.FAMILIES[int(self.record["is_window"])]

    @property
    def taps(self) -> list[list[str]]:
        """Return what each cell should hold, in rows."""
        record = self.record
        taps = [_in_short(int(accepted)) for accepted in record["accepts"]]
        if record["is_window"]:
            taps[g.WINDOWS[record["place"], 0]] = ANCHOR
        return [taps[first : first + SIDE] for first in range(0, len(taps), SIDE)]

    @property
    def threshold(self) -> str:
        """Return how well the filter must match."""
        taps = int(g.tap_counts(self.record))
        misses = int(self.record["misses"])
        if not misses:
            return "all cells match"
        return f"{taps - misses} or more of {taps} cells match"

    @property
    def sizes(self) -> str:
        """Return which k count, and for how much."""
        record = self.record
        skip, span, slope = (int(record[name]) for name in ("skip", "span", "slope"))
        if slope:  # after so many sizes, the factor would be below an eighth
            span = min(span, 2 * g.FACTOR_STEPS.bit_length() // slope)
        first = _size(skip, bool(record["from_top"]))
        if span == 1:
            return f"k = {first}"
        if span == LEVELS:
            return f"k from {first} {'down' if record['from_top'] else 'up'}" if skip else "every k"
        last = _size(skip + span - 1, bool(record["from_top"]))
        ever_halves = (span - 1) * slope >= 2
        return f"k from {first} to {last}{_SLOPES[slope] if ever_halves else ''}"

    def sentence(self) -> str:
        """Return what it likes or dislikes, given its filter."""
        verb = "Likes" if self.weight > 0 else "Dislikes"
        taps = [tap for row in self.taps for tap in row if tap != NO_TAP]
        if taps == [ANCHOR]:
            return f"{verb} a tile k in that place, for {self.sizes}."
        if not self.record["misses"]:
            return f"{verb} this pattern, for {self.sizes}."
        return f"{verb} this pattern when {self.threshold}, for {self.sizes}."

    def label(self) -> str:
        """Return all that it reads, in plain ASCII and without commas."""
        rows = " // ".join(" ".join(row) for row in self.taps)
        return f"{self.family} ({rows}) {self.threshold} for {self.sizes}".replace(",", "")

    def to_genes(self) -> Floats:
        """Return its 32 genes."""
        return self.genes.copy()

    def cells(self) -> list[str]:
        """Return it as a row of an HTML table: its filter, its options and its weight."""
        grid = Html(f"<pre>{html.escape(self.grid())}</pre>")
        return [grid, f"{self.threshold}, for {self.sizes}", f"{self.weight:+.3f}"]

    def grid(self) -> str:
        """Return its filter as four lines of text."""
        return aligned(self.taps)

    def __repr__(self) -> str:
        return f"<Module: {self.weight:+.3f} x {self.label()}>"


def aligned(rows: list[list[str]]) -> str:
    """Return rows of words as lines, in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join(" ".join(map(str.center, row, widths)) for row in rows)


def _size(depth: int, from_top: bool) -> str:
    """Return the size of tile that lies so many levels below the largest, or above 2."""
    if not from_top:
        return f"{2 << depth:,}"
    return f"top/{2**depth:,}" if depth else "top"


def _in_short(accepted: int) -> str:
    """Return a set of relations as a few signs, such as "0|>=k"."""
    if accepted == ANY:
        return NO_TAP
    if accepted == ANY ^ set_of(EMPTY):
        return "tile"
    if accepted == ANY ^ set_of(EQUAL):
        return "not k"
    members = np.flatnonzero(members_of(np.array(accepted)))
    of_tiles = members[members != EMPTY]
    runs = np.split(of_tiles, np.flatnonzero(np.diff(of_tiles) > 1) + 1)
    parts = [_run_in_short(run[0], run[-1]) for run in runs if len(run)]
    return "|".join(["0", *parts] if EMPTY in members else parts)


def _run_in_short(low: int, high: int) -> str:
    if low == EMPTY + 1:
        return f"<{_SIZES[high + 1]}"
    if high == RELATIONS - 1:
        return f">={_SIZES[low]}"
    return _SIZES[low] if low == high else f"{_SIZES[low]}..{_SIZES[high]}"
