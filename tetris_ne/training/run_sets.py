"""Several runs of one config with consecutive seeds, and finding the run to resume."""

import json
from collections.abc import Sequence
from pathlib import Path

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.files.atomic import write_text, writing
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import read_text
from tetris_ne.game.streams import checked_seed
from tetris_ne.training.config import Config
from tetris_ne.training.preparing import starting_genes
from tetris_ne.training.run_folder import CONFIG, RUNS, RunFolder, check_unused, create_run
from tetris_ne.training.side_files import START

SEEDS = "seeds.json"
MAX_SEEDS = 1000


def with_seeds(config: Config, count: int) -> list[tuple[Config, Floats]]:
    """Return the config with its own seed and those after it, each with its starting genes."""
    seeds = map(checked_seed, range(config.seed, config.seed + count))
    configs = [config.model_copy(update={"seed": seed}) for seed in seeds]
    return [(each, starting_genes(each)) for each in configs]


def create_set(path: Path, runs: Sequence[tuple[Config, Floats]]) -> None:
    """Create the folder of a set, with a run folder inside for each seed."""
    with writing(path):
        check_unused(path)
    for config, start in runs:
        create_run(path / f"seed-{config.seed}", config, start)
    write_text(path / SEEDS, json.dumps([config.seed for config, _ in runs]) + "\n")


def members(path: Path) -> list[Path]:
    """Return the runs of a set, or else just the folder itself."""
    if not (path / SEEDS).is_file():
        return [path]
    seeds = parse_json(read_text(path / SEEDS), str(path / SEEDS))
    if not (isinstance(seeds, list) and seeds and all(isinstance(seed, int) for seed in seeds)):
        raise InputError(f"{path / SEEDS} must hold a list of seeds")
    return [path / f"seed-{seed}" for seed in seeds]


def latest_unfinished() -> Path:
    """Find the newest unfinished run or set in `runs/`, in this folder, or the folder itself."""
    here = Path()
    folders = [here, *here.glob("*"), *RUNS.glob("*")]
    runs = [folder for folder in folders if any(folder.glob(CONFIG)) and any(folder.glob(START))]
    sets = [folder for folder in folders if any(folder.glob(SEEDS))]
    for path in sorted(runs + sets, key=_changed, reverse=True):
        if not all(map(_is_finished, members(path))):
            return path
    raise InputError(f"there is no unfinished run here or in {RUNS}/; name the folder")


def _changed(path: Path) -> float:
    return max(member.stat().st_mtime for member in members(path))


def _is_finished(path: Path) -> bool:
    try:
        return RunFolder(path).is_finished()
    except InputError:
        return False  # resuming it will say what is wrong
