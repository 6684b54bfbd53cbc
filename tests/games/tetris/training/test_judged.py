"""The judged fitness."""

import definition
import numpy as np
import pytest
import yaml
from common import (
    JUDGED,
    StoppedError,
    assert_same_run,
    plan_of,
    read_history,
    rough_board,
    stop_after,
    uses_tensorflow,
)

import tetris_ne
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network import genome as mirror
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.afterstates import padded
from tetris_ne.games.tetris.rules.records import blank_records
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training import critic as critics
from tetris_ne.games.tetris.training.cost_to_go import STATE
from tetris_ne.games.tetris.training.critic_inputs import HEIGHT_SUM_AT, HEIGHT_SUMS
from tetris_ne.games.tetris.training.td_targets import TdTargets
from tetris_ne.games.tetris.training.trajectories import Sampler as CriticsSampler
from tetris_ne.games.tetris.training.value_network import VOTES, new_critic
from tetris_ne.method import policy_iteration as generation
from tetris_ne.method.module_search import design_matrix
from tetris_ne.method.pairs import Pairs, shuffled_together
from tetris_ne.networks.genes import with_weights
from tetris_ne.training.state import read_state

COMPILED, SEED = backend_named("compiled"), tetris_ne.load_network("seed").genes


@pytest.mark.parametrize(
    ("pieces", "dealt", "coming"),
    [("standard", 0, "IOTZSJL"), ("sz", 0, "SZ"), ("bag", 0b1011001, "OTJ")],
)
def test_the_critics_target_is_the_discounted_mean_loss_after_the_networks_move(
    pieces, dealt, coming
):
    rng, height = np.random.default_rng(1), 5
    critic = new_critic(rng)
    critic[:] = 0
    critic[HEIGHT_SUM_AT:][:HEIGHT_SUMS, 0] = (0.1 * np.arange(HEIGHT_SUMS) - 6) / VOTES[0]
    boards = [rough_board(rng, height) for _ in range(8)]

    def loss_after(board, piece):
        options = list(filter(None, definition.placements(board, piece, height)))
        if not options:
            return 1
        best = max(options, key=lambda each: definition.score(SEED.tolist(), each))
        return np.exp(0.1 * sum(definition.features(*best, height)[12:22]) - 6)

    means = np.array([np.mean([loss_after(board, piece) for piece in coming]) for board in boards])
    states = blank_records(len(boards), STATE)
    states["rows"], states["dealt"] = padded(boards), dealt
    sampler = CriticsSampler(
        genes=SEED,
        genome=GENOME,
        backend=COMPILED,
        rules=Rules(height, pieces),
        critic=critic,
        targets=None,
    )
    step = sampler.step(states, rng.random(len(boards)))
    expected = 0.95 * (means - 0.06 * np.minimum(means, 0.01))
    np.testing.assert_allclose(np.exp(TdTargets(20, 0.01).along([step])[0]), expected, rtol=1e-4)
    assert means.max() > 0.3 and means.min() < 0.01
    assert {"IOTZSJL"[piece] for piece in np.nonzero(step.chances)[1]} == set(coming)


