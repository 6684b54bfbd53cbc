"""Pictures as an animated GIF."""

import functools
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from PIL import Image, ImageFont

from tetris_ne.support.writing import replacing

Colour = Sequence[int]
_SHORTEST_MS = 20  # browsers slow down shorter frames
_LONGEST_MS = 60_000
_SHADES = 6


@functools.cache
def font_of(size: int) -> ImageFont.FreeTypeFont:
    """Return the font that Matplotlib brings, so that a picture is the same on every machine."""
    import matplotlib

    file = Path(matplotlib.get_data_path()) / "fonts" / "ttf" / "DejaVuSans.ttf"
    return ImageFont.truetype(file, size)


def in_a_palette(
    picture: Image.Image, colours: Iterable[Colour], lettering: Iterable[tuple[Colour, Colour]]
) -> Image.Image:
    """Return a picture in some colours, with shades from each background to its ink."""
    backgrounds, inks = zip(*lettering, strict=True)
    shades = np.linspace(backgrounds, inks, _SHADES).round().astype(int)
    palette = Image.new("P", (1, 1))
    palette.putpalette([*np.ravel(list(colours)).tolist(), *shades.ravel().tolist()])
    return picture.quantize(palette=palette, dither=Image.Dither.NONE)


def write_gif(pictures: Iterable[Image.Image], path: Path, per_second: float) -> None:
    """Write pictures of one palette as an animation that loops."""
    first, *rest = pictures
    milliseconds = min(max(round(1000 / per_second), _SHORTEST_MS), _LONGEST_MS)
    with replacing(path) as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=milliseconds, loop=0)
