"""Checks a picture's path before the work that it will show."""

from pathlib import Path

from tetris_ne.errors import InputError

FIGURES = ("png", "pdf", "svg", "jpg", "jpeg")


def figure_format(path: Path, formats: tuple[str, ...] = FIGURES) -> str:
    """Return the format that a file's suffix names, or raise an InputError that lists them."""
    suffix = path.suffix.lower().lstrip(".")
    if suffix not in formats:
        raise InputError(f"{path} must end in {' or '.join('.' + each for each in formats)}")
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    return suffix
