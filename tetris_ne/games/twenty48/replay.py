"""One game move by move, for a terminal or a GIF."""

import colorsys
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rich.table import Table
from rich.text import Text

from tetris_ne.games.twenty48 import rules
from tetris_ne.games.twenty48.kernel.play import CompiledBackend
from tetris_ne.games.twenty48.kernel.slides import all_afterstates, next_positions
from tetris_ne.report.gif import font_of, in_a_palette
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import unwatched
from tetris_ne.support.seeds import game_keys

Colour = tuple[int, int, int]
BACKGROUND = (16, 18, 24)
TEXT = (230, 233, 240)
_EMPTY = (40, 44, 56)
_LETTERS = 7
_CELL = 84
_GAP = 6
_MARGIN = 14
_HEADER = 36
_WIDTH = rules.SIDE * _CELL - _GAP + 2 * _MARGIN


def _tile_colour(level: int) -> Colour:
    """Go round from a pale blue, and grow stronger, so that the large tiles stand out."""
    hue = (0.62 - 0.06 * level) % 1
    red, green, blue = colorsys.hsv_to_rgb(hue, min(0.06 * level, 0.65), 0.95)
    return round(255 * red), round(255 * green), round(255 * blue)


BY_LEVEL = [_EMPTY, *map(_tile_colour, range(1, rules.LEVELS))]


@dataclass(frozen=True)
class Frame:
    """A game after one move, and the new tile that followed it."""

    levels: Array  # [row, column]
    is_new: Array  # as `levels`
    direction: str
    points: int
    moves: int

    def __str__(self) -> str:
        largest = 2 ** int(self.levels.max())
        return f"{self.points:,} points in {self.moves:,} moves. The largest tile is {largest}."

    def in_a_terminal(self, status: str, in_colour: bool) -> Table:
        return frame_text(self, status, in_colour)

    def picture(self) -> Image.Image:
        """The new tile has a small number."""
        lettering = [(BACKGROUND, TEXT), *((colour, BACKGROUND) for colour in BY_LEVEL)]
        return in_a_palette(_picture(self, font_of(13), font_of(22)), BY_LEVEL, lettering)


def replay(player: Floats | rules.Baseline, game_rules: rules.Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    backend = CompiledBackend([player])
    games = rules.new_games(game_keys(seed, np.zeros(1, np.int64)), stop=0)
    while True:
        afterstates, _ = all_afterstates(next_positions(games))
        games["stop"] += 1
        backend.advance(games[None], game_rules, unwatched)
        (game,) = games
        if game["deaths"]:
            return
        levels = rules.levels_of(next_positions(games)).reshape(rules.SIDE, rules.SIDE)
        yield Frame(
            levels=levels,
            is_new=levels != rules.levels_of(game["board"]).reshape(rules.SIDE, rules.SIDE),
            direction=rules.DIRECTIONS[afterstates[0].tolist().index(game["board"])],
            points=int(game["points"]),
            moves=int(game["drawn"]),
        )


def frame_text(frame: Frame, status: str, in_colour: bool) -> Table:
    """Return the board beside the totals and some lines of `status`. The new tile has a star."""
    board = Text()
    for levels, are_new in zip(frame.levels.tolist(), frame.is_new, strict=True):
        for level, is_new in zip(levels, are_new, strict=True):
            tile = f"{2**level}{'*' if is_new else ' '}" if level else ". "
            style = f"black on #{bytes(BY_LEVEL[level]).hex()}" if in_colour else ""
            board.append(tile.rjust(_LETTERS), style)
        board.append("\n")
    totals = f"points {frame.points:,}   moves {frame.moves:,}   {frame.direction}"
    view = Table.grid(padding=(0, 2))
    view.add_row(board, Text(f"{totals}\n{status}"))
    return view


def _picture(
    frame: Frame, small: ImageFont.FreeTypeFont, large: ImageFont.FreeTypeFont
) -> Image.Image:
    picture = Image.new("RGB", (_WIDTH, _HEADER + _WIDTH), BACKGROUND)
    draw = ImageDraw.Draw(picture)
    draw.text((_MARGIN, _HEADER), f"{frame.points:,} points", TEXT, large, "ls")
    move = f"move {frame.moves:,}: {frame.direction}"
    draw.text((_WIDTH - _MARGIN, _HEADER), move, TEXT, small, "rs")
    side = _CELL - _GAP
    for (row, column), level in np.ndenumerate(frame.levels):
        left = _MARGIN + column * _CELL
        top = _HEADER + _MARGIN + row * _CELL
        draw.rounded_rectangle((left, top, left + side, top + side), _GAP, BY_LEVEL[level])
        if level:
            centre = left + side / 2, top + side / 2
            font = small if frame.is_new[row, column] else large
            draw.text(centre, str(2**level), BACKGROUND, font, "mm")
    return picture
