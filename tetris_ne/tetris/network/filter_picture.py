"""A filter as a small picture, for notebooks."""

from tetris_ne.display.tables import Html

TAP_COLOURS = {"+": "#1f2d3d", "-": "#f2c14e", ".": "#eef1f4"}
TAP_SIGNS = {"+": ("+", "white"), "-": ("−", "black")}  # as written on a tap, with its colour
# The width and the height of a tap, in pixels.
_TAP_SIZES = {"square": (16, 16), "row": (12, 12), "column": (16, 4)}


def tap_rows(taps: str, shape: str) -> list[str]:
    """Return the rows of a filter, top first."""
    return list(taps) if shape == "column" else taps.split("/")


def filter_svg(taps: str, shape: str) -> Html:
    """Return a filter as inline SVG, with its + taps dark and its − taps yellow."""
    rows = tap_rows(taps, shape)
    width, height = _TAP_SIZES[shape]
    parts = []
    for j, row in enumerate(rows):
        for i, tap in enumerate(row):
            place = f'x="{i * width}" y="{j * height}" width="{width}" height="{height}"'
            parts.append(f'<rect {place} fill="{TAP_COLOURS[tap]}" stroke="#a6a6a6"/>')
            if tap in TAP_SIGNS and shape != "column":
                sign, colour = TAP_SIGNS[tap]
                centre = f'x="{(i + 0.5) * width}" y="{(j + 0.5) * height}"'
                parts.append(f'<text {centre} fill="{colour}">{sign}</text>')
    size = f'width="{len(rows[0]) * width}" height="{len(rows) * height}"'
    lettering = 'font-size="11" text-anchor="middle" dominant-baseline="central"'
    return Html(f"<svg {size} {lettering}>{''.join(parts)}</svg>")
