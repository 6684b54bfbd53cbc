"""Several runs of one config."""

import json
from pathlib import Path

import numpy as np
from common import TINY, assert_same_run, write_config

import tetris_ne
from tetris_ne.training.loop import Trainer


def test_a_set_of_seeds_is_summed_up_resumed_and_plotted(tmp_path, cli, monkeypatch):
    config, generation = write_config(tmp_path, TINY), Trainer._generation

    def fail_in_the_second_run(trainer, *arguments):
        if trainer._config.seed == 8:
            raise OSError("power cut")
        return generation(trainer, *arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Trainer, "_generation", fail_in_the_second_run)
        assert (
            "resume runs/set"
            in cli("train", config, "--seed", 7, "--seeds", 3, "--out", "runs/set").err
        )
    tetris_ne.train(TINY, out="runs/alone", settings={"seed": 9})
    assert cli("plot", "runs/set").code == 0
    result = cli("resume")
    means = [
        json.loads(Path(f"runs/set/seed-{seed}/scores.json").read_text())["result"]["mean"]
        for seed in (7, 8, 9)
    ]
    assert f"{np.mean(means):.1f}  (95% interval over seeds" in result.out
    assert_same_run(tmp_path / "runs/alone", tmp_path / "runs/set/seed-9")
    assert "no unfinished run" in cli("resume").err
