"""The search for one module: its space, its mirror images, and that every method learns."""

from functools import partial

import definition
import numpy as np
import pytest
from support import lively_genes, rough_board

import tetris_ne
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.evolution.module_search import search_module
from tetris_ne.method.training.config_file import load_config
from tetris_ne.method.training.stages import stage_plan
from tetris_ne.tetris.fitness.judged.mirror import with_mirrored_calls, with_mirrored_modules
from tetris_ne.tetris.fitness.judged.module_space import blank_space, genes_at, space_around
from tetris_ne.tetris.fitness.judged.modules import TetrisModules
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.network import genes as g

COLUMN_TURN = 3


def plan_of(method="cma"):
    return stage_plan(load_config("evolve", {"search.method": method}), 0)


def matching_taps(hidden, genes):
    return (g.decode(genes)["taps"] == hidden).sum(axis=1) * 1.0


def taps_found(method):
    """Return how many of the twenty taps of a hidden column filter a search gets right."""
    plan = plan_of(method)
    found = []
    for seed in range(4):
        rng = np.random.default_rng(seed)
        hidden = rng.integers(-1, 2, 20)
        result = search_module(
            lambda _: None,
            modules=TetrisModules(plan, Rules(), None),
            new_optimizer=plan.optimizer,
            space=blank_space(COLUMN_TURN, plan, Rules(), rng),
            judges=[partial(matching_taps, hidden)],
            generations=40,
            seed=seed,
        )
        found.append(result.gain)
    return np.mean(found)


@pytest.mark.parametrize("method", ["cma", "de", "ga", "cem"])
def test_every_method_finds_more_than_a_sampler_that_never_learns(method):
    # Of 1,920 blind draws, the best has 15 taps right with a chance of one in four, and 17 never.
    assert taps_found("random") < 15.5
    assert taps_found(method) > 16.5


def test_the_judges_take_turns_and_each_hands_on_its_best():
    plan = plan_of("random")
    rng = np.random.default_rng(0)
    hidden = rng.integers(-1, 2, (3, 20))
    turns = []

    def judge(place, genes):
        gains = matching_taps(hidden[place], genes)
        turns.append((place, gains.max()))
        return gains

    result = search_module(
        lambda _: None,
        modules=TetrisModules(plan, Rules(), None),
        new_optimizer=plan.optimizer,
        space=blank_space(COLUMN_TURN, plan, Rules(), rng),
        judges=[partial(judge, place) for place in range(3)],
        generations=7,
        seed=0,
    )
    assert [place for place, _ in turns] == [0, 1, 2, 0, 1, 2, 0]
    best = [max(gain for place, gain in turns if place == own) for own in range(3)]
    assert [matching_taps(taps, result.modules).max() for taps in hidden] == best
    assert result.gain == pytest.approx(np.mean(best))


def test_a_search_about_a_module_starts_at_that_module():
    genes = lively_genes(np.random.default_rng(0), 60)
    modules = g.decode(genes)
    fires_sometimes = g.can_vary(modules) & (modules["output"] != g.Output.LOOP)
    for module in genes[fires_sometimes]:
        space = space_around(module, plan_of(), Rules())
        found = genes_at(space.start[None], space)
        assert g.identities(g.decode(found)) == g.identities(g.decode(module[None]))
    assert fires_sometimes.sum() > 20


@pytest.mark.parametrize("turn", range(4))
def test_no_candidate_is_constant_or_reads_off_the_board(turn):
    rng = np.random.default_rng(turn)
    space = blank_space(turn, plan_of(), Rules(12, width=8), rng)
    modules = g.decode(genes_at(space.point(rng.normal(size=(200, len(space.moving)))), space))
    assert g.can_vary(modules).all()
    assert not modules[modules["shape"] == g.ROW]["taps"][:, 8:].any()
    assert not modules[modules["shape"] == g.COLUMN]["taps"][:, :8].any()


def test_a_modules_image_reads_a_boards_image_as_the_module_reads_the_board():
    rng = np.random.default_rng(1)
    placements = list(filter(None, definition.placements(rough_board(rng, 9), "L", 20)))
    boards = np.array([placements[:2], placements[2:4]], np.uint16)
    calls = CloseCalls(boards, np.array([0.1, 0.2]), boards)
    same, images = with_mirrored_calls([calls], Rules())
    assert same is calls and images.verdicts.tolist() == [0.1, 0.2]
    for module in (
        tetris_ne.Module(shape="row", taps="++-......+", bias=-1.5),
        tetris_ne.Module(taps="++./.-./..+", bias=-1.5, side_padding=1),
        tetris_ne.Module(taps="+../.-./...", bias=-0.5, loop="down"),
    ):
        own, image = with_mirrored_modules(module.to_genes()[None], Rules()).tolist()
        sides = np.reshape([boards, images.boards], (2, 4, 3, 20)).tolist()
        outputs = [definition.output(own, side) for side in sides[0]]
        assert outputs == [definition.output(image, side) for side in sides[1]]
        assert any(outputs) and own != image


def test_lopsided_odds_get_no_images():
    calls = CloseCalls(np.zeros((1, 2, 3, 20), np.uint16), np.zeros(1), np.zeros((0, 2, 3, 20)))
    assert len(with_mirrored_calls([calls], Rules(pieces={"L": 1}))) == 1
