"""What `train` and `resume` show."""

import shlex
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from tetris_ne.cli.output import ProgressBar, duration, interval, lines, say, show
from tetris_ne.training.config import Config
from tetris_ne.training.history import Generation
from tetris_ne.training.runs import FreshScore, Run, Watcher


class TrainingView(Watcher):
    reports = True

    def __init__(self, scheduler: str | None) -> None:
        self._scheduler = f" --scheduler {shlex.quote(scheduler)}" if scheduler else ""
        self._folder = self._validated = ""
        self._was_finished = False
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        self._stack.close()
        if kind and self._folder:
            say(f"Stopped. Continue with: tetris-ne resume {self._folder}{self._scheduler}")

    def begin(self, folder: Path, config: Config, done: int) -> None:
        self._folder, self._config = shlex.quote(str(folder)), config
        self._was_finished = done >= config.generations
        if not self._was_finished:
            doing = f"Resuming {config.name} after {done:,}" if done else f"Training {config.name}:"
            say(f"{doing} {'of ' * bool(done)}{config.generations:,} generations, in {folder}")
            if not done and config.backend == "compiled":
                say("The first run on a machine compiles the simulator, for up to a minute.")
            bar = ProgressBar("generations", config.generations, done)
            self._bar = self._stack.enter_context(bar)

    def generation(self, row: Generation) -> None:
        if row.validated is not None:
            self._validated = f", validated {lines(row.validated)}"
        self._bar.update(row.generation, f"mean {lines(row.mean)}{self._validated}")

    def end(self, config: Config, start: FreshScore, best: FreshScore) -> None:
        self._stack.close()
        validation = config.validation
        show(f"Mean lines on fresh games at height {validation.height}, with 95% intervals:")
        for label, score in (("start ", start), ("result", best)):
            if validation.splitting:
                basis = f"estimated by splitting from {score.pieces:,} pieces"
            else:
                basis = f"{score.games:,.0f} games"
            if score.games:
                show(f"  {label}  {lines(score.mean):>9}  ({interval(score.ci95)}; {basis})")
            else:
                unbeaten = f"no game ended in {score.pieces:,} pieces"
                show(f"  {label}  above {lines(score.ci95[0])}  ({unbeaten})")
        if validation.max_pieces:
            show(f"Games were stopped at {validation.max_pieces:,} pieces.")

    def conclude(self, run: Run) -> None:
        if self._was_finished:
            show(f"This run is already finished, after {run.generations:,} generations.")
            more = 2 * run.generations
            show(f"Extend it with: tetris-ne resume {self._folder} --generations {more}")
            return
        validation = self._config.validation
        is_long = run.best.origin.get("validated", 0) > 200_000
        game = f"--height {validation.height}" + " --pieces sz" * (validation.pieces == "sz")
        command = f"estimate {self._folder}" if is_long else f"evaluate {self._folder} --games 1000"
        show(f"Trained for {duration(run.seconds)}. The champion is {run.folder / 'best.json'}")
        show(f"Next: tetris-ne {command} {game}")
