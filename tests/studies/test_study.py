"""A study, from its question to its tables."""

import json
import re
import shutil
import time
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from common import BRIEF, FIXTURES, StoppedError, assert_same_run, write_config
from scipy import stats

import tetris_ne
from tetris_ne.evaluation.trials import Score
from tetris_ne.games.tetris.evaluation import trials
from tetris_ne.studies import scoring
from tetris_ne.support import core_time
from tetris_ne.support import writing as atomic
from tetris_ne.support.writing import FolderLock
from tetris_ne.training.loop import Trainer

METHODS = {"search.method": ["cma", "de"]}


def study(vary=METHODS, config=BRIEF, **keywords):
    return tetris_ne.study(config, vary=vary, **{"seeds": 2, "games": 30, "out": "s"} | keywords)


def results(folder="s"):
    return pd.read_csv(Path(folder) / "results.csv")


def without_times(folder):
    return results(folder).drop(columns="core_seconds").to_csv()


@pytest.fixture
def trained(monkeypatch):
    """This lists the method and the seed of each generation that runs."""
    generation = Trainer._generation
    calls = []

    def spy(trainer, *arguments):
        calls.append((trainer._config.search.method, trainer._config.seed))
        return generation(trainer, *arguments)

    monkeypatch.setattr(Trainer, "_generation", spy)
    return calls


@pytest.mark.figures
def test_the_command_gives_ordinary_runs_and_their_scores(cli):
    config = write_config(Path(), BRIEF)
    varied = ["--vary", "search.method=cma,DE", "--vary", "search.hold=[],[taps, loop]"]
    more = ["--set", "search.sigma=0.1", "--seeds", 3, "--games", 40, "--out", "s"]
    result = cli("study", config, *varied, *more)
    assert result.code == 0 and "12 runs to do" in result.err

    table = results()
    assert list(table["search.method"]) == ["cma"] * 6 + ["de"] * 6
    assert list(table["search.hold"][:6]) == ["[]"] * 3 + ["[taps, loop]"] * 3
    assert list(table["seed"]) == [1, 2, 3] * 4
    assert set(table["pieces"]) == {2 * 12 * 200} and set(table["modules"]) == {6}
    assert (table["core_seconds"] > 0).all() and not table.isna().any().any()
    for row in table.itertuples():
        played = tetris_ne.evaluate(Path("s", row.folder), as_trained=True, games=40)
        assert (row.mean, row.ci95_low, row.ci95_high) == pytest.approx((played.mean, *played.ci95))

    last = {"search.method": "de", "search.hold": ["taps", "loop"], "search.sigma": 0.1, "seed": 3}
    alone = tetris_ne.train(BRIEF, settings=last)
    assert_same_run(alone.folder, Path("s", table["folder"].iloc[-1]))

    for text in (result.out, Path("s/table.md").read_text(), Path("s/table.tex").read_text()):
        assert f"{table['mean'][:3].mean():.1f}" in text
        assert "Holm's correction for 6 pairs" in text
    for name in ("runs.png", "curves.png"):
        assert Path("s", name).read_bytes().startswith(b"\x89PNG")


def test_runs_that_never_leave_their_start_have_the_interval_of_its_games():
    (row,) = study(None, settings={"search.sigma": 1e-9}).variants
    lines = tetris_ne.evaluate("seed", height=5, games=30).lines
    expected = stats.t.interval(0.95, 29, np.mean(lines), stats.sem(lines))
    assert (row["ci95_low"], row["ci95_high"]) == pytest.approx(expected)


def test_a_real_difference_is_named_and_drawn():
    found = study({"network.start": ["flat", "seed"]}, seeds=4, settings={"search.sigma": 0.02})
    (pair,) = found.differences
    assert (pair.better, pair.real) == ("network.start=seed", True)
    assert re.search(r"\| 2 \| seed \| 4 \|.*\| 1 \|\n", str(found))
    assert "Every difference that was tested is significant" in str(found)


@pytest.mark.figures
def test_the_figures_go_to_print_with_labels_in_words_and_the_baselines(cli):
    write_config(Path(), BRIEF)
    words = ["--set", "fitness.height=6", "--vary", "network.switch_off=[],[loop,flip]"]
    words += ["--seeds", 1, "--games", 10, "--out", "s"]
    assert cli("study", "tiny.yaml", *words, "--figures", "svg", "--baselines").code == 0
    for name in ("runs", "curves"):
        drawn = Path(f"s/{name}.svg").read_text()
        assert "switch off: none" in drawn and "switch off: loop and flip" in drawn
        assert "dt10" in drawn
    assert "pdf" in cli("study", "tiny.yaml", *words, "--figures", "eps").err


