"""The moves of a replay as pictures."""

from collections.abc import Iterable, Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tetris_ne.method.report.gif import font_of, palette_of
from tetris_ne.twenty48.game.boards import SIDE
from tetris_ne.twenty48.report.colours import BACKGROUND, BY_LEVEL, TEXT
from tetris_ne.twenty48.report.replay import Frame

_CELL = 84
_GAP = 6
_MARGIN = 14
_HEADER = 36
_WIDTH = SIDE * _CELL - _GAP + 2 * _MARGIN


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


def pictures_of(frames: Iterable[Frame]) -> Iterator[Image.Image]:
    """Yield each frame as a picture, all of one palette. The new tile has a small number."""
    small = font_of(13)
    large = font_of(22)
    lettering = [(BACKGROUND, TEXT), *((colour, BACKGROUND) for colour in BY_LEVEL)]
    palette = palette_of(BY_LEVEL, lettering)
    for frame in frames:
        yield _picture(frame, small, large).quantize(palette=palette, dither=Image.Dither.NONE)
