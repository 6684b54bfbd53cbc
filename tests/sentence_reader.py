"""Does what a module's sentence says, cell by cell, knowing nothing but the English."""

import re

from definition import grid

STEPS = {
    "upper left": (-1, 1),
    "above": (0, 1),
    "upper right": (1, 1),
    "left": (-1, 0),
    "here": (0, 0),
    "right": (1, 0),
    "lower left": (-1, -1),
    "below": (0, -1),
    "lower right": (1, -1),
}
PLAINLY = {
    r"under an? (\w+) one": r"that match (\1 above)",
    r"on top of an? (\w+) one": r"that match (\1 below)",
    r"between two filled ones": "that match (filled left and right)",
}
MIRRORS = {"mirrored left to right": (-1, 1), "turned upside down": (1, -1)}


def claimed_output(sentence, boards, width=10):
    """The output on a placement's three boards, but for a constant where it "is lower by"."""
    if sentence == "is the same on every board":
        return 0
    opening, sentence = re.fullmatch(
        r"(on the piece alone, |before lines clear, |)(.*)", sentence
    ).groups()
    source = ["on the piece alone, ", "before lines clear, ", ""].index(opening)
    walls = [int(source > 0)] * (10 - width)
    rows = [row[:width] + walls for row in grid(boards[source])][::-1]
    sign = -1 if sentence.startswith("is lower by the number of ") else 1
    sentence = sentence.replace("is lower by the number of ", "counts ")
    if re.match(r"counts (\w+ )?cells", sentence):
        return sign * of_cells(sentence, rows)
    return sign * of_lines(sentence, rows, width)


def of_cells(sentence, rows):
    for idiom, plainly in PLAINLY.items():
        sentence = re.sub(idiom, plainly, sentence)
    value, exception, clause, mirror, run, direction, edges = re.fullmatch(
        r"counts (?:(\w+) )?cells( except those)?( that match.*\))?"
        r"(?:, and the same ([\w ]+))?(?:, and the (\w+) run (\w+)(?: of)? each)?"
        r"(?:; (.*) count as filled)?",
        sentence,
    ).groups("")

    def cell(x, y):
        if not 0 <= y < 20:
            return "the floor" in edges
        return rows[y][x] if 0 <= x < 10 else "the sides" in edges

    def run_from(x, y):
        dx, dy = STEPS[direction]
        is_in = 0 <= x < 10 and 0 <= y < 20 and rows[y][x] == (run == "filled")
        return 1 + run_from(x + dx, y + dy) if is_in else 0

    total = 0
    for across, up in [(1, 1), MIRRORS[mirror]] if mirror else [(1, 1)]:
        for y in range(20):
            for x in range(10):
                near = {
                    place: cell(x + across * dx, y + up * dy) for place, (dx, dy) in STEPS.items()
                }
                is_of_the_kind = not value or near["here"] == (value == "filled")
                if is_of_the_kind and matches(clause, near) != bool(exception):
                    total += run_from(x, y) if run else 1
    return total


def of_lines(sentence, rows, width):
    verb, kind, exception, clause = re.fullmatch(
        r"(counts |gives .* of the )(row|column)s( except those)?(.*)", sentence
    ).groups()
    lines = [row[:width] for row in rows] if kind == "row" else list(zip(*rows, strict=True))[::-1]
    found = [place for place, line in enumerate(lines) if holds(clause, line) != bool(exception)]
    if verb == "counts ":
        return len(found)
    assert ("the height" if kind == "row" else "the distance from the right") in verb
    return (found[0] + found[-1]) / 2 if found else 0


def holds(clause, line):
    if whole := re.fullmatch(r" that are all (\w+)(?: up to row (\d+))?", clause):
        return all(cell == (whole[1] == "filled") for cell in line[: int(whole[2] or 19) + 1])
    if some := re.fullmatch(r" with at least (\d+) (\w+) cells?(?: up to row (\d+))?", clause):
        return line[: int(some[3] or 19) + 1].count(some[2] == "filled") >= int(some[1])
    clause = re.sub(r"in (row|column)s? ", "", clause)
    clause = re.sub(r"(\d+) to (\d+)", lambda span: numbers(int(span[1]), int(span[2])), clause)
    return matches(clause, {str(place): cell for place, cell in enumerate(line)})


def numbers(first, last):
    return ", ".join(map(str, range(first, last + 1)))


def matches(clause, cells):
    if not clause:
        return True
    any_of, needed, count, tests = re.fullmatch(
        r" that match (any of )?(?:at least (\d+) of these (\d+) )?\((.*)\)", clause
    ).groups()
    passed = []
    for part in tests.split("; "):
        value, places = part.split(" ", 1)
        passed += [cells[place] == (value == "filled") for place in re.split(", | and ", places)]
    assert count is None or int(count) == len(passed)
    return sum(passed) >= (1 if any_of else int(needed or len(passed)))
