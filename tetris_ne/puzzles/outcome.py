"""What a search on a puzzle found, and statistics over many."""

import statistics
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Outcome:
    """How one run on a puzzle ended."""

    solved: bool
    solution: Any  # the best found, even if it is no solution
    value: int  # a cost, or for SameGame a score
    generations: int  # until the solution was found, or the search gave up


def summary(outcomes: list[Outcome]) -> dict[str, Any]:
    """Return the success rate, and statistics of the generations of the runs that succeeded."""
    counts = [outcome.generations for outcome in outcomes if outcome.solved]
    return {
        "runs": len(outcomes),
        "success_rate": len(counts) / len(outcomes),
        "median_generations": statistics.median(counts) if counts else None,
        "mean_generations": statistics.fmean(counts) if counts else None,
        "sd_generations": statistics.stdev(counts) if len(counts) > 1 else None,
    }
