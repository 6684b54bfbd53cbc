"""What a study is asked, and what it refuses before anything runs."""

import json
import re
from pathlib import Path

import pytest
from common import BRIEF, ROOT, write_config

import tetris_ne
from tetris_ne.studies.design import Designer
from tetris_ne.studies.question import Question, checked_grids, parse_grid, question_of


def variants(config, *assignments, **settings):
    question = Question(config, settings, checked_grids(parse_grid(assignments)))
    return Designer(question_of(question), workers=1).design(saved=None).variants


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--vary search.method=cma,dee", "search.method=dee: .*Did you mean 'de'"),
        ("--vary search.method=cma,de --vary search.population=24,8", "de, search.population=8: "),
        ("--vary search.populaton=24,48", "Did you mean 'population'"),
        ("--vary search.population=24,24.0", "are the same config"),
        ("--vary search.sigma=0,05", "comma before 05 is ambiguous"),
        ("--vary fitness.budget=20,000", "comma before 000 is ambiguous"),
        ("--vary search.method", "needs KEY=VALUE,VALUE"),
        ("--vary search.method=", "needs a list of values"),
        ("--vary search.method=cma --vary search.method=de", "given twice"),
        ("--vary search.hold=[taps,[loop]", "search.hold, line 1.*expected ',' or"),
        ("--vary seed=1,2", "give the number of seeds"),
        ("--vary search.method=cma,de --set search.method=ga", "both set and varied"),
        ("--vary network.start=seed,nowhere.json", "no network, file or run"),
        ("--vary race.stages=1,2", "no effect, since race.starts is 1"),
        ("--vary race.stages=1,2 --set race.starts=1", "no effect, since race.starts is 1"),
        ("--seeds 0", "seeds must be"),
        ("--games -1", "games must be"),
        ("--out tiny.yaml", "is a file"),
    ],
)
def test_a_bad_study_is_refused_before_anything_is_written(words, cause, cli):
    result = cli("study", write_config(Path(), BRIEF), *words.split())
    assert result.code == 2 and re.search(cause, result.err), result.err
    assert [path.name for path in Path().iterdir()] == ["tiny.yaml"]


def test_values_are_yaml():
    found = variants(BRIEF, "fitness.pieces=sz,{S: 2, I: 1}", "network.switch_off=[],[loop, flip]")
    assert [each.config.fitness.pieces for each in found[::2]] == ["sz", {"S": 2, "I": 1}]
    assert [each.config.network.switch_off for each in found[:2]] == [[], ["loop", "flip"]]
    assert all(re.fullmatch(r"[\w.,=+-]+", each.folder) for each in found)
    assert len({each.folder.lower() for each in found}) == 4


def test_a_key_may_be_idle_in_some_variants():
    staged = BRIEF | {"stages": [{}, {}, {}]}
    assert len(variants(staged, "race.starts=1,3", **{"race.stages": 2})) == 2
    assert len(variants(staged, "race.starts=1,3", "race.stages=1,2")) == 4


def test_without_a_config_all_variants_have_one_base():
    without, with_preview = (each.identity for each in variants(None, "fitness.preview=0,1"))
    differing = {key for key in without if without[key] != with_preview[key]}
    assert differing == {"fitness.preview", "validation.preview"}


def test_a_file_has_grids_and_paths_of_its_own_folder():
    Path("lab").mkdir()
    write_config(Path("lab"), BRIEF)
    tetris_ne.load_network("seed").save("lab/start.json")
    Path("lab/study.yaml").write_text(
        "config: tiny.yaml\nseeds: 3\nset: {search: {sigma: 0.2}, network.start: start.json}\n"
        "vary:\n  - search: {method: [cma, de]}\n  - config: [quick]\n"
    )
    found = variants("lab/study.yaml", "search.population=20", **{"search.generations": 7})
    assert [each.config.name for each in found] == ["tiny", "tiny", "quick"]
    assert [each.config.search.method for each in found] == ["cma", "de", "cma"]
    for each in found:
        search = each.config.search
        assert (search.sigma, search.population, search.generations) == (0.2, 20, 7)
        assert Path(each.config.network.start) == Path("lab/start.json").absolute()
    assert question_of(Question("lab/study.yaml")).seeds == 3


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"vary": {"search.method": "cma"}}, "needs a list of values"),
        ({"vary": ["search.method"]}, "must be a mapping"),
        ({"vary": {}, "seed": 3}, "Did you mean 'seeds'"),
        ({"vary": {}, "search": {}}, "has no key 'search'"),
        ({"vary": {}, "format": 2}, "newer"),
        ({"vary": {"search.population": list(range(12, 300))}}, "limit is 256"),
    ],
)
def test_a_bad_file_is_refused(keys, cause):
    Path("study.yaml").write_text(json.dumps(keys))
    with pytest.raises(tetris_ne.InputError, match=cause):
        tetris_ne.study("study.yaml")


def test_the_study_of_the_results_page_is_sound():
    assert len(variants(ROOT / "examples/methods/study.yaml")) == 5
