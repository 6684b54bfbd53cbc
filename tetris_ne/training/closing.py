"""The scores of a run's start and champion, on pieces that neither trained nor chose them."""

import contextlib
import json
import math
from collections.abc import Callable
from functools import partial

from tetris_ne.engine.backends import backend_named
from tetris_ne.engine.workers.pool import Pool
from tetris_ne.errors import TetrisError
from tetris_ne.evaluation.fresh_score import FreshScore, fresh_score
from tetris_ne.files.atomic import write_text
from tetris_ne.files.strict_json import without_infinity
from tetris_ne.game.streams import private_seed
from tetris_ne.network.network import load_network
from tetris_ne.training.config import Config
from tetris_ne.training.run_folder import START
from tetris_ne.training.runs import Run

_FILE = "scores.json"


def closing_scores(
    run: Run, config: Config, pool: Pool, on_progress: Callable[[str, float], None]
) -> dict[str, FreshScore]:
    """By "start" and "result". They are kept, so that a set's summary need not play them again."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError):
        saved = json.loads((run.folder / _FILE).read_text())
        if saved["generations"] == run.generations:
            return {name: _restored(**saved[name]) for name in ("start", "result")}
    validation, scores = config.validation, {}
    for name, network in (("start", load_network(run.folder / START)), ("result", run.best)):
        scores[name] = fresh_score(
            pool,
            network.genes,
            validation.rules,
            backend_named(config.backend),
            private_seed(config.seed, "report"),
            network.origin.get("validated", run.best.origin["validated"]),
            validation.max_pieces,
            partial(on_progress, name),
        )
    finite = without_infinity({name: vars(score) for name, score in scores.items()})
    with contextlib.suppress(TetrisError):
        write_text(run.folder / _FILE, json.dumps({"generations": run.generations} | finite) + "\n")
    return scores


def _restored(mean: float, ci95: list[float], games: int, pieces: int) -> FreshScore:
    return FreshScore(mean, (ci95[0], ci95[1] or math.inf), games, pieces)
