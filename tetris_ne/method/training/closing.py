"""The scores of a run's start and champion, on pieces that neither trained nor chose them."""

import contextlib
import json
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from tetris_ne.errors import TetrisError
from tetris_ne.files.atomic import keep_copy, write_text
from tetris_ne.files.documents import parse_json, without_infinity
from tetris_ne.files.text import read_text
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.networks.genes import is_same_player
from tetris_ne.method.networks.network import Network, load_network
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.runs import Run
from tetris_ne.method.training.side_files import START
from tetris_ne.seeds import private_seed
from tetris_ne.workers.pool import OnProgress, Pool

_FILE = "scores.json"
_NAMES = ("start", "result")


def closing_scores(
    run: Run, config: Config, pool: Pool, on_progress: Callable[[str, float], None]
) -> dict[str, FreshScore]:
    """Return the scores of "start" and "result".

    They are kept in the run's folder, so that a set's summary need not play them again.
    """
    path = run.folder / _FILE
    saved = _read(path)
    if saved and saved[0] == run.generations:
        return saved[1]
    start = load_network(run.folder / START)
    # The first run folders did not record how the start validated.
    known = start if "validated" in start.origin else run.best
    scores = {"start": _score(start, known, config, pool, partial(on_progress, "start"))}
    if is_same_player(start.genes, run.best.genes, config.genome):
        scores["result"] = scores["start"]
    else:
        scores["result"] = _score(run.best, run.best, config, pool, partial(on_progress, "result"))
    document = {"generations": run.generations} | {name: vars(scores[name]) for name in _NAMES}
    with contextlib.suppress(TetrisError):
        if path.exists() and not saved:
            keep_copy(path, "is not as this run wrote it")
        write_text(path, json.dumps(without_infinity(document)) + "\n")
    return scores


def _score(
    network: Network, validated: Network, config: Config, pool: Pool, on_progress: OnProgress
) -> FreshScore:
    """Score a network in the way that suits games as long as those of the `validated` one."""
    origin = validated.origin
    return config.validation.fresh_score(
        network.genes,
        pool,
        config.backend,
        seed=private_seed(config.seed, "report"),
        expected=math.inf if origin.get("lower_bound") else origin["validated"],
        on_progress=on_progress,
    )


def _read(path: Path) -> tuple[int, dict[str, FreshScore]] | None:
    """Return the generations and the scores in a file, unless it is missing or holds more."""
    with contextlib.suppress(ValueError, KeyError, TypeError, AttributeError, OverflowError):
        saved = parse_json(read_text(path), str(path))
        if saved.keys() == {"generations", *_NAMES}:
            return saved["generations"], {
                name: FreshScore.restored(**saved[name]) for name in _NAMES
            }
    return None
