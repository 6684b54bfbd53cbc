"""Several runs of one config with consecutive seeds."""

import json
from collections.abc import Sequence
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.support.arrays import Floats
from tetris_ne.support.documents import parse_json
from tetris_ne.support.seeds import checked_seed
from tetris_ne.support.text import read_text
from tetris_ne.support.writing import write_text
from tetris_ne.training.config import Config
from tetris_ne.training.preparing import starting_genes
from tetris_ne.training.run_folder import CONFIG, create_run

SEEDS = "seeds.json"
MAX_SEEDS = 1000


def with_seeds(config: Config, count: int) -> list[tuple[Config, Floats]]:
    """Return the config with its own seed and those after it, each with its starting genes."""
    seeds = map(checked_seed, range(config.seed, config.seed + count))
    configs = [config.model_copy(update={"seed": seed}) for seed in seeds]
    return [(each, starting_genes(each)) for each in configs]


def member(path: Path, seed: int) -> Path:
    """Return the folder of one seed's run in a set."""
    return path / f"seed-{seed}"


def fill_set(path: Path, runs: Sequence[tuple[Config, Floats]]) -> None:
    """Give the folder of a set those of the runs that it lacks, each from its starting genes."""
    for config, start in runs:
        if not (member(path, config.seed) / CONFIG).is_file():
            create_run(member(path, config.seed), config, start)
    write_text(path / SEEDS, json.dumps([config.seed for config, _ in runs]) + "\n")


def members(path: Path) -> list[Path]:
    """Return the runs of a set, or else just the folder itself."""
    if not (path / SEEDS).is_file():
        return [path]
    seeds = parse_json(read_text(path / SEEDS), str(path / SEEDS))
    if not (isinstance(seeds, list) and seeds and all(isinstance(seed, int) for seed in seeds)):
        raise InputError(f"{path / SEEDS} must hold a list of seeds")
    return [member(path, seed) for seed in seeds]
