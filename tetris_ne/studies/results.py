"""What a study found."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.evaluation.compare import Difference
from tetris_ne.evaluation.trials import Score
from tetris_ne.game import Rules
from tetris_ne.studies.design import Design, Variant, shown_value, value_at
from tetris_ne.studies.over_seeds import OverSeeds, differences, over_seeds
from tetris_ne.studies.question import OWN_KEYS
from tetris_ne.studies.runner import Ending
from tetris_ne.studies.scoring import Scored
from tetris_ne.training.sets import member


@dataclass(frozen=True)
class Outcome:
    """What became of one variant's runs."""

    variant: Variant
    values: dict[str, Any]  # of every key that the study varies and its config has
    endings: dict[int, Ending[Scored]]  # by seed

    @property
    def game(self) -> Rules:
        """Return the game in which its champions were scored."""
        rules: Rules = self.variant.config.validation.rules
        return rules

    @property
    def scored(self) -> dict[Path, Scored]:
        """Return the runs that did not fail, by their folders."""
        return {each.folder: each.result for each in self.endings.values() if each.result}

    @property
    def summary(self) -> OverSeeds | None:
        """Return the mean over those runs, if there are any."""
        runs = self.scored.values()
        if not runs:
            return None
        return over_seeds([run.score for run in runs], self.game.limit)

    @property
    def core_seconds(self) -> float | None:
        """Return the mean cost of training one of those runs."""
        costs = [run.core_seconds for run in self.scored.values()]
        return float(np.mean(costs)) if costs else None


@dataclass(frozen=True)
class Start:
    """An untrained start, with its score in a game."""

    name: str
    game: Rules
    score: Score


@dataclass(frozen=True)
class Findings:
    """The outcome of each variant."""

    folder: Path
    keys: list[str]  # that are varied
    outcomes: list[Outcome]
    starts: list[Start]
    control: str  # the name of a variant

    @property
    def by_game(self) -> dict[Rules, list[Outcome]]:
        """Return the outcomes that compare with one another, by their game."""
        groups: dict[Rules, list[Outcome]] = {}
        for outcome in self.outcomes:
            groups.setdefault(outcome.game, []).append(outcome)
        return groups

    @property
    def failures(self) -> list[Ending[Scored]]:
        """Return the runs that failed."""
        endings = (ending for outcome in self.outcomes for ending in outcome.endings.values())
        return [ending for ending in endings if ending.error]

    def differences(self) -> list[Difference]:
        """Test each pair of variants that played the same game."""
        groups = []
        for outcomes in self.by_game.values():
            summaries = {outcome.variant.name: outcome.summary for outcome in outcomes}
            groups.append({name: summary for name, summary in summaries.items() if summary})
        return differences(groups)

    def against_the_control(self) -> dict[str, float]:
        """Return the p-value of each variant that was tested against the control, by its name."""
        pairs = (({each.better, each.worse}, each.p) for each in self.differences())
        return {(names - {self.control}).pop(): p for names, p in pairs if self.control in names}

    def run_rows(self) -> list[dict[str, Any]]:
        """Return a row for each run, as in results.csv."""
        rows = []
        for outcome in self.outcomes:
            for seed, ending in outcome.endings.items():
                row = self._varied_cells(outcome) | {"seed": seed} | _figures(ending.result)
                row["game"] = str(outcome.game)
                row["folder"] = ending.folder.relative_to(self.folder).as_posix()
                row["status"] = (
                    f"failed: {' '.join(ending.error.split())}" if ending.error else "done"
                )
                rows.append(row)
        return rows

    def variant_rows(self) -> list[dict[str, Any]]:
        """Return a row for each variant, with its mean over the seeds."""
        p_values = self.against_the_control()
        rows = []
        for outcome in self.outcomes:
            summary = outcome.summary
            low, high = (summary and summary.ci95) or (None, None)
            row = {"name": outcome.variant.name} | self._varied_cells(outcome)
            row |= {"seeds": len(outcome.scored), "mean": summary and summary.mean}
            row |= {"ci95_low": low, "ci95_high": high, "core_seconds": outcome.core_seconds}
            row |= {"spread": summary and summary.spread, "p": p_values.get(outcome.variant.name)}
            rows.append(row | {"game": str(outcome.game)})
        return rows

    def _varied_cells(self, outcome: Outcome) -> dict[str, Any]:
        """A list or a mapping becomes text, since pandas cannot group by those."""
        cells = dict.fromkeys(self.keys)
        for key, value in outcome.values.items():
            cells[key] = shown_value(value) if isinstance(value, list | dict) else value
        return cells


def findings_of(
    folder: Path, design: Design, endings: dict[Path, Ending[Scored]], starts: list[Start]
) -> Findings:
    """Sort what became of a study's runs by variant."""
    outcomes = []
    for variant in design.variants:
        of_config = {
            key: value_at(variant.config, key) for key in design.keys if key not in OWN_KEYS
        }
        values = {key: value for key, value in of_config.items() if value is not None}
        seeds = design.seeds_of(variant)
        own = {seed: endings[member(folder / variant.folder, seed)] for seed in seeds}
        outcomes.append(Outcome(variant, values | variant.values, own))
    return Findings(folder, design.keys, outcomes, starts, design.variants[design.control].name)


def _figures(run: Scored | None) -> dict[str, Any]:
    names = (
        "mean",
        "ci95_low",
        "ci95_high",
        "games",
        "modules",
        "pieces",
        "core_seconds",
        "generation",
    )
    if run is None:
        return dict.fromkeys(names)
    score = run.score
    cost = round(run.core_seconds, 2)
    figures = score.mean, *score.ci95, score.games, run.modules, run.pieces, cost, run.generation
    return dict(zip(names, figures, strict=True))
