"""Each statement of a reason, counted again on the cells that are drawn beside it."""

import itertools
import re

import numpy as np
import pytest
from common import rough_board

import tetris_ne
from tetris_ne.games.tetris.insight.explanation import appraise
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.report.replay import replay
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.network import player_of, rules_in

RULES = {
    "plain": {},
    "narrow": {"width": 6, "height": 12},
    "hold": {"hold": True, "scoring": "guideline"},
    "preview": {"preview": 1, "scoring": "nes"},
    "all": {"preview": 1, "hold": True, "expand": 2, "height": 9},
}
NEVER_GOOD = (
    "holes? more|with holes|more cells on top|higher|covers its well in .* more|burns .* more"
)


class Drawing:
    """What a reader counts in the text of a move's board."""

    def __init__(self, lines):
        self.rows = [line[3::2] for line in reversed(lines[:-1])]
        self.left = [row for row in self.rows if "." in row] + ["." * len(self.rows[0])]
        self.columns = ["".join(column).rstrip(".") for column in zip(*self.left, strict=True)]
        self.heights = list(map(len, self.columns))
        self.rises = np.diff(self.heights)
        self.holes = [(x, y) for x, each in enumerate(self.columns) for y in _places(each, ".")]
        self.holed = {y for _, y in self.holes}
        walled = [20, *self.heights, 20]
        self.wells = [
            min(a, c) - b for a, b, c in zip(walled, walled[1:], walled[2:], strict=False)
        ]
        full = [row for row in self.rows if "." not in row]
        by_the_second = sum(row != row.upper() for row in full)
        self.clears = [len(full) - by_the_second, by_the_second]

    def landing(self):
        pieces = (
            {y for y, row in enumerate(self.rows) if re.search(letters, row)}
            for letters in ("[A-Z]", "[a-z]")
        )
        return sum((min(rows) + max(rows)) / 2 for rows in pieces if rows)

    def gaps(self, most):
        return [y for y, row in enumerate(self.left) if row.count(".") <= most]

    def ready(self):
        open_rows = range(min(self.heights), 20)
        rows = itertools.takewhile(lambda y: y not in self.holed, open_rows)
        return len(set(rows) & set(self.gaps(1)))

    def has(self, *patterns):
        rises = self.rises.tolist()
        return any(rises[x : x + len(each)] == each for each in patterns for x in range(10))

    def well_sums(self):
        total = 0
        for y, row in enumerate(self.left):
            for found in re.finditer(r"(?<![.])\.(?![.])", row):
                below = "".join(each[found.start()] for each in self.left[: y + 1])
                total += len(below) - len(below.rstrip("."))
        return total

    def spikes(self, least):
        return sum(a >= least and b <= -least for a, b in itertools.pairwise(self.rises))


def _places(text, letter):
    return [place for place, each in enumerate(text) if each == letter]


def _changes(text):
    return sum((a == ".") != (b == ".") for a, b in itertools.pairwise(text))


# N is a number of things with "more" or "fewer", and of the words in brackets the first means more.
COUNTS = {
    "leaves N hole": lambda d: len(d.holes),
    "has holes in N row": lambda d: len(d.holed),
    r"has N hole in column (\d)": lambda d, x: d.columns[x].count("."),
    "has [more|fewer] cells on top of holes": lambda d: sum(
        len(each.partition(".")[2].replace(".", "")) for each in d.columns
    ),
    "has holes in [more|fewer] places": lambda d: sum(_changes(f"#{each}.") for each in d.columns),
    "leaves [a board with holes|no hole]": lambda d: bool(d.holes),
    "clears N line": lambda d: sum(d.clears),
    "[makes|passes up] a tetris": lambda d: d.clears.count(4),
    "burns N line(?:, and a tetris scores more)?": lambda d: sum(lines % 4 for lines in d.clears),
    "has N row with one gap": lambda d: len(d.gaps(1)),
    "has N row with up to two gaps": lambda d: len(d.gaps(2)),
    "has N row with up to three gaps": lambda d: len(d.gaps(3)),
    "lands [higher|lower]": Drawing.landing,
    "leaves a [higher|lower] peak": lambda d: max(d.heights),
    "piles its stack [higher|lower]": lambda d: sum(h * (h + 1) for h in d.heights),
    "leaves [more|less] of a well": Drawing.well_sums,
    "leaves N place that only an I fits": lambda d: sum(depth >= 3 for depth in d.wells),
    "leaves N well at least two deep": lambda d: sum(depth >= 2 for depth in d.wells),
    "leaves N gap one column wide": lambda d: sum(depth >= 1 for depth in d.wells),
    "[opens a|has no] second well": lambda d: sum(depth >= 3 for depth in d.wells) > 1,
    "[is|is not] ready for a tetris": lambda d: d.ready() >= 4,
    "has N row ready to clear": Drawing.ready,
    "covers its well in N row": lambda d: len(d.holed & set(d.gaps(1))),
    "leaves a [bumpier|flatter] surface": lambda d: abs(d.rises).sum(),
    "breaks up the rows [more|less]": lambda d: sum(_changes(f"#{row}#") - 2 for row in d.left),
    "leaves N step": lambda d: (d.rises != 0).sum(),
    "leaves N step of two or more": lambda d: (abs(d.rises) >= 2).sum(),
    "leaves N cliff": lambda d: (abs(d.rises) >= 3).sum(),
    "leaves N step of just one": lambda d: (abs(d.rises) == 1).sum(),
    "leaves N spike": lambda d: d.spikes(1),
    "leaves N tall spike": lambda d: d.spikes(2),
    "leaves [a|no] place for an O": lambda d: d.has([0]),
    "leaves [a|no] place for an S": lambda d: d.has([-1], [0, 1]),
    "leaves [a|no] place for a Z": lambda d: d.has([1], [-1, 0]),
    "leaves [a|no] place for a flat S": lambda d: d.has([0, 1]),
    "leaves [a|no] place for a flat Z": lambda d: d.has([-1, 0]),
    "leaves [a|no] place for a piece three wide to lie flat": lambda d: d.has([0, 0]),
    r"has column (\d) [further|less far] above column (\d)": lambda d, x, other: max(
        d.heights[x] - d.heights[other], 0
    ),
    r"adds N cell to column (\d)": lambda d, x: sum(map(str.isalpha, d.columns[x])),
}


