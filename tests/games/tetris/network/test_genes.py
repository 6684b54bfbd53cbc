import numpy as np
import pytest

from tetris_ne import InputError, Module, Network, load_network
from tetris_ne.games.tetris.network.genes import decode


def test_a_module_keeps_its_meaning_through_its_readable_form():
    genes = np.random.default_rng(0).random((200, 32))
    genes[:41, 22] = np.arange(41) / 40  # biases that are whole numbers
    before, after = decode(genes), decode(Network.from_modules(Network(genes).modules).genes)
    for field in ("input", "shape", "output", "threshold", "taps", "weight", "counted"):
        np.testing.assert_array_equal(before[field], after[field])
    assert (before["direction"] == after["direction"])[before["output"] == 3].all()
    assert (before["axis"] == after["axis"])[before["output"] == 2].all()


def test_a_boundary_takes_the_higher_choice():
    genes = np.full(32, 0.5)
    genes[[0, 1, 2, 3, 27]] = 1 / 3, 2 / 3, 1.0, 0.0, 0.75
    module = Module.from_genes(genes)
    assert (module.input, module.shape, module.taps) == ("locked", "square", "+-./.../...")
    assert (module.side_padding, module.loop, module.flip) == (1, "down", "top-bottom")


def test_the_seed_reads_as_dellacherie():
    modules = load_network("seed").modules
    assert [module.weight for module in modules] == [-1, 1, -1, -2, -4, -1]
    assert str(modules[5]) == "square .../+-+/... on s″, sum ≥ 2, sides 1, loop down over 0"


@pytest.mark.parametrize(
    ("genes", "cause"),
    [
        ([0.5] * 33, "33 genes"),
        ([], "0 genes"),
        (np.full((257, 32), 0.5), "257 modules"),
        (np.full((32, 6), 0.5), "rows of 6"),
        ([0.5] * 37 + [1.5] + [0.5] * 26, "gene 5 of module 1"),
        ([np.nan] * 32, "nan"),
    ],
)
def test_wrong_genes_are_named(genes, cause):
    with pytest.raises(InputError, match=cause):
        Network(genes)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"taps": "+./.-"}, "3 × 3"),
        ({"taps": "/".join(["+...."] * 5)}, "3 × 3"),
        ({"taps": "+.../..-/.."}, "3 × 3"),
        ({"shape": "row"}, "1 × 10"),
        ({"weight": 21}, "weight must be from"),
        ({"bias": float("nan")}, "bias must be from"),
        ({"side_padding": 0.5}, "side_padding"),
        ({"loop": "dwon"}, "Did you mean 'down'"),
    ],
)
def test_a_wrong_module_is_refused_as_it_is_made(keys, cause):
    with pytest.raises(InputError, match=cause):
        Module(**{"taps": ".+./.-./...", "bias": -0.5} | keys)
