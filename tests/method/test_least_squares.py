"""Gains and refits, against least squares on the pairs written out as rows."""

from types import SimpleNamespace

import numpy as np
import pytest

from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.method.least_squares import Moments, anchoring_weights
from tetris_ne.method.module_search import ModuleFitness
from tetris_ne.method.pairs import Pairs
from tetris_ne.method.selection import Selection
from tetris_ne.networks.genes import with_weights

TIED = 600
PRESENT = [0, 1, 2, 3]
WEIGHTS = np.array([1.0, -2.0, 0.5, 0.25])
USUAL_GAP = 30.0
NO_PINS = np.zeros(4, bool)
RNG = np.random.default_rng(0)
# Module 4 explains what the network misses, 5 is a twin of 0, and 6 and 7 are noise.
DESIGN = RNG.integers(-3, 4, (8, TIED + 200)).astype(np.float32)
DESIGN[5] = DESIGN[0]
TRUE_GAPS = np.array([1.0, -2.0, 0.5, 0.0, 1.5]) @ DESIGN[:5, :TIED]
ADVANTAGES = (0.1 * TRUE_GAPS + RNG.normal(0, 0.1, TIED)).astype(np.float32)
GAPS = WEIGHTS @ DESIGN[PRESENT]
SCALE = GAPS[:TIED] @ ADVANTAGES / (GAPS[:TIED] @ GAPS[:TIED])


def regression(members, twin_ridge=0.0):
    """Return the weights and the squared error. The twin ridge is on the last member."""
    emphasis = np.ones(TIED + 200)
    emphasis[TIED:] = (0.5 * TIED / 200) ** 0.5 * USUAL_GAP / (USUAL_GAP + abs(GAPS[TIED:]))
    rows = (DESIGN[members] * emphasis).T
    wanted = np.concatenate([ADVANTAGES, SCALE * GAPS[TIED:]]) * emphasis
    squares = np.square(rows).sum(axis=0)
    ridges = 1e-4 * TIED + 1e-5 * squares
    ridges[-1] += twin_ridge * (squares[-1] + ridges[-1])
    rows = np.vstack([rows, np.diag(ridges**0.5)])
    wanted = np.pad(wanted, (0, len(members)))
    weights = np.linalg.lstsq(rows, wanted)[0]
    return weights, np.square(rows @ weights - wanted).sum()


def percent(members, twin_ridge=0.0):
    return 100 * regression(members, twin_ridge)[1] / (ADVANTAGES @ ADVANTAGES)


def gains_of(design, advantages, weights, candidates, is_pinned, is_full):
    """Return the fitness of some modules. Each one's first gene numbers its row of a `design`."""
    outputs = np.zeros((len(design), 2 * design.shape[1]), np.float32)
    outputs[:, 1::2] = design

    def backend(players):
        return SimpleNamespace(outputs=lambda *_: outputs[players[0][:, 0].astype(int)])

    genes = np.zeros((len(design), 32))
    genes[:, 0] = range(len(design))
    near_tied, anchoring = np.split(np.zeros((design.shape[1], 2)), [len(advantages)])
    plan = SimpleNamespace(
        backend=backend, rules=None, genome=GENOME, is_pinned=lambda _: is_pinned
    )
    present = with_weights(genes[: len(weights)], weights)
    pairs = Pairs.of_one_stretch(near_tied, advantages, anchoring)
    return ModuleFitness(plan, present, pairs, USUAL_GAP, is_full)(genes[candidates])


def gains(is_full, is_pinned=NO_PINS):
    return gains_of(DESIGN, ADVANTAGES, WEIGHTS, slice(4, None), is_pinned, is_full)


def refit(is_pinned=NO_PINS):
    """Sum the sample up in two parts, as the tasks of a run do."""
    anchoring = DESIGN[:, TIED:] * anchoring_weights(GAPS[TIED:], USUAL_GAP)
    first = Moments.of(DESIGN[:, :100], ADVANTAGES[:100], anchoring[:, :150])
    second = Moments.of(DESIGN[:, 100:TIED], ADVANTAGES[100:], anchoring[:, 150:])
    return Selection([first + second], WEIGHTS[None], is_pinned)


