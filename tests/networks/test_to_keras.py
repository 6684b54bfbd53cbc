"""A network's outputs, scores and weights, in NumPy and in Keras."""

import definition
import numpy as np
import pytest
from common import lively_genes, rough_board

import tetris_ne
from tetris_ne.env import afterstates


def test_outputs_and_the_models_layers_are_as_defined():
    import keras

    rng = np.random.default_rng(0)
    network = tetris_ne.Network(lively_genes(rng, 30))
    board = rough_board(rng, 9)
    cells = np.array([[row >> x & 1 for x in range(10)] for row in [*board, *[0] * 20][19::-1]])
    batch = afterstates({"board": cells, "piece": 2})
    expected = [
        [definition.output(genes, boards) for genes in network.genes.tolist()]
        for boards in definition.placements(board, "T", 20)
    ]
    assert network.outputs(batch).tolist() == expected
    assert network.scores(batch[None]).tolist() == [(expected @ network.weights).tolist()]
    assert network.scores(batch[3]) == network.scores(batch)[3]

    model = network.to_keras()
    of_modules = keras.Model(model.input, model.get_layer("modules").output)
    assert of_modules(batch).numpy().tolist() == expected
    assert model(batch).numpy().tolist() == network.scores(batch).tolist()
    assert len(model.layers) == 3
    assert [each.shape for each in model.trainable_weights] == [(30, 1)]


def test_weights_that_keras_has_fitted_come_back(cli):
    network = tetris_ne.load_network("small")
    batch = afterstates({"board": np.tri(10, 10, -4)[None].repeat(7, axis=0), "piece": range(7)})
    batch = batch[:, :9].reshape(-1, 20, 10, 3)
    model = network.to_keras()
    model.compile("adam", "mse")
    model.fit(batch, np.zeros(len(batch)), epochs=5, verbose=0)
    fitted = network.with_weights(model.get_layer("score").get_weights())
    assert fitted.weights.tolist() != network.weights.tolist()
    assert fitted.weights == pytest.approx(model.trainable_weights[0].numpy()[:, 0], abs=0.5 / 4096)
    fitted.save("fitted.json")
    assert "height 10" in cli("evaluate", "fitted.json", "--games", 2, "--max-pieces", 9).out


def test_the_model_of_small_gives_the_lines_of_small():
    model = tetris_ne.load_network("small").to_keras()
    found = tetris_ne.compare({"model": model, "small": "small"}, height=5, games=30).players
    assert found["model"].lines == found["small"].lines


def test_large_weights_are_scaled_and_wrong_ones_refused():
    seed = tetris_ne.load_network("seed")
    assert seed.with_weights(100 * seed.weights).weights.tolist() == (5 * seed.weights).tolist()
    for weights in ([1, 2], [np.nan] * 6, "heavy"):
        with pytest.raises(tetris_ne.InputError, match="weights"):
            seed.with_weights(weights)
    with pytest.raises(tetris_ne.InputError, match=r"ends in \(20, 10, 3\)"):
        seed.scores(np.zeros((10, 10)))


def test_a_network_of_2048_scores_as_its_model_does():
    network = tetris_ne.load_network("best-2048")
    levels = np.random.default_rng(0).integers(8, size=(5, 4, 4))
    assert network.scores(levels).tolist() == network.to_keras()(levels).numpy().tolist()