@pytest.mark.figures
def test_the_figures_show_every_run():
    found = study(seeds=3, settings={"search.generations": 3})
    points = [line.get_xdata()[0] for line in found.plot_runs().axes[0].lines]
    assert points == [row["mean"] for row in found.runs]

    *curves, mean = found.plot_curves().axes[0].lines[:4]
    for curve, row in zip(curves, found.runs, strict=False):
        history = tetris_ne.load_run(found.folder / row["folder"]).history
        assert list(curve.get_ydata()[1:]) == [generation.validated for generation in history]
        assert (np.diff(curve.get_xdata()) > 0).all()
        assert curve.get_xdata()[-1] <= row["core_seconds"] + 0.01
    np.testing.assert_allclose(mean.get_ydata(), np.mean([c.get_ydata() for c in curves], axis=0))
    assert len(tetris_ne.plot(found).axes[0].get_legend().get_texts()) == 2


def test_one_seed_gives_no_test():
    found = study(seeds=1)
    assert found.differences == []
    assert [row["ci95_low"] for row in found.variants] == [None, None]
    assert "One seed gives no interval and no test" in str(found)
    assert "better than" not in str(found)


def test_each_rule_is_scored_in_its_own_game_and_only_those_compare():
    found = study({"fitness.height": [4, 6]} | METHODS)
    for row in found.runs:
        game = {"height": row["fitness.height"], "games": 30}
        assert row["mean"] == tetris_ne.evaluate(found.folder / row["folder"], **game).mean
    assert len(found.differences) == 2
    assert all(pair.better[:16] == pair.worse[:16] for pair in found.differences)
    assert "do not compare" in str(found)


def test_rules_of_training_compare_in_one_game_of_validation():
    found = study({"fitness.height": [4, 6]}, settings={"validation.height": 5})
    assert len(found.differences) == 1 and "do not compare" not in str(found)


@pytest.mark.parametrize(("longest", "games"), [(10, None), (10_000, 0)])
def test_long_games_or_none_at_all_give_an_estimate_that_is_called_so(longest, games, monkeypatch):
    monkeypatch.setattr(trials, "_LONGEST_TEST_GAME", longest)
    monkeypatch.setattr(trials, "_STUDY_MOVES", 0)
    monkeypatch.setattr(trials, "_LEAST_TEST_BUDGET", 320_000)
    found = study(None, seeds=1, games=games)
    (row,) = found.runs
    played = tetris_ne.evaluate(found.folder / row["folder"], as_trained=True, games=2000)
    assert row["games"] == 0 and "an estimate by splitting" in str(found)
    assert row["mean"] == pytest.approx(played.mean, rel=0.15)


@pytest.mark.parametrize("height", [6, 10, 20])
def test_an_estimate_has_the_moves_that_the_manual_says(height):
    assert trials.trial_to_quote(trials.Rules(height), games=0).budget == 16_000_000


def test_it_goes_on_after_a_stop_with_the_same_results(cli, monkeypatch):
    study(out="whole")
    generation = Trainer._generation

    def stop(trainer, *arguments):
        if (trainer._config.seed, trainer._state.generation) == (2, 1):
            raise KeyboardInterrupt
        return generation(trainer, *arguments)

    for out in ("again", "runs/resumed"):
        with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
            patch.setattr(Trainer, "_generation", stop)
            study(out=out)
    study(out="again")
    assert cli("resume").code == 0
    assert without_times("whole") == without_times("again") == without_times("runs/resumed")


def test_more_seeds_values_and_keys_run_only_what_is_new(trained):
    first = study().runs
    trained.clear()
    study({"search.method": ["cem", "cma", "de"]}, seeds=3)
    assert set(trained) == {("cem", 1), ("cem", 2), ("cem", 3), ("cma", 3), ("de", 3)}

    trained.clear()
    wider = study({"search.population": [12, 16]} | METHODS).runs
    assert len(trained) == 4 * 2
    assert [row["folder"] for row in wider[:4]] == [row["folder"] for row in first]

    trained.clear()
    assert study().runs == first
    assert set(pd.DataFrame(study(games=31).runs)["games"]) == {31}
    assert not trained


@pytest.mark.parametrize("methods", [["cma", "de"], ["cem"]])
def test_a_changed_base_is_refused_and_nothing_is_touched(methods):
    study()
    before = {path: path.read_bytes() for path in Path("s").rglob("*.*") if path.is_file()}
    with pytest.raises(tetris_ne.InputError, match=r"has changed: search\.sigma was 0\.05"):
        study({"search.method": methods}, settings={"search.sigma": 0.1})
    assert {path: path.read_bytes() for path in Path("s").rglob("*.*") if path.is_file()} == before


def test_the_start_counts_by_its_genes_and_not_by_its_file(trained):
    seed = tetris_ne.load_network("seed")
    seed.save("a.json")
    study(settings={"network.start": "a.json"})
    trained.clear()
    Path("a.json").rename("b.json")
    study(settings={"network.start": "b.json", "name": "other"})
    assert not trained
    tetris_ne.Network(seed.genes[:5]).save("b.json")
    with pytest.raises(tetris_ne.InputError, match=r"network\.start is another network"):
        study(settings={"network.start": "b.json"})


