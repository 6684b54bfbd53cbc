"""`inspect`: what a network has learned, and where that came from."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from common import JUDGED

import tetris_ne
from tetris_ne import Module, Network
from tetris_ne.evaluation.decisions import Covariances
from tetris_ne.games.tetris.insight.ablation import made_up_for
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.networks.genes import with_weights

SEED = tetris_ne.load_network("seed").modules
OF_THE_SEED = [
    *("landing height", "cleared lines", "row transitions"),
    *("column transitions", "holes", "well sums"),
]
HOLE_DEPTH = Module(taps=".../.+./.-.", bias=-0.5, end_padding=1, loop="up", counted=1, weight=-0.3)
# It fires where the third column from the left is the lower of three.
STRANGE = Module(shape="row", taps=".+-+......", bias=-1.5, weight=-3)


def inspect(*modules, **keywords):
    network = Network.from_modules([*SEED, *modules])
    return tetris_ne.inspect(network, **{"height": 8, "moves": 600} | keywords)


def origins(found):
    return {each["name"]: each["origin"] for each in found.features if each["origin"] != "absent"}


def test_covariances_agree_with_plain_least_squares_within_decisions():
    rng = np.random.default_rng(0)
    legal = rng.random((1200, 5)) < 0.8
    legal[:, :2] = True
    known = rng.normal(size=(1200, 5, 3))
    # What all options of a decision share must not count, however large it is.
    target = known @ [2, 0, -1] + rng.normal(size=(1200, 5)) + 50 * rng.normal(size=(1200, 1))
    noise = rng.normal(size=(1200, 5, 300))
    blocks = [each * legal[..., None] for each in (known, target[..., None], noise)]
    covariances = Covariances(blocks, legal)
    of_known, of_target, of_noise = covariances.columns
    assert covariances.mixes(of_target, of=of_known)[:, 0] == pytest.approx([2, 0, -1], abs=0.06)
    assert covariances.explained(of_target, by=of_known) == pytest.approx(5 / 6, abs=0.015)
    assert covariances.correlations(of_target, of_known)[0] == pytest.approx(
        np.array([2, 0, -1]) / 6**0.5, abs=0.04
    )
    # On the moves that it saw, this fit would explain about 8%.
    assert covariances.explained(of_target, by=of_noise) == 0


def test_the_seed_is_all_inherited_and_wholly_explained(cli):
    found = json.loads(cli("inspect", "seed", "--json", "--height", 8, "--moves", 500).out)
    present = {each["name"]: each for each in found["features"] if each["origin"] != "absent"}
    assert [present[name]["module"] for name in OF_THE_SEED] == [0, 1, 2, 3, 4, 5]
    assert {each["origin"] for each in present.values()} == {"inherited"}
    assert (len(present), len(found["features"]), found["start"]) == (6, 13, "seed")
    assert found["explained"] == pytest.approx(1) and found["same_move"] == 1
    assert [module["feature"] for module in found["modules"]] == OF_THE_SEED
    assert all(module["exact"] and not module["new"] for module in found["modules"])


def test_a_runs_folder_tells_what_was_inherited_and_a_copied_file_does_not(cli):
    run = tetris_ne.train(JUDGED, settings={"search.generations": 1}, out="run")
    planted = Network.from_modules([*SEED, HOLE_DEPTH]).genes
    Network(planted, run.best.origin).save("run/best.json")
    for source in ("run", "run/best.json", tetris_ne.load_run("run").best):
        found = tetris_ne.inspect(source, height=8, moves=300)
        assert origins(found) == dict.fromkeys(OF_THE_SEED, "inherited") | {"hole depth": "evolved"}
        assert [module["inherited"] for module in found.modules] == [True] * 6 + [False]

    shutil.copy("run/best.json", "copy.json")
    Network(planted, {"run": "another", "seed": 1}).save("run/stray.json")
    for source in ("copy.json", "run/stray.json"):
        found = tetris_ne.inspect(source, height=8, moves=300)
        assert origins(found) == dict.fromkeys([*OF_THE_SEED, "hole depth"], "unknown")
    assert "start is unknown" in cli("inspect", "copy.json", "--moves", 100).out


def test_a_feature_whose_module_was_replaced_is_not_inherited():
    run = tetris_ne.train(JUDGED, settings={"search.generations": 1}, out="run")
    shallow_wells = Module(taps=".../+-+/...", bias=-1.5, side_padding=1, weight=-1)
    Network(Network.from_modules([*SEED[:5], shallow_wells]).genes, run.best.origin).save(
        "run/best.json"
    )
    found = tetris_ne.inspect("run", height=8, moves=1000)
    assert origins(found) == dict.fromkeys(OF_THE_SEED, "inherited") | {"well sums": "evolved"}
    assert "evolved: well sums (which the start could express)" in str(found)


def test_nothing_is_inherited_from_a_flat_start():
    found = tetris_ne.inspect("from-nothing", moves=500)
    assert found.start == "flat" and set(origins(found).values()) == {"evolved"}


def test_a_module_is_new_only_if_no_mix_explains_it():
    # Transitions upwards and sideways, in one: half of the row's and half of the column's.
    both = Module(taps=".+./+-./...", bias=-0.5, flip="left-right", side_padding=1, weight=-0.01)
    found = inspect(both, STRANGE)
    *_, mixed, strange = found.modules
    assert not mixed["new"] and {"row transitions", "column transitions"} & set(mixed["mix"])
    assert strange["new"] and strange["mix"] == {} and strange["explained"] < 0.3
    assert 0.8 < found.explained < 0.995 and found.same_move < 1


@pytest.mark.parametrize(
    ("keys", "feature", "is_exact"),
    [
        (vars(HOLE_DEPTH), "hole depth", True),
        # Wells without their depth.
        ({"taps": ".../+-+/...", "bias": -1.5, "side_padding": 1}, "well sums", False),
        # The cells of the board: among the placements of one piece, they tell the cleared lines.
        ({"taps": ".../.+./..."}, "cleared lines", False),
        # Hole depth, but for the floor, under which it sees a hole.
        ({"taps": ".../.+./.-.", "loop": "up", "counted": 1}, "any", False),
    ],
)
def test_only_a_module_that_equals_a_feature_is_exact(keys, feature, is_exact):
    own = inspect(Module(**{"bias": -0.5, "weight": -0.3} | keys), moves=1000).modules[-1]
    assert own["exact"] == is_exact and feature in (own["feature"], "any")


def test_modules_that_do_the_same_work_share_a_group():
    shallow_wells = Module(taps=".../+-+/...", bias=-1.5, side_padding=1, weight=-0.1)
    groups = [module["group"] for module in inspect(shallow_wells, STRANGE).modules]
    assert groups[5:] == [5, 5, 7] and groups[0] == 0


def test_idle_modules_say_why_and_whether_the_sample_says_so(cli):
    tower = Module(shape="column", taps="+" * 20, bias=-19.5, weight=-1)
    genes = np.vstack([Network.from_modules([*SEED, tower]).genes, np.full(32, 0.5)])
    Network(genes).save("n.json")
    *_, rare, flat = json.loads(cli("inspect", "n.json", "--json", "--moves", 100).out)["modules"]
    assert rare["idle"].endswith("in this sample") and not rare["new"]
    assert (flat["idle"], flat["decides"], flat["feature"]) == ("its output is a constant", 0, None)


def test_it_opens_with_the_answer_and_writes_its_table_and_figure(cli):
    files = ["--table", "features.tex", "--plot", "modules.pdf"]
    shown = cli("inspect", "best-10x10", "--top", 3, "--moves", 300, *files).out
    opening, table, modules = shown.split("\n\n")
    assert "inherited from its start, seed" in opening and len(opening.splitlines()) < 8
    assert table.count("\n") < 18 and modules.count(" on s") == 3
    assert "holes & inherited" in Path("features.tex").read_text()
    assert b"/Type3" not in Path("modules.pdf").read_bytes()


def test_a_twin_makes_up_for_a_loss_in_full():
    genes = Network.from_modules([SEED[0], SEED[4], SEED[4]]).genes
    outputs = np.random.default_rng(0).normal(size=(2, 100))[[0, 1, 1]]
    weights = g.decode(made_up_for(genes, [2], outputs @ outputs.T))["weight"]
    assert weights == pytest.approx([-1, -8, 0], abs=1e-3)


def test_ablation_gives_intervals_that_hold_the_exact_worths():
    game = {"width": 4, "height": 4}
    alone = Network.from_modules([SEED[4]])
    whole, without = tetris_ne.inspect(alone, ablate=True, moves=200, **game).ablation
    # With its only module gone, nothing is left to make up for it.
    nothing = Network(with_weights(alone.genes, np.zeros(1)))
    exact = [tetris_ne.solve(each, **game).players[0]["mean"] for each in (alone, nothing)]
    assert (whole["without"], without["without"]) == ([], [0])
    assert whole["ci95"][0] < exact[0] < whole["ci95"][1]
    assert 0 < without["worth_ci95"][0] < exact[0] - exact[1] < without["worth_ci95"][1]


def test_ablation_tries_the_groups_and_all_that_is_new(cli):
    mirrored = Module(shape="row", taps="......+-+.", bias=-1.5, weight=-3)
    Network.from_modules([*SEED, STRANGE, mirrored]).save("n.json")
    shown = cli("inspect", "n.json", "--ablate", "--height", 4, "--moves", 300).out
    for words in ("is landing height", "#6  ", "2 modules", "all that are new", "2,000 games"):
        assert words in shown.split("\n\n")[2]


def test_the_shares_of_moves_are_of_the_game_that_the_heading_names():
    plain = inspect(STRANGE, moves=200)
    helped = inspect(STRANGE, moves=200, preview=1, hold=True)
    assert (helped.same_move, helped.modules) == (plain.same_move, plain.modules)
    assert "at height 8, standard pieces, one piece at a time\n" in str(helped)
