"""A filter in its simplest equivalent form: some tests of cells, and how many must hold."""

from dataclasses import dataclass, replace

from tetris_ne.arrays import Array
from tetris_ne.tetris.game.pieces import ROWS
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g

CENTRE = 4  # of a square's taps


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
