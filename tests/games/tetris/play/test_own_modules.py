"""A user's own evaluators and modules, against the built-in ones that say the same."""

import json

import numpy as np
import pytest

import tetris_ne
from tetris_ne import Evaluator, Family, InputError
from tetris_ne.env import TetrisEnv

JUDGED = {
    "network": {"modules": 10},
    "search": {"generations": 2, "population": 8, "sigma": 0.15},
    "fitness": {
        "kind": "judged",
        "width": 6,
        "height": 5,
        "boards": 1024,
        "new_modules": 2,
        "search_generations": 2,
    },
    "validation": {"games": 30},
}
PLAYED = {
    "network": {"modules": 9},
    "search": {"generations": 2, "population": 6, "whiten": True},
    "fitness": {"width": 6, "height": 4, "games": 4},
    "validation": {"games": 8},
}


def holes(afterstates):
    after = afterstates[..., 2]
    return (np.maximum.accumulate(after, axis=1) - after).sum(axis=(1, 2))


def weighted_columns(afterstates, genes):
    return afterstates[..., 2].any(axis=1) @ np.round(4 * genes).T + 2 * holes(afterstates)[:, None]


COLUMNS = Family(weighted_columns, genes=10)


@pytest.mark.parametrize(
    "rules",
    [
        {},
        {"width": 6, "pieces": "bag", "hold": True, "scoring": "nes"},
        {"preview": 1, "expand": 3, "height": 4},
    ],
    ids=str,
)
def test_an_evaluator_plays_the_games_of_the_network_that_it_imitates(rules):
    network = tetris_ne.load_network("small")
    rules = {"height": 5, "games": 12, "max_pieces": 150, "seed": 3} | rules
    ours, its = (tetris_ne.evaluate(each, **rules) for each in (network, Evaluator(network.scores)))
    assert (its.scores, its.pieces) == (ours.scores, ours.pieces)


@pytest.mark.parametrize(
    ("function", "cause"),
    [
        (lambda boards: boards.sum(axis=(1, 2)), "must return the shape"),
        (lambda boards: np.full(len(boards), np.nan), "finite numbers, not nan"),
        (lambda boards: "high", "array of numbers"),
    ],
)
def test_a_function_that_returns_nonsense_is_named(function, cause):
    function.__name__ = "mine"
    with pytest.raises(InputError, match=f"mine .*{cause}"):
        tetris_ne.evaluate(Evaluator(function), height=4, games=2)
    with pytest.raises(InputError, match=f"mine .*{cause}"):
        tetris_ne.train(JUDGED, modules=Family(function))


def test_a_file_with_own_holes_plays_as_the_seed_and_needs_its_function(tmp_path, cli):
    seed = tetris_ne.load_network("seed")
    own = [{"family": "holes", "genes": [], "weight": seed.weights[4]}]
    document = {"format": 2, "genes": np.delete(seed.genes, 4, axis=0).tolist(), "own_modules": own}
    (tmp_path / "own.json").write_text(json.dumps(document))
    network = tetris_ne.load_network(tmp_path / "own.json", modules=Family(holes))
    found = tetris_ne.compare({"own": network, "seed": seed}, height=5, games=20).players
    assert found["own"].lines == found["seed"].lines
    for command in ("evaluate", "inspect", "page", "watch"):
        result = cli(command, tmp_path / "own.json")
        assert result.code == 2 and "modules of its author's own, of holes" in result.err
    with pytest.raises(InputError, match="lacks the family holes"):
        tetris_ne.load_network(tmp_path / "own.json", modules=COLUMNS)
    with pytest.raises(InputError, match="author's own"):
        tetris_ne.explain(network, [1], "T")


@pytest.mark.parametrize("config", [JUDGED, PLAYED], ids=["judged", "played"])
def test_own_modules_evolve_alone_resume_exactly_and_are_saved(config, cli):
    families = [COLUMNS, Family(holes)]
    alone = {"network.families": [], "network.start": "flat", "network.modules": 3}
    settings = alone if config is JUDGED else {"network.families": []}
    whole = tetris_ne.train(config, modules=families, settings=settings | {"search.generations": 3})
    part = tetris_ne.train(config, modules=families, settings=settings)
    assert "weighted_columns (10 genes)" in cli("resume", part.folder, "--generations", 3).err
    resumed = tetris_ne.resume(part.folder, generations=3, modules=families)
    assert resumed.latest.modules == whole.latest.modules

    env = TetrisEnv(width=6, height=5)
    env.reset(seed=0)
    afterstates = env.afterstates()
    network = tetris_ne.load_network(whole.folder / "latest.json", modules=families)
    own = [(place, each) for place, each in enumerate(network.modules) if hasattr(each, "family")]
    assert own
    for place, module in own:
        genes = np.array([module.genes])
        expected = (
            weighted_columns(afterstates, genes)[:, 0] if module.genes else holes(afterstates)
        )
        assert network.outputs(afterstates)[:, place].tolist() == expected.tolist()


def test_a_useful_feature_joins_the_built_in_modules_and_helps():
    seed = tetris_ne.load_network("seed")
    tetris_ne.Network(seed.genes[:1]).save("landing.json")
    settings = {"network.start": "landing.json", "fitness.new_modules": 1, "search.generations": 3}
    run = tetris_ne.train(
        JUDGED, modules=Family(holes), settings=settings | {"fitness.boards": 4096}
    )
    (feature,) = [each for each in run.latest.modules if hasattr(each, "family")]
    assert feature.weight < 0 and len(run.latest.genes) > 1
