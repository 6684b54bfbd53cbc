"""Modules that a user pins stay, and those that go are named."""

import numpy as np
import pytest
from common import JUDGED, TINY

import tetris_ne
from tetris_ne.games.tetris.network import genes as g

# It fires only on a full row of s″, which there never is.
USELESS = tetris_ne.Module(shape="row", taps="+" * 10, bias=-9.5, weight=0.01)
CUTS = {
    "judged": (JUDGED, {"network.modules": 4}),
    "played": (TINY, {"network.prune": 3, "search.sigma": 0.3}),
}


def has_it(config, settings):
    seed = tetris_ne.load_network("seed").genes
    tetris_ne.Network(np.vstack([seed, USELESS.to_genes()])).save("mine.json")
    run = tetris_ne.train(config, settings=settings | {"network.start": "mine.json"})
    (identity,) = g.identities(g.decode(USELESS.to_genes()[None]))
    assert len(run.best.genes) == 4
    return identity in g.identities(g.decode(run.best.genes))


@pytest.mark.parametrize("kind", CUTS)
def test_a_module_that_goes_is_named_and_a_pinned_one_stays(kind, caplog):
    config, settings = CUTS[kind]
    assert not has_it(config, settings)
    assert "#6. To keep one, pin it" in caplog.text
    caplog.clear()
    assert has_it(config, settings | {"network.pin": [6]})
    assert "#6" not in caplog.text


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"network.pin": [6]}, "no module 6"),
        ({"network.pin": [0], "network.start": "flat"}, "a flat start"),
        ({"network.pin": [0, 1, 2], "network.modules": 2}, "keeps 3 modules"),
        ({"network.pin": [0, 1, 2], "network.prune": 4}, "keeps 3 modules"),
    ],
)
def test_a_pin_that_cannot_hold_is_refused(settings, cause):
    with pytest.raises(tetris_ne.InputError, match=cause):
        tetris_ne.train(JUDGED, settings=settings)