@pytest.mark.parametrize("search", ["new_modules", "revised_modules"])
def test_a_planted_module_is_found(search, monkeypatch):
    rng = np.random.default_rng(3)
    planted = tetris_ne.Module(taps=".+./+-./..+", bias=-2.5).to_genes()
    near = tetris_ne.Module(taps=".+./+-./...", bias=-1.5, weight=0.01).to_genes()
    start = np.vstack([SEED, near])
    samples = []

    def with_planted_advantages(*arguments):
        real = shuffled_together(*arguments)
        samples.append(real.near_tied)
        gaps = g.decode(start)["weight"] @ design_matrix(plan_of(), start, real.near_tied)
        hidden = design_matrix(plan_of(), planted[None], real.near_tied)[0]
        advantages = gaps + hidden + rng.normal(0, 0.1, len(hidden))
        return Pairs.of_one_stretch(
            real.near_tied, (0.01 * advantages).astype(np.float32), real.anchoring
        )

    monkeypatch.setattr(generation, "shuffled_together", with_planted_advantages)
    # The planted advantages are lopsided, and the real critic does not share them.
    monkeypatch.setattr(mirror.TetrisGenome, "mirrored", lambda *_, **__: None)
    monkeypatch.setattr(generation.PolicyIteration, "_is_harmful", lambda *_: False)
    tetris_ne.Network(start).save("start.json")
    fitness = {"height": 8, "boards": 4096, "new_modules": 0, "revised_modules": 0, search: 7}
    fitness |= {"reach": 2, "search_generations": 24}
    settings = {f"fitness.{key}": value for key, value in fitness.items()}
    settings |= {
        "network.start": "start.json",
        "network.families": ["square", "loop"],
        "network.modules": 224 if search == "new_modules" else 7,
        # A search from a blank module has further to go than one from the near module.
        "search.generations": 3 if search == "new_modules" else 2,
        "validation.budget": 20_000,
    }
    genes = tetris_ne.train("evolve", settings=settings).latest.genes
    outputs = design_matrix(plan_of(), np.vstack([planted, start, genes]), samples[-1])
    # Exact patterns add up to each other, so the search may find it as the difference of two.
    unexplained = [
        np.var(outputs[0] - np.linalg.lstsq(own.T, outputs[0])[0] @ own) / np.var(outputs[0])
        for own in (outputs[1:8], outputs[8:])
    ]
    # A revision must give up a module for it, by a safe step, and so only gets near.
    left = 0.01 if search == "new_modules" else unexplained[0] / 2
    assert unexplained[0] > 0.2 and unexplained[1] < left
    assert len(genes) == 7 or search == "new_modules"


def test_it_beats_the_seed_and_moves_every_gene_but_the_shape():
    settings = {"fitness.height": 7, "fitness.boards": 16384, "search.generations": 5}
    run = tetris_ne.train(settings=settings | {"validation.budget": 40_000})
    seed, ours = (tetris_ne.evaluate(each, height=7, games=1000) for each in ("seed", run.latest))
    assert ours.ci95[0] > 1.2 * seed.mean
    rows = read_history(run.folder)
    assert rows[0].modules < rows[-1].modules and all(" on " in row.arrivals for row in rows)
    # A module that no search has moved has its choice genes in the middle of their intervals.
    centred = np.isclose(run.latest.genes * g.CHOICES % 1, 0.5)
    # A search keeps to one shape. Three taps belong to column filters alone, above this board.
    assert np.flatnonzero(centred.all(axis=0)).tolist() == [g.SHAPE, 12, 13, 14]


def test_workers_and_stops_change_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr(critics, "_STEPS_PER_GENERATION", 32)  # for two groups of chains
    stages = [
        {"search": {"generations": 2}},
        {"network": {"prune": 2}, "search": {"generations": 2}},
    ]
    config = JUDGED | {"stages": stages}
    config["fitness"] = config["fitness"] | {"boards": 4096, "horizon": 4, "pieces": "bag"}
    tetris_ne.train(config, out="whole", workers=3)
    with pytest.raises(StoppedError):
        tetris_ne.train(config, out="parts", workers=1, on_generation=stop_after(1))
    tetris_ne.resume("parts", generations=3)
    tetris_ne.resume("parts")
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
    sizes = [row.modules for row in read_history(tmp_path / "whole")]
    assert sizes[1] == 9 and sizes[2:] == [7, 7]
    assert len(read_state(tmp_path / "whole/state.npz").fitness["risk_chains"]) == 2


