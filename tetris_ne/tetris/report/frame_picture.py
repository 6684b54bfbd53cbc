"""The moves of a replay as pictures."""

from collections.abc import Iterable, Iterator

import numpy as np
from PIL import Image, ImageDraw, ImageFont

from tetris_ne.method.report.gif import font_of, palette_of
from tetris_ne.tetris.game.colours import PALETTE, pixels
from tetris_ne.tetris.game.pieces import SHAPES, WIDTH
from tetris_ne.tetris.insight.explanation import Rated
from tetris_ne.tetris.insight.reasons import MOST_REASONS
from tetris_ne.tetris.report.move_cells import PLACED, move_cells
from tetris_ne.tetris.report.move_words import amount, reason_in_short
from tetris_ne.tetris.report.replay import Frame

_CELL = 30
_SMALL_CELL = 12
_WAITING_PIECE = 94  # the width of one, with its name
_MARGIN = 16
_PANEL = 330
_LINE = 42
_AMOUNT = 62  # the width of one
_INSET = 4
_DASH = 4
_DOT = 4
_BACKGROUND = (16, 18, 24)
_TEXT = (230, 233, 240)
_DIM = (140, 148, 165)
_FOR = (92, 200, 120)
_AGAINST = (232, 92, 92)
_HEADER = 66
_FOOTER = 52
_BAR = 240
Font = ImageFont.FreeTypeFont


def _draw_reasons(draw: ImageDraw.ImageDraw, rated: Rated, x: int, font: Font) -> None:
    """Draw why the runner-up lost, with a bar for each reason's share."""
    draw.text((x, _MARGIN + 34), "Why not the dashed move? It", _DIM, font)
    if not rated.reasons:
        draw.text((x, _MARGIN + _HEADER), "ties, and comes later", _TEXT, font)
    total = sum(abs(reason.amount) for reason in rated.reasons) or 1
    for place, reason in enumerate(rated.reasons):
        y = _MARGIN + _HEADER + place * _LINE
        colour = _FOR if reason.amount > 0 else _AGAINST
        start = x + _AMOUNT
        draw.text((start - 8, y), amount(reason.amount).replace("-", "−"), colour, font, "ra")
        draw.text((start, y), reason_in_short(reason) + (" •" if reason.marks else ""), _TEXT, font)
        draw.rectangle(
            (start, y + 20, start + 2 + _BAR * abs(reason.amount) / total, y + 26), colour
        )


def _draw_runner_up(draw: ImageDraw.ImageDraw, frame: Frame, rated: Rated, top: int) -> None:
    """Outline the runner-up on the board, and put a dot on each mark of its learned pattern."""
    rows, width = frame.painted.shape
    kinds, is_marked = move_cells(rated, width, rows)
    for (row, column), kind in np.ndenumerate(kinds):
        left, upper = _MARGIN + column * _CELL, top + row * _CELL
        if kind == PLACED:
            _draw_dashed_square(draw, left + _INSET, upper + _INSET)
        if is_marked[row, column]:
            x, y = left + _CELL // 2, upper + _CELL // 2
            draw.ellipse((x - _DOT, y - _DOT, x + _DOT, y + _DOT), _TEXT, _BACKGROUND)


def _draw_dashed_square(draw: ImageDraw.ImageDraw, left: int, top: int) -> None:
    side = _CELL - 2 * _INSET
    for start in range(0, side, 2 * _DASH + 1):
        end = start + _DASH
        for edge in (0, side):
            draw.line((left + start, top + edge, left + end, top + edge), _TEXT)
            draw.line((left + edge, top + start, left + edge, top + end), _TEXT)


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
    footer = 0 if frame.points is None else _FOOTER
    height = max(board.height, _HEADER + MOST_REASONS * _LINE - 8 + footer) + 2 * _MARGIN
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
    if frame.points is not None:
        draw.text((x, height - _MARGIN - 24), f"{frame.points:,.12g} points", _TEXT, large, "ls")
        draw.text((x, height - _MARGIN), f"tetris rate {frame.tetris_rate:.0%}", _DIM, small, "ls")
    _draw_waiting(draw, frame, picture.width - _MARGIN, small)
    if frame.runner_up:
        _draw_runner_up(draw, frame, frame.runner_up, top=height - _MARGIN - board.height)
        _draw_reasons(draw, frame.runner_up, x, small)
    return picture


def pictures_of(frames: Iterable[Frame]) -> Iterator[Image.Image]:
    """Yield each frame as a picture, all of one palette."""
    small = font_of(13)
    large = font_of(22)
    lettering = [(_BACKGROUND, ink) for ink in (_TEXT, _DIM, _FOR, _AGAINST)]
    palette = palette_of(PALETTE.tolist(), lettering)
    for frame in frames:
        yield _picture(frame, small, large).quantize(palette=palette, dither=Image.Dither.NONE)
