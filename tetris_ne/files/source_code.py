"""A fingerprint of this package's code, which the version number is too coarse to give."""

import functools
import hashlib
from pathlib import Path

_PACKAGE = Path(__file__).parents[1]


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
