"""Terms for clears, and weights for each stretch of lines."""

import json
from pathlib import Path

import definition
import numpy as np
import pytest
from common import EACH_BACKEND, StoppedError, stop_after, with_stretches

import tetris_ne
import tetris_ne.env
from tetris_ne.errors import InputError

FIXTURE = Path(__file__).parents[3] / "fixtures" / "network-2.json"
RULES = {"taps": 30, "line_limit": 30}
SHORT = {"search.generations": 2, "fitness.boards": 1024, "fitness.search_generations": 1}


@pytest.fixture
def network():
    return with_stretches(tetris_ne.load_network("seed"), [10, 20])


@pytest.mark.parametrize("lines", [0, 9, 10, 19, 20, 200])
def test_a_score_is_of_the_weights_and_the_clears_of_its_stretch(network, lines):
    keys = json.loads(Path("stretches-0.json").read_text())
    first = {"from_line": 0, "weights": network.weights[:-4], "clears": keys["clears"]}
    own = [each for each in [first, *keys["stretches"]] if each["from_line"] <= lines][-1]
    weights = np.round(4096 * np.array([*own["weights"], 0, *own["clears"]])) / 4096
    board = [511] * 4
    found = tetris_ne.score(network, board, "I", lines=lines, taps=30)["placements"]
    for entry, boards in zip(found, definition.placements(board, "I", 20), strict=True):
        outputs = [definition.output(genes, boards) for genes in network.genes.tolist()]
        assert entry["score"] == np.dot([*outputs, *np.eye(5)[boards[1].count(1023)]], weights)
    assert max(entry["lines"] for entry in found) == 4


@pytest.mark.parametrize("backend", EACH_BACKEND)
def test_a_game_changes_its_weights_at_those_lines(network, backend):
    env = tetris_ne.env.TetrisEnv(**RULES)
    observation, _ = env.reset(seed=0)
    policy = tetris_ne.env.Policy(network)
    points = 0
    is_over = False
    while not is_over:
        observation, reward, is_over, _, _ = env.step(policy(observation))
        points += reward
    found = tetris_ne.evaluate(network, games=1, backend=backend, **RULES)
    assert found.points == [points] and found.lines[0] > 20


def test_a_file_of_format_2_plays_as_it_did_and_is_saved_whole():
    network = tetris_ne.load_network(FIXTURE)
    network.save("again.json")
    assert json.loads(Path("again.json").read_text()) == json.loads(FIXTURE.read_text())
    assert tetris_ne.evaluate(network, games=3).points == [373580, 425680, 441720]


@pytest.mark.parametrize(
    "keys",
    [
        {"clears": [1, 2, 3]},
        {"clears": [1, 2, 3, 21]},
        {"clears": "four"},
        {"stretches": [{"from_line": 0, "weights": [0] * 6, "clears": [0] * 4}]},
        {"stretches": [{"from_line": 5, "weights": [0] * 5, "clears": [0] * 4}]},
        {"stretches": [{"from_line": 5}]},
    ],
)
def test_a_damaged_file_is_refused(network, keys):
    path = Path("stretches-0.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | keys))
    with pytest.raises(InputError, match="'clears' has four weights"):
        tetris_ne.load_network(path)


def test_training_gives_each_stretch_its_own_weights_and_resumes_exactly():
    settings = SHORT | {"network.modules": 12, "network.stretches": [130], "validation.games": 4}
    whole = tetris_ne.train("nes", settings=settings).folder
    with pytest.raises(StoppedError):
        tetris_ne.train("nes", settings=settings, out="part", on_generation=stop_after(3))
    first, second = (
        json.loads((each / "latest.json").read_text())
        for each in (whole, tetris_ne.resume("part").folder)
    )
    assert first == second
    (later,) = first["stretches"]
    assert any(later["clears"]) and later["clears"] != first["clears"]


def test_a_run_from_such_a_network_keeps_its_stretches_and_taps_brings_its_game(network):
    config = {"network": {"start": "stretches-0.json", "clears": True}, "fitness": {"taps": 30}}
    settings = {"search.generations": 1, "search.population": 4, "fitness.games": 1}
    start = tetris_ne.train(config, settings=settings | {"validation.games": 1}).folder
    played = [
        tetris_ne.evaluate(each, games=2, taps=30) for each in (network, start / "start.json")
    ]
    assert played[0].points == played[1].points


@pytest.mark.parametrize("name", ["best-marathon", "best-nes-12", str(FIXTURE)])
def test_inspect_lists_the_modules_and_the_clears(cli, name):
    found = json.loads(cli("inspect", name, "--moves", 200, "--json").out)
    assert len(found["modules"]) == len(tetris_ne.load_network(name).genes)
    assert len(found["clears"]) == 4


def test_an_export_keeps_the_clears_and_never_drops_a_stretch(network):
    keras = pytest.importorskip("keras")
    with pytest.raises(InputError, match="each stretch of lines"):
        tetris_ne.export(network, "lost.keras")
    board = np.ones((4, 10)) * (np.arange(10) < 9)
    seen = {"board": np.pad(board, ((16, 0), (0, 0))), "piece": 0}
    boards = tetris_ne.env.afterstates(seen)[tetris_ne.env.action_mask(seen)]
    model = keras.saving.load_model(tetris_ne.export("best-nes", "kept.keras"))
    expected = tetris_ne.score("best-nes", [511] * 4, "I", preview=0)["placements"]
    assert model.predict_on_batch(boards).ravel().tolist() == [each["score"] for each in expected]
