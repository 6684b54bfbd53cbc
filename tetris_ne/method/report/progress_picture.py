"""Keeps a run's progress.png up to date."""

import logging
import threading
import time
from pathlib import Path

from tetris_ne.errors import TetrisError
from tetris_ne.method.report.run_record import read_record
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.history import Generation
from tetris_ne.method.training.listener import Listener

_SECONDS_APART = 30
# A cluster's worker does several runs at once, and Matplotlib is not safe for threads.
_drawing = threading.Lock()
_log = logging.getLogger("tetris_ne")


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
        from tetris_ne.method.report.plots import save_figure
        from tetris_ne.method.report.run_plot import plot_runs

        try:
            with _drawing:
                figure = plot_runs({self._name: [read_record(self._folder)]})
                save_figure(figure, self._folder / "progress.png")
        except TetrisError as error:
            if not self._has_failed:
                _log.warning(f"{error}; training goes on")
            self._has_failed = True
        self._due = time.monotonic() + _SECONDS_APART
