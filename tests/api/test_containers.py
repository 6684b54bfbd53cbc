"""Lists and mappings of other libraries mean what Python's own do."""

from collections import UserList, deque
from types import MappingProxyType

import pytest
from common import BRIEF, assert_same_run
from omegaconf import OmegaConf

import tetris_ne
from tetris_ne.env import TetrisEnv


def of_hydra(data):
    made = OmegaConf.create(data)
    OmegaConf.set_struct(made, True)  # as Hydra hands a config over
    return made


def of_the_standard_library(data):
    if isinstance(data, dict):
        return MappingProxyType({key: of_the_standard_library(data[key]) for key in data})
    return UserList(map(of_the_standard_library, data)) if isinstance(data, list) else data


pytestmark = pytest.mark.parametrize("foreign", [of_hydra, of_the_standard_library])


def test_a_run(foreign):
    config = BRIEF | {"stages": [{}, {"search": {"hold": ["taps"]}}]}
    settings = {"fitness.pieces": {"I": 1, "S": 2}, "network": {"switch_off": ["flip"]}}
    ours = tetris_ne.train(config, settings=settings)
    theirs = tetris_ne.train(foreign(config), settings=foreign(settings))
    assert_same_run(ours.folder, theirs.folder)
    assert tetris_ne.plot(foreign([str(ours.folder), str(theirs.folder)])).axes


def test_a_study(foreign):
    vary = [{"search": {"method": ["cma", "cem"]}, "search.hold": [["taps"]]}]
    keys = {"seeds": 1, "games": 5, "out": "study"}
    settings = {"network.switch_off": ["flip"]}
    theirs = tetris_ne.study(foreign(BRIEF), vary=foreign(vary), settings=foreign(settings), **keys)
    assert tetris_ne.study(BRIEF, vary=vary, settings=settings, **keys).runs == theirs.runs


def test_players_boards_and_rules(foreign):
    game = {"height": 4, "games": 5}
    players = ["seed", {"holes": -1}]
    ours = tetris_ne.compare(players, pieces={"I": 1, "S": 2, "Z": 1}, **game)
    for listed in (foreign(players), deque(players)):
        theirs = tetris_ne.compare(listed, pieces=foreign({"I": 1, "S": 2, "Z": 1}), **game)
        assert [row["mean"] for row in theirs.rows] == [row["mean"] for row in ours.rows]
    for board in ([7, 1], ["X........."], [[1] * 3 + [0] * 7]):
        assert tetris_ne.score("seed", foreign(board), "T") == tetris_ne.score("seed", board, "T")
    assert TetrisEnv(foreign({"height": 6})).observation_space["board"].shape == (6, 10)
