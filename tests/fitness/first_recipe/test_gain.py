"""A module's fitness under the first recipe."""

import definition
import numpy as np
import pytest
from support import differences, lively_genes, rough_board

import tetris_ne
from tetris_ne.tetris.fitness.judged.first_recipe.gain import Gain
from tetris_ne.tetris.game.rules import Rules

SEED = tetris_ne.load_network("seed").genes


def random_calls(rng, count):
    calls = []
    while len(calls) < count:
        options = list(
            filter(None, definition.placements(rough_board(rng, 6), rng.choice(list("TLS")), 20))
        )
        calls += [[options[a], options[b]] for a, b in rng.integers(len(options), size=(10, 2))]
    return np.array(calls, np.uint16)


@pytest.mark.parametrize("in_place_of", [None, 4])
def test_a_modules_fitness_is_the_error_that_it_removes_from_a_regression(in_place_of):
    rng = np.random.default_rng(2)
    calls, genes = random_calls(rng, 60), np.vstack([SEED, lively_genes(rng, 8)])
    plain = np.array(
        [
            [definition.output(m, b) - definition.output(m, a) for m in genes.tolist()]
            for a, b in calls.tolist()
        ]
    )
    verdicts = rng.normal(size=60) + plain[:, 4]

    def error(columns, twin_ridge=0):
        ridges = np.full(len(columns), 1e-4 * 60)
        ridges[-1] += twin_ridge * np.square(plain[:, columns[-1]]).sum()
        table, wanted = (
            np.vstack([plain[:, columns], np.diag(ridges**0.5)]),
            np.pad(verdicts, (0, len(columns))),
        )
        return np.square(table @ np.linalg.lstsq(table, wanted)[0] - wanted).sum()

    others = [index for index in range(6) if index != in_place_of]
    expected = [
        100 * (error(others) - error([*others, new], 2e-3)) / (verdicts @ verdicts)
        for new in range(6, 14)
    ]
    found = differences(Rules(), genes, calls)
    gains = Gain(found[:6], verdicts.astype(np.float32)).of(found[6:], in_place_of)
    np.testing.assert_allclose(gains, expected, rtol=2e-3, atol=1e-4)
    assert max(expected) > 1
