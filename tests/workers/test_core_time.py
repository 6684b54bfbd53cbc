"""The clock reads a faked processor time here, so that nothing is timed."""

import time

import pytest
from numba.core.compiler_lock import global_compiler_lock

from tetris_ne.workers import core_time
from tetris_ne.workers.core_time import CoreClock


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