def test_a_failed_run_is_reported_and_the_rest_go_on(cli, monkeypatch, trained):
    generation = Trainer._generation

    def fail(trainer, *arguments):
        if (trainer._config.search.method, trainer._config.seed) == ("cma", 1):
            raise StoppedError("a fault")
        return generation(trainer, *arguments)

    words = ["study", write_config(Path(), BRIEF), "--vary", "search.method=cma,de"]
    words += ["--seeds", 3, "--games", 30, "--out", "s"]
    with monkeypatch.context() as patch:
        patch.setattr(Trainer, "_generation", fail)
        result = cli(*words)
    assert result.code == 2 and "seed-1 failed: StoppedError: a fault" in result.err
    assert list(results()["status"]) == ["failed: StoppedError: a fault"] + ["done"] * 5
    assert list(results()["mean"].isna()) == [True] + [False] * 5
    assert "1 run that failed" in Path("s/table.md").read_text()

    trained.clear()
    assert cli(*words).code == 0
    assert set(trained) == {("cma", 1)}


def test_a_run_that_was_extended_or_is_in_use_is_left_out(monkeypatch):
    monkeypatch.setattr(atomic, "_LEASE_SECONDS", 1.0)
    folders = [Path("s", row["folder"]) for row in study().runs]
    tetris_ne.resume(folders[0], generations=3)
    (folders[1] / scoring.FILE).unlink()
    with FolderLock(folders[1]):
        extended, in_use, *others = (row["status"] for row in study().runs)
    assert "search.generations was 2, and is now 3" in extended
    assert "in use" in in_use and others == ["done", "done"]

    shutil.rmtree(folders[0])
    assert {row["status"] for row in study().runs} == {"done"}


def test_a_report_that_a_user_edited_is_kept():
    study()
    study(seeds=3)
    assert not list(Path("s").glob("*.kept*"))
    Path("s/table.tex").write_text("mine")
    study(seeds=3)
    assert [path.read_text() for path in Path("s").glob("*.kept*")] == ["mine"]


def test_a_study_of_format_1_opens_and_goes_on(cli, trained):
    shutil.copytree(FIXTURES / "study-1", "s")
    saved = json.loads(Path("s/search.method=cma/seed-1", scoring.FILE).read_text())
    assert cli("resume", "s").code == 0
    assert set(trained) == {("de", 1)}
    assert results()["mean"][0] == saved["score"]["mean"]
    assert len(study(seeds=2).runs) == 4


@pytest.mark.figures
def test_a_study_in_which_every_run_fails_still_reports(monkeypatch):
    monkeypatch.setattr(Trainer, "_generation", None)
    found = study(seeds=1)
    assert [row["mean"] for row in found.variants] == [None, None]
    assert "| failed |" in Path("s/table.md").read_text()


def test_one_game_that_is_written_in_two_ways_compares():
    ways = [{"fitness.pieces": ["sz"]}, {"fitness.pieces": [{"Z": 1, "S": 1}]} | METHODS]
    found = study(ways)
    assert len(found.differences) == 3 and "do not compare" not in str(found)


@pytest.mark.parametrize("is_done", [True, False])
def test_a_run_that_has_lost_its_config_gets_it_back(is_done, trained, caplog):
    study()
    before = without_times("s")
    run = Path("s/search.method=de/seed-2")
    config = (run / "config.yaml").read_text()
    for file in [run / "config.yaml"] if is_done else run.glob("*"):
        if file.name != "start.json":
            file.unlink()
    trained.clear()
    study()
    assert (run / "config.yaml").read_text() == config
    assert "config.yaml was missing" in caplog.text
    assert without_times("s") == before
    assert set(trained) == (set() if is_done else {("de", 2)})


def test_the_table_says_when_a_champion_is_the_untrained_start():
    wrecking = {"search.sigma": 1, "search.scales.bias": 1}
    found = tetris_ne.study(BRIEF, settings=wrecking, seeds=2, games=10)
    assert [run["generation"] for run in found.runs] == [0, 0]
    assert "only the untrained start in 2 of 2 runs" in str(found)


@pytest.mark.figures
def test_a_runs_cost_is_the_processor_time_of_its_training_alone(monkeypatch):
    """Here a generation takes 5 seconds, a validation or play-off 1, and a test 100."""
    spent = [0.0]
    monkeypatch.setattr(time, "process_time", lambda: sum(spent))
    monkeypatch.setattr(time, "thread_time", lambda: sum(spent))
    monkeypatch.setattr(core_time._Totals, "compiling", 0.0)
    monkeypatch.setattr(core_time._Totals, "shared_out", 0.0)

    def taking(seconds, owner, name):
        original = getattr(owner, name)
        monkeypatch.setattr(owner, name, lambda *each: spent.append(seconds) or original(*each))

    taking(5, trials.TetrisTrial, "rank")
    taking(1, Trainer, "_validate")
    taking(1, Trainer, "_play_off")
    taking(100, Score, "quoted")
    found = study(None)
    # Two generations, their validations and the start's, and the play-off.
    assert [row["core_seconds"] for row in found.runs] == [2 * 5 + 3 + 1] * 2
    assert found.variants[0]["core_seconds"] == 14
    assert list(found.plot_curves().axes[0].lines[-1].get_xdata()) == [0, 7, 13]
