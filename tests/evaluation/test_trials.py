"""Scores, and their differences."""

import pytest

from tetris_ne.evaluation.trials import Score


def test_a_score_is_above_another_only_past_their_joint_margin():
    start = Score(100, (97, 103), 1, 1)
    assert Score(105, (101, 109), 1, 1).less(start) == pytest.approx((0, 10))
    assert Score(900, (800, 999), 1, 1).less(Score(9, (9, float("inf")), 1, 1))[0] < 0
