"""The colours of the tiles, in the terminal and in pictures."""

import colorsys

from tetris_ne.twenty48.game.boards import LEVELS

Colour = tuple[int, int, int]
BACKGROUND = (16, 18, 24)
TEXT = (230, 233, 240)
_EMPTY = (40, 44, 56)


def _tile_colour(level: int) -> Colour:
    """Go round from a pale blue, and grow stronger, so that the large tiles stand out."""
    hue = (0.62 - 0.06 * level) % 1
    red, green, blue = colorsys.hsv_to_rgb(hue, min(0.06 * level, 0.65), 0.95)
    return round(255 * red), round(255 * green), round(255 * blue)


BY_LEVEL = [_EMPTY, *map(_tile_colour, range(1, LEVELS))]
