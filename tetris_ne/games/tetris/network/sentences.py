"""What a module does, for people: as a sentence on its simplest form, and as where it fires."""

import itertools
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array
from tetris_ne.support.words import counted, listed

CENTRE = 4  # of a square's taps
_OPENINGS = {g.PIECE: "on the piece alone, ", g.LOCKED: "before lines clear, ", g.AFTER: ""}
_VALUES = {True: "filled", False: "empty"}
_NEIGHBOURS = (
    *("upper left", "above", "upper right"),
    *("left", "here", "right"),
    *("lower left", "below", "lower right"),
)
_IDIOMS = {
    ((1, True),): "under a filled one",
    ((1, False),): "under an empty one",
    ((7, True),): "on top of a filled one",
    ((7, False),): "on top of an empty one",
    ((3, True), (5, True)): "between two filled ones",
}
_RUNS = {g.LEFT: "left of", g.UP: "above", g.RIGHT: "right of", g.DOWN: "below"}
_MIRRORS = {g.LEFT_RIGHT: "mirrored left to right", g.TOP_BOTTOM: "turned upside down"}
_CONSTANT = "is the same on every board"


@dataclass(frozen=True)
class Pattern:
    """The places at which at least `needed` of some tests hold."""

    # Whether each tested cell must be filled. Its key is a square's tap, the column that a row
    # filter reads, or the row, from the bottom, that a column filter reads.
    tests: dict[int, bool]
    needed: int
    is_inverted: bool = False  # the filter fires wherever this pattern is not

    @property
    def is_everywhere(self) -> bool:
        """Tell whether it needs no test to hold."""
        return self.needed <= 0

    @property
    def is_nowhere(self) -> bool:
        """Tell whether it needs more tests than it has."""
        return self.needed > len(self.tests)

    def given(self, known: dict[int, bool]) -> "Pattern":
        """Return the same without its tests of cells that are `known` to be filled or not."""
        passed = sum(self.tests.get(place) == is_filled for place, is_filled in known.items())
        tests = {place: wanted for place, wanted in self.tests.items() if place not in known}
        return replace(self, tests=tests, needed=self.needed - passed)

    def inverse(self) -> "Pattern":
        """Return the pattern of all other places."""
        tests = {place: not is_filled for place, is_filled in self.tests.items()}
        return Pattern(tests, len(tests) - self.needed + 1, not self.is_inverted)


def pattern_of(module: Array, rules: Rules) -> Pattern:
    """Return where a MODULE record fires, or where it does not if that is more simply told.

    A loop's pattern is of the cells that hold its counted value, since no others add anything.
    """
    taps = module["taps"].tolist()
    if module["shape"] == g.COLUMN:
        taps.reverse()
    tests = {place: tap > 0 for place, tap in enumerate(taps) if tap}
    needed = int(module["threshold"]) + taps.count(-1)
    pattern = Pattern(tests, needed).given(_known_cells(module, rules))
    if pattern.is_everywhere or pattern.is_nowhere:
        return pattern
    inverse = pattern.inverse()
    if module["output"] == g.Output.LOOP:
        return inverse if inverse.needed > pattern.needed else pattern
    # Most of a board is empty, so what fires there fires nearly everywhere.
    fires_when_empty = pattern.given(dict.fromkeys(pattern.tests, False)).is_everywhere
    return inverse if fires_when_empty else pattern


def _known_cells(module: Array, rules: Rules) -> dict[int, bool]:
    """Return the cells under a filter that are the same wherever it can add to the output."""
    if module["shape"] == g.SQUARE:
        return {CENTRE: bool(module["counted"])} if module["output"] == g.Output.LOOP else {}
    if module["shape"] == g.ROW:
        walls = range(rules.width, g.TAP_COUNTS[g.ROW])
        return dict.fromkeys(walls, bool(module["input"] != g.PIECE))
    # Walls reach the top, so on a narrow board no row is always empty.
    return {} if rules.walls else dict.fromkeys(range(rules.height, ROWS), False)


def sentence_of(module: Array, rules: Rules) -> str:
    """Return what a MODULE record does on the boards of a game, without a subject or a stop."""
    pattern = pattern_of(module, rules)
    is_loop = module["output"] == g.Output.LOOP
    if pattern.is_nowhere or (pattern.is_everywhere and not is_loop):
        return _CONSTANT
    if module["shape"] != g.SQUARE:
        body = _of_lines(module, pattern, rules)
    elif is_loop:
        body = _of_a_loop(module, pattern) + _edges(module, pattern)
    else:
        body = _of_squares(module, pattern) + _edges(module, pattern)
    return _OPENINGS[int(module["input"])] + body


def _counting(things: str, pattern: Pattern) -> str:
    return f"is lower by the number of {things}" if pattern.is_inverted else f"counts {things}"


def _of_squares(module: Array, pattern: Pattern) -> str:
    cells = "cells"
    rest = pattern
    if CENTRE in pattern.tests and pattern.needed == len(pattern.tests):
        cells = f"{_VALUES[pattern.tests[CENTRE]]} cells"
        rest = pattern.given({CENTRE: pattern.tests[CENTRE]})
    sentence = _counting(cells + _around(rest), pattern)
    if module["output"] == g.Output.FLIP:
        sentence += f", and the same {_MIRRORS[int(module['axis'])]}"
    return sentence


