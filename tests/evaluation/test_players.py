"""A network plays its own game, in every command and function."""

import json
import re
import shlex

import pytest
from common import TINY

import tetris_ne
from tetris_ne import InputError, Network
from tetris_ne.env import Policy, TetrisEnv

OWN = {"height": 5, "pieces": "bag", "hold": True}


@pytest.fixture
def mine():
    """The seed's modules, in a file that records a game."""
    Network(tetris_ne.load_network("seed").genes, {"run": "mine"}, OWN).save("mine.json")
    return "mine.json"


@pytest.mark.parametrize("change", [{}, {"height": 4}, {"hold": False}, {"pieces": "sz"}])
def test_a_named_rule_changes_that_rule_alone(mine, change):
    expected = tetris_ne.evaluate("seed", games=20, **OWN | change).lines
    assert tetris_ne.evaluate(mine, games=20, **change).lines == expected
    found = tetris_ne.compare("seed", mine, games=20, **change)
    assert [each.lines for each in found.players.values()] == [expected] * 2


@pytest.mark.parametrize(
    "words",
    [
        ["evaluate", "--games", 2],
        ["compare", "dt10", "--games", 2],
        ["estimate", "--seconds", 0.1],
        ["inspect", "--moves", 100],
    ],
    ids=lambda words: words[0],
)
def test_each_command_names_the_networks_game(mine, cli, words):
    command, *rest = words
    result = cli(command, mine, *rest, "--no-hold")
    assert re.search(r"at height 5, bag pieces(?!, hold)", result.out) and not result.err


def test_estimate_takes_a_rule_away_too(mine, cli):
    words = "--seconds", 0.1, "--json", "--workers", 1
    found = json.loads(cli("estimate", mine, "--no-hold", *words).out)
    assert found == json.loads(cli("estimate", "seed", "--height=5", "--pieces=bag", *words).out)


def test_a_position_is_of_the_networks_game(mine):
    expected = tetris_ne.score("seed", [1, 1, 1], "I", **OWN)
    assert tetris_ne.score(mine, [1, 1, 1], "I") == expected
    with pytest.raises(InputError, match="preview 0"):
        tetris_ne.explain("best-nes", [], "T")


def test_a_policy_expands_as_its_network_did():
    genes = tetris_ne.load_network("seed").genes
    own = Policy(Network(genes, game={"height": 5, "preview": 1, "expand": 1}))
    env = TetrisEnv(height=5, preview=1)
    observation, info = env.reset(seed=0)
    is_over = False
    while not is_over:
        observation, _, is_over, _, info = env.step(own(observation))
    played = tetris_ne.evaluate("seed", games=1, height=5, preview=1, expand=1)
    assert [info["lines"]] == played.lines


def test_networks_of_different_games_are_refused_with_the_rules_to_give(cli):
    with pytest.raises(InputError, match="games differ"):
        tetris_ne.compare("best-nes", "best-marathon", "seed")
    for players in (["best-nes", "best-marathon"], ["best-sz", "best-nes"]):
        words = ["compare", *players, "--games", 1, "--max-pieces", 1]
        refusal = cli(*words)
        options = shlex.split(refusal.err.partition("as in ")[2])
        assert refusal.code == 2
        heading = cli(*words[:2], *words[3:]).out.partition("\n")[0]
        assert cli(*words, *options).out.startswith(heading)


def test_on_a_page_each_network_has_its_own_game_and_the_first_that_is_recorded(mine):
    def games(**options):
        text = tetris_ne.page("seed", mine, "small", **options).read_text()
        return re.findall(r'"rules":{"width":\d+,"height":(\d+)', text)

    first = str(OWN["height"])
    assert games() == [first, first, "10", first]
    assert set(games(height=7)) == {"7"}


def test_as_trained_insists_on_a_recorded_game():
    assert tetris_ne.train(TINY).latest.game == {"height": 5, "pieces": "standard"}
    with pytest.raises(InputError, match="records no game"):
        tetris_ne.evaluate("dt10", as_trained=True)
