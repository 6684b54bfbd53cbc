"""The progress of a run: a bar, and a line for each generation that has news."""

import math
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tetris_ne.display.progress import ProgressBar
from tetris_ne.display.words import counted, rounded
from tetris_ne.method.interface import Rules
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.history import Generation
from tetris_ne.method.training.listener import Listener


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
        self._latest = ""
        self._validated = ""
        bar = ProgressBar("generations", last, done, self._shown)
        self._bar = self._stack.enter_context(bar)
        if done < last:
            doing = (
                f"Resuming {config.name} after {done:,} of" if done else f"Training {config.name}:"
            )
            bar.tell(f"{doing} {counted(last, 'generation')}, in {folder}")

    def working(self, activity: str, share: float, generations: float, pieces: int) -> None:
        """Move the bar."""
        now = f"{activity} {min(share, 1):.0%}"
        played = counted(pieces, self._config.validation.rules.turn_noun)
        so_far = self._validated or self._latest or f"{played} played"
        self._bar.update(generations, f"{now}, {so_far}")

    def generation(self, row: Generation) -> None:
        """Tell of new modules and of a validation."""
        stage = self._config.plan()[row.stage - 1]
        self._latest = f"mean {rounded(row.mean)} {stage.fitness.unit}{_at(stage.game)}"
        news = [f"generation {row.generation:,}: {row.modules} modules"]
        if arrivals := row.arrivals and row.arrivals.split("; "):
            news.append(f"{len(arrivals)} new, such as {arrivals[0]}")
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
        """Take the bar away. It outlasts the training, since scoring follows."""
        self._stack.close()


def _at(game: Rules | None) -> str:
    return f" at {game.size_in_words}" if game else ""
