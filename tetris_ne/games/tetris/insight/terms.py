"""What players say of a move, as features that can be counted on its picture.

Each feature is data, of a few kinds. So the page's script counts them from this same table.
"""

import functools
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from tetris_ne.games.tetris.network.genes import INPUT_COUNT, LOCKED, PIECE
from tetris_ne.games.tetris.network.module import DELLACHERIES_MODULES, Module
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.afterstates import cells
from tetris_ne.games.tetris.rules.pieces import ROWS, WIDTH
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array, Floats

GOOD = 1
BAD = -1
A_MATTER_OF_STYLE = 0
A_TETRIS = (0, 0, 0, 0, 1)  # what each clear counts
# The rise from each of some neighbouring columns to the next, as the least and the most it may be.
Steps = list[tuple[int, int]]


@dataclass(frozen=True)
class Feature:
    """Something that is counted after a move, with the words for more of it and for less.

    Its `kind` says what `data` is:

    - "landing": nothing. It is the middle row of each piece.
    - "column": a column, in which the cells of the pieces are counted, unless they clear.
    - "lines": what a clear counts, by its lines.
    - "steps", or "walled steps" with the walls as tall columns: some Steps, of which each match on
      the surface counts.
    - "neighbours": pairs of columns. It is how far each first one stands above its second.
    - one of the `_views`: a Module, which reads that view.
    """

    term: str
    sign: int  # of what more of it may count for
    kind: str
    data: Any
    more: str  # "{}" stands for the difference, with its noun
    less: str
    _: KW_ONLY
    noun: str = ""
    least: int = 0  # the count is clipped to these
    most: int = 10_000
    needs_points: bool = False  # it only matters where a tetris scores more than four singles

    def words(self, difference: float) -> str:
        """Return what is said of a move that has so much more of it than another."""
        size = abs(difference)
        counted = f"a {self.noun}" if size == 1 else f"{size:g} {self.noun}s"
        return (self.more if difference > 0 else self.less).replace("{}", counted)


def _feature(term: str, sign: int, kind: str, data: Any, words: str, **more: Any) -> Feature:
    """Return a feature whose `words` have one choice, as in "lands [higher/lower]"."""
    before, choices, after = words.replace("]", "[").split("[")
    forms = (before + choice + after for choice in choices.split("/"))
    return Feature(term, sign, kind, data, *forms, **more)


def _counted(term: str, sign: int, kind: str, data: Any, words: str, **more: Any) -> Feature:
    """Return a feature whose `words` name what is counted, as in "leaves <hole>"."""
    before, noun, after = words.replace(">", "<").split("<")
    return _feature(term, sign, kind, data, f"{before}{{}} [more/fewer]{after}", noun=noun, **more)


def _row(taps: str, needed: int, walls: bool = False) -> Module:
    """Return a module that counts rows. On a narrow board, only the input `piece` has no walls."""
    return Module(input="after" if walls else "piece", shape="row", taps=taps, bias=0.5 - needed)


def _wells(depth: int) -> list[Steps]:
    return [[(-ROWS, -depth), (depth, ROWS)]]


def _steps(least: int, most: int = ROWS) -> list[Steps]:
    return [[(least, most)], [(-most, -least)]]


_, _, _ROW_TRANSITIONS, _COLUMN_TRANSITIONS, _HOLES, _WELL_SUMS = DELLACHERIES_MODULES
_ANY_CELL = _row("+" * WIDTH, 1)
_ONE_GAP, _TWO_GAPS, _THREE_GAPS = (_row("+" * WIDTH, WIDTH - gaps, True) for gaps in (1, 2, 3))
_HOLE_DEPTH = Module(taps=".../.+./.-.", bias=-0.5, end_padding=1, loop="up", counted=1)
_UNDER_EACH_CELL = Module(input="piece", taps=".../.+./...", bias=-0.5, loop="down", counted=1)
_genes_of = functools.cache(Module.to_genes)
_FLAT = (0, 0)
_UP = (1, 1)
_DOWN = (-1, -1)
_FOR_POINTS: dict[str, Any] = {"needs_points": True}
_A_SECOND = _FOR_POINTS | {"least": 1, "most": 2}
_A_FOURTH = _FOR_POINTS | {"least": 3, "most": 4}


