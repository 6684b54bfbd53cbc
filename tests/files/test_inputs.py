"""Files as people save them, and files that are wrong."""

import json

import numpy as np
import pytest

import tetris_ne
from tetris_ne import InputError
from tetris_ne.method.training.config_file import dump_config, load_config

CLEAN = (
    "name: a\nsearch:\n  sigma: 0.001\n  elitist: true\nfitness:\n  budget: 10000\n  pieces: sz\n"
)
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be, no mark": lambda text: text.encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
}
GENES = np.random.default_rng(0).random((2, 32))
WORDS = [repr(gene) for gene in GENES.ravel().tolist()]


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


@pytest.mark.parametrize(
    "text",
    [
        ",".join(WORDS),
        " ".join(WORDS),
        "# genes\n" + "\n".join(WORDS) + "\n",
        "[" + ", ".join(WORDS) + "]",
        json.dumps(GENES.tolist(), indent=1),
        json.dumps({"format": 1, "genes": GENES.tolist()}, indent=1),
        json.dumps({"format": "1", "genes": [WORDS[:32], WORDS[32:]]}),
    ],
    ids=range(7),
)
@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_genes_mean_the_same_however_they_were_saved(text, save, tmp_path):
    (tmp_path / "genes").write_bytes(save(text))
    np.testing.assert_array_equal(tetris_ne.load_network("genes").genes, GENES)


def test_genes_from_npy():
    np.save("genes.npy", GENES.ravel())
    np.testing.assert_array_equal(tetris_ne.load_network("genes.npy").genes, GENES)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,05 " * 32, "line 1: the comma in '0,05' is ambiguous"),
        ("0,1\n" * 32, "ambiguous"),
        ("0.5\n" * 31 + "nan", "line 32: 'nan'"),
        ("0.5 " * 31, "31 genes"),
        ("0.5,,0.5", "missing"),
        ("#N/A," + "0.5," * 31 + "\n" + "0.5," * 32, "line 1: '#N/A'"),
        ('{"format": 2, "genes": []}', "format 2 is newer"),
        ('{"format": 1, "format": 1}', "repeated"),
        ('{"format": 1, "genes": [[0.5]]}', "module 0 has 1 genes"),
        ('{"format": 1, "genes": [[0.5', "not valid JSON"),
    ],
)
def test_wrong_genes_are_refused_with_the_file(text, cause, tmp_path):
    (tmp_path / "bad.txt").write_text(text)
    with pytest.raises(InputError, match=rf"bad\.txt.*{cause}"):
        tetris_ne.load_network("bad.txt")


@pytest.mark.parametrize("save", SAVED_AS.values(), ids=SAVED_AS)
def test_positions_mean_the_same_however_they_were_saved(save, tmp_path, cli):
    text = '{"board": ["3", 1.0], "piece": "t", "height": "6", "note": 1}\n\n'
    (tmp_path / "p.jsonl").write_bytes(save(text * 2))
    found = [json.loads(line) for line in cli("score", "seed", "p.jsonl").out.splitlines()]
    assert found == [tetris_ne.score("seed", [3, 1], "T", height=6)] * 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"board": [1024], "piece": "T"}', "board row 0"),
        ('{"board": [1023], "piece": "T"}', "full"),
        ('{"board": [1, 1, 1, 1, 1], "piece": "T", "height": 4}', "above the height"),
        ('{"board": [], "piece": "Q"}', "'Q'"),
        ('{"board": []}', "'piece'"),
        ("[", "not valid JSON"),
    ],
)
def test_a_wrong_position_is_refused_with_its_line(line, cause, tmp_path, cli):
    (tmp_path / "p.jsonl").write_text('{"board": [], "piece": "O"}\n' + line)
    result = cli("score", "seed", "p.jsonl")
    assert result.code == 2 and "p.jsonl, line 2" in result.err and cause in result.err


def test_a_name_in_a_legacy_code_page(tmp_path):
    assert config_of("name: réglage".encode("cp1252"), tmp_path).name == "réglage"


def test_positions_as_one_array(tmp_path, cli):
    positions = [{"board": [3], "piece": piece} for piece in "TI"]
    (tmp_path / "p.json").write_text(json.dumps(positions, indent=2))
    found = [json.loads(line) for line in cli("score", "seed", "p.json").out.splitlines()]
    assert found == [tetris_ne.score("seed", [3], piece) for piece in "TI"]
