"""How a run shows its progress: to listeners, as a bar with a few lines, and in progress.png."""

import logging
import math
import threading
import time
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tetris_ne.errors import TetrisError
from tetris_ne.game import Rules
from tetris_ne.support.terminal import ProgressBar
from tetris_ne.support.words import counted, rounded
from tetris_ne.training.config import Config
from tetris_ne.training.state import Generation

_SECONDS_APART = 30
# A cluster's worker does several runs at once, and Matplotlib is not safe for threads.
_drawing = threading.Lock()
_log = logging.getLogger("tetris_ne")


class Listener:
    """An observer of a run. This base ignores it all."""

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        """Hear that the run has `done` generations behind it, and will stop after the `last`."""

    def working(self, activity: str, share: float, generations: float, moves: int) -> None:
        """Hear, often, how much of the activity and how many generations of the run are done."""

    def generation(self, row: Generation) -> None:
        """Hear of a generation, once it is saved."""

    def end(self) -> None:
        """Hear that the champion is saved."""


class RunProgress(Listener):
    """While open, this shows the progress of one run after another."""

    def __init__(self, shown: bool | None = True) -> None:
        """With `shown` None, the progress appears in a notebook only."""
        self.has_begun = False
        self._shown = shown
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        """Open the run's bar."""
        self.close()  # the bar of a run before it that failed
        self.has_begun = True
        self._config = config
        self._last = last
        self._latest = ""
        self._validated = ""
        bar = ProgressBar("generations", last, done, self._shown)
        self._bar = self._stack.enter_context(bar)
        if done < last:
            doing = (
                f"Resuming {config.name} after {done:,} of" if done else f"Training {config.name}:"
            )
            bar.tell(f"{doing} {counted(last, 'generation')}, in {folder}")

    def working(self, activity: str, share: float, generations: float, moves: int) -> None:
        """Move the bar."""
        now = f"{activity} {min(share, 1):.0%}"
        played = counted(moves, self._config.validation.rules.turn_noun)
        so_far = self._validated or self._latest or f"{played} played"
        self._bar.update(generations, f"{now}, {so_far}")

    def generation(self, row: Generation) -> None:
        """Tell of new modules and of a validation."""
        stage = self._config.plan()[row.stage - 1]
        self._latest = f"mean {rounded(row.mean)} {stage.fitness.unit}{_at(stage.game)}"
        news = [f"generation {row.generation:,} of {self._last:,}: {row.modules} modules"]
        if row.arrivals:
            news.append(f"{len(row.arrivals.split('; '))} new")
        if row.validated is not None:
            is_bound = row.validated_high == math.inf and bool(row.validated_low)
            score = f"at least {rounded(row.validated)}" if is_bound else rounded(row.validated)
            game = self._config.validated_game
            unit = f" {game.unit}" if game else ""
            self._validated = f"validated {score}{unit}{_at(game)}"
            news.append(self._validated)
        if self._config.ends_a_heat(row.generation):
            heat = row.stage // len(self._config.heats[0])
            news.append(f"which ends start {heat} of {self._config.race.starts}")
            self._validated = ""  # another start goes on
        if len(news) > 1:
            self._bar.tell(", ".join(news))

    def close(self) -> None:
        """Take the bar away. It outlasts the training, since testing follows."""
        self._stack.close()


def _at(game: Rules | None) -> str:
    return f" at {game.size_in_words}" if game else ""


class ProgressPicture(Listener):
    """The listener that keeps progress.png in the run's folder up to date."""

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        """Note the run's folder and its last generation."""
        self._folder = folder
        self._name = config.name
        self._last = last
        self._due = 0.0
        self._has_failed = False

    def generation(self, row: Generation) -> None:
        """Draw the picture again if it is due."""
        if time.monotonic() > self._due and row.generation < self._last:
            self._draw()

    def end(self) -> None:
        """Draw the finished run."""
        self._draw()

    def _draw(self) -> None:
        # Matplotlib takes a second to load.
        from tetris_ne.report.plots import save_figure
        from tetris_ne.training.run_plot import plot_runs, read_record

        try:
            with _drawing:
                figure = plot_runs({self._name: [read_record(self._folder)]})
                save_figure(figure, self._folder / "progress.png")
        except TetrisError as error:
            if not self._has_failed:
                _log.warning(f"{error}; training goes on")
            self._has_failed = True
        self._due = time.monotonic() + _SECONDS_APART