@functools.cache
def features_under(rules: Rules) -> Sequence[Feature]:
    """Return the features that matter in a game. The first of each term is its plainest."""
    neighbours = [
        (x, x + side) for x in range(rules.width) for side in (-1, 1) if 0 <= x + side < rules.width
    ]
    features = (
        _counted("holes", BAD, "after", _HOLES, "leaves <hole>"),
        _counted("holes", BAD, "holes", _ANY_CELL, "has holes in <row>"),
        _feature("holes", BAD, "after", _HOLE_DEPTH, "has [more/fewer] cells on top of holes"),
        _feature("holes", BAD, "after", _COLUMN_TRANSITIONS, "has holes in [more/fewer] places"),
        _feature("holes", BAD, "holes", _ANY_CELL, "leaves [a board with holes/no hole]", most=1),
        *(
            _counted(
                "holes",
                BAD,
                "holes",
                _row(("." * x + "+").ljust(WIDTH, "."), 1),
                f"has <hole> in column {x}",
            )
            for x in range(rules.width)
        ),
        _counted("lines", GOOD, "lines", (0, 1, 2, 3, 4), "clears <line>"),
        _feature("lines", GOOD, "lines", A_TETRIS, "[makes/passes up] a tetris", **_FOR_POINTS),
        Feature(
            *("lines", BAD, "lines", (0, 1, 2, 3, 0)),
            more="burns {} more, and a tetris scores more",
            less="burns {} fewer",
            noun="line",
            needs_points=True,
        ),
        _counted("rows", GOOD, "after", _ONE_GAP, "has <row> with one gap"),
        _counted("rows", GOOD, "after", _TWO_GAPS, "has <row> with up to two gaps"),
        _counted("rows", GOOD, "after", _THREE_GAPS, "has <row> with up to three gaps"),
        _feature("height", BAD, "landing", None, "lands [higher/lower]"),
        _feature("height", BAD, "after", _ANY_CELL, "leaves a [higher/lower] peak"),
        _feature("height", BAD, "solid", _UNDER_EACH_CELL, "piles its stack [higher/lower]"),
        _feature("wells", BAD, "after", _WELL_SUMS, "leaves [more/less] of a well"),
        _counted("wells", BAD, "walled steps", _wells(3), "leaves <place> that only an I fits"),
        _counted("wells", BAD, "walled steps", _wells(2), "leaves <well> at least two deep"),
        _counted("wells", BAD, "walled steps", _wells(1), "leaves <gap> one column wide"),
        _feature(
            "wells", BAD, "walled steps", _wells(3), "[opens a/has no] second well", **_A_SECOND
        ),
        _feature(
            "tetris", GOOD, "open rows", _ONE_GAP, "[is/is not] ready for a tetris", **_A_FOURTH
        ),
        _counted("tetris", GOOD, "open rows", _ONE_GAP, "has <row> ready to clear", **_FOR_POINTS),
        _counted(
            "covered well", BAD, "holed rows", _ONE_GAP, "covers its well in <row>", **_FOR_POINTS
        ),
        _feature("surface", BAD, "neighbours", neighbours, "leaves a [bumpier/flatter] surface"),
        _feature("surface", BAD, "after", _ROW_TRANSITIONS, "breaks up the rows [more/less]"),
        _counted("surface", BAD, "steps", _steps(1), "leaves <step>"),
        _counted("surface", BAD, "steps", _steps(2), "leaves <step> of two or more"),
        _counted("surface", BAD, "steps", _steps(3), "leaves <cliff>"),
        _counted("surface", GOOD, "steps", _steps(1, 1), "leaves <step> of just one"),
        _counted("surface", BAD, "steps", [[(1, ROWS), (-ROWS, -1)]], "leaves <spike>"),
        _counted("surface", BAD, "steps", [[(2, ROWS), (-ROWS, -2)]], "leaves <tall spike>"),
        *(
            _feature("surface", GOOD, "steps", places, f"leaves [a/no] place for {piece}", most=1)
            for piece, places in {
                "an O": [[_FLAT]],
                "an S": [[_DOWN], [_FLAT, _UP]],
                "a Z": [[_UP], [_DOWN, _FLAT]],
                "a flat S": [[_FLAT, _UP]],
                "a flat Z": [[_DOWN, _FLAT]],
                "a piece three wide to lie flat": [[_FLAT, _FLAT]],
            }.items()
        ),
        *(
            _feature(
                "surface",
                BAD,
                "neighbours",
                [pair],
                "has column {} [further/less far] above column {}".format(*pair),
            )
            for pair in neighbours
        ),
        *(
            _counted("columns", A_MATTER_OF_STYLE, "column", x, f"adds <cell> to column {x}")
            for x in range(rules.width)
        ),
    )
    is_for_points = rules.payoff.shortfalls[1] > 0 and not rules.payoff.shortfalls[-1]
    return [each for each in features if is_for_points or not each.needs_points]


