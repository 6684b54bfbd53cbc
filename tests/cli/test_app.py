"""Help, exit codes and what the commands import."""

import os
import subprocess
import sys

import pytest
from common import run

import tetris_ne


def test_help_imports_nothing_heavy():
    script = "import sys, tetris_ne.cli.app; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not {"numpy", "numba", "tensorflow", "pydantic", "matplotlib"} & set(loaded)
    assert run("--version").stdout == f"tetris-ne {tetris_ne.__version__}\n"


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("evaluate sead", "Did you mean 'seed'"),
        ("evaluate seed --height 3", "height"),
        ("evaluate seed --games 0", "games"),
        ("evaluate seed --pieces tetris", "piece set"),
        ("evaluate seed --backend gpu", "backend"),
        ("evaluate seed --workers 0", "workers"),
        ("evaluate seed --plot scores.txt", "scores.txt"),
        ("estimate seed --seconds nan", "seconds"),
        ("score seed missing.jsonl", "missing.jsonl"),
        ("train quik", "Did you mean 'quick'"),
        ("train --set search.sigma", "KEY=VALUE"),
        ("train --set search.sigm=1", "Did you mean 'sigma'"),
        ("resume nowhere", "nowhere"),
        ("plot nowhere", "nowhere"),
        ("inspect dt10", "baseline"),
        ("watch seed --speed 0", "speed"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(words, cause, cli):
    result = cli(*words.split())
    assert (result.code, result.out) == (2, "") and cause in result.err


def test_no_help_is_cut_off(cli):
    assert "..." not in (cli("--help").out + cli("puzzle", "--help").out).replace("[ARGS]...", "")


@pytest.mark.parametrize(
    ("variable", "words", "code", "printed"),
    [
        ("NUMBA_DISABLE_JIT=1", "evaluate seed", 2, "unset NUMBA_DISABLE_JIT"),
        ("KERAS_BACKEND=jax", "export seed m.keras", 0, "Wrote m.keras"),
        ("PYTHONIOENCODING=cp1252", "inspect seed --moves 100", 0, "sum >= 1"),
    ],
)
def test_other_environments_work_or_say_what_to_change(variable, words, code, printed):
    result = run(*words.split(), env=os.environ | dict([variable.split("=")]))
    assert result.returncode == code and printed in result.stdout + result.stderr


def test_a_missing_tensorflow_is_explained():
    script = (
        "import sys; sys.modules['tensorflow'] = None; from tetris_ne.cli.app import main; main()"
    )
    result = subprocess.run(
        [sys.executable, "-c", script, "export", "seed", "m"], capture_output=True, text=True
    )
    assert result.returncode == 2 and "need TensorFlow" in result.stderr
