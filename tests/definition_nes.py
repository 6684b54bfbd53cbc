"""A frame-by-frame reading of docs/nes.md, sharing no code with the product."""

from itertools import count, product
from math import ceil

PICTURES = {
    "I": ["XXoX", "X/X/o/X"],
    "O": ["Xo/XX"],
    "T": ["XoX/.X.", ".X/Xo/.X", ".X./XoX", "X./oX/X."],
    "Z": ["Xo./.XX", ".X/oX/X."],
    "S": [".oX/XX.", "X./oX/.X"],
    "J": ["XoX/..X", ".X/.o/XX", "X../XoX", "XX/o./X."],
    "L": ["XoX/X..", "XX/.o/.X", "..X/XoX", "X./o./XX"],
}
# The shift and the turn of each frame of a tuck.
TUCKS = [[(shift, turn)] for shift, turn in product((-1, 0, 1), repeat=2) if shift or turn]
for shift, turn in product((-1, 1), repeat=2):
    TUCKS += [[(shift, 0), (0, turn)], [(0, turn), (shift, 0)]]


def cells(piece, orientation, column, row):
    """The (column, row) of each cell of a piece whose pivot is there."""
    lines = PICTURES[piece][orientation].split("/")
    marks = {(x, y): mark for y, line in enumerate(lines) for x, mark in enumerate(line)}
    ((px, py),) = (place for place, mark in marks.items() if mark == "o")
    return frozenset((column + x - px, row + py - y) for (x, y), m in marks.items() if m != ".")


def falls(frame, lines):
    if lines < 130:
        return int(frame % 3 == 2)
    if lines < 230:
        return frame % 2
    return 1 if lines < 330 else 2


def placements(rows, piece, lines, taps):
    """The cells of each placement that is not fatal, and whether only a tuck reaches it."""
    filled = {(x, y) for y, row in enumerate(rows) for x in range(10) if int(row) >> x & 1}
    orientations = len(PICTURES[piece])
    fitting = {
        place
        for place in product(range(orientations), range(10), range(20))
        if all(0 <= x < 10 and y >= 0 and (x, y) not in filled for x, y in cells(piece, *place))
    }

    def played(presses):
        """Where the piece locks and in which frame, or None if a press is lost."""
        o, x, y = 0, 5, 19
        for frame in count():
            shift, turn = presses.get(frame, (0, 0))
            if (o, x + shift, y) not in fitting:
                return None
            x, o = x + shift, (o + turn) % orientations
            if (o, x, y) not in fitting:
                return None
            for _ in range(falls(frame, lines)):
                if (o, x, y - 1) not in fitting:
                    return ((o, x, y), frame) if frame >= max(presses, default=0) else None
                y -= 1

    if (0, 5, 19) not in fitting:
        return {}
    found = {}
    turnings = [0, 1, -1, 2] if piece in "TJL" else [0, 1, -1]
    for shifts, turns in product(range(-9, 10), turnings):
        used = max(abs(shifts), abs(turns))
        presses = {
            ceil(60 * i / taps): tuple((n > i) - (n < -i) for n in (shifts, turns))
            for i in range(used)
        }
        if not (plain := played(presses)):
            continue
        found[plain[0]] = False
        for first, tuck in product(range(ceil(60 * used / taps), plain[1] + 1), TUCKS):
            if tucked := played(presses | dict(enumerate(tuck, first))):
                found.setdefault(tucked[0], True)
    placed = {cells(piece, *place): needs_a_tuck for place, needs_a_tuck in found.items()}
    return {each: tuck for each, tuck in placed.items() if all(y < 20 for _, y in each)}


def boards(rows, placed):
    """The rows of s′−s, s′ and s″."""
    alone = [sum(1 << x for x, row in placed if row == y) for y in range(20)]
    locked = [a | int(b) for a, b in zip(alone, [*rows, *[0] * 20], strict=False)]
    after = [row for row in locked if row != 1023]
    return alone, locked, after + [0] * (20 - len(after))
