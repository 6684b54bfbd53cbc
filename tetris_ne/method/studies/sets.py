"""The work of a plain run, alone or in a set of seeds: it is trained, and its ends are scored."""

from dataclasses import dataclass
from pathlib import Path

from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.report.progress_picture import ProgressPicture
from tetris_ne.method.training.closing import closing_scores
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.listener import Listener
from tetris_ne.method.training.runs import Run, carry_on
from tetris_ne.workers.pool import Pool


@dataclass(frozen=True)
class Closed:
    """A run that has ended, with the scores of its "start" and its "result"."""

    run: Run
    config: Config
    had_work: bool
    scores: dict[str, FreshScore]


class _Witness(Listener):
    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        self.config = config
        self.had_work = done < last


def train_and_close(
    generations: int | None, folder: Path, pool: Pool, listener: Listener
) -> Closed:
    """Train a run to the end of its plan, or until it has done `generations`, and score it."""
    witness = _Witness()
    run = carry_on(folder, generations, pool, [witness, listener, ProgressPicture()])

    def on_progress(name: str, share: float) -> None:
        listener.working(f"scoring the {name}", share, run.generations, pool.pieces)

    scores = closing_scores(run, witness.config, pool, on_progress)
    return Closed(run, witness.config, witness.had_work, scores)
