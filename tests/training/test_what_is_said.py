"""A run says what it trained, and says so when that came to nothing."""

import re
from pathlib import Path

import pytest
import yaml
from support import JUDGED, ROOT, TINY, read_history, write_config

import tetris_ne
from tetris_ne import InputError
from tetris_ne.method.evaluation.fresh_score import FreshScore
from tetris_ne.method.training import memory
from tetris_ne.method.training.preparing import prepare
from tetris_ne.tetris.fitness.validation import PlayValidator
from tetris_ne.tetris.game.rules import Rules

TEMPLATE = (ROOT / "configs" / "template.yaml").read_text()


@pytest.mark.parametrize(
    ("settings", "rules"),
    [
        ({"fitness.preview": 1}, Rules(10, preview=1)),
        ({"fitness.budget": 1000}, Rules(10)),
        ({"fitness.games": 2, "fitness.height": 6}, Rules(6)),
        ({"fitness.kind": "played", "fitness.pieces": "sz"}, Rules(10, "sz")),
        ({"search.hold": ["weight"]}, Rules(10)),
    ],
)
def test_settings_that_need_a_played_fitness_keep_the_defaults_board(settings, rules, caplog):
    config, _ = prepare(None, settings)
    assert (config.fitness.kind, config.fitness.rules) == ("played", rules)
    assert config.validation.rules == rules
    assert "do not suit the judged fitness" in caplog.text


def test_a_config_that_cannot_take_a_setting_says_which_key_to_give():
    with pytest.raises(InputError, match=r"fitness\.kind=played, or give validation\.preview"):
        prepare(None, {"fitness.preview": 1, "fitness.boards": 4096})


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


@pytest.mark.parametrize("config", [TINY, JUDGED | {"validation": {}}])
def test_a_game_in_which_nothing_dies_is_said_to_tell_nothing(config, tmp_path, cli):
    words = ["--set", "fitness.pieces={O: 1}", "--set", "search.generations=1", "--out", "run"]
    result = cli("train", write_config(tmp_path, config), *words)
    assert result.code == 0
    assert result.err.index("cannot tell players apart") < result.err.index("generation 1")
    assert "this game cannot tell the result from the start" in result.out
    # The least that an estimate plays, and no score past what was played.
    played = re.findall(r"from ([\d,]+) pieces", result.out)
    assert max(int(pieces.replace(",", "")) for pieces in played) < 2_000_000
    assert read_history(Path("run"))[0].validated < 1_000_000


def test_whole_games_that_never_end_are_refused():
    with pytest.raises(InputError, match=r"validation\.games.*never dies"):
        tetris_ne.train(TINY, settings={"validation.games": 2, "validation.pieces": {"O": 1}})
    assert not Path("runs").exists()


def test_validation_games_that_are_cut_short_have_no_upper_end():
    run = tetris_ne.train(TINY, settings={"validation.games": 32, "validation.max_pieces": 40})
    assert read_history(run.folder)[-1].validated_high == float("inf")
    assert run.best.origin["lower_bound"]


@pytest.mark.parametrize(
    ("config", "settings", "at_once"),
    [
        (TINY, {"search.sigma": 1e-9}, "all candidates scored the same"),
        (
            JUDGED,
            {"network.start": "flat", "fitness.new_modules": 0},
            "can never change the network",
        ),
    ],
)
def test_a_run_that_changes_nothing_says_so(config, settings, at_once, caplog):
    first_words = []
    tetris_ne.train(
        config, settings=settings, on_generation=lambda _: first_words.append(caplog.text)
    )
    assert at_once in first_words[0]
    assert "never changed the network" in caplog.text


def test_a_run_that_ends_no_better_says_so(tmp_path, cli):
    words = ["--set", "search.sigma=1", "--set", "search.scales.bias=1"]
    result = cli("train", write_config(tmp_path, TINY), *words)
    assert "no generation beat the start in validation, so the start is the champion" in result.err
    assert "The result is no better than the start" in result.out


def test_a_generation_that_beat_the_start_and_then_lost_is_said_to_have(monkeypatch, caplog):
    validated = iter([30, 40, 20])  # the start, and generations 4 and 6
    in_the_play_off = iter([25, 31, 20])  # the best validated first
    monkeypatch.setattr(PlayValidator, "validate", lambda *_, **__: (next(validated), (0, 99)))
    monkeypatch.setattr(PlayValidator, "play_off", lambda *_: next(in_the_play_off))
    assert tetris_ne.train(TINY).best.origin["generation"] == 0
    assert "generation 4 led in validation but lost the play-off" in caplog.text
    assert "no generation beat" not in caplog.text


