"""Carrying a study out, from wherever it stands."""

import re
from functools import partial
from pathlib import Path

from tetris_ne.errors import InputError, naming
from tetris_ne.game import game_of
from tetris_ne.studies.design import (
    Design,
    Designer,
    Variant,
    is_study,
    read_design,
    start_digest,
    write_design,
)
from tetris_ne.studies.reports import FigureStyle, write_reports
from tetris_ne.studies.results import Findings, Start, findings_of
from tetris_ne.studies.runner import Ending, do_runs
from tetris_ne.studies.scoring import Scored, StudyRun
from tetris_ne.support.pool import Pool
from tetris_ne.support.terminal import ProgressBar
from tetris_ne.support.words import counted
from tetris_ne.support.writing import FolderLock, writing
from tetris_ne.training.config import Config
from tetris_ne.training.progress import Listener
from tetris_ne.training.run_folder import CONFIG, RUNS, check_unused, restore_config
from tetris_ne.training.sets import fill_set, member, members, with_seeds

_NAME_LENGTH = 100


def usual_folder(designer: Designer) -> Path:
    """Return a folder under `runs/` that the same command finds again."""
    keys = dict.fromkeys(key for variant in designer.variants for key in variant.values)
    varied = re.sub(r"[^\w.-]", "_", "-and-".join(keys or ["seed"]), flags=re.ASCII)
    return RUNS / f"{designer.variants[0].config.name}-by-{varied[:_NAME_LENGTH]}"


def conduct(
    folder: Path, designer: Designer | None, pool: Pool, progress: bool | None, style: FigureStyle
) -> Findings:
    """Do what is left of a study, and write its tables. With no designer, it is the folder's."""
    if not is_study(folder):
        check_unused(folder)
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
    with FolderLock(folder):
        design = read_design(folder) if is_study(folder) else None
        if designer:
            with naming(folder):
                design = designer.design(saved=design)
            write_design(folder, design)
        assert design
        with ProgressBar("variants prepared", len(design.variants), shown=progress) as bar:
            for done, variant in enumerate(design.variants, start=1):
                _create_runs(folder / variant.folder, variant, design)
                bar.update(done)
        runs = _runs(folder, design, pool)
        endings = _endings(folder, runs, pool, progress)
        findings = findings_of(
            folder, design, endings, _starts(folder, design, runs, endings, pool)
        )
        write_reports(findings, style)
    return findings


def _create_runs(path: Path, variant: Variant, design: Design) -> None:
    folders = [member(path, seed) for seed in design.seeds_of(variant)]
    for seed, each in zip(design.seeds_of(variant), folders, strict=True):
        restore_config(each, variant.config.model_copy(update={"seed": seed}))
    if members(path) == folders and all((each / CONFIG).is_file() for each in folders):
        return  # the start's file may be gone by now
    runs = with_seeds(variant.config, design.seeds)
    if start_digest(*runs[0]) != variant.start:
        raise InputError(f"{variant.config.network.start} has changed since the study began")
    fill_set(path, runs)


def _runs(folder: Path, design: Design, pool: Pool) -> dict[Path, StudyRun]:
    """Return the work of each run, seed by seed, so that a part of a study is a fair one."""
    tests = {}
    for rules in {variant.config.validation.rules for variant in design.variants}:
        if design.games == 0 and not rules.has_an_estimate:
            raise InputError(
                f"a game at {rules} has no estimate, since it ends: leave out --games 0"
            )
        # No run has a say in the test, so later ones get the same.
        (tests[rules],) = pool.apply_here(partial(game_of(rules).test, games=design.games), [rules])
    runs = {}
    for place in range(design.seeds):
        for variant in design.variants:
            seed = design.seeds_of(variant)[place]
            config = variant.config.model_copy(update={"seed": seed})
            test = tests[config.validation.rules]
            runs[member(folder / variant.folder, seed)] = StudyRun(config, test, variant.custom)
    return runs


def _endings(
    folder: Path, runs: dict[Path, StudyRun], pool: Pool, progress: bool | None
) -> dict[Path, Ending[Scored]]:
    """Do the runs that have no score yet, and return what became of all."""
    saved = {path: run.saved(path) for path, run in runs.items()}
    endings = {path: Ending(path, result) for path, result in saved.items() if result}
    left = [(path, run) for path, run in runs.items() if path not in endings]
    with ProgressBar("runs", len(runs), len(endings), shown=progress) as bar:
        watcher = _Watcher(bar, done=len(endings))
        bar.tell(f"{counted(len(left), 'run')} to do, of {len(runs):,}, in {folder}")
        for ending in do_runs(folder, left, pool, watcher):
            endings[ending.folder] = ending
            watcher.done = len(endings)
            bar.update(len(endings))
            if ending.result:
                bar.tell(f"{ending.folder}: {ending.result.score}")
    return endings


def _starts(
    folder: Path,
    design: Design,
    runs: dict[Path, StudyRun],
    endings: dict[Path, Ending[Scored]],
    pool: Pool,
) -> list[Start]:
    """Score each start once in each game. A random one is that of the first seed."""
    starts = {}
    for variant in design.variants:
        path = member(folder / variant.folder, variant.config.seed)
        name = Path(variant.config.network.start).name
        key = name, tuple(variant.config.network.switch_off), variant.config.validation.rules
        if key not in starts and endings[path].result:
            starts[key] = Start(name, key[-1], runs[path].score_of_the_start(path, pool))
    return list(starts.values())


class _Watcher(Listener):
    """A listener that moves the bar of the runs, also within one."""

    def __init__(self, bar: ProgressBar, done: int) -> None:
        self._bar = bar
        self.done = done

    def begin(self, folder: Path, config: Config, done: int, last: int) -> None:
        self._name = "/".join(folder.parts[-2:])
        self._steps = last + 1  # scoring counts as one more generation

    def working(self, activity: str, share: float, generations: float, moves: int) -> None:
        detail = f"{self._name}, {activity} {min(share, 1):.0%}"
        self._bar.update(self.done + generations / self._steps, detail)
