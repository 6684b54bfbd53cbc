"""A replay as an animated GIF."""

from collections.abc import Iterable
from pathlib import Path

import matplotlib
from PIL import Image, ImageDraw, ImageFont

from tetris_ne.files.atomic import replacing
from tetris_ne.game.colours import PALETTE, pixels
from tetris_ne.report.replay import SHOWN_SHARES, Frame

_CELL, _MARGIN, _PANEL, _LINE = 18, 10, 260, 19
_BACKGROUND, _TEXT, _DIM = (16, 18, 24), (230, 233, 240), (140, 148, 165)
_FOR, _AGAINST = (92, 200, 120), (232, 92, 92)


def _picture(frame: Frame, font: ImageFont.FreeTypeFont) -> Image.Image:
    board = Image.fromarray(pixels(frame.painted, _CELL))
    height = max(board.height, (SHOWN_SHARES + 3) * _LINE) + 2 * _MARGIN
    picture = Image.new("RGB", (board.width + _PANEL + 3 * _MARGIN, height), _BACKGROUND)
    picture.paste(board, (_MARGIN, height - _MARGIN - board.height))
    draw, x = ImageDraw.Draw(picture), board.width + 2 * _MARGIN + 4
    draw.fontmode = "1"  # no shades, so that a few colours make the whole picture
    draw.text((x, _MARGIN), f"lines {frame.lines:,}   pieces {frame.pieces:,}", _TEXT, font)
    draw.text((x, _MARGIN + 2 * _LINE), "shares against the runner-up", _DIM, font)
    for place, (label, share) in enumerate(frame.shares, start=3):
        y = _MARGIN + place * _LINE
        draw.text((x, y), f"{label:<21}{share:+5.0%}", _TEXT, font)
        bar = (x + 190, y + 3, x + 191 + round(abs(share) * 64), y + 12)
        draw.rectangle(bar, _FOR if share > 0 else _AGAINST)
    return picture


def write_gif(frames: Iterable[Frame], path: Path, pieces_per_second: float) -> None:
    font_file = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSansMono.ttf"
    font, palette = ImageFont.truetype(font_file, 12), Image.new("P", (1, 1))
    palette.putpalette([*PALETTE.ravel().tolist(), *_BACKGROUND, *_TEXT, *_DIM])
    first, *rest = (
        _picture(frame, font).quantize(palette=palette, dither=Image.Dither.NONE)
        for frame in frames
    )
    # Browsers slow down frames shorter than 20 ms.
    milliseconds = min(max(round(1000 / pieces_per_second), 20), 60_000)
    with replacing(path) as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
