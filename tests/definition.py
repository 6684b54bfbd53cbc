"""A cell-by-cell reading of docs/modules.md and docs/rules.md, sharing no code with the product."""

PICTURES = {
    "I": ("X/X/X/X", 2),
    "O": ("XX/XX", 1),
    "T": ("X./XX/X.", 4),
    "Z": (".X/XX/X.", 2),
    "S": ("X./XX/.X", 2),
    "J": ("X../XXX", 4),
    "L": ("XXX/X..", 4),
}


def pick(gene, choices):
    return min(int(gene * choices), choices - 1)


def grid(rows):
    """20 lists of 10 cells, top row first."""
    rows = list(rows) + [0] * (20 - len(rows))
    return [[int(row) >> x & 1 for x in range(10)] for row in reversed(rows)]


def placements(rows, piece, height):
    """For each placement None if it is fatal, and otherwise the rows of s′−s, s′ and s″."""
    picture, rotations = PICTURES[piece]
    shape, rows = picture.split("/"), list(rows) + [0] * (30 - len(rows))
    for _ in range(rotations):
        cells = [(x, y) for y, r in enumerate(shape[::-1]) for x, c in enumerate(r) if c == "X"]
        for left in range(11 - len(shape[0])):
            y0 = 21
            while y0 and not any(rows[y0 - 1 + y] >> left + x & 1 for x, y in cells):
                y0 -= 1
            alone = [0] * 30
            for x, y in cells:
                alone[y0 + y] |= 1 << left + x
            locked = [a | b for a, b in zip(rows, alone, strict=True)]
            after = [row for row in locked if row != 1023]
            yield None if y0 + len(shape) > height else (alone[:20], locked[:20], after[:20])
        shape = ["".join(column) for column in zip(*shape, strict=True)][::-1]


def output(genes, boards):
    cells = grid(boards[pick(genes[0], 3)])
    taps, bias = [pick(gene, 3) - 1 for gene in genes[2:22]], 40 * genes[22] - 20
    sides, ends, midpoint, loop, _, counted, flip, axis = (pick(g, 2) for g in genes[23:31])
    if pick(genes[1], 3) < 2:
        lines = cells[::-1] if pick(genes[1], 3) == 0 else list(zip(*cells, strict=True))[::-1]
        sums = [sum(t * c for t, c in zip(taps, line, strict=False)) for line in lines]
        firing = [index for index, total in enumerate(sums) if total + bias > 0]
        if midpoint:
            return (firing[0] + firing[-1]) / 2 if firing else 0
        return len(firing)
    padded = [[ends] * 12, *([sides, *row, sides] for row in cells), [ends] * 12]

    def fired(square):
        used = [(j, i, tap) for j, row in enumerate(square) for i, tap in enumerate(row) if tap]
        return [
            (y, x)
            for y in range(20)
            for x in range(10)
            if sum(tap * padded[y + j][x + i] for j, i, tap in used) + bias > 0
        ]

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


def score(network, boards):
    return sum(round((40 * g[31] - 20) * 4096) / 4096 * output(g, boards) for g in network)
