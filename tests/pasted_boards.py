"""One board as people paste it, and some that cannot be read, with the cause."""

import numpy as np
from py_fumen_py import Field, Mino, Operation, Page, Rotation, encode
from py_fumen_py.quiz import Quiz

ROWS = ["LL________", "LLZZ__SS__", "IIII_JJJOO"]
NUMBERS = [0b1111101111, 0b0011001111, 0b0000000011]
FUMEN = "v115@HhhlHehlBtBeR4BezhAei0RpJeAgWWAFLDmClcJSAV?DEHBEooRBUoAVBJHBAA"


def drawn(marks, between=""):
    return [between.join(marks.get(cell, marks["X"]) for cell in row) for row in ROWS]


BOARDS = {
    "crlf": "\r\n".join(ROWS) + "\r\n",
    "cr": "\r".join(ROWS),
    "rows with cr": [row + "\r" for row in ROWS],
    "walls": [f"|{row}|" for row in ROWS],
    "walls and blanks": [f"|{row}|" for row in drawn({"_": " ", "X": "#"})],
    "box": "\n".join([f"┌{'─' * 10}┐", *(f"│{row}│" for row in ROWS), f"└{'─' * 10}┘"]),
    "floor": [*(f"  |{row}| " for row in ROWS), "  +----------+"],
    "gaps": drawn({"_": "0", "X": "1"}, between=" "),
    "fence": "\n".join(["```", *ROWS, "```"]),
    "dark chat": drawn({"_": "⬛", "L": "🟧", "X": "🟦"}),
    "light chat": "\n".join(drawn({"_": "⬜\ufe0f", "X": "🟥"})),
    "grey garbage": drawn({"_": "⬛", "J": "⬜", "X": "🟩"}),
    "black on white": drawn({"_": "⬜", "X": "⬛"}),
    "squares on dots": drawn({"_": ".", "X": "⬛"}),
    "garbage row": "\n".join([*ROWS, "_" * 10]),
    "column numbers": "\n".join([*drawn({"_": ".", "X": "#"}, " "), "0 1 2 3 4 5 6 7 8 9"]),
    "columns from 1": [" 1234567890", *(f"|{row}|" for row in ROWS)],
    "count of lines": "\n".join(["4", *ROWS]),
    "one line": "".join(drawn({"_": "0", "L": "2", "X": "1"})).rjust(200, "0"),
    "fumen": FUMEN,
    "wrapped fumen": f"Look: {FUMEN[:20]}\r\n{FUMEN[20:]}\r\nIs this good?",
    "fumen link": f"https://fumen.zui.jp/?{FUMEN.replace('v115', 'D115')}#english.js",
    "escaped link": f"<https://example.org/#?d={FUMEN.replace('@', '%40')}&lang=en>",
}
UNREADABLE = [
    (FUMEN[:14], "cut short"),
    ("v115@" + "/" * 60, "damaged"),
    ("v115@vhCxOJTrBAAA", "has 3 pages. To name one, end it as in #3"),
    (FUMEN + "#2", "has one page"),
    ("2024-05-17", "no picture"),
    ("17.11.1999", "no picture"),
    ("hello worl", "no picture"),
    ("v105@7eEfpHRp", "version 105"),
    ("https://example.org/abc", "no fumen code, and is never opened"),
    (["⬜⬜⬜⬜⬛⬜⬜⬜⬜⬜"] * 2, "either kind of square"),
    (["|LL_______|"], "must have 10 cells"),
    (["X.........", ".........."], "empty under a filled one"),
]
# Codes, with the rows and the pieces of the page that they name.
FUMEN_POSITIONS = {
    "v115@vhAAgH9gI8AeI8AeI8AeI8KeAAA#2": ([511] * 4, {}),
    "v115@vhCxOJTrBAAA#3": ([63, 48], {}),
    "v115@RhC8CeH8AeE8JeFLJ": ([1007, 967], {"piece": "T"}),
    "v115@9gI8AeI8AeI8AeI8KeAgWXAFLDmClcJSAVDVSAVG88?A4c88AZHrBA": (
        [511] * 4,
        {"piece": "S", "held": "I", "next": "Z"},
    ),
    "v110@neC3wbA4G": ([7], {}),
    # A garbage row of nine cells rises, and the field is mirrored.
    "v115@lhI8AeAoFvhAAAA#2": ([1022], {}),
}


def fumen_games(count):
    """Yield the pages of random quizzes as another program writes them, like FUMEN_POSITIONS."""
    rng = np.random.default_rng(0)
    for game in range(count):
        queue = "".join(rng.permutation(list("IOTZSJL")))
        field = Field(field="XXXXXX____\nXXXXXXX___")
        pages = []
        comment = f"#Q=[]({queue[0]}){queue[1:]}" if game % 2 else ""
        for letter in queue[1] + queue[0] + queue[3:5]:  # the first two come by a swap
            turn = Rotation(int(rng.integers(4)))
            move = field.drop(Operation(Mino[letter], turn, int(rng.integers(2, 8)), 18), False)
            pages.append(Page(field=field.copy(), operation=move, comment=comment))
            field.lock(move)
            field.clear_line()
            quiz = Quiz(comment)
            quiz.step(move.mino)
            comment = str(quiz)
        for number, page in enumerate(pages, start=1):
            rows = [sum(bool(page.field.at(x, y)) << x for x in range(10)) for y in range(20)]
            quiz = Quiz(page.comment)
            pieces = {"piece": page.operation.mino.name}
            if page.comment:
                pieces = {"piece": quiz.active, "next": quiz.nexts[0], "held": quiz.hold}
            named = {key: letter for key, letter in pieces.items() if letter}
            yield f"{encode(pages)}#{number}", ([row for row in rows if row], named)
