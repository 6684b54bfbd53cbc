"""One board as people paste it, and some that cannot be read, with the cause."""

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
    "fumen": FUMEN,
    "fumen link": f"https://fumen.zui.jp/?{FUMEN.replace('v115', 'D115')}#english.js",
    "escaped link": f"<https://example.org/#?d={FUMEN.replace('@', '%40')}&lang=en>",
}
UNREADABLE = [
    (FUMEN[:14], "cut short"),
    ("v115@" + "/" * 60, "damaged"),
    ("v105@7eEfpHRp", "version 105"),
    ("https://example.org/abc", "no fumen code, and is never opened"),
    (["⬜⬜⬜⬜⬛⬜⬜⬜⬜⬜"] * 2, "either kind of square"),
    (["|LL_______|"], "must have 10 cells"),
    (["X.........", ".........."], "empty under a filled one"),
]
