"""The rules and the modules of 2048, read cell by cell. A board is four lists of tiles."""

import itertools
import math

MASK = 2**64 - 1
DIRECTIONS = ("left", "up", "right", "down")
LINES = ["0123", "1023", "4567", "5467"]
SQUARES = ["0145", "1045", "5014", "1256", "5126", "569a"]
PLANES = [
    lambda tile, k: tile >= k,
    lambda tile, k: tile in (k, k / 2),
    lambda tile, k: tile in (k, 0),
    lambda tile, k: tile >= k or tile == 0,
]


def turned(board):
    """Return a board a quarter turn to the left."""
    return [[row[column] for row in board] for column in (3, 2, 1, 0)]


def slide(board, direction):
    """Return the afterstate and the points of a move."""
    turns = DIRECTIONS.index(direction)
    for _ in range(turns):
        board = turned(board)
    rows = []
    points = 0
    for row in board:
        waiting = [tile for tile in row if tile]
        done = []
        while waiting:
            tile = waiting.pop(0)
            if waiting and waiting[0] == tile:
                tile += waiting.pop(0)
                points += tile
            done.append(tile)
        rows.append(done + [0] * (4 - len(done)))
    for _ in range(-turns % 4):
        rows = turned(rows)
    return rows, points


def legal_moves(board):
    moves = [slide(board, direction) for direction in DIRECTIONS]
    return [(after, points) for after, points in moves if after != board]


def split_mix(key, counter):
    z = (key + (counter + 1) * 0x9E3779B97F4A7C15) & MASK
    z = ((z ^ z >> 30) * 0xBF58476D1CE4E5B9) & MASK
    z = ((z ^ z >> 27) * 0x94D049BB133111EB) & MASK
    return z ^ z >> 31


def empty_cells(board):
    return [(y, x) for y in range(4) for x in range(4) if not board[y][x]]


def with_tile(board, cell, tile):
    return [[tile if (y, x) == cell else board[y][x] for x in range(4)] for y in range(4)]


def play(score, seed, game):
    """Return the points, the moves and the largest tile of one game."""
    key = split_mix(split_mix(seed, 0), game)
    board = [[0] * 4 for _ in range(4)]
    points = 0
    for tile in itertools.count():
        where, which = ((split_mix(key, 3 * tile + draw) >> 32) / 2**32 for draw in (0, 1))
        empty = empty_cells(board)
        board = with_tile(board, empty[int(where * len(empty))], 4 if which < 0.1 else 2)
        if tile == 0:
            continue
        moves = legal_moves(board)
        if not moves:
            return points, tile - 1, max(map(max, board))
        board, gained = max(moves, key=lambda move: score(move[0]))
        points += gained


def images(board):
    for _ in range(4):
        board = turned(board)
        yield [tile for row in board for tile in row]
        yield [tile for row in board for tile in reversed(row)]


def pick(gene, choices):
    return choices[min(int(gene * len(choices)), len(choices) - 1)]


def relation(tile, k):
    return 0 if tile == 0 else 4 + max(-3, min(3, int(math.log2(tile / k))))


def plane_tests(genes):
    """Return what a plane module asks of the cells at a size k, and the share that may fail."""
    plane = pick(genes[1], PLANES)
    taps = [pick(gene, (-1, 0, 1)) for gene in genes[2:18]]

    def matches(cells, k):
        return [plane(tile, k) == (tap > 0) for tile, tap in zip(cells, taps, strict=True) if tap]

    return matches, 1 - genes[25]


def window_tests(genes):
    """The same for a window module, whose matches are None unless its anchor is k."""
    anchor, *others = (int(cell, 16) for cell in pick(genes[18], LINES + SQUARES))
    accepted = {}
    for place, cell in enumerate(others):
        low, high = (pick(gene, range(8)) for gene in genes[19 + 2 * place :][:2])
        relations = [(low + step) % 8 for step in range((high - low) % 8 + 1)]
        if len(relations) < 8:
            accepted[cell] = relations

    def matches(cells, k):
        if cells[anchor] != k:
            return None
        return [relation(cells[cell], k) in relations for cell, relations in accepted.items()]

    return matches, (1 - genes[25]) ** 2


def tests_of(genes):
    return plane_tests(genes) if genes[0] < 0.5 else window_tests(genes)


def fires(matches, share):
    if matches is None:
        return False
    return matches.count(False) <= max(min(int(share * len(matches)), len(matches) - 1), 0)


def output(genes, board):
    top = max(map(max, board))
    sizes = [2**level for level in range(1, 16) if 2**level <= top]
    if genes[26] >= 0.5:
        sizes.reverse()
    sizes = sizes[pick(genes[27], (0, 0, 0, 0, 1, 2, 3, 4, 5, 6)) :]
    sizes = sizes[: pick(genes[28], (1, 2, 3, 4, 6, *[None] * 5))]
    matches, share = tests_of(genes)
    views = list(images(board))
    total = 0
    for depth, k in enumerate(sizes):
        factor = 0.5 ** int(depth * pick(genes[29], (0, 0.5, 1)))
        if factor >= 1 / 8:
            total += factor * sum(fires(matches(cells, k), share) for cells in views)
    return total


def score(network, board):
    weights = [round((40 * genes[31] - 20) * 4096) / 4096 for genes in network]
    return sum(w * output(genes, board) for w, genes in zip(weights, network, strict=True))


def random_boards(rng, count, highest=14):
    """Return levels [board, cell], of every fullness and size, with many equal tiles."""
    tops = rng.integers(1, highest + 1, (count, 1))
    levels = (tops - rng.geometric(0.3, (count, 16)) + 1).clip(1)
    levels[:, 1:] *= rng.random((count, 15)) < rng.uniform(0.2, 1.3, (count, 1))
    return rng.permuted(levels, axis=1)


def as_tiles(levels):
    tiles = [2 ** int(level) if level else 0 for level in levels]
    return [tiles[first : first + 4] for first in range(0, 16, 4)]
