"""The runs that a folder stands for, be it a run, a set or a study."""

from collections.abc import Sequence
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.studies.design import is_study, read_design
from tetris_ne.studies.reports import RESULTS
from tetris_ne.training.run_folder import CONFIG, RUNS, STATE, RunFolder
from tetris_ne.training.run_plot import RunRecord, read_record
from tetris_ne.training.sets import SEEDS, members
from tetris_ne.training.side_files import START


def read_records(folders: Sequence[Path]) -> dict[str, list[RunRecord]]:
    """Return the records of each run or set by its name. A study stands for its variants."""
    sets = [
        each for folder in folders for each in _sets_in(folder) if each == folder or _begun(each)
    ]
    names = [each.resolve().name for each in sets]
    if len(set(names)) < len(names):
        names = [str(each) for each in sets]
    records = {}
    for name, path in zip(names, sets, strict=True):
        begun = _begun(path) or members(path)[:1]  # whose lack of a history is then named
        records[name] = [read_record(member) for member in begun]
    if not any(record.rows for each in records.values() for record in each):
        raise InputError(f"no generation has ended yet in {', '.join(map(str, folders))}")
    return records


def latest_unfinished() -> Path:
    """Find the newest unfinished run, set or study in `runs/`, in this folder, or it itself."""
    here = Path()
    if is_study(here):
        return here
    folders = [here, *here.glob("*"), *RUNS.glob("*")]
    runs = [folder for folder in folders if any(folder.glob(CONFIG)) and any(folder.glob(START))]
    sets = [folder for folder in folders if any(folder.glob(SEEDS)) or is_study(folder)]
    for path in sorted(runs + sets, key=_changed, reverse=True):
        lacks_results = is_study(path) and not (path / RESULTS).exists()
        if lacks_results or not all(map(_is_finished, _runs_in(path))):
            return path
    raise InputError(f"there is no unfinished run here or in {RUNS}/; name the folder")


def _sets_in(folder: Path) -> list[Path]:
    if not is_study(folder):
        return [folder]
    return [folder / variant.folder for variant in read_design(folder).variants]


def _runs_in(folder: Path) -> list[Path]:
    return [member for each in _sets_in(folder) for member in members(each)]


def _begun(path: Path) -> list[Path]:
    return [member for member in members(path) if (member / STATE).exists()]


def _changed(path: Path) -> float:
    return max(each.stat().st_mtime for each in (path, *_runs_in(path)) if each.exists())


def _is_finished(path: Path) -> bool:
    try:
        folder = RunFolder(path)
        return (folder.finished_at() or 0) >= folder.read_config().generations
    except InputError:
        return False  # resuming it will say what is wrong