def test_a_score_is_above_another_only_past_their_joint_margin():
    start = FreshScore(100, (97, 103), 1, 1)
    assert FreshScore(105.1, (101.1, 109), 1, 1).is_above(start)
    assert not FreshScore(104.9, (100.9, 109), 1, 1).is_above(start)
    assert not FreshScore(900, (800, 999), 1, 1).is_above(FreshScore(9, (9, float("inf")), 1, 1))


def invited_edits():
    """Each value that a comment of the template offers, and each key that it shows."""
    for key, values in {
        "start": ["flat", "random", "best-10x10"],
        "families": ["[square, loop, piece, row, column, sideways]"],
        "method": ["de", "ga", "cem"],
        "hold": ["[padding, loop]"],
        "kind": ["played"],
        "pieces": ["bag", "sz", re.search(r"\{I:.*\}", TEMPLATE)[0]],
    }.items():
        for value in values:
            edited = re.sub(rf"(?m)^  {key}: [^#]*", f"  {key}: {value} ", TEMPLATE)
            yield pytest.param(edited, id=f"{key}: {value}")
    for line in re.findall(r"(?m)^  # \w+: .*", TEMPLATE):
        yield pytest.param(TEMPLATE.replace(line, line.replace("# ", "", 1)), id=line.split()[1])
    head, stages = TEMPLATE.split("# stages:")
    yield pytest.param(head + "stages:" + stages.replace("\n# ", "\n"), id="stages")


@pytest.mark.parametrize("text", list(invited_edits()))
def test_every_edit_that_the_template_invites_trains(text):
    assert text != TEMPLATE
    Path("mine.yaml").write_text(text)
    config, _ = prepare("mine.yaml", {})
    for section, keys in yaml.safe_load(text).items():
        for key in {"method", "kind", "pieces", "hold"} & set(
            keys if isinstance(keys, dict) else ()
        ):
            assert getattr(getattr(config, section), key) == keys[key]
    small = {"fitness.height": 4, "search.population": 12, "validation.budget": 100}
    small |= {"validation.splitting": False}
    if config.fitness.kind == "judged":
        small |= {"fitness.boards": 1024, "fitness.search_generations": 1, "fitness.horizon": 2}
    else:
        small |= {"fitness.budget": 50, "network.modules": 8}
    lengths = [f"stages.{n}.search.generations" for n in range(len(config.stages))]
    small |= dict.fromkeys(lengths or ["search.generations"], 1)
    assert tetris_ne.train("mine.yaml", settings=small).generations == len(config.plan())


def test_a_refusal_names_all_the_keys_to_remove():
    config = {
        "search": {"method": "de", "elitist": True, "diagonal": False, "elites": 1},
        "fitness": {"kind": "played", "boards": 2048, "rollout": 2},
    }
    with pytest.raises(InputError) as refusal:
        prepare(config, {})
    for key in ("elitist", "diagonal", "elites", "boards", "rollout"):
        assert f"'{key}'" in str(refusal.value)


def test_boards_that_would_not_fit_in_memory_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "free_bytes", lambda: 1_500_000_000)
    assert prepare(None, {}, workers=2)[0].name == "evolve"
    # A sixth of these boards was measured at 0.94 GB, of which 0.3 GB is the program itself.
    with pytest.raises(InputError, match=r"needs about (3\.[6-9]|4\.[0-4]) GB.*fitness\.boards"):
        prepare(None, {"fitness.boards": 294_912}, workers=2)


@pytest.mark.parametrize(
    ("own", "folder", "limit_file", "usage"),
    [
        ("0::/slurm/job/step\n", "slurm/job", "memory.max", "anon"),
        ("0::/slurm/job/step\n", "slurm/job/step", "memory.max", "anon"),
        ("0::/\n", "", "memory.max", "anon"),
        ("5:cpu:/\n4:memory:/slurm/job\n", "memory/slurm", "memory.limit_in_bytes", "total_rss"),
    ],
)
def test_the_limit_of_the_own_cgroup_and_of_each_above_it_counts(
    own, folder, limit_file, usage, tmp_path, monkeypatch
):
    monkeypatch.setattr(memory, "_OWN_CGROUPS", tmp_path / "cgroup")
    monkeypatch.setattr(memory, "_CGROUP_MOUNT", tmp_path)
    (tmp_path / "cgroup").write_text(own)
    (tmp_path / "slurm/job/step").mkdir(parents=True)
    (tmp_path / "slurm/job/step/memory.max").write_text("max\n")
    (tmp_path / folder).mkdir(parents=True, exist_ok=True)
    (tmp_path / folder / limit_file).write_text("90000012345\n")
    (tmp_path / folder / "memory.stat").write_text(f"file 5\n{usage} 90000000000\n")
    assert memory.free_bytes() == 12345
