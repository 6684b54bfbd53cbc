"""Rivals against their stated probabilities."""

import numpy as np
import pytest

from tetris_ne.method.rivals import draw_rivals, median_gap

# Where each piece's placements begin, among the 162 of all pieces.
FIRSTS = np.array([0, 17, 26, 60, 77, 94, 128, 162])
DRAWS = 4000


@pytest.mark.parametrize("usual_gap", [2.0, 40.0])
def test_a_rival_comes_with_four_times_its_pieces_chance_times_its_closeness(usual_gap):
    rng = np.random.default_rng(0)
    gaps = rng.exponential(3, 162)
    gaps[rng.random(162) < 0.2] = np.inf
    chosen = np.array(FIRSTS[:-1]) + 3
    gaps[chosen] = 0
    chances = np.array([0.3, 0.02, 0.1, 0.18, 0.25, 0.1, 0.05])
    evenly = (np.arange(DRAWS) + 0.5) / DRAWS
    rivals = draw_rivals(
        np.tile(5 - gaps, (DRAWS, 1)),
        FIRSTS,
        chosen=np.tile(chosen, (DRAWS, 1)),
        chances=np.tile(chances, (DRAWS, 1)),
        draws=np.tile(evenly[:, None], (1, 7)),
        usual_gap=usual_gap,
    )
    found = np.bincount(rivals[rivals >= 0], minlength=162) / DRAWS

    closeness = np.exp(-gaps / (0.15 * usual_gap))
    closeness[closeness < np.exp(-8)] = 0
    closeness[chosen] = 0
    for piece, chance in enumerate(chances):
        own = slice(*FIRSTS[piece : piece + 2])
        stated = 4 * chance * closeness[own]
        np.testing.assert_allclose(found[own], stated / max(stated.sum(), 1), atol=1 / DRAWS)


def test_the_usual_gap_is_the_median_gap_of_the_runner_up_without_ties():
    gaps = np.full((1, 162), np.inf)
    for first, runner_up in zip(FIRSTS, [1, 2, 7, 0, 0, np.inf, np.inf], strict=False):
        gaps[0, first : first + 3] = runner_up + 5, 0, runner_up
    assert median_gap(5 - gaps, FIRSTS) == 2
