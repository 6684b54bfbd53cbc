"""How functions are compiled with Numba, and where the result is cached."""

import contextlib
import functools
import hashlib
import inspect
import logging
import os
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite
import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import event
from numba.core.codegen import get_host_cpu_features
from numba.extending import register_jitable

from tetris_ne.errors import TetrisError

if numba.config.DISABLE_JIT:
    raise TetrisError("the simulator exists only as compiled code: unset NUMBA_DISABLE_JIT")

F = TypeVar("F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parent
# The files from which the kernels under a folder hold code or constants, beside their own folder's.
_SOURCES_UNDER = {
    "": ["jit.py"],
    "tetris": [
        "method/networks/genes.py",
        "method/streams.py",
        "tetris/engine/compiled/*.py",
        "tetris/game/baselines.py",
        "tetris/game/pieces.py",
        "tetris/game/scorings.py",
        "tetris/network/genes.py",
    ],
    "tetris/fitness": ["tetris/fitness/critic/*.py"],
    "twenty48": [
        "method/networks/genes.py",
        "method/streams.py",
        "twenty48/engine/*.py",
        "twenty48/game/*.py",
        "twenty48/network/genes.py",
        "twenty48/network/relations.py",
    ],
}
# Kernels allocate nothing, so they do without reference counts. Scores are exact in float64,
# so fusing a multiplication with an addition cannot change them.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
HELPER_OPTIONS = {**_OPTIONS, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
INLINE_OPTIONS = {**HELPER_OPTIONS, "forceinline": True}
_WHAT_IS_COMPILED = {
    "fitness": "the critic",
    "evolution": "the critic",
    "puzzles": "the solver",
    "exact": "value iteration",
    "twenty48": "the game 2048",
}


# Unlike `njit`, `register_jitable` does not compile a function again for each constant argument.
def inline(function: F) -> F:
    """Compile a function into each caller, where constant arguments fold away."""
    return cast(F, register_jitable(**INLINE_OPTIONS)(function))


def merged(function: F) -> F:
    """Paste a function into each caller before LLVM sees it.

    For the layers around the hot loop, since Numba optimises a function with all that it calls.
    """
    return cast(F, numba.njit(inline="always", **HELPER_OPTIONS)(function))


def helper(function: F) -> F:
    """Compile a function that only compiled code calls."""
    return cast(F, register_jitable(**HELPER_OPTIONS)(function))


def kernel(function: F) -> F:
    """Compile and cache a function that Python calls, to run without the GIL."""
    return _entry_point(function, _OPTIONS)


def allocating_kernel(function: F) -> F:
    """Compile a kernel that makes arrays of its own."""
    return _entry_point(function, {})


def _entry_point(function: F, options: dict[str, Any]) -> F:
    compiled = numba.njit(nogil=True, **options)(function)
    folder = _cache_folder(Path(inspect.getfile(function)).parent)
    if folder is not None:
        users_choice = numba.config.CACHE_DIR
        numba.config.CACHE_DIR = str(folder)
        try:
            compiled.enable_caching()
        finally:
            numba.config.CACHE_DIR = users_choice
        if options:
            # Before a load Numba imports all that it can compile, which takes most of a second.
            # Code that allocates nothing needs none of it.
            cache = compiled._cache
            cache.load_overload = getattr(cache, "_load_overload", cache.load_overload)
        _tolerate_cache_faults(compiled._cache)
    return cast(F, compiled)


@functools.cache
def _announce(what: str) -> None:
    logging.getLogger("tetris_ne").info(
        f"Compiling {what} for this machine, which is done once. "
        "'tetris-ne compile' does it ahead of time."
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it of real compilations, and not of loads from the cache."""

    def on_start(self, started: Any) -> None:
        package, *inner = (started.data["dispatcher"].py_func.__module__ or "").split(".")
        if package == __package__:
            known = (_WHAT_IS_COMPILED[name] for name in inner if name in _WHAT_IS_COMPILED)
            _announce(next(known, "the simulator"))

    def on_end(self, ended: Any) -> None: ...


event.register("numba:compile", _Announcer())


def _tolerate_cache_faults(cache: Any) -> None:
    """A full disk or a file torn by a power cut should cost a compilation, not the run."""
    load = cache.load_overload
    save = cache.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                cache.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with contextlib.suppress(OSError):
            save(*arguments)

    cache.load_overload = load_or_forget
    cache.save_overload = save_if_possible


def processor() -> tuple[str, str]:
    """Return the name and the features of the processor that Numba compiles for."""
    name = numba.config.CPU_NAME
    features = numba.config.CPU_FEATURES
    return name or get_host_cpu_name(), get_host_cpu_features() if features is None else features


@functools.cache
def _cache_folder(sources: Path) -> Path | None:
    """Return a folder named after all that shapes the code.

    Numba only notices a change to one file. And a cluster's nodes may share a home folder but not
    an instruction set: were they to share an index too, one could load the other's code.
    """
    files = set(sources.glob("*.py"))
    for folder, patterns in _SOURCES_UNDER.items():
        if sources.is_relative_to(_PACKAGE / folder):
            files.update(file for pattern in patterns for file in _PACKAGE.glob(pattern))
    machine = (numba.__version__, llvmlite.__version__, sys.version, *processor())
    contents = [repr(machine).encode(), *(file.read_bytes() for file in sorted(files))]
    digest = hashlib.sha256(b"".join(contents)).hexdigest()[:16]
    for root in _cache_roots():
        try:
            (root / digest).mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryFile(dir=root / digest):
                return root / digest
        except OSError:
            continue
    return None


def cache_root() -> Path | None:
    """Return the folder that holds the compiled kernels, if any can be written."""
    folder = _cache_folder(_PACKAGE)
    return folder.parent if folder else None


def _cache_roots() -> list[Path]:
    roots = [Path(numba.config.CACHE_DIR) / "tetris-ne"] if numba.config.CACHE_DIR else []
    roots.append(_PACKAGE / "__pycache__" / "numba")
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    return [*roots, user_cache / "tetris-ne"] if user_cache.is_absolute() else roots
