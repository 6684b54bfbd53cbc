"""The clock reads a faked processor time here, so that nothing is timed."""

import subprocess
import sys
import time

import pytest
from common import BRIEF
from numba.core.compiler_lock import global_compiler_lock

from tetris_ne.support import core_time
from tetris_ne.support.core_time import CoreClock


@pytest.fixture
def spend(monkeypatch):
    spent = [0.0]
    monkeypatch.setattr(time, "process_time", lambda: sum(spent))
    monkeypatch.setattr(time, "thread_time", lambda: sum(spent))
    monkeypatch.setattr(core_time._Totals, "compiling", 0.0)
    monkeypatch.setattr(core_time._Totals, "shared_out", 0.0)
    return spent.append


def test_work_side_by_side_shares_the_time(spend):
    spend(100)
    with CoreClock() as first:
        spend(3)
        with CoreClock() as second:
            spend(10)
        spend(1)
        assert first.lap() == 3 + 5 + 1
        assert second.lap() == 5
        assert first.lap() == 0


def test_compiling_costs_nothing(spend):
    with CoreClock() as clock:
        spend(2)
        with global_compiler_lock:
            spend(20)
            with global_compiler_lock:
                spend(7)
        spend(1)
        assert clock.lap() == 3


def test_a_run_is_not_charged_for_importing_its_libraries():
    program = f"""
import sys, tetris_ne
from tetris_ne.support.core_time import CoreClock
enter, leave = CoreClock.__enter__, CoreClock.__exit__
CoreClock.__enter__ = lambda clock: (enter(clock), print(len(sys.modules)))
CoreClock.__exit__ = lambda clock, *_: print(len(sys.modules))
tetris_ne.train({BRIEF})
"""
    printed = subprocess.run([sys.executable, "-c", program], capture_output=True, check=True)
    before, after = map(int, printed.stdout.split())
    assert after - before < 100  # `cma` alone brings over 400
