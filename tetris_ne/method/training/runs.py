"""Carrying a run on from wherever it stands."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from threadpoolctl import threadpool_limits

from tetris_ne.display.tables import Table
from tetris_ne.display.words import duration, rounded
from tetris_ne.errors import InputError, whole_number
from tetris_ne.method.fitness.plan import MAX_GENERATIONS, NOTHING_CUSTOM, Custom
from tetris_ne.method.networks.network import Network, load_network
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.config_file import extended
from tetris_ne.method.training.edits import check_unchanged
from tetris_ne.method.training.history import Generation
from tetris_ne.method.training.listener import Listener
from tetris_ne.method.training.loop import Trainer
from tetris_ne.method.training.run_folder import CONFIG, RunFolder, saved_state
from tetris_ne.method.training.side_files import BEST, LATEST
from tetris_ne.method.training.stages import check_fits_in_memory, check_stages
from tetris_ne.method.training.state import LIBRARIES, RunState
from tetris_ne.workers.pool import Pool


@dataclass(frozen=True)
class Run:
    """A run, as `train`, `resume` and `load_run` return it.

    Attributes:
        folder: Where it is saved.
        best: Its champion.
        latest: The network of its last generation.
        generations: How many it has done.
        seconds: How long it has trained.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> train(tiny).best
        <Network of 6 modules>
    """

    folder: Path
    best: Network
    latest: Network
    generations: int
    seconds: float

    @property
    def history(self) -> list[Generation]:
        """Return a row for each generation, as `pandas.DataFrame` takes them."""
        return saved_state(self.folder).history

    def _repr_html_(self) -> str:
        numeric = ["generations", "trained for", "modules", "validated"]
        validated = self.best.origin.get("validated")
        figures = [f"{self.generations:,}", duration(self.seconds), str(len(self.best.genes))]
        row = [str(self.folder), *figures, "-" if validated is None else rounded(validated)]
        note = "Validation chose the champion, and so flatters it. Quote what `evaluate` gives."
        return Table(["run", *numeric], [row], [note], numeric).html()


def run_in(path: Path, state: RunState) -> Run:
    """Return the run in a folder, whose state that is."""
    return Run(
        folder=path,
        best=load_network(path / BEST),
        latest=load_network(path / LATEST),
        generations=state.generation,
        seconds=state.seconds,
    )


def carry_on(
    path: Path,
    generations: int | None,
    pool: Pool,
    listeners: Sequence[Listener],
    custom: Custom = NOTHING_CUSTOM,
) -> Run:
    """Train the run in a folder to the end of its plan, or until it has done `generations`."""
    if not (path / CONFIG).is_file():
        raise InputError(f"{path} is not a run folder: it has no {CONFIG}")
    with RunFolder(path) as folder:
        config = folder.read_config()
        state = folder.load()
        start = folder.start()
        _check_resumable(config, state, path)
        check_stages(config, start, custom)
        wanted = config.generations if generations is None else generations
        last = whole_number(
            "generations (the total)", wanted, state.generation or 1, MAX_GENERATIONS
        )
        if state.generation < last:
            check_fits_in_memory(config, len(start), pool.workers)
            _warn_of_other_libraries(state)
            folder.record_versions(state.generation)
        if last > config.generations:
            config = extended(config, last)
            folder.write_config(config)
        folder.publish(config, state)

        for listener in listeners:
            listener.begin(path, config, state.generation, last)
        # One BLAS thread: more would fight the workers for cores, and may round differently.
        with threadpool_limits(1):
            Trainer(config, state, folder, pool, custom, listeners).run_until(last)
        for listener in listeners:
            listener.end()
        return run_in(path, state)


def _check_resumable(config: Config, state: RunState, path: Path) -> None:
    try:
        check_unchanged(config, state)
    except InputError as error:
        raise InputError(
            f"{path / CONFIG}: {error}. Put it back, or train a new run with "
            f"network.start={path / LATEST}"
        ) from None


def _warn_of_other_libraries(state: RunState) -> None:
    for name, saved in state.libraries.items():
        if saved != LIBRARIES.get(name):
            logging.getLogger("tetris_ne").warning(
                f"this run was saved under {name} {saved} and resumes under "
                f"{LIBRARIES.get(name)}, so it may not continue bit for bit"
            )
    state.libraries = LIBRARIES
