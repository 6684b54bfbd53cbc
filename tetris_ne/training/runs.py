"""Training a run from wherever it stands, and testing its start and its champion.

The test games neither trained nor chose them.
"""

import contextlib
import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from threadpoolctl import threadpool_limits

from tetris_ne.errors import InputError, TetrisError, whole_number
from tetris_ne.evaluation.trials import Score
from tetris_ne.game import game_named
from tetris_ne.method.stage import MAX_GENERATIONS, NOTHING_CUSTOM, Custom
from tetris_ne.networks.network import Modules, Network, find_network, genes_in, load_network
from tetris_ne.support.documents import json_line, parse_json
from tetris_ne.support.pool import OnProgress, Pool
from tetris_ne.support.seeds import private_seed
from tetris_ne.support.tables import Table
from tetris_ne.support.text import read_text
from tetris_ne.support.words import duration, rounded
from tetris_ne.support.writing import keep_copy, write_text
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import extended
from tetris_ne.training.loop import Trainer
from tetris_ne.training.preparing import check_fits_in_memory, check_stages
from tetris_ne.training.progress import Listener, ProgressPicture
from tetris_ne.training.run_folder import CONFIG, RunFolder, check_unchanged, saved_state
from tetris_ne.training.side_files import BEST, LATEST, START
from tetris_ne.training.state import LIBRARIES, Generation, RunState

_FILE = "scores.json"
_NAMES = ("start", "result")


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
        figures = [f"{self.generations:,}", duration(self.seconds), str(len(self.best.modules))]
        row = [str(self.folder), *figures, "-" if validated is None else rounded(validated)]
        note = "Validation chose the champion, and so flatters it. Quote what `evaluate` gives."
        return Table(["run", *numeric], [row], [note], numeric).html()


def run_in(path: Path, state: RunState, modules: Modules = None) -> Run:
    """Return the run in a folder, whose state that is."""
    load = partial(load_network, modules=modules) if modules else find_network
    return Run(
        folder=path,
        best=load(path / BEST),
        latest=load(path / LATEST),
        generations=state.generation,
        seconds=state.seconds,
    )


def continue_run(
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

        listeners = [*listeners, ProgressPicture()]
        for listener in listeners:
            listener.begin(path, config, state.generation, last)
        # One BLAS thread: more would fight the workers for cores, and may round differently.
        with threadpool_limits(1):
            Trainer(config, state, folder, pool, custom, listeners).run_until(last)
        for listener in listeners:
            listener.end()
        return run_in(path, state, custom.modules)


@dataclass(frozen=True)
class Tested:
    """A run that has ended, with the test scores of its "start" and its "result"."""

    run: Run
    config: Config
    had_work: bool
    scores: dict[str, Score]


def train_and_test(generations: int | None, folder: Path, pool: Pool, listener: Listener) -> Tested:
    """Train a run to the end of its plan, or until it has done `generations`, and test it."""
    done_before = RunFolder(folder).finished_at()
    run = continue_run(folder, generations, pool, [listener])
    config = RunFolder(folder).read_config()

    def on_progress(name: str, share: float) -> None:
        listener.working(f"testing the {name}", share, run.generations, pool.moves)

    scores = scores_of_run(folder, config, run.generations, pool, on_progress)
    return Tested(run, config, run.generations != done_before, scores)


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


def scores_of_run(
    folder: Path,
    config: Config,
    generations: int,
    pool: Pool,
    on_progress: Callable[[str, float], None],
) -> dict[str, Score]:
    """Return the scores of "start" and "result", for a run that has done so many generations.

    They are kept in the run's folder, so that a set's summary need not play them again.
    """
    path = folder / _FILE
    saved = _read(path)
    if saved and saved[0] == generations:
        return saved[1]
    start = load_network(folder / START)
    best = load_network(folder / BEST)
    scores = dict.fromkeys(_NAMES, _score(start, config, pool, partial(on_progress, "start")))
    if not config.genome.is_same_player(*(genes_in(config.genome, each) for each in (start, best))):
        scores["result"] = _score(best, config, pool, partial(on_progress, "result"))
    document = {"generations": generations} | {name: scores[name].keys() for name in _NAMES}
    with contextlib.suppress(TetrisError):
        if path.exists() and not saved:
            keep_copy(path, "is not as this run wrote it")
        write_text(path, json_line(document))
    return scores


def _score(network: Network, config: Config, pool: Pool, on_progress: OnProgress) -> Score:
    expected = math.inf if network.origin.get("lower_bound") else network.origin.get("validated")
    trial = game_named(config.game).test(config.validation.rules, expected=expected)
    seed = private_seed(config.seed, "report")
    trial = replace(trial, backend=config.genome.backend())
    score = trial.score(genes_in(config.genome, network), seed, pool, on_progress).quoted()
    return Score.restored(**score.keys())  # with no residuals, since no other run has these games


def _read(path: Path) -> tuple[int, dict[str, Score]] | None:
    """Return the generations and the scores in a file, unless it is missing or holds more."""
    with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError, OverflowError):
        saved = parse_json(read_text(path), str(path))
        if saved.keys() == {"generations", *_NAMES}:
            return saved["generations"], {name: Score.restored(**saved[name]) for name in _NAMES}
    return None
