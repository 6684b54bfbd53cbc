"""What `train` and `init` print."""

import re

import pytest
from common import TINY, write_config

import tetris_ne


def test_the_summary_says_what_was_trained(cli):
    settings = ["fitness.preview=1", "fitness.height=4", "fitness.budget=50"]
    settings += [
        "search.generations=1",
        "network.modules=6",
        "search.whiten=no",
        "fitness.expand=1",
    ]
    printed = cli("train", *(word for each in settings for word in ("--set", each))).out
    assert (
        "6 modules, by cma on the played fitness at height 4, standard pieces, preview 1" in printed
    )


@pytest.mark.plots
def test_train_ends_with_a_comparison_and_the_next_command(tmp_path, cli):
    result = cli("train", write_config(tmp_path, TINY), "--out", "my run", "--set", "name=$x^$[b]")
    assert result.code == 0 and "$x^$[b]" in result.err
    assert "start" in result.out and "result" in result.out
    assert "Next: tetris-ne evaluate --games 1000 'my run'\n" in result.out
    assert cli("plot", "my run", "--out", "runs.pdf").code == 0
    assert (tmp_path / "runs.pdf").read_bytes().startswith(b"%PDF")


def test_the_closing_score_is_good_to_five_percent(tmp_path, cli):
    printed = cli("train", write_config(tmp_path, TINY)).out
    mean, low, high = map(float, re.search(r"start +(\S+) +\((\S+) to (\S+);", printed).groups())
    assert 0.95 * mean < low < high < 1.05 * mean
    assert mean == pytest.approx(tetris_ne.evaluate("seed", height=5, games=5000).mean, rel=0.08)


def test_init_writes_a_config_that_trains(cli):
    assert cli("init").code == 0 and cli("init").code == 2
    small = [
        "--set",
        "search.generations=1",
        "--set",
        "fitness.boards=1024",
        "--set",
        "fitness.height=4",
    ]
    small += ["--set", "validation.budget=20000"]
    assert cli("train", "config.yaml", *small).code == 0
