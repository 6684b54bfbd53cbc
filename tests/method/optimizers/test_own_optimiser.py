"""A user's own optimiser, and its faults."""

import math

import numpy as np
import pytest
from common import BRIEF, JUDGED

import tetris_ne


def optimiser_with(**methods):
    """Return a random search, in which some methods give what those functions of the space do."""

    class Own:
        def __init__(self, space, population):
            self.space = space
            for name, method in methods.items():
                setattr(self, name, method and (lambda *_, method=method: method(space)))

        def ask(self, rng):
            return (self.space.start + self.space.noise(rng, 4)).clip(0, 1)

        def tell(self, fitness):
            pass

        def centre(self):
            return self.space.start

        def step_size(self):
            return 1.0

        def state(self):
            return {}

    return Own


@pytest.mark.parametrize("config", [BRIEF, JUDGED])
def test_a_search_with_no_step_size_keeps_its_history(config):
    own = optimiser_with(step_size=lambda _: math.nan)
    run = tetris_ne.train(config, optimizer=own)
    history = tetris_ne.resume(run.folder, generations=3, optimizer=own).history
    assert [row.generation for row in history] == [1, 2, 3]
    assert np.isnan([row.sigma for row in history]).all()
    assert not list(run.folder.glob("*.kept*"))
    assert tetris_ne.plot(run, out="plot.png").axes


@pytest.mark.parametrize(
    ("method", "wrong", "cause"),
    [
        ("ask", lambda _: None, "some candidates, not None"),
        ("ask", lambda _: [], "some candidates"),
        ("ask", lambda space: space.start, "192 numbers for a point"),
        ("ask", lambda space: [space.start[:9]], r"not the shape \(9,\)"),
        ("ask", lambda space: [space.start + 2], "genes from 0 to 1"),
        ("ask", lambda space: [space.start * math.nan], "genes from 0 to 1, not nan"),
        ("centre", lambda _: "middle", "not 'middle'"),
        ("step_size", lambda _: None, "one number, not None"),
        ("step_size", lambda space: space.steps, "one number"),
        ("state", lambda _: None, "a mapping"),
        ("state", lambda _: {"rng": np.random.default_rng()}, "under 'rng'"),
        ("state", lambda _: {"rows": [[1], [1, 2]]}, "under 'rows'"),
        ("tell", None, "has no method"),
    ],
)
def test_a_fault_names_the_method(method, wrong, cause):
    with pytest.raises(tetris_ne.InputError, match=cause) as fault:
        tetris_ne.train(BRIEF, optimizer=optimiser_with(**{method: wrong}))
    assert f"{method}()" in str(fault.value)
