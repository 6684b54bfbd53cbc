"""The version number that every saved file carries."""

from tetris_ne.errors import InputError, brief


def check_format(found: float, newest: int) -> None:
    """Raise an InputError unless this release can read a file of the format `found`."""
    if found > newest:
        raise InputError(
            f"format {found} is newer than this tetris-ne reads (format {newest}); upgrade it"
        )
    if found not in range(1, newest + 1):
        raise InputError(f"there is no format {brief(found)}")
