"""Configs as people write them, and what is refused."""

import re
from pathlib import Path

import pytest
import yaml
from common import ROOT

import tetris_ne
from tetris_ne import InputError
from tetris_ne.training.config_file import dump_config, load_config
from tetris_ne.training.preparing import prepare

TEMPLATE = (ROOT / "configs" / "template.yaml").read_text()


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


def test_a_config_that_cannot_take_a_setting_says_which_key_to_give():
    with pytest.raises(InputError, match=r"fitness\.kind=played, or give validation\.preview"):
        prepare(None, {"fitness.preview": 1, "fitness.boards": 4096})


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


CLEAN = (
    "name: a\nsearch:\n  sigma: 0.001\n  elitist: true\nfitness:\n  budget: 10000\n  pieces: sz\n"
)


SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be, no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
}


def config_of(data, tmp_path):
    (tmp_path / "c.yaml").write_bytes(data if isinstance(data, bytes) else data.encode())
    return load_config(tmp_path / "c.yaml", {})


@pytest.mark.parametrize(
    "data",
    [
        *(save(CLEAN) for save in SAVED_AS.values()),
        ("# réglages – „quick“ …\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("0.001", "1e-3").replace("10000", "10_000"),
        CLEAN.replace("0.001", "'0.001'").replace("10000", '"1e4"'),
        CLEAN.replace("10000", "010000"),
        CLEAN.replace("  ", "\t").replace(": ", ":\t"),
        CLEAN.replace("sz", "SZ").replace("true", "Yes"),
    ],
)
def test_a_config_means_the_same_however_it_was_saved(data, tmp_path):
    assert config_of(data, tmp_path) == config_of(CLEAN, tmp_path)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("search: {populaton: 9}", "search: unknown key 'populaton'. Did you mean 'population'"),
        ("sead: 1", "Did you mean 'seed'"),
        ("seed: 1\nname: a\nseed: 2", "line 3: the key 'seed' is repeated"),
        ("search:\n  sigma: 0,05", "search.sigma: the comma in '0,05' is ambiguous"),
        ("search: {sigma: 0,05}", "comma"),
        ("fitness: {budget: 20.000}", "ambiguous"),
        ("search: {sigma: .nan}", "search.sigma"),
        ("search: {population: true}", "search.population"),
        ("search: {population: 1e9}", "10000"),
        ("network: {modules: 257}", "256"),
        ("network: {modules: 3}", "network.modules is 3"),
        ("network: {modules: 99}\nsearch: {diagonal: no}", "full covariance"),
        ("network: {start: lost.json}", "lost.json"),
        ("fitness: {height: 21}", "fitness.height"),
        ("fitness: {budget: 5, games: 5}", "contradict"),
        ("fitness: {pieces: {Q: 1}}", "unknown piece 'Q'"),
        ("search: {method: de, elitist: true}", "'elitist' is a setting of the method cma"),
        ("stages: [{search: {cr: 0.5}}]", "stages.0.search: 'cr' is a setting of the method de"),
        ("search: {method: critic}", "give fitness.games"),
        ("search: {method: critic, hold: [weight]}\nfitness: {games: 2}", "search.hold names them"),
        ("name: ../outside", "name"),
        ('name: "\\e[31mred"', "name"),
        ("format: 2\nnovelty: 1", "format 2 is newer"),
        ("seed: !!python/object/apply:os.getcwd []", "tag"),
        ("search:\n\tsigma: 1\n  population: 5", "line 3"),
        ("- 1", "keys and values"),
        pytest.param("a: " + "[" * 5000, "nested", id="deep"),
        pytest.param("#" * 2**20 + "\n\n", "1 MB", id="large"),
        pytest.param(
            "a0: &a0 [x]\n" + "".join(f"a{i + 1}: &a{i + 1} [{f'*a{i},' * 9}]\n" for i in range(9)),
            "aliases",
            id="aliases",
        ),
    ],
)
def test_a_wrong_config_is_refused_by_name(text, cause, tmp_path, cli):
    (tmp_path / "c.yaml").write_text(text)
    result = cli("train", "c.yaml")
    assert result.code == 2 and cause in result.err
    assert not (tmp_path / "runs").exists()


def test_paths_are_relative_to_the_config(tmp_path):
    (tmp_path / "sub").mkdir()
    config = config_of("network: {start: n.json}", tmp_path / "sub")
    assert config.network.start == str(tmp_path / "sub" / "n.json")


def test_stages_inherit_and_a_resolved_config_reads_back(tmp_path):
    text = """
    search: {population: 50, elitist: true, scales: {taps: 2}}
    fitness: {pieces: {s: 1, z: 2}}
    stages:
      - {search: {scales: {bias: 3}}, fitness: {games: 4}}
      - {search: {method: DE, F: 0.7}}
    """
    config = config_of(text, tmp_path)
    first, second = config.stages
    assert (first.search.scales.taps, first.search.scales.bias, first.fitness.budget) == (
        2,
        3,
        None,
    )
    assert (second.search.population, second.search.f) == (50, 0.7)
    assert config.validation.pieces == {"S": 1, "Z": 2}
    assert config_of(dump_config(config), tmp_path) == config


def test_a_name_in_a_legacy_code_page(tmp_path):
    assert config_of("name: réglage".encode("cp1252"), tmp_path).name == "réglage"
