"""The NES's pieces, in every part that deals or foresees them."""

import json
from collections import Counter
from pathlib import Path

import definition
import numpy as np
import pytest
from common import JUDGED, StoppedError, assert_same_run, stop_after

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, TetrisVectorEnv, action_mask
from tetris_ne.games.tetris.evaluation.matches import TetrisMatch, TetrisMatchFile
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.dealers import MOST_STATES, PIECE_SETS
from tetris_ne.games.tetris.rules.records import blank_records, new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training.cost_to_go import STATE
from tetris_ne.games.tetris.training.critic_inputs import DEALER_STATES
from tetris_ne.games.tetris.training.trajectories import Sampler
from tetris_ne.games.tetris.training.value_network import new_critic
from tetris_ne.support.seeds import ENDLESS, game_keys

COMPILED, SEED = backend_named("compiled"), tetris_ne.load_network("seed").genes
PIECES = "IOTZSJL"


def chances_after(last):
    """Work them out as the console does: one roll of eight, and a second if that is refused."""
    order = "TJZOSLI"
    spawn_ids = {"T": 2, "J": 7, "Z": 8, "O": 10, "S": 11, "L": 14, "I": 18}
    counts = Counter()
    for first in range(8):
        for second in range(8):
            is_kept = first < 7 and order[first] != last
            counts[order[first] if is_kept else order[(second + spawn_ids[last]) % 7]] += 1
    return [counts[piece] / 64 for piece in PIECES]


CHANCES = np.array([chances_after(last) for last in PIECES])


def test_the_first_piece_is_uniform_and_the_next_follows_the_console():
    envs = TetrisVectorEnv(100_000, pieces="nes", preview=1)
    observation, _ = envs.reset(seed=0)
    np.testing.assert_allclose(np.bincount(observation["piece"]) / 100_000, 1 / 7, atol=0.004)
    for _ in range(2):
        pairs = np.bincount(7 * observation["piece"] + observation["next"]).reshape(7, 7)
        np.testing.assert_allclose(pairs / pairs.sum(axis=1, keepdims=True), CHANCES, atol=0.011)
        observation = envs.step(np.zeros(100_000, int))[0]


def test_the_environment_deals_the_games_that_evaluate_plays():
    lines = tetris_ne.evaluate(Policy("seed"), height=5, pieces="nes", games=5).lines
    assert lines == tetris_ne.evaluate("seed", height=5, pieces="nes", games=5).lines
    assert lines != tetris_ne.evaluate("seed", height=5, games=5).lines
    observation, info = TetrisEnv(pieces="nes").reset(seed=0)
    assert observation.keys() == {"board", "piece"}
    assert (action_mask(observation) == info["action_mask"]).all()


def test_a_saved_evaluation_keeps_the_last_piece(cli):
    rules = Rules(6, "nes")
    match = TetrisMatch(SEED, rules, count=30, seed=0, stop=None, backend=COMPILED)
    games = new_games(game_keys(0, np.arange(30)), stop=5)
    COMPILED([SEED]).advance(games, rules, lambda _: None)
    games["stop"] = ENDLESS
    with TetrisMatchFile(Path("games.json"), match):
        match.begun = 30
        match.record(np.arange(30), games[0])
    saved = Path("games.json").read_text()
    words = ["--height", 6, "--pieces", "nes", "--games", 30, "--json", "--out", "games.json"]
    whole = tetris_ne.evaluate("seed", height=6, pieces="nes", games=30)
    assert json.loads(cli("evaluate", "seed", *words).out)["lines"] == whole.lines
    Path("games.json").write_text(saved.replace('"dealt": ', '"dealt": 1'))
    assert "not one that could be under way" in cli("evaluate", "seed", *words).err


def test_splitting_keeps_the_last_piece():
    game = {"width": 4, "height": 4}
    played = tetris_ne.evaluate("seed", games=60_000, pieces="nes", **game).mean
    estimate = tetris_ne.estimate("seed", seconds=1, pieces="nes", **game).mean
    independent = tetris_ne.solve("seed", **game).players[0]["mean"]
    assert abs(estimate - played) < 0.015 * played < abs(independent - played) / 2


def test_the_critics_chains_weigh_each_piece_by_its_chance_after_the_last():
    rng = np.random.default_rng(0)
    sampler = Sampler(
        targets=None,
        genes=SEED,
        genome=GENOME,
        backend=COMPILED,
        rules=Rules(8, "nes"),
        critic=new_critic(rng),
    )
    evenly = (np.arange(7) + 0.5) / 7
    first = sampler.step(blank_records(7, STATE), evenly, is_biased=False)
    for piece, rows in zip(PIECES, first.played["after"]["rows"].tolist(), strict=True):
        assert rows in [boards[2] for boards in definition.placements([], piece, 8)]
    second = sampler.step(first.played["after"].copy(), evenly, is_biased=False)
    np.testing.assert_allclose(second.chances, CHANCES)
    np.testing.assert_allclose(
        second.expected_cost,
        ((second.replies["cost"] + second.replies["cost_to_go"]) * CHANCES).sum(axis=1),
    )


def test_the_judged_fitness_trains_on_them_and_resumes_exactly():
    settings = {"fitness.pieces": "nes"}
    run = tetris_ne.train(JUDGED, settings=settings, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(JUDGED, settings=settings, out="parts", on_generation=stop_after(1))
    tetris_ne.resume("parts")
    assert_same_run(Path("whole"), Path("parts"))
    assert run.best.game == {"height": 5, "pieces": "nes"} and len(run.latest.genes) > 6


def test_what_needs_independent_pieces_refuses_them():
    with pytest.raises(tetris_ne.InputError, match="independent pieces"):
        tetris_ne.solve(width=4, height=4, pieces="nes")
    gradient = {"search": {"method": "critic"}, "fitness": {"games": 2, "pieces": "nes"}}
    with pytest.raises(tetris_ne.InputError, match="independent pieces"):
        tetris_ne.train(gradient)


def test_the_kernel_and_the_critic_have_room_for_every_dealer():
    assert max(dealer.states for dealer in PIECE_SETS.values()) <= min(MOST_STATES, DEALER_STATES)
