"""The policy gradient, which configs call `method: critic`."""

import definition
import numpy as np
import pytest
from common import StoppedError, assert_same_run, lively_genes, plan_of, stop_after

import tetris_ne
from tetris_ne.evaluation.trials import Trial
from tetris_ne.games.tetris.kernel.bitboard import ROW_AT
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training import policy_gradient
from tetris_ne.games.tetris.training.policy_gradient import ActorCritic
from tetris_ne.games.tetris.training.value_network import new_critic
from tetris_ne.method.growth import Sample, saved_space
from tetris_ne.method.search_space import SearchSpace

SMALL = {
    "search": {"method": "critic", "population": 4, "generations": 2, "sigma": 0.01},
    "fitness": {"height": 6, "pieces": "sz", "games": 2},
}


@pytest.mark.parametrize(("piece", "moves"), [("S", 9), ("I", 14), ("L", 26)])
def test_slopes_are_the_gradient_of_what_the_critic_expects(piece, moves):
    rng = np.random.default_rng(moves)
    modules, critic = lively_genes(rng, 60), new_critic(rng)
    player = tetris_ne.load_network("seed").genes.copy()
    player[:, 31] = 0.5 + (player[:, 31] - 0.5) / 5  # soft, so that several placements compete
    slopes = []
    for length in (moves - 1, moves):
        trial = Trial(Rules(20, {piece: 1}), None, games=1, max_moves=length)
        saved = {"critic": critic} | saved_space(SearchSpace(player.ravel(), np.ones(player.size)))
        method = ActorCritic(trial, plan_of(SMALL), None, player, saved)
        slopes.append(method.gradient(player, modules, 0, 5, id)[0])
    episode = method._episode[0]
    choices = list(definition.placements(episode["boards"][moves - 2, ROW_AT:][:20], piece, 20))
    scores = np.array([definition.score(player, boards) for boards in choices])
    live = np.flatnonzero(np.exp((scores - scores.max()) / 0.25) > 1e-3)
    outputs = np.array([[definition.output(m, choices[slot]) for m in modules] for slot in live])

    def expected(weights):
        odds = np.exp((scores[live] - scores.max() + outputs @ weights) / 0.25)
        chances = odds / odds.sum()
        return chances @ (episode["worth"][live] - 0.05 * np.log(chances))

    gradient = [(expected(nudge) - expected(-nudge)) / 2e-6 for nudge in 1e-6 * np.eye(60)]
    assert np.count_nonzero(np.abs(gradient) > 0.01) > 15
    np.testing.assert_allclose(slopes[1] - slopes[0], 0.25 * np.array(gradient), 1e-3, 1e-3)


def test_a_run_resumes_exactly_and_keeps_its_critic_across_other_methods(tmp_path, monkeypatch):
    monkeypatch.setattr(
        policy_gradient, "WHOLE_GAMES", Sample(decisions=400, rivals=4, risky=False)
    )
    stages = [
        {"search": {"guidance": 0.5}},
        {"search": {"method": "cem", "generations": 1}},
        {"network": {"prune": 1, "modules": 8}, "search": {"whiten": True}},
    ]
    tetris_ne.train(SMALL | {"stages": stages}, out="whole", workers=2)
    with pytest.raises(StoppedError):
        tetris_ne.train(SMALL | {"stages": stages}, out="parts", on_generation=stop_after(1))
    for generation in (3, 4):
        with pytest.raises(StoppedError):
            tetris_ne.resume("parts", on_generation=stop_after(generation))
    tetris_ne.resume("parts", workers=1)
    assert_same_run(tmp_path / "whole", tmp_path / "parts")


def test_holding_genes_that_it_never_moves_changes_nothing():
    free = tetris_ne.train(SMALL).latest
    held = tetris_ne.train(SMALL, settings={"search.hold": ["taps", "bias"]}).latest
    assert not np.array_equal(free.genes, tetris_ne.load_network("seed").genes)
    np.testing.assert_array_equal(free.genes, held.genes)


def test_it_learns_to_play_s_and_z_better_than_the_seed(monkeypatch):
    monkeypatch.setattr(
        policy_gradient, "WHOLE_GAMES", Sample(decisions=1000, rivals=4, risky=False)
    )
    config = {
        "network": {"modules": 24},
        "search": SMALL["search"] | {"population": 50, "whiten": True, "critic_rate": 0.005},
        "fitness": {"height": 8, "pieces": "sz", "games": 20},
    }
    latest = tetris_ne.train(config, settings={"search.generations": 4}).latest
    seed, ours = (
        tetris_ne.evaluate(n, height=8, pieces="sz", games=1000) for n in ("seed", latest)
    )
    assert ours.ci95[0] > seed.ci95[1]
