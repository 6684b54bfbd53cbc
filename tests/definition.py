"""A cell-by-cell reading of docs/modules.md and docs/rules.md, sharing no code with the product."""

from functools import cache
from itertools import pairwise, product
from operator import mul

PICTURES = {
    "I": ("X/X/X/X", 2),
    "O": ("XX/XX", 1),
    "T": ("X./XX/X.", 4),
    "Z": (".X/XX/X.", 2),
    "S": ("X./XX/.X", 2),
    "J": ("X../XXX", 4),
    "L": ("XXX/X..", 4),
}
CELLS = list(product(range(20), range(10)))


def pick(gene, choices):
    return min(int(gene * choices), choices - 1)


@cache
def cells_of(row):
    return [int(row) >> x & 1 for x in range(10)]


def grid(rows):
    """20 lists of 10 cells, top row first."""
    rows = list(rows) + [0] * (20 - len(rows))
    return [list(cells_of(row)) for row in reversed(rows)]


def placements(rows, piece, height, width=10):
    """For each placement None if it is fatal, and otherwise the rows of s′−s, s′ and s″."""
    picture, rotations = PICTURES[piece]
    shape, rows = picture.split("/"), list(rows) + [0] * (30 - len(rows))
    for _ in range(rotations):
        cells = [(x, y) for y, r in enumerate(shape[::-1]) for x, c in enumerate(r) if c == "X"]
        for left in range(width + 1 - len(shape[0])):
            y0 = 21
            while y0 and not any(rows[y0 - 1 + y] >> left + x & 1 for x, y in cells):
                y0 -= 1
            alone = [0] * 30
            for x, y in cells:
                alone[y0 + y] |= 1 << left + x
            locked = [a | b for a, b in zip(rows, alone, strict=True)]
            after = [row for row in locked if row != 2**width - 1]
            yield None if y0 + len(shape) > height else (alone[:20], locked[:20], after[:20])
        shape = ["".join(column) for column in zip(*shape, strict=True)][::-1]


def output(genes, boards, width=10):
    source = pick(genes[0], 3)
    cells = [row[:width] + [int(source > 0)] * (10 - width) for row in grid(boards[source])]
    taps, bias = [pick(gene, 3) - 1 for gene in genes[2:22]], 40 * genes[22] - 20
    sides, ends, midpoint, loop, _, counted, flip, axis = (pick(g, 2) for g in genes[23:31])
    if pick(genes[1], 3) < 2:
        lines = cells[::-1] if pick(genes[1], 3) == 0 else list(zip(*cells, strict=True))[::-1]
        sums = [sum(map(mul, taps, line)) for line in lines]
        firing = [index for index, total in enumerate(sums) if total + bias > 0]
        if midpoint:
            return (firing[0] + firing[-1]) / 2 if firing else 0
        return len(firing)
    padded = [[ends] * 12, *([sides, *row, sides] for row in cells), [ends] * 12]

    def fired(square):
        sums = [[0] * 10 for _ in range(20)]
        for j, i in product(range(3), repeat=2):
            if tap := square[j][i]:
                for y, x in CELLS:
                    sums[y][x] += tap * padded[y + j][x + i]
        return [(y, x) for y, x in CELLS if sums[y][x] + bias > 0]

    square = [taps[0:3], taps[3:6], taps[6:9]]
    if flip:
        mirror = square[::-1] if axis else [row[::-1] for row in square]
        return len(fired(square)) + len(fired(mirror))
    if not loop:
        return len(fired(square))
    dy, dx = [(0, -1), (-1, 0), (0, 1), (1, 0)][pick(genes[27], 4)]
    walked = 0
    for y, x in fired(square):
        while 0 <= y < 20 and 0 <= x < 10 and cells[y][x] == counted:
            walked, y, x = walked + 1, y + dy, x + dx
    return walked


def score(network, boards, width=10):
    weights = [round((40 * g[31] - 20) * 4096) / 4096 for g in network]
    return sum(w * output(g, boards, width) for w, g in zip(weights, network, strict=True))


def features(piece_rows, locked, after, height, width=10):
    """The designed features, in the order of docs/rules.md. Rows may reach above the board."""
    cells = [[row >> x & 1 for x in range(width)] for row in [*after, 0]]
    heights = [
        max((y + 1 for y, row in enumerate(cells) if row[x]), default=0) for x in range(width)
    ]
    rows = [y for y, row in enumerate(piece_rows) if row]
    full = [y for y, row in enumerate(locked) if row == 2**width - 1 and locked != after]
    holes = [(x, y) for x in range(width) for y in range(heights[x]) if not cells[y][x]]
    walled = [[1, *row, 1] for row in cells[: max(heights)]]
    wells = 0
    for y, row in enumerate(walled):
        for x in (x for x in range(width) if row[x : x + 3] == [1, 0, 1]):
            wells += next((n for n in range(y + 1) if cells[y - n][x]), y + 1)
    steps = [right - left for left, right in pairwise(heights)]
    missing = [0] * (10 - width)
    return [
        (rows[0] + rows[-1]) / 2,
        len(full) * sum(piece_rows[y].bit_count() for y in full),
        sum(a != b for row in walled for a, b in pairwise(row)) + 2 * (height - len(walled)),
        sum(
            a != b for column in zip([1] * width, *cells, strict=True) for a, b in pairwise(column)
        ),
        len(holes),
        wells,
        sum(
            row[x] and any((x, under) in holes for under in range(y))
            for y, row in enumerate(cells)
            for x in range(width)
        ),
        len({y for _, y in holes}),
        len(set(steps) & {-2, -1, 0, 1, 2}),
        *(1, len(full), max(heights), *heights, *missing, *map(abs, steps), *missing),
    ]


def best_placement(rows, piece, seconds, height, worth, lasting_worth, expand=34):
    """How good a piece's best placement is and its slot, or None if all are fatal.

    `seconds` are the pieces that may follow. `worth` scores a placement's boards, and
    `lasting_worth` the board that it leaves.
    """
    firsts = [
        (slot, boards) for slot, boards in enumerate(placements(rows, piece, height)) if boards
    ]
    firsts.sort(key=lambda first: -worth(first[1]))
    pairs = []
    for slot, boards in firsts:
        replies = [each for second in seconds for each in placements(boards[2], second, height)]
        worths = [worth(each) for each in replies if each]
        if worths and len(pairs) < expand:
            pairs.append((worth(boards) - lasting_worth(boards[2]) + max(worths), -slot))
    if pairs:
        return (1, max(pairs)[0]), -max(pairs)[1]
    return ((0, worth(firsts[0][1])), firsts[0][0]) if firsts else None


def move(rows, piece, known, *rest):
    """The slot that is played with a preview, or None."""
    best = best_placement(rows, piece, [known], *rest)
    return best and best[1]


def choice_with_hold(rows, piece, known, held, can_swap, height, *player):
    """A slot, "swap" or None. `known` is None without a preview, and `held` if nothing is held."""

    def best(first, *seconds):
        seconds = [each for each in seconds if each and known]
        return best_placement(rows, first, seconds, height, *player)

    kept = best(piece, known, held)
    if can_swap and not (held or known):
        if not kept or not any(rows[height - 2 :]):
            return "swap"
    elif can_swap:
        swapped = best(held, known, piece) if held else best(known, piece)
        if swapped and (not kept or swapped[0] > kept[0]):
            return "swap"
    return kept and kept[1]
