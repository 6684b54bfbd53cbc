"""How training tells the world what it does, without knowing how that is shown."""

from pathlib import Path

from tetris_ne.method.training.config import Config
from tetris_ne.method.training.history import Generation


class Listener:
    """An observer of a run. This base ignores it all."""

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        """Hear that the run has `done` generations behind it, and will stop after the `last`."""

    def working(self, activity: str, share: float, generations: float, pieces: int) -> None:
        """Hear, often, how much of the activity and how many generations of the run are done."""

    def generation(self, row: Generation) -> None:
        """Hear of a generation, once it is saved."""

    def end(self) -> None:
        """Hear that the champion is saved."""
