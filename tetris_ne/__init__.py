"""Evolve neural Tetris players whose features are learned.

The public API is the names in `__all__` and `tetris_ne.env`. Every other module is private.
"""

import importlib
from typing import TYPE_CHECKING, Any

from tetris_ne._version import __version__

if TYPE_CHECKING:
    from tetris_ne.api.insight import Explanation, Inspection, explain, inspect
    from tetris_ne.api.playing import compare, estimate, evaluate, score, solve
    from tetris_ne.api.showing import export, page, plot
    from tetris_ne.api.studying import Study, study
    from tetris_ne.api.training import load_run, resume, train
    from tetris_ne.errors import InputError, TetrisError
    from tetris_ne.evaluation.compare import Comparison
    from tetris_ne.evaluation.evaluate import Evaluation
    from tetris_ne.games.tetris.evaluation.estimate import Estimate
    from tetris_ne.games.tetris.exact.solving import Solution
    from tetris_ne.games.tetris.network.module import Module
    from tetris_ne.games.tetris.play.evaluators import Evaluator
    from tetris_ne.method.optimizers.base import Optimizer
    from tetris_ne.method.search_space import SearchSpace
    from tetris_ne.networks.genome import Family
    from tetris_ne.networks.network import Network, load_network
    from tetris_ne.training.runs import Run
    from tetris_ne.training.state import Generation

__all__ = [
    "Comparison",
    "Estimate",
    "Evaluation",
    "Evaluator",
    "Explanation",
    "Family",
    "Generation",
    "InputError",
    "Inspection",
    "Module",
    "Network",
    "Optimizer",
    "Run",
    "SearchSpace",
    "Solution",
    "Study",
    "TetrisError",
    "__version__",
    "compare",
    "estimate",
    "evaluate",
    "explain",
    "export",
    "inspect",
    "load_network",
    "load_run",
    "page",
    "plot",
    "resume",
    "score",
    "solve",
    "study",
    "train",
]
# Imported on first use, so that `--help` does not wait for NumPy.
_HOMES = {
    "api.insight": ("Explanation", "Inspection", "explain", "inspect"),
    "api.playing": ("compare", "estimate", "evaluate", "score", "solve"),
    "api.showing": ("export", "page", "plot"),
    "api.studying": ("Study", "study"),
    "api.training": ("load_run", "resume", "train"),
    "errors": ("InputError", "TetrisError"),
    "evaluation.compare": ("Comparison",),
    "evaluation.evaluate": ("Evaluation",),
    "games.tetris.evaluation.estimate": ("Estimate",),
    "games.tetris.exact.solving": ("Solution",),
    "games.tetris.network.module": ("Module",),
    "games.tetris.play.evaluators": ("Evaluator",),
    "networks.genome": ("Family",),
    "method.optimizers.base": ("Optimizer",),
    "method.search_space": ("SearchSpace",),
    "networks.network": ("Network", "load_network"),
    "training.runs": ("Run",),
    "training.state": ("Generation",),
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"{__name__}.{home}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
