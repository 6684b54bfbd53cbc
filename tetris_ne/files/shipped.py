"""The configs and networks that come with the package."""

import functools
from pathlib import Path

_BESIDE = Path(__file__).resolve().parents[2]


@functools.cache
def _by_name(folder: str, suffix: str) -> dict[str, Path]:
    # A checkout has them at its top, and a wheel in a folder beside the package.
    root = _BESIDE / "tetris_ne_data"
    files = ((root if root.is_dir() else _BESIDE) / folder).glob(f"*{suffix}")
    return {file.stem: file for file in sorted(files)}


def shipped_configs() -> dict[str, Path]:
    """Return the paths of the configs that come with the package, by name."""
    return _by_name("configs", ".yaml")


def shipped_networks() -> dict[str, Path]:
    """Return the paths of the networks that come with the package, by name."""
    return _by_name("checkpoints", ".json")
