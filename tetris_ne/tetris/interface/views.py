"""What `watch` and `inspect` show of Tetris."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from rich.console import RenderableType

from tetris_ne.method.interface import Views
from tetris_ne.method.networks.network import Network
from tetris_ne.method.report.inspecting import Inquiry
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.report.frame_text import frame_text
from tetris_ne.tetris.report.inspected import Inspected, inspection_of
from tetris_ne.tetris.report.inspection_view import show_inspection
from tetris_ne.tetris.report.replay import Frame, replay
from tetris_ne.workers.pool import Pool

if TYPE_CHECKING:
    from PIL.Image import Image


class TetrisViews(Views):
    """Each move with the reasons why it beat the next best, and the known features."""

    def frames(self, player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
        return replay(player, rules, seed)

    def drawn(self, frame: Frame, status: str, in_colour: bool) -> RenderableType:
        return frame_text(frame, status, in_colour)

    def pictures(self, frames: Iterable[Frame]) -> Iterator["Image"]:
        from tetris_ne.tetris.report.frame_picture import pictures_of  # loads Matplotlib

        return pictures_of(frames)

    def outcome(self, frame: Frame) -> str:
        points = "" if frame.points is None else f"{frame.points:,.12g} points, from "
        return f"{points}{frame.lines:,} lines in {frame.pieces:,} pieces."

    def inspect(self, network: Network, rules: Rules, inquiry: Inquiry, pool: Pool) -> Inspected:
        return inspection_of(network, rules, inquiry, pool)

    def show(self, inspected: Inspected) -> None:
        show_inspection(inspected)


VIEWS = TetrisViews()
