"""An inspection in the terminal."""

from rich import box
from rich.table import Table

from tetris_ne.display.output import show
from tetris_ne.display.terminal import console
from tetris_ne.tetris.insight.examples import Example
from tetris_ne.tetris.network.module import BOARD_NAMES, Module
from tetris_ne.tetris.report import learned_words as words
from tetris_ne.tetris.report.inspected import Inspected

_CELLS = ".#oX"  # empty, filled, and the same where it is marked
_WORDS_WIDTH = 64


def show_inspection(found: Inspected) -> None:
    """Print the answer, the known features, what modules are worth, and the modules."""
    show("\n".join([found.title, *words.answer(found.learned), ""]))
    words.feature_table(found.learned).print()
    if found.ablation:
        show("")
        words.worth_table(found.ablation, found.learned).print()
    show(f"\n{found.caption}:")
    console().print(_module_table(found))
    show("On a board, # is filled. X (filled) and o (empty) are what the sentence counts.")
    if found.rules.walls:
        show("Right of the | are the walls, which the network sees as filled.")
    show(words.DECIDES)


def _module_table(found: Inspected) -> Table:
    table = Table("#", "filter", box=box.HORIZONTALS, show_lines=True)
    table.add_column("module", max_width=_WORDS_WIDTH)
    table.add_column("on a board", no_wrap=True)
    table.add_column("weight", justify="right", no_wrap=True)
    table.add_column("decides", justify="right", no_wrap=True)
    for each in found.shown:
        module = each.module
        genes = ", ".join([f"{module.shape} on {BOARD_NAMES[module.input]}", *module.options()])
        about = ", ".join(words.about(each, found.learned))
        table.add_row(
            str(each.index),
            _filter(module),
            "\n".join([about, words.sentence(each), genes]),
            _drawn(each.example) if each.example else "",
            f"{module.weight:+.3f}",
            f"{each.decides:.1%}",
            style="dim" if each.idle else None,
        )
    return table


def _filter(module: Module) -> str:
    if module.shape == "column":
        return f"{module.taps[:10]}\n{module.taps[10:]}\n(top down)"
    if module.shape == "row":
        return module.taps
    return "\n".join(" ".join(row) for row in module.taps.split("/"))


def _drawn(example: Example) -> str:
    rows = []
    for cells in example.filled + 2 * example.marked:
        row = "".join(_CELLS[cell] for cell in cells)
        rows.append(f"{row[: example.width]}|{row[example.width :]}".removesuffix("|"))
    return "\n".join(rows)
