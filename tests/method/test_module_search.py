"""The search for one module: its space, its mirror images, and that every method learns."""

from dataclasses import replace
from functools import partial

import definition
import numpy as np
import pytest
from common import lively_genes, rough_board

import tetris_ne
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.genome import GENOME
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.method.module_search import search_module
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import stage_plan

COLUMN_TURN = 3


def plan_of(method="cma", rules=None):
    plan = stage_plan(load_config("evolve", {"search.method": method}), 0)
    return replace(plan, rules=rules or Rules())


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
            plan=plan,
            space=GENOME.blank_space(COLUMN_TURN, plan, rng),
            fitnesses=[partial(matching_taps, hidden)],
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


def test_the_samples_take_turns_and_each_hands_on_its_best():
    plan = plan_of("random")
    rng = np.random.default_rng(0)
    hidden = rng.integers(-1, 2, (3, 20))
    turns = []

    def fitness(place, genes):
        gains = matching_taps(hidden[place], genes)
        turns.append((place, gains.max()))
        return gains

    result = search_module(
        lambda _: None,
        plan=plan,
        space=GENOME.blank_space(COLUMN_TURN, plan, rng),
        fitnesses=[partial(fitness, place) for place in range(3)],
        generations=7,
        seed=0,
    )
    assert [place for place, _ in turns] == [0, 1, 2, 0, 1, 2, 0]
    best = [max(gain for place, gain in turns if place == own) for own in range(3)]
    assert [matching_taps(taps, np.array(result.modules)).max() for taps in hidden] == best
    assert result.gain == pytest.approx(np.mean(best))


def test_a_search_about_a_module_starts_at_that_module():
    genes = lively_genes(np.random.default_rng(0), 60)
    modules = g.decode(genes)
    fires_sometimes = g.can_vary(modules) & (modules["output"] != g.Output.LOOP)
    for module in genes[fires_sometimes]:
        space = GENOME.space_around(module, plan_of())
        found = GENOME.genes_at(space.start[None], space)
        assert g.identities(g.decode(found)) == g.identities(g.decode(module[None]))
    assert fires_sometimes.sum() > 20


@pytest.mark.parametrize("turn", range(4))
def test_no_candidate_is_constant_or_reads_off_the_board(turn):
    rng = np.random.default_rng(turn)
    space = GENOME.blank_space(turn, plan_of(rules=Rules(12, width=8)), rng)
    modules = g.decode(
        GENOME.genes_at(space.point(rng.normal(size=(200, len(space.moving)))), space)
    )
    assert g.can_vary(modules).all()
    assert not modules[modules["shape"] == g.ROW]["taps"][:, 8:].any()
    assert not modules[modules["shape"] == g.COLUMN]["taps"][:, :8].any()


def test_a_modules_image_reads_a_boards_image_as_the_module_reads_the_board():
    rng = np.random.default_rng(1)
    placements = list(filter(None, definition.placements(rough_board(rng, 9), "L", 20)))
    boards = np.array([placements[:2], placements[2:4]], np.uint16)
    images = GENOME.mirrored(boards, Rules())
    for module in (
        tetris_ne.Module(shape="row", taps="++-......+", bias=-1.5),
        tetris_ne.Module(taps="++./.-./..+", bias=-1.5, side_padding=1),
        tetris_ne.Module(taps="+../.-./...", bias=-0.5, loop="down"),
    ):
        own = module.to_genes().tolist()
        (image,) = GENOME.further_candidates(np.array([own]), Rules()).tolist()
        sides = np.reshape([boards, images], (2, 4, 3, 20)).tolist()
        outputs = [definition.output(own, side) for side in sides[0]]
        assert outputs == [definition.output(image, side) for side in sides[1]]
        assert any(outputs) and own != image


def test_lopsided_odds_get_no_images():
    assert GENOME.mirrored(np.zeros((1, 3, 20), np.uint16), Rules(pieces={"L": 1})) is None