def counts_of(
    features: Sequence[Feature], pieces: Array, picture: Array, clears: Array, rules: Rules
) -> Floats:
    """Return the features, [move, feature], of moves of one or two pieces.

    `pieces` is [move, piece, row], as they are drawn, and `clears` their lines, [move, piece].
    `picture` is the board with those pieces and its full rows, [move, row].
    """
    stays = picture != rules.full_row
    after = np.take_along_axis(picture * stays, np.argsort(~stays, axis=1, stable=True), axis=1)
    after = after[:, :ROWS]
    views = _views(after, rules)
    drawn = cells(pieces)[..., ::-1, :]  # with row 0 at the bottom
    staying = drawn.sum(axis=1) * stays[..., None]
    heights = cells(views["solid"]).sum(axis=1)[:, : rules.width]
    walled = np.pad(heights, ((0, 0), (1, 1)), constant_values=ROWS)
    counts = np.zeros((len(features), len(after)))
    for name, view in views.items():
        own = [place for place, each in enumerate(features) if each.kind == name]
        if own:
            genes = np.array([_genes_of(features[place].data) for place in own])
            boards = np.repeat(view[:, None], INPUT_COUNT, axis=1)
            counts[own] = backend_named("compiled")([genes]).outputs(boards, rules)
    for place, each in enumerate(features):
        if each.kind == "landing":
            rows = drawn.any(axis=3)
            counts[place] = (rows @ np.arange(rows.shape[2]) / rows.sum(axis=2)).sum(axis=1)
        elif each.kind == "column":
            counts[place] = staying[..., each.data].sum(axis=1)
        elif each.kind == "lines":
            counts[place] = np.take(each.data, clears).sum(axis=1)
        elif each.kind.endswith("steps"):
            rises = np.diff(walled if each.kind == "walled steps" else heights)
            counts[place] = sum(_matches(rises, steps) for steps in each.data)
        elif each.kind == "neighbours":
            higher, lower = np.transpose(each.data)
            counts[place] = (heights[:, higher] - heights[:, lower]).clip(0).sum(axis=1)
    return counts.T.clip([each.least for each in features], [each.most for each in features])


def counts_of_placements(features: Sequence[Feature], boards: Array, rules: Rules) -> Floats:
    """Return the same of single placements, from their boards [placement, input, row]."""
    clears = (boards[:, LOCKED] == rules.full_row).sum(axis=1, keepdims=True)
    return counts_of(features, boards[:, None, PIECE], boards[:, LOCKED], clears, rules)


def _views(after: Array, rules: Rules) -> dict[str, Array]:
    """Return some boards [move, row] in each of the ways that a feature may read them."""
    solid = np.bitwise_or.accumulate(after[:, ::-1], axis=1)[:, ::-1]
    has_holes = solid != after
    has_an_open_cell = solid != rules.full_row
    # The rows that a piece in the deepest well would meet, up to the first with a hole.
    is_open = has_an_open_cell & ~np.maximum.accumulate(has_an_open_cell & has_holes, axis=1)
    return {
        "after": after,
        "solid": solid,
        "holes": solid ^ after,
        "holed rows": after * has_holes,
        "open rows": after * is_open,
    }


def _matches(rises: Array, steps: Steps) -> Array:
    """Return how often each of some surfaces, [move, rise], has those steps in a row."""
    starts = rises.shape[1] - len(steps) + 1
    matches = np.ones((len(rises), starts), bool)
    for offset, (least, most) in enumerate(steps):
        own = rises[:, offset : offset + starts]
        matches &= (least <= own) & (own <= most)
    counts: Array = matches.sum(axis=1)
    return counts