def _of_a_loop(module: Array, pattern: Pattern) -> str:
    value = _VALUES[bool(module["counted"])]
    exception = " except those" if pattern.is_inverted else ""
    run = f"the {value} run {_RUNS[int(module['direction'])]} each"
    return f"counts {value} cells{exception}{_around(pattern)}, and {run}"


def _around(pattern: Pattern) -> str:
    """Return the words that follow "cells", and say what must lie around them."""
    if pattern.is_everywhere:
        return ""
    idiom = _IDIOMS.get(tuple(pattern.tests.items()))
    if idiom and pattern.needed == len(pattern.tests):
        return f" {idiom}"
    parts = {
        value: listed([_NEIGHBOURS[place] for place in places])
        for value, places in _by_value(pattern).items()
    }
    return _passing(pattern, parts)


def _edges(module: Array, pattern: Pattern) -> str:
    """Return which edges count as filled, of those that the pattern can reach."""
    edges = []
    if module["side_padding"] and any(place % 3 != 1 for place in pattern.tests):
        edges.append("the sides")
    if module["end_padding"] and any(place // 3 != 1 for place in pattern.tests):
        edges += ["the floor", "the top"]
    return f"; {listed(edges)} count as filled" if edges else ""


def _of_lines(module: Array, pattern: Pattern, rules: Rules) -> str:
    line, across = ("row", "column") if module["shape"] == g.ROW else ("column", "row")
    clause = _along(pattern, across, rules)
    if module["output"] != g.Output.MIDPOINT:
        return _counting(f"{line}s{clause}", pattern)
    if line == "row":
        middle = "gives the height midway between the lowest and the highest"
    else:
        middle = "gives the distance from the right, midway between the first and the last"
    exception = " except those" if pattern.is_inverted else ""
    return f"{middle} of the {line}s{exception}{clause}"


def _along(pattern: Pattern, across: str, rules: Rules) -> str:
    """Return the words that follow "rows" or "columns", and say what these must hold."""
    by_value = _by_value(pattern)
    length = len(pattern.tests)
    is_whole = length == rules.width if across == "column" else length >= rules.height
    if len(by_value) == 1 and is_whole and max(pattern.tests) == length - 1:
        (value,) = by_value
        reach = f" up to row {length - 1}" if across == "row" and length < ROWS else ""
        if pattern.needed == length:
            return f" that are all {value}{reach}"
        return f" with at least {counted(pattern.needed, f'{value} cell')}{reach}"
    parts = {value: f"in {_spans(across, places)}" for value, places in by_value.items()}
    return _passing(pattern, parts)


def _passing(pattern: Pattern, places: dict[str, str]) -> str:
    """Return the tests in words, from the places that must be filled and empty."""
    tests = "; ".join(f"{value} {where}" for value, where in places.items())
    if pattern.needed == len(pattern.tests):
        return f" that match ({tests})"
    if pattern.needed == 1:
        return f" that match any of ({tests})"
    return f" that match at least {pattern.needed} of these {len(pattern.tests)} ({tests})"


def _by_value(pattern: Pattern) -> dict[str, list[int]]:
    """Return the places that must be filled, and those that must be empty, if there are any."""
    places = {
        word: sorted(place for place, wanted in pattern.tests.items() if wanted == value)
        for value, word in _VALUES.items()
    }
    return {word: own for word, own in places.items() if own}


def _spans(noun: str, places: list[int]) -> str:
    """Return numbers in rising order as words, such as "rows 0 to 3 and 7"."""
    spans = []
    for _, run in itertools.groupby(enumerate(places), lambda pair: pair[1] - pair[0]):
        numbers = [str(place) for _, place in run]
        spans += [f"{numbers[0]} to {numbers[-1]}"] if len(numbers) > 2 else numbers
    return f"{noun}{'s' if len(places) > 1 else ''} {listed(spans)}"


def firing_cells(module: Array, cells: Array, inverted: bool = False) -> Array:
    """Return where a MODULE record fires on `cells`, as bool [..., row, column], top row first.

    With `inverted`, that is where it fails to. A row or column filter marks whole lines.
    """
    marked = np.zeros(cells.shape, bool)
    for sums in _sums(module, cells):
        marked |= (sums >= module["threshold"]) != inverted
    if module["output"] == g.Output.LOOP:
        # A walk that starts on the wrong value counts nothing.
        marked &= cells == module["counted"]
    return marked


def _sums(module: Array, cells: Array) -> list[Array]:
    """Return the sums of the filter at each position, and those of its mirror image if it flips."""
    taps = module["taps"]
    if module["shape"] == g.ROW:
        return [(cells @ taps[:WIDTH])[..., None]]
    if module["shape"] == g.COLUMN:
        return [(taps[:ROWS] @ cells)[..., None, :]]
    padded = np.full((*cells.shape[:-2], ROWS + 2, WIDTH + 2), module["end_padding"])
    padded[..., 1:-1, :] = module["side_padding"]
    padded[..., 1:-1, 1:-1] = cells
    windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(-2, -1))
    images = [taps[: g.SQUARE_TAPS].reshape(3, 3)]
    if module["output"] == g.Output.FLIP:
        images.append(g.mirror_image(module))
    return [np.tensordot(windows, image) for image in images]
