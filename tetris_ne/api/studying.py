"""`study`, and what it returns."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from tetris_ne.errors import of_type
from tetris_ne.evaluation.compare import Difference
from tetris_ne.files.strict_json import plain_values
from tetris_ne.files.text import user_path
from tetris_ne.network.network import Source
from tetris_ne.studies.conduct import conduct, usual_folder
from tetris_ne.studies.design import Designer
from tetris_ne.studies.question import Question, checked_grids, question_of
from tetris_ne.studies.reports import FigureStyle
from tetris_ne.studies.results import Findings
from tetris_ne.studies.table import table_of
from tetris_ne.workers.opening import open_pool

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Grid = Mapping[str, Sequence[Any]]


class Study:
    """What a study found. `runs` and `variants` are rows for `pandas.DataFrame`."""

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

    def plot_curves(self, *, baselines: bool = False) -> "Figure":
        """Return the figure of the learning curves against their cost."""
        from tetris_ne.studies.figures import plot_curves

        return plot_curves(self._findings, baselines)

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
    workers: int | None = None,
    scheduler: Source | None = None,
    progress: bool | None = None,
) -> Study:
    """Train every combination of the values in `vary` over several seeds, and compare them.

    `config` is as for `train`, or a study's file. The same call goes on where it stopped. A run
    that fails gets a warning and a row that says so, and the others go on.
    """
    of_type("settings", settings, Mapping | None, "a mapping of dotted keys to values")
    asked = Question(config, plain_values(settings or {}), checked_grids(vary), seeds, games)
    designer = Designer(question_of(asked), workers)
    folder = usual_folder(designer) if out is None else user_path(out)
    with open_pool(workers, scheduler) as pool:
        return Study(conduct(folder, designer, pool, progress, FigureStyle()))
