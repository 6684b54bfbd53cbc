import json

import numpy as np
import pytest

from tetris_ne import Evaluation
from tetris_ne.evaluation.compare import differences
from tetris_ne.evaluation.statistics import paired_p_value


def result(lines, truncated=0):
    unused = dict.fromkeys(["mean", "ci95", "median", "pieces", "seconds"], 0)
    return Evaluation(games=len(lines), points=list(lines), truncated=truncated, **unused)


def test_games_that_never_ended_give_no_verdict(cli):
    words = ["compare", "best-10x20", "dellacherie", "bcts", "--height", 20, "--games", 200]
    words += ["--max-pieces", 1000]
    found = json.loads(cli(*words, "--json").out)
    assert [player["name"] for player in found["players"]] == ["best-10x20", "dellacherie", "bcts"]
    assert [(pair["real"], pair["hidden_by_cap"]) for pair in found["differences"]] == [
        (False, True)
    ] * 3
    printed = cli(*words).out
    assert printed.count("hides the difference") == 3 and "tetris-ne estimate" in printed
    assert "could be chance" not in printed


@pytest.mark.parametrize(
    ("higher_is_cut", "lower_is_cut", "is_significant"),
    [(0, 0, True), (1, 0, True), (50, 0, True), (0, 1, False), (1, 1, False), (0, 50, False)],
)
def test_a_player_that_was_cut_short_is_never_found_worse(
    higher_is_cut, lower_is_cut, is_significant
):
    rng = np.random.default_rng(0)
    results = {
        "lower": result(rng.integers(100, size=50), lower_is_cut),
        "higher": result(rng.integers(100, 200, size=50), higher_is_cut),
    }
    (pair,) = differences(results)
    assert (pair.real, pair.hidden_by_cap) == (is_significant, not is_significant)
    assert pair.better == "higher" or not is_significant


def test_two_games_that_differ_alike_prove_nothing():
    assert paired_p_value(np.array([3, 5]), np.array([2, 4])) == 0.5
