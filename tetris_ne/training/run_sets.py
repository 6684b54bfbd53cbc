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
from tetris_ne.training.run_folder import CONFIG, RUNS, RunFolder, check_unused, create_run
from tetris_ne.training.side_files import START
from tetris_ne.training.start import starting_genes

SEEDS = "seeds.json"
MAX_SEEDS = 1000


def with_seeds(config: Config, count: int) -> list[tuple[Config, Floats]]:
    """The config with its own seed and those after it, and the genes that each starts from."""
    seeds = map(checked_seed, range(config.seed, config.seed + count))
    configs = [config.model_copy(update={"seed": seed}) for seed in seeds]
    return [(each, starting_genes(each)) for each in configs]


def create_set(path: Path, runs: Sequence[tuple[Config, Floats]]) -> None:
    with writing(path):
        check_unused(path)
    for config, start in runs:
        create_run(path / f"seed-{config.seed}", config, start)
    write_text(path / SEEDS, json.dumps([config.seed for config, _ in runs]) + "\n")


def members(path: Path) -> list[Path]:
    """The runs of a set, or else just the folder itself."""
    if not (path / SEEDS).is_file():
        return [path]
    seeds = parse_json(read_text(path / SEEDS), str(path / SEEDS))
    if not (isinstance(seeds, list) and seeds and all(isinstance(seed, int) for seed in seeds)):
        raise InputError(f"{path / SEEDS} must hold a list of seeds")
    return [path / f"seed-{seed}" for seed in seeds]


def latest_unfinished() -> Path:
    """Among the runs and sets in `runs/`, in this folder, and the folder itself."""
    here = Path()
    folders = [here, *here.glob("*"), *RUNS.glob("*")]
    runs = [f for f in folders if any(f.glob(CONFIG)) and any(f.glob(START))]
    for path in sorted(
        runs + [f for f in folders if any(f.glob(SEEDS))], key=_changed, reverse=True
    ):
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
