"""The `tetris-ne` command: its subcommands, errors and exit codes."""

import codecs
import contextlib
import gc
import io
import logging
import os
import signal
import sys
from typing import Annotated, NoReturn

import typer

from tetris_ne._version import __version__
from tetris_ne.cli import playing, positions, showing, study, training, watch
from tetris_ne.cli.compile import compile_kernels
from tetris_ne.cli.options import with_groups
from tetris_ne.errors import TetrisError
from tetris_ne.puzzles import commands as puzzle
from tetris_ne.support.terminal import say, spell_out

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich would double the time that --help takes
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for _command in (
    *(training.train, training.resume, study.study),
    *(playing.evaluate, playing.estimate, playing.compare, playing.solve),
    *(
        positions.score,
        showing.inspect,
        positions.explain,
        watch.watch,
        showing.page,
        positions.bot,
    ),
    *(showing.plot, showing.export, training.init),
):
    # Given whole, the summary is wrapped in the list of commands, and not cut off.
    app.command(short_help=(_command.__doc__ or "").split("\n")[0])(with_groups(_command))
app.command("compile", short_help=compile_kernels.__doc__)(compile_kernels)
app.add_typer(puzzle.app, name="puzzle", short_help=puzzle.app.info.help)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"tetris-ne {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Evolve neural Tetris players, evaluate them, and see what they learned."""


class _Stopped(BaseException):
    """A signal raises this, since Typer would turn a KeyboardInterrupt into its own exit."""


def _stop(number: int, _: object) -> NoReturn:
    raise _Stopped(number)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        """Show one message on standard error."""
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage())


def _leave(code: int) -> NoReturn:
    """Exit without waiting for threads, one of which may be in the middle of compiling."""
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError):
            stream.flush()
    os._exit(code)


def main() -> None:
    """Run the command that the arguments name, and exit with its code."""
    gc.set_threshold(50_000)  # imports make many objects and little garbage
    codecs.register_error("spelled-out", spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled-out")
    log = logging.getLogger("tetris_ne")
    log.addHandler(_Messages())
    log.setLevel(logging.INFO)
    log.propagate = False
    # Matplotlib complains when it has no home folder, and then works.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, _stop)
    try:
        app(prog_name="tetris-ne")
    except _Stopped as stop:
        _leave(128 + stop.args[0])
    except (TetrisError, OSError) as error:
        say(f"error: {error}")
        _leave(2)
    except MemoryError:
        say("error: the machine ran out of memory")
        _leave(2)
    finally:
        gc.freeze()  # or leaving would first search the libraries' objects for cycles