def test_a_step_that_wrecks_the_player_is_undone(monkeypatch, caplog):
    refitted = generation.PolicyIteration._improved

    def without_holes(*arguments):
        network, has_arrived = refitted(*arguments)
        weights = g.decode(network)["weight"]
        weights[3:5] = 0  # the seed's column transitions and holes
        return with_weights(network, weights), has_arrived

    monkeypatch.setattr(generation.PolicyIteration, "_improved", without_holes)
    caplog.set_level("INFO", "tetris_ne")
    run = tetris_ne.train(
        JUDGED, settings={"fitness.height": 8, "fitness.boards": 4096, "fitness.horizon": None}
    )
    np.testing.assert_array_equal(run.latest.genes, SEED)
    assert caplog.text.count("is undone") == 2


def test_a_large_network_is_cut_by_the_same_share_each_time():
    settings = {"network.start": "best-10x10", "network.modules": 16, "search.generations": 8}
    run = tetris_ne.train(JUDGED, settings=settings | {"fitness.search_generations": 1})
    assert [row.modules for row in run.history] == [128, 64, 32, 16, 16, 16, 16, 16]


@uses_tensorflow
def test_tensorflow_gives_the_same_genes(tmp_path):
    small = {
        "search.generations": 1,
        "fitness.boards": 2048,
        "validation.budget": 20,
        "validation.splitting": False,
    }
    for backend in ("compiled", "tensorflow"):
        tetris_ne.train(JUDGED, out=backend, settings=small | {"backend": backend})
    assert_same_run(tmp_path / "compiled", tmp_path / "tensorflow")
    assert read_history(tmp_path / "tensorflow")[0].arrivals


class Sampler:
    """A user's own optimiser."""

    def __init__(self, space, population):
        self.space, self.population = space, population

    def ask(self, rng):
        return (self.space.start + self.space.noise(rng, self.population)).clip(0, 1)

    def tell(self, fitness):
        assert len(fitness) == self.population

    def centre(self):
        return self.space.start

    def step_size(self):
        return 1.0


@pytest.mark.parametrize(
    ("method", "start", "game"),
    [
        ("de", "flat", {"height": 5}),
        ("ga", "random", {"height": 5}),
        ("cem", "seed", {"height": 8, "pieces": "sz"}),
        (Sampler, "flat", {"height": 5, "pieces": {"I": 1, "L": 2}}),
    ],
)
def test_the_refit_improves_any_start_in_any_game_whatever_the_search(method, start, game):
    """This says nothing of the searches themselves, which test_module_search.py tries."""
    settings = {f"fitness.{key}": value for key, value in game.items()}
    settings |= {"network.start": start, "network.modules": 16, "fitness.boards": 4096}
    settings |= {"search.generations": 5, "fitness.new_modules": 3, "validation.games": 16}
    settings |= {"fitness.horizon": None}
    own = {"optimizer": method} if callable(method) else {}
    run = tetris_ne.train(
        JUDGED, settings=settings | ({} if own else {"search.method": method}), **own
    )
    first, last = (
        tetris_ne.evaluate(n, games=1500, **game) for n in (run.folder / "start.json", run.latest)
    )
    assert last.ci95[0] > first.ci95[1]


def test_held_genes_stay_as_they_were_proposed():
    settings = {"search.hold": ["padding"], "network.switch_off": ["loop"]}
    genes = tetris_ne.train(JUDGED, settings=settings).latest.genes
    assert (
        len(genes) > 6
        and np.isin(genes[:, 23:25], (0.25, 0.75)).all()
        and (genes[:, 26] < 0.5).all()
    )


def test_a_config_saved_again_with_sorted_keys_keeps_its_critic(tmp_path):
    settings = {"fitness.pieces": {"Z": 2, "T": 1.5, "I": 1}}
    tetris_ne.train(JUDGED, settings=settings, out="whole")
    with pytest.raises(StoppedError):
        tetris_ne.train(JUDGED, settings=settings, out="parts", on_generation=stop_after(1))
    config = tmp_path / "parts/config.yaml"
    config.write_text(yaml.safe_dump(yaml.safe_load(config.read_text()), sort_keys=True))
    tetris_ne.resume("parts")
    assert_same_run(tmp_path / "whole", tmp_path / "parts")
