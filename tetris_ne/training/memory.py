"""Refuses a search that would not fit in memory, before it starts."""

import contextlib
from pathlib import Path

import psutil

from tetris_ne.errors import InputError

# For each gene of each candidate: a search holds up to twelve float64 copies of its population.
_BYTES_PER_GENE = 12 * 8
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _free_bytes() -> int:
    """Within the limits of a container and of `ulimit -v` too."""
    process, free = psutil.Process(), [psutil.virtual_memory().available]
    for limit in _CONTAINER_LIMITS:
        with contextlib.suppress(OSError, ValueError):
            free.append(int(Path(limit).read_text()) - process.memory_info().rss)
    if hasattr(psutil, "RLIMIT_AS") and (most := process.rlimit(psutil.RLIMIT_AS)[0]) > 0:
        free.append(most - process.memory_info().vms)
    return max(int(min(free)), 0)


def check_memory(population: int, genes: int) -> None:
    needed, free = population * genes * _BYTES_PER_GENE, _free_bytes()
    if needed > free:
        raise InputError(
            f"a population of {population:,} with {genes:,} genes each needs about "
            f"{needed / 1e9:.1f} GB of memory, and {free / 1e9:.1f} GB are free; "
            "lower search.population or network.modules"
        )
