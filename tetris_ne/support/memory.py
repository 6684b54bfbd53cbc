"""How much memory this process may still take, so that what would not fit is refused up front."""

import contextlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

import psutil

from tetris_ne.errors import InputError

_OWN_CGROUPS = Path("/proc/self/cgroup")
_CGROUP_MOUNT = Path("/sys/fs/cgroup")
# The compiler, the plots and the critic are loaded after the check, and take this much in all.
_LIBRARY_BYTES = 450_000_000
# For cgroup versions 2 and 1: the file of the limit, and the entry in `memory.stat` for what is in
# use and cannot be reclaimed.
_CGROUP_FILES = {"memory.max": "anon", "memory.limit_in_bytes": "total_rss"}


def check_memory(needed: int, advice: str) -> None:
    """Raise an InputError with that `advice`, unless there is room for `needed` bytes."""
    in_use = psutil.Process().memory_info().rss
    needed += max(_LIBRARY_BYTES - in_use, 0)
    free = free_bytes()
    if needed > free:
        raise InputError(
            f"this run needs about {needed / 1e9:.1f} GB of memory, "
            f"and {free / 1e9:.1f} GB are free; {advice}"
        )


def free_bytes() -> int:
    """Return the free memory, within the limits of a container, of SLURM and of `ulimit -v`."""
    process = psutil.Process()
    room = [psutil.virtual_memory().available, *_room_in_cgroups(process.memory_info().rss)]
    if hasattr(psutil, "RLIMIT_AS"):
        address_limit, _ = process.rlimit(psutil.RLIMIT_AS)
        if address_limit > 0:
            room.append(address_limit - process.memory_info().vms)
    return max(int(min(room)), 0)


def _room_in_cgroups(own_bytes: int) -> Iterator[int]:
    for folder in _cgroup_folders():
        for limit_file, usage_entry in _CGROUP_FILES.items():
            # A limit of "max" is no number, and no limit.
            with contextlib.suppress(OSError, ValueError):
                limit = int((folder / limit_file).read_text())
                yield limit - max(_usage(folder, usage_entry), own_bytes)


def _cgroup_folders() -> Iterator[Path]:
    """Yield the folder of this process's cgroup and of each above it, since any may set a limit."""
    try:
        lines = _OWN_CGROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", maxsplit=2)
        if controllers and "memory" not in controllers.split(","):
            continue
        own = PurePosixPath(path.lstrip("/"))
        for group in (own, *own.parents):
            yield _CGROUP_MOUNT / controllers / group


def _usage(folder: Path, entry: str) -> int:
    """Return what all processes of a cgroup hold, or 0 if it does not say."""
    with contextlib.suppress(OSError, ValueError):
        entries = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
        return int(entries.get(entry, 0))
    return 0
