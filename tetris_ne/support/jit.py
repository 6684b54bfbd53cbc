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
from types import SimpleNamespace
from typing import Any, TypeVar, cast

import llvmlite
import numba
from llvmlite.binding import get_host_cpu_name
from numba.core import caching, event
from numba.core.codegen import JITCodeLibrary, get_host_cpu_features
from numba.core.compiler import Compiler
from numba.extending import register_jitable

from tetris_ne.errors import TetrisError

F = TypeVar("F", bound=Callable[..., Any])
_PACKAGE = Path(__file__).parents[1]
# The files from which the kernels under a folder hold code or constants, beside their own folder's.
_SOURCES_UNDER = {
    "": ["support/jit.py", "support/seeds.py", "networks/genes.py"],
    "games/tetris": ["games/tetris/kernel/*.py", "games/tetris/rules/*.py", "*/*/network/genes.py"],
    "games/twenty48": ["games/twenty48/rules.py", "games/twenty48/genes.py"],
}
# Kernels allocate nothing, so they do without reference counts. Scores are exact in float64,
# so fusing a multiplication with an addition cannot change them.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "fastmath": {"contract", "nsz"}}
_WHAT_IS_COMPILED = {
    "training": "the critic",
    "method": "the critic",
    "puzzles": "the solver",
    "exact": "value iteration",
    "twenty48": "the game 2048",
}
if numba.config.DISABLE_JIT:
    raise TetrisError("the simulator exists only as compiled code: unset NUMBA_DISABLE_JIT")


class _CodeToLink(JITCodeLibrary):  # type: ignore[misc]
    """A helper's code, which is only optimised and emitted as a part of a kernel.

    Numba would do both for each function with all that it calls, and take half as long again.
    """

    codegen = SimpleNamespace(set_env=lambda *_: None)

    def finalize(self) -> None:
        for library in dict.fromkeys(self._linking_libraries):
            self._final_module.link_in(library._get_module_for_linking(), preserve=True)
        self._finalized = True

    def get_pointer_to_function(self, _: str) -> int:
        return 0


class _HelperCompiler(Compiler):  # type: ignore[misc]
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.state.library = _CodeToLink(self.state.targetctx.codegen(), "helper")


HELPER_OPTIONS = {
    **_OPTIONS,
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "pipeline_class": _HelperCompiler,
}
INLINE_OPTIONS = {**HELPER_OPTIONS, "forceinline": True}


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
    if _cache_folder(function):
        # Before a load Numba imports all that it can compile, which takes most of a second.
        # Code that allocates nothing needs none of it.
        compiled._cache = _Cache(function, needs_runtime=not options)
    return cast(F, compiled)


class _Locator:
    """Where Numba finds one kernel. Its own locators pass over a folder that is read-only."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    @classmethod
    def from_function(cls, function: Callable[..., Any], _: str) -> "_Locator":
        return cls(function)

    def get_cache_path(self) -> str:
        return str(_cache_folder(self._function))

    def get_disambiguator(self) -> str:
        return str(self._function.__code__.co_firstlineno)

    def get_source_stamp(self) -> None:
        """Return nothing, since the folder's name already stands for the source."""

    def ensure_cache_path(self) -> None:
        """Do nothing, since the folder exists."""


class _LocatedCache(caching.CompileResultCacheImpl):  # type: ignore[misc]
    _locator_classes = (_Locator,)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """A full disk or a file torn by a power cut costs a compilation, and not the run."""

    _impl_class = _LocatedCache

    def __init__(self, function: Callable[..., Any], needs_runtime: bool) -> None:
        super().__init__(function)
        self._load = super().load_overload if needs_runtime else self._load_overload

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return self._load(*arguments)
        except Exception:
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(*arguments)


@functools.cache
def _announce(what: str) -> None:
    how_often = "once. 'tetris-ne compile' does it ahead of time"
    if cache_root() is None:
        how_often = "on every run. To keep it, set NUMBA_CACHE_DIR to a folder that can be written"
    logging.getLogger("tetris_ne").info(
        f"Compiling {what} for this machine, which is done {how_often}."
    )


class _Announcer(event.Listener):  # type: ignore[misc]
    """Numba tells it of real compilations, and not of loads from the cache."""

    def on_start(self, started: Any) -> None:
        package, *inner = (started.data["dispatcher"].py_func.__module__ or "").split(".")
        if package == _PACKAGE.name:
            known = (_WHAT_IS_COMPILED[name] for name in inner if name in _WHAT_IS_COMPILED)
            _announce(next(known, "the simulator"))

    def on_end(self, ended: Any) -> None: ...


event.register("numba:compile", _Announcer())


def processor() -> tuple[str, str]:
    """Return the name and the features of the processor that Numba compiles for."""
    name = numba.config.CPU_NAME
    features = numba.config.CPU_FEATURES
    return name or get_host_cpu_name(), get_host_cpu_features() if features is None else features


def _cache_folder(function: Callable[..., Any]) -> Path | None:
    """Return the first folder that already holds a kernel, or in which it can be saved."""
    file = Path(inspect.getfile(function))
    for root in _cache_roots():
        folder = root / _digest(file.parent)
        if _is_writable(folder) or any(folder.glob(f"{file.stem}.{function.__name__}-*.nbi")):
            return folder
    return None


def cache_root() -> Path | None:
    """Return the folder in which newly compiled kernels are saved, if any can be written."""
    return next(filter(_is_writable, _cache_roots()), None)


@functools.cache
def _is_writable(folder: Path) -> bool:
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder):
            return True
    return False


@functools.cache
def _digest(sources: Path) -> str:
    """Return a name for all that shapes the code of the kernels in a folder.

    Numba only notices a change to one file. And a cluster's nodes may share a home folder but not
    an instruction set: were they to share an index too, one could load the other's code.
    """
    files = set(sources.glob("*.py"))
    for folder, patterns in _SOURCES_UNDER.items():
        if sources.is_relative_to(_PACKAGE / folder):
            files.update(file for pattern in patterns for file in _PACKAGE.glob(pattern))
    machine = (numba.__version__, llvmlite.__version__, sys.version, *processor())
    contents = [repr(machine).encode(), *(file.read_bytes() for file in sorted(files))]
    return f"{sources.name}-{hashlib.sha256(b''.join(contents)).hexdigest()[:16]}"


def _cache_roots() -> list[Path]:
    roots = [Path(numba.config.CACHE_DIR) / "tetris-ne"] if numba.config.CACHE_DIR else []
    roots.append(_PACKAGE / "__pycache__" / "numba")
    user_cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))  # noqa: PTH111
    return [*roots, user_cache / "tetris-ne"] if user_cache.is_absolute() else roots
