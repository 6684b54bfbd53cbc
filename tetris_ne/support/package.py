"""What is installed: the shipped configs and networks, and a fingerprint of the code."""

import functools
import hashlib
from pathlib import Path

_BESIDE = Path(__file__).resolve().parents[2]
_PACKAGE = Path(__file__).parents[1]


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


@functools.cache
def code_digest() -> str:
    """Return 16 hex digits that are the same wherever the same source is installed."""
    sources = {path.relative_to(_PACKAGE).as_posix(): path for path in _PACKAGE.rglob("*.py")}
    digest = hashlib.sha256()
    for name in sorted(sources):
        # Git may check files out with Windows's line ends.
        text = sources[name].read_bytes().replace(b"\r\n", b"\n")
        digest.update(name.encode() + b"\0" + text + b"\0")
    return digest.hexdigest()[:16]