def test_a_gain_is_the_error_that_a_module_removes():
    expected = [percent(PRESENT) - percent([*PRESENT, new], 2e-3) for new in range(4, 8)]
    np.testing.assert_allclose(gains(is_full=False), expected, rtol=1e-3, atol=1e-4)
    assert expected[0] > 10 and expected[1] < 0.01


def test_in_a_large_sample_the_twins_of_all_modules_gain_alike():
    """Each can only take its own place, and rounding must not make one look like a find."""
    rng = np.random.default_rng(1)
    pairs = 200_000
    present = np.round(rng.standard_t(2, (24, pairs + 2000)) * 20).astype(np.float32)
    weights = rng.normal(0, 1, 24)
    advantages = (1e-4 * weights @ present[:, :pairs] + rng.normal(0, 1, pairs)).astype(np.float32)
    found = gains_of(present, advantages, weights, slice(None), np.zeros(24, bool), is_full=True)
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
    assert network.add_best(size)
    assert not network.add_best(size)
    assert network.members == members


def test_backward_elimination_drops_the_least_useful_that_is_not_pinned():
    for pinned, members in (([], [0, 1]), ([3], [1, 3])):
        network = refit(np.isin(PRESENT, pinned))
        network.eliminate_to(2)
        assert network.members == members


def test_the_weights_go_their_share_of_the_way_to_the_regressions():
    network = refit()
    network.add_best(8)
    fitted = regression([0, 1, 2, 3, 4])[0] / SCALE
    np.testing.assert_allclose(network.stepped_weights(1.0, USUAL_GAP)[0], fitted, atol=1e-3)
    np.testing.assert_allclose(
        network.stepped_weights(0.5, USUAL_GAP)[0], (fitted + np.append(WEIGHTS, 0)) / 2, atol=1e-3
    )


def test_a_step_changes_the_gaps_by_at_most_a_share_of_the_usual_one():
    usual_gap = 0.5
    emphasis = usual_gap / (usual_gap + abs(GAPS[TIED:]))
    anchoring = DESIGN[:, TIED:] * anchoring_weights(GAPS[TIED:], usual_gap)
    network = Selection(
        [Moments.of(DESIGN[:, :TIED], ADVANTAGES, anchoring)], WEIGHTS[None], NO_PINS
    )
    changes = (network.stepped_weights(1.0, usual_gap)[0] - WEIGHTS) @ DESIGN[PRESENT]
    mean_square = np.mean(changes[:TIED] ** 2) + 0.5 * np.mean((changes[TIED:] * emphasis) ** 2)
    assert mean_square**0.5 == pytest.approx(0.3 * usual_gap, rel=1e-3)


def test_each_stretch_steps_towards_its_own_advantages_as_far_as_its_share_of_pairs_allows():
    """Two stretches have the same pairs, and advantages that differ by ± one module's outputs."""
    anchoring = DESIGN[:4, TIED:] * anchoring_weights(GAPS[TIED:], USUAL_GAP)
    tied, weights = DESIGN[:4, :TIED], np.array([WEIGHTS, WEIGHTS])
    moments = [Moments.of(tied, ADVANTAGES + each * tied[2], anchoring) for each in (-0.01, 0.01)]
    first, second = Selection(moments, weights, NO_PINS).stepped_weights(1.0, USUAL_GAP)
    np.testing.assert_allclose((first + second) / 2, regression(PRESENT)[0] / SCALE, atol=1e-3)
    alone = np.linalg.solve(moments[0].gram(), 0.01 * tied @ tied[2]) / SCALE
    np.testing.assert_allclose((second - first) / 2, alone * 0.5 / (0.5 + 0.5), atol=1e-4)
