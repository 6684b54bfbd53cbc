"""A front end of the Tetris Bot Protocol. Its geometry shares no code with the product."""

import random

# Each piece in its SRS box as it spawns, top row first, with its centre as "o".
BOXES = {
    "I": "..../XoXX/..../....",
    "O": "XX/oX",
    "T": ".X./XoX/...",
    "L": "..X/XoX/...",
    "J": "X../XoX/...",
    "S": ".XX/Xo./...",
    "Z": "XX./.oX/...",
}
ORIENTATIONS = ["north", "east", "south", "west"]


def box(piece, turns):
    """The marks of a piece's box after some turns, by (x, y) with y up."""
    rows = BOXES[piece].split("/")
    for _ in range(turns):
        rows = ["".join(column) for column in zip(*rows[::-1], strict=True)]
    return {(x, y): mark for y, row in enumerate(rows[::-1]) for x, mark in enumerate(row)}


def in_box(piece, turns, left, low):
    return {(left + x, low + y) for (x, y), mark in box(piece, turns).items() if mark != "."}


def centre(piece, turns):
    return next(place for place, mark in box(piece, turns).items() if mark == "o")


def cells_of(move):
    location = move["location"]
    piece, turns = location["type"], ORIENTATIONS.index(location["orientation"])
    x, y = centre(piece, turns)
    return in_box(piece, turns, location["x"] - x, location["y"] - y)


def move(piece, orientation, x, y):
    return {"location": {"type": piece, "orientation": orientation, "x": x, "y": y}, "spin": "none"}


class FrontEnd:
    """A game of 40 rows with a 7-bag and a hold. `send` takes a message to the bot."""

    def __init__(self, send, seed=0, shown=6):
        self.send = send
        self.random = random.Random(seed)
        self.board = [[None] * 10 for _ in range(40)]
        self.bag = []
        self.queue = [self.draw() for _ in range(shown)]
        self.hold = None
        self.lines = 0

    def draw(self):
        self.bag = self.bag or self.random.sample(sorted(BOXES), 7)
        return self.bag.pop()

    def start(self):
        state = {"hold": self.hold, "queue": self.queue, "board": self.board}
        self.send({"type": "start", "combo": 0, "back_to_back": False} | state)

    def add_garbage(self, count):
        gap = self.random.randrange(10)
        rows = [[None if x == gap else "G" for x in range(10)] for _ in range(count)]
        self.board = (rows + self.board)[:40]

    def is_free(self, cells):
        return all(0 <= x < 10 and y >= 0 and (y > 39 or not self.board[y][x]) for x, y in cells)

    def drops(self, piece, spawn_row):
        """The cells of each hard drop after shifts and turns in the row of the spawn."""
        x, y = centre(piece, 0)
        low = spawn_row - y
        waiting, seen, found = [(0, 4 - x)], set(), []
        while waiting:
            turns, left = state = waiting.pop()
            if state in seen or not self.is_free(cells := in_box(piece, turns, left, low)):
                continue
            seen.add(state)
            waiting += [(turns, left - 1), (turns, left + 1)]
            waiting += [((turns + 1) % 4, left), ((turns - 1) % 4, left)]
            while self.is_free(lower := {(x, y - 1) for x, y in cells}):
                cells = lower
            found.append(cells)
        return [cells for cells in found if max(y for _, y in cells) < 40]

    def legal_cells(self):
        """All that the present piece and the hold reach. A blocked piece spawns over the stack."""
        legal = []
        for piece in {self.queue[0], *([self.hold] if self.hold else self.queue[1:2])}:
            legal += self.drops(piece, 19) or self.drops(piece, 20) or self.drops(piece, 44)
        return legal

    def suggest(self):
        (reply,) = self.send({"type": "suggest"})
        assert reply["type"] == "suggestion"
        return reply["moves"]

    def play(self, move):
        piece = move["location"]["type"]
        for x, y in cells_of(move):
            assert not self.board[y][x]
            self.board[y][x] = piece
        touched = {y for _, y in cells_of(move)}
        kept = [row for y, row in enumerate(self.board) if y not in touched or not all(row)]
        self.lines += 40 - len(kept)
        self.board = kept + [[None] * 10 for _ in range(40 - len(kept))]
        shown = len(self.queue)
        present = self.queue.pop(0)
        if piece != present:
            assert piece == (self.hold or self.queue.pop(0))
            self.hold = present
        self.send({"type": "play", "move": move})
        while len(self.queue) < shown:
            self.queue.append(self.draw())
            self.send({"type": "new_piece", "piece": self.queue[-1]})

    def rows(self):
        return [sum(1 << x for x, cell in enumerate(row) if cell) for row in self.board]
