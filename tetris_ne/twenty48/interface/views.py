"""What `watch` and `inspect` show of 2048."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rich.console import RenderableType

from tetris_ne.arrays import Floats
from tetris_ne.method.interface import Views
from tetris_ne.method.networks.network import Network
from tetris_ne.method.report.inspecting import Inquiry
from tetris_ne.twenty48.game.rules import Baseline, Rules
from tetris_ne.twenty48.report.frame_text import frame_text
from tetris_ne.twenty48.report.inspected import Inspected, inspection_of
from tetris_ne.twenty48.report.replay import Frame, replay
from tetris_ne.workers.pool import Pool

if TYPE_CHECKING:
    from PIL.Image import Image


class TileViews(Views):
    """Each move with its new tile, and the habits that people have."""

    def frames(self, player: Floats | Baseline, rules: Rules, seed: int) -> Iterator[Frame]:
        return replay(player, seed)

    def drawn(self, frame: Frame, status: str, in_colour: bool) -> RenderableType:
        return frame_text(frame, status, in_colour)

    def pictures(self, frames: Iterable[Frame]) -> Iterator["Image"]:
        from tetris_ne.twenty48.report.frame_picture import pictures_of  # loads Matplotlib

        return pictures_of(frames)

    def outcome(self, frame: Frame) -> str:
        largest = 2 ** int(frame.levels.max())
        return f"{frame.points:,} points in {frame.moves:,} moves. The largest tile is {largest}."

    def inspect(self, network: Network, rules: Rules, inquiry: Inquiry, pool: Pool) -> Inspected:
        return inspection_of(network, inquiry, pool)

    def show(self, inspected: Inspected) -> None:
        inspected.print()


VIEWS = TileViews()