def is_true(text, drawing, of_best):
    for form, count in COUNTS.items():
        pattern = re.sub(
            r"N ((?:tall )?\w+)", r"(?P<size>a|\\d+) \1s? (?:(?P<more>more)|fewer)", form
        )
        pattern = re.sub(r"\[(.*)\|(.*)\]", r"(?:(?P<more>\1)|\2)", pattern)
        if found := re.fullmatch(pattern, text):
            columns = list(map(int, re.findall(r"column (\d)", text)))
            difference = float(count(drawing, *columns)) - float(count(of_best, *columns))
            difference *= 1 if found["more"] else -1
            size = found.groupdict().get("size")
            return difference == int(size.replace("a", "1")) if size else difference > 0
    return text.endswith(("learned pattern", "for the next piece"))


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_every_statement_is_true_of_the_drawn_boards_and_points_the_right_way(rules):
    genes = tetris_ne.load_network("best-nes").genes
    rules = Rules(**rules)
    rng = np.random.default_rng(3)
    played = [
        frame.played.boards[2].tolist()
        for frame in itertools.islice(replay(genes, rules, 0), 60)
        if frame.played
    ]
    rough = [
        [row & rules.full_row - 1 or 2 for row in rough_board(rng, 6) if row] for _ in range(6)
    ]
    stated = 0
    for board in played[::4] + rough:
        piece, coming, held = rng.integers(7, size=3).tolist()
        seen = {"next": coming} if rules.preview else {}
        seen |= {"held": held} if rules.hold else {}
        shown = appraise(genes, Position.on(board, rules, piece=piece, **seen), top=12).shown
        rows = words.shown_rows((rated.move for rated in shown), rules)
        drawings = [Drawing(words.board_lines(rated.move, [], rules, rows)) for rated in shown]
        boards = {tuple(re.sub(r"\w", "#", each) for each in d.columns) for d in drawings}
        assert len(boards) == len(shown)
        for rated, drawing in zip(shown, drawings, strict=True):
            for reason in rated.reasons:
                stated += 1
                assert is_true(reason.text, drawing, drawings[0]), reason.text
                assert reason.amount < 0 or not re.search(NEVER_GOOD, reason.text)
                assert reason.amount < 0 or not re.match("clears .* fewer", reason.text)
    assert stated > 400


@pytest.mark.parametrize("name", ["small", "best-10x20", "best-marathon"])
def test_a_learned_pattern_comes_first_in_at_most_one_move_of_six(name):
    network = tetris_ne.load_network(name)
    frames = itertools.islice(replay(player_of(network), rules_in(network), 0), 350)
    firsts = [
        each.runner_up.reasons[0].name
        for each in frames
        if each.runner_up and each.runner_up.reasons
    ]
    assert firsts.count("learned pattern") <= len(firsts) / 6


@pytest.mark.parametrize("name", ["best-nes", "best-marathon", "best-nes-12"])
def test_the_lines_count_against_a_move_that_passes_up_a_tetris(name):
    found = tetris_ne.explain(name, [511] * 6, "I", top=3, preview=0, hold=False)
    best, *rivals = found.moves
    assert best["points"] >= 800
    for rival in rivals:
        assert {each["name"]: each["amount"] for each in rival["reasons"]}["lines"] < 0
