"""`study`, and what it returns."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tetris_ne.api.training import OwnFitness
from tetris_ne.errors import of_type, one_of
from tetris_ne.evaluation.compare import Difference
from tetris_ne.method.optimizers.base import OptimizerFactory
from tetris_ne.networks.network import Modules, Source
from tetris_ne.studies.conduct import conduct, usual_folder
from tetris_ne.studies.design import Designer
from tetris_ne.studies.question import Question, checked_grids, question_of
from tetris_ne.studies.reports import COSTS, FigureStyle, table_of
from tetris_ne.studies.results import Findings
from tetris_ne.support.documents import plain_values
from tetris_ne.support.pool import open_pool
from tetris_ne.support.text import user_path

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Grid = Mapping[str, Sequence[Any]]


class Study:
    """What a study found, as `study` returns it. Its lists suit `pandas.DataFrame`.

    Attributes:
        folder: Where its runs, tables and figures are.
        runs: The rows of results.csv.
        variants: A row for each variant, with its mean, interval and spread over the seeds.
        differences: A test of each pair of variants.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> study(tiny, seeds=2, games=10).variants[0]["seeds"]
        2
    """

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self.folder: Path = findings.folder
        self.runs: list[dict[str, Any]] = findings.run_rows()
        self.variants: list[dict[str, Any]] = findings.variant_rows()
        self.differences: list[Difference] = findings.differences()

    def plot_runs(self, *, baselines: bool = False) -> "Figure":
        """Return the figure with a point for each run, and perhaps the published players."""
        from tetris_ne.studies.figures import plot_points

        return plot_points(self._findings, baselines)

    def plot_curves(self, *, baselines: bool = False, against: str = "core-seconds") -> "Figure":
        """Return the learning curves against "core-seconds", "generations" or "candidates"."""
        from tetris_ne.studies.figures import plot_curves

        return plot_curves(self._findings, baselines, one_of("against", against, COSTS))

    def __repr__(self) -> str:
        return f"<Study of {len(self.runs)} runs in {self.folder}>"

    def __str__(self) -> str:
        return table_of(self._findings).markdown()

    def _repr_html_(self) -> str:
        return table_of(self._findings).html()


def study(
    config: Source | Mapping[str, Any] | None = None,
    *,
    vary: Grid | Sequence[Grid] | None = None,
    seeds: int | None = None,
    out: Source | None = None,
    settings: Mapping[str, Any] | None = None,
    games: int | None = None,
    control: Any = None,
    optimizer: OptimizerFactory | None = None,
    fitness: OwnFitness | None = None,
    modules: Modules = None,
    workers: int | None = None,
    scheduler: Source | None = None,
    progress: bool | None = None,
) -> Study:
    """Train every combination of some settings over several seeds, and compare them.

    The same call goes on where it stopped. A run that fails gets a warning and a row that says so,
    and the others go on.

    Args:
        config: As for `train`, or a study's file.
        vary: The values to try, by dotted key. A list of such mappings tries each by itself.
            The keys `optimizer`, `fitness` and `modules` take what those arguments do.
        seeds: The runs of each variant. By default, 5.
        out: The study's folder. By default, one in runs/.
        settings: Values that override the config in every run, by dotted key.
        games: How many each champion plays. By default 1,000, and 0 asks for estimates.
        control: The variant that the others are tested against: one of its values, or a mapping of
            all. By default, the first.
        optimizer: As for `train`, in every run.
        fitness: Likewise.
        modules: Likewise.
        workers: Threads. By default, one for each core.
        scheduler: A Dask scheduler's address or file, to work on a cluster.
        progress: Whether to show a progress bar. By default, only in a notebook.

    Example:
        >>> tiny = {"search": {"generations": 2}, "fitness": {"height": 4, "budget": 50}}
        >>> len(study(tiny, vary={"search.method": ["cma", "de"]}, seeds=2, games=10).runs)
        4
    """
    of_type("settings", settings, Mapping | None, "a mapping of dotted keys to values")
    own = {"optimizer": optimizer, "fitness": fitness, "modules": modules}
    given = plain_values({**(settings or {}), **{key: own[key] for key in own if own[key]}})
    asked = Question(config, given, checked_grids(vary), seeds, games, control=control)
    designer = Designer(question_of(asked), workers)
    folder = usual_folder(designer) if out is None else user_path(out)
    with open_pool(workers, scheduler) as pool:
        return Study(conduct(folder, designer, pool, progress, FigureStyle()))
