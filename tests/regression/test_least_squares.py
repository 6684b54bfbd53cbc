"""Gains and refits, against least squares on the calls written out as rows."""

import numpy as np
import pytest

from tetris_ne.method.regression.gain import Gain
from tetris_ne.method.regression.moments import Moments, clear_emphasis
from tetris_ne.method.regression.refit import Refit

CLOSE = 600
PRESENT = [0, 1, 2, 3]
WEIGHTS = np.array([1.0, -2.0, 0.5, 0.25])
LEAD = 30.0
NO_PINS = np.zeros(4, bool)
RNG = np.random.default_rng(0)
# Module 4 explains what the network misses, 5 is a twin of 0, and 6 and 7 are noise.
DIFFERENCES = RNG.integers(-3, 4, (8, CLOSE + 200)).astype(np.float32)
DIFFERENCES[5] = DIFFERENCES[0]
TRUE_MARGINS = np.array([1.0, -2.0, 0.5, 0.0, 1.5]) @ DIFFERENCES[:5, :CLOSE]
VERDICTS = (0.1 * TRUE_MARGINS + RNG.normal(0, 0.1, CLOSE)).astype(np.float32)
MARGINS = WEIGHTS @ DIFFERENCES[PRESENT]
SCALE = MARGINS[:CLOSE] @ VERDICTS / (MARGINS[:CLOSE] @ MARGINS[:CLOSE])


def regression(members, twin_ridge=0.0):
    """Return the weights and the squared error. The twin ridge is on the last member."""
    emphasis = np.ones(CLOSE + 200)
    emphasis[CLOSE:] = (0.5 * CLOSE / 200) ** 0.5 * LEAD / (LEAD + abs(MARGINS[CLOSE:]))
    rows = (DIFFERENCES[members] * emphasis).T
    wanted = np.concatenate([VERDICTS, SCALE * MARGINS[CLOSE:]]) * emphasis
    squares = np.square(rows).sum(axis=0)
    ridges = 1e-4 * CLOSE + 1e-5 * squares
    ridges[-1] += twin_ridge * (squares[-1] + ridges[-1])
    rows = np.vstack([rows, np.diag(ridges**0.5)])
    wanted = np.pad(wanted, (0, len(members)))
    weights = np.linalg.lstsq(rows, wanted)[0]
    return weights, np.square(rows @ weights - wanted).sum()


def percent(members, twin_ridge=0.0):
    return 100 * regression(members, twin_ridge)[1] / (VERDICTS @ VERDICTS)


def gains(is_full, is_pinned=NO_PINS):
    keys = {"weights": WEIGHTS, "lead": LEAD, "is_pinned": is_pinned, "is_full": is_full}
    return Gain(DIFFERENCES[PRESENT], VERDICTS, **keys).of(DIFFERENCES[4:].copy())


def refit(is_pinned=NO_PINS):
    """Sum the sample up in two parts, as the tasks of a run do."""
    clear = DIFFERENCES[:, CLOSE:] * clear_emphasis(MARGINS[CLOSE:], LEAD)
    first = Moments.of(DIFFERENCES[:, :100], VERDICTS[:100], clear[:, :150])
    second = Moments.of(DIFFERENCES[:, 100:CLOSE], VERDICTS[100:], clear[:, 150:])
    return Refit(first + second, WEIGHTS, LEAD, is_pinned)


def test_a_gain_is_the_error_that_a_module_removes():
    expected = [percent(PRESENT) - percent([*PRESENT, new], 2e-3) for new in range(4, 8)]
    np.testing.assert_allclose(gains(is_full=False), expected, rtol=1e-3, atol=1e-4)
    assert expected[0] > 10 and expected[1] < 0.01


def test_in_a_large_sample_the_twins_of_all_modules_gain_alike():
    """Each can only take its own place, and rounding must not make one look like a find."""
    rng = np.random.default_rng(1)
    calls = 200_000
    present = np.round(rng.standard_t(2, (24, calls + 2000)) * 20).astype(np.float32)
    weights = rng.normal(0, 1, 24)
    verdicts = (1e-4 * weights @ present[:, :calls] + rng.normal(0, 1, calls)).astype(np.float32)
    keys = {"weights": weights, "lead": LEAD, "is_pinned": np.zeros(24, bool), "is_full": True}
    gain = Gain(present, verdicts, **keys)
    found = gain.of(present.copy())
    np.testing.assert_allclose(found, np.median(found), rtol=0.05)


@pytest.mark.parametrize("may_leave", [[0, 1, 2, 3], [0, 1]])
def test_in_a_full_network_it_is_that_of_the_best_swap(may_leave):
    others = [[each for each in PRESENT if each != old] for old in may_leave]
    without_the_least_useful = min(map(percent, others))
    swapped = [min(percent([*rest, new]) for rest in others) for new in range(4, 8)]
    found = gains(is_full=True, is_pinned=~np.isin(PRESENT, may_leave))
    np.testing.assert_allclose(found, without_the_least_useful - np.array(swapped), atol=0.01)


@pytest.mark.parametrize(
    ("size", "pinned", "members"),
    [(8, [], [0, 1, 2, 3, 4]), (4, [], [0, 1, 2, 4]), (4, [3], [0, 1, 4, 3])],
)
def test_the_useful_module_joins_and_neither_a_twin_nor_noise_does(size, pinned, members):
    network = refit(np.isin(PRESENT, pinned))
    assert network.admit_best(size)
    assert not network.admit_best(size)
    assert network.members == members


def test_a_cut_drops_the_least_useful_that_is_not_pinned():
    for pinned, members in (([], [0, 1]), ([3], [1, 3])):
        network = refit(np.isin(PRESENT, pinned))
        network.cut_to(2)
        assert network.members == members


def test_the_weights_go_their_share_of_the_way_to_the_regressions():
    network = refit()
    network.admit_best(8)
    fitted = regression([0, 1, 2, 3, 4])[0] / SCALE
    np.testing.assert_allclose(network.weights(1.0), fitted, atol=1e-3)
    np.testing.assert_allclose(
        network.weights(0.5), (fitted + np.append(WEIGHTS, 0)) / 2, atol=1e-3
    )


def test_a_step_changes_the_margins_by_at_most_a_share_of_the_lead():
    lead = 0.5
    emphasis = lead / (lead + abs(MARGINS[CLOSE:]))
    clear = DIFFERENCES[:, CLOSE:] * clear_emphasis(MARGINS[CLOSE:], lead)
    network = Refit(Moments.of(DIFFERENCES[:, :CLOSE], VERDICTS, clear), WEIGHTS, lead, NO_PINS)
    changes = (network.weights(1.0) - WEIGHTS) @ DIFFERENCES[PRESENT]
    mean_square = np.mean(changes[:CLOSE] ** 2) + 0.5 * np.mean((changes[CLOSE:] * emphasis) ** 2)
    assert mean_square**0.5 == pytest.approx(0.3 * lead, rel=1e-3)
