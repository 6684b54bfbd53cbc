"""A replay as an animated GIF."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib
import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tetris_ne.files.atomic import replacing
from tetris_ne.game.colours import PALETTE, pixels
from tetris_ne.game.pieces import SHAPES, WIDTH
from tetris_ne.network.module import Module
from tetris_ne.report.replay import SHOWN_SHARES, Frame

_CELL = 30
_SMALL_CELL = 12
_WAITING_PIECE = 94  # the width of one, with its name
_MARGIN = 16
_PANEL = 330
_LINE = 42
_TAP = 11
_BACKGROUND = (16, 18, 24)
_TEXT = (230, 233, 240)
_DIM = (140, 148, 165)
_IGNORED = (44, 50, 64)
_FOR = (92, 200, 120)
_AGAINST = (232, 92, 92)
_HEADER = 66
_BAR = 150
_SHORTEST_MS = 20  # browsers slow down shorter frames
_LONGEST_MS = 60_000
Font = ImageFont.FreeTypeFont


def _draw_filter(draw: ImageDraw.ImageDraw, module: Module, x: int, y: int) -> None:
    """A cell that it wants filled is solid, and one that it wants empty is a ring."""
    rows = list(module.taps) if module.shape == "column" else module.taps.split("/")
    width = 3 * _TAP / max(len(rows[0]), 3)
    height = 3 * _TAP / max(len(rows), 3)
    for j, row in enumerate(rows):
        for i, tap in enumerate(row):
            left = x + i * width
            top = y + j * height + (_TAP if module.shape == "row" else 0)
            gap = 2 if module.shape == "square" else 0
            box = (left, top, left + width - gap, top + height - gap)
            fill = {"+": _TEXT, "-": _BACKGROUND, ".": _IGNORED}[tap]
            draw.rectangle(box, fill, _TEXT if tap == "-" and gap else None)


def _draw_shares(draw: ImageDraw.ImageDraw, frame: Frame, x: int, font: Font) -> None:
    for place, reason in enumerate(frame.shares):
        y = _MARGIN + _HEADER + place * _LINE
        start = x + 3 * _TAP + 12
        if reason.module:
            _draw_filter(draw, reason.module, x, y)
        draw.text((start, y - 1), reason.label, _DIM, font)
        end = start + 2 + min(abs(reason.share), 0.5) * 2 * _BAR
        draw.rectangle((start, y + 19, end, y + 29), _FOR if reason.share > 0 else _AGAINST)


def _draw_waiting(draw: ImageDraw.ImageDraw, frame: Frame, right: int, font: Font) -> None:
    """Draw the next and the held piece, each lying flat after its name."""
    for place, (name, piece) in enumerate(reversed(frame.waiting.items())):
        start = right - 4 * _SMALL_CELL - place * _WAITING_PIECE
        middle = _MARGIN + _SMALL_CELL
        draw.text((start - 6, middle), name, _DIM, font, anchor="rm")
        rows = min((shape.rows for shape in SHAPES[piece]), key=len)
        for y, row in enumerate(rows):
            bottom = middle + len(rows) * _SMALL_CELL // 2 - y * _SMALL_CELL
            for x in (x for x in range(WIDTH) if row >> x & 1):
                left = start + x * _SMALL_CELL
                box = (left, bottom - _SMALL_CELL, left + _SMALL_CELL, bottom)
                draw.rectangle(box, tuple(PALETTE[1 + piece]), _BACKGROUND)


def _picture(frame: Frame, small: Font, large: Font) -> Image.Image:
    board = Image.fromarray(pixels(frame.painted, _CELL))
    height = max(board.height, _HEADER + SHOWN_SHARES * _LINE - 8) + 2 * _MARGIN
    picture = Image.new("RGB", (board.width + _PANEL + 3 * _MARGIN, height), _BACKGROUND)
    picture.paste(board, (_MARGIN, height - _MARGIN - board.height))
    draw = ImageDraw.Draw(picture)
    x = board.width + 2 * _MARGIN + 6
    for y, row in enumerate(frame.piece):
        for column in (column for column in range(WIDTH) if row >> column & 1):
            left = _MARGIN + column * _CELL
            bottom = height - _MARGIN - y * _CELL
            draw.rectangle((left, bottom - _CELL, left + _CELL, bottom), None, _TEXT, 2)
    draw.text((x, _MARGIN - 2), f"{frame.lines:,} lines", _TEXT, large)
    _draw_waiting(draw, frame, picture.width - _MARGIN, small)
    for words, colour in (
        ("Reasons ", _DIM),
        ("for ", _FOR),
        ("and ", _DIM),
        ("against ", _AGAINST),
        ("this move", _DIM),
    ):
        draw.text((x, _MARGIN + 34), words, colour, small)
        x += round(draw.textlength(words, small))
    _draw_shares(draw, frame, board.width + 2 * _MARGIN + 6, small)
    return picture


def write_gif(frames: Iterable[Frame], path: Path, pieces_per_second: float) -> None:
    """Write the frames of a replay as an animation that loops."""
    font_file = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
    fonts = [ImageFont.truetype(font_file, size) for size in (13, 22)]
    palette = Image.new("P", (1, 1))
    # Shades between the background and each colour of text keep letters smooth.
    shades = np.linspace(_BACKGROUND, [_TEXT, _DIM, _FOR, _AGAINST], 6).round().astype(int)
    palette.putpalette([*PALETTE.ravel().tolist(), *_IGNORED, *shades.ravel().tolist()])
    first, *rest = (
        _picture(frame, *fonts).quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in frames
    )
    milliseconds = min(max(round(1000 / pieces_per_second), _SHORTEST_MS), _LONGEST_MS)
    with replacing(path) as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
