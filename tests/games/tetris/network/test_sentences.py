"""A module's sentence says what the module does."""

import definition
import numpy as np
import pytest
from common import lively_genes, rough_board
from sentence_reader import claimed_output

import tetris_ne
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.sentences import sentence_of
from tetris_ne.games.tetris.rules.rules import Rules


def sentence(**keys):
    return sentence_of(g.decode(tetris_ne.Module(**keys).to_genes()), Rules())


def some_placements(rng, rules):
    found = []
    while len(found) < 4:
        board = [row & rules.full_row or 1 for row in rough_board(rng, rules.height - 2)]
        board = [row for row in board if row != rules.full_row]
        fitting = list(filter(None, definition.placements(board, "L", rules.height, rules.width)))
        found += [fitting[rng.integers(len(fitting))]] if fitting else []
    return found


def sparse_and_solid_genes(rng):
    """Random modules, among them some with few taps and some with all alike."""
    genes = lively_genes(rng, 150)
    taps = genes[:, g.TAPS]
    taps[:60][rng.random((60, 20)) < 0.7] = 0.5
    taps[60:90] = rng.choice([0.1, 0.9], (30, 1))
    genes[60:90, g.BIAS] = rng.uniform(0.27, 0.73, 30)
    return np.vstack([tetris_ne.load_network("seed").genes, genes])


@pytest.mark.parametrize("rules", [Rules(20), Rules(8), Rules(9, width=6)], ids=str)
def test_doing_what_a_sentence_says_gives_the_modules_output(rules):
    rng = np.random.default_rng(rules.height)
    varying = 0
    for genes in sparse_and_solid_genes(rng):
        words = sentence_of(g.decode(genes), rules)
        boards = some_placements(rng, rules)
        outputs = [definition.output(genes.tolist(), each, rules.width) for each in boards]
        errors = np.subtract(outputs, [claimed_output(words, b, rules.width) for b in boards])
        may_be_offset = "is lower by" in words or "is the same" in words
        assert (errors == errors[0] * may_be_offset).all(), words
        varying += len(set(outputs)) > 1
    assert varying > 60


def test_the_seed_reads_as_a_player_would_say_it():
    modules = g.decode(tetris_ne.load_network("seed").genes)
    _, lines, _, _, holes, wells = (sentence_of(module, Rules()) for module in modules)
    assert lines == "before lines clear, counts rows that are all filled"
    assert holes == "counts empty cells under a filled one, and the empty run below each"
    assert wells.startswith("counts empty cells between two filled ones")


def test_a_filter_that_fires_nearly_everywhere_is_told_by_where_it_does_not():
    assert sentence(taps=".-./.+./...", bias=0.5) == (
        "is lower by the number of empty cells under a filled one"
    )


def test_taps_that_can_never_matter_are_left_out():
    column = g.decode(
        tetris_ne.Module(shape="column", taps="-" * 12 + "......+-", bias=-0.5).to_genes()
    )
    assert sentence_of(column, Rules(8)) == (
        "counts columns that match (filled in row 1; empty in row 0)"
    )
    assert sentence(taps="+++/+++/+++", bias=-9.5) == "is the same on every board"
