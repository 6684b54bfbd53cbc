"""Each kind of export, in its own runtime, against the definition."""

import json
import subprocess
import sys
import zipfile
from importlib.util import find_spec

import definition
import numpy as np
import pytest
from common import lively_genes, rough_board, uses_tensorflow

import tetris_ne
from tetris_ne.env import afterstates

# The tests import it themselves, since every worker reads this file.
pytestmark = uses_tensorflow
IN_TENSORFLOW = """
import sys
sys.modules['tetris_ne'] = None
import numpy as np, tensorflow as tf
saved = tf.saved_model.load('saved')
models = saved.serve, tf.keras.models.load_model('model.keras')
boards = np.load('boards.npy')
np.save('scores.npy', [model(each) for model in models for each in (boards, np.float32(boards))])
"""
IN_LITERT = """
import numpy as np
from ai_edge_litert.interpreter import Interpreter
serve = Interpreter('model.tflite').get_signature_runner()
np.save('scores.npy', serve(boards=np.load('boards.npy'))['output_0'])
"""
IN_ONNX_RUNTIME = """
import numpy as np, onnxruntime
session = onnxruntime.InferenceSession('model.onnx')
np.save('scores.npy', session.run(['scores'], {'boards': np.load('boards.npy')})[0])
"""
# What the constructors of Keras 3.0 take of the layers that an export has.
OLDEST_ARGUMENTS = {
    "Conv2D": "filters kernel_size strides data_format dilation_rate activation",
    "Dense": "units use_bias activation",
}
OF_ANY_LAYER = "name dtype trainable kernel_initializer bias_initializer"


def needs(module):
    return pytest.mark.skipif(not find_spec(module), reason=f"needs {module}")


def every_kind_of_module(rng):
    genes = lively_genes(rng, 40)
    genes[:16, [1, 26, 29]] = 0.9, 0.9, 0.1  # loops
    genes[:16, 27] = np.arange(16) % 4 / 4
    genes[:16, 28] = np.arange(16) // 8
    genes[16:20, 1] = 0.1, 0.5, 0.1, 0.5
    genes[16:20, 25] = 0, 0, 1, 1
    return genes


def pictures_and_scores(rng, genes):
    boards = list(filter(None, definition.placements(rough_board(rng, 15), "L", 20)))[::4]
    pictures = [[definition.grid(rows) for rows in each] for each in boards]
    scores = [definition.score(genes.tolist(), each) for each in boards]
    return np.array(pictures, np.int8).transpose(0, 2, 3, 1), scores


@pytest.fixture
def expected():
    """Write network.json and boards.npy, and return the scores of those boards."""
    rng = np.random.default_rng(6)
    genes = every_kind_of_module(rng)
    genes[:, 31] = 0.5 + (genes[:, 31] - 0.5) / 20  # so small that float32 is exact too
    tetris_ne.Network(genes).save("network.json")
    pictures, scores = pictures_and_scores(rng, genes)
    assert pictures.dtype == afterstates({"board": np.zeros((6, 10)), "piece": 0}).dtype
    np.save("boards.npy", pictures)
    return scores


def scores_from(script):
    subprocess.run([sys.executable, "-c", script], check=True)
    return np.load("scores.npy").tolist()


def test_keras_and_a_saved_model_give_the_same_scores_without_this_package(cli, expected):
    from tetris_ne.support.tensorflow import keras

    keras.config.set_image_data_format("channels_first")  # as a user's keras.json may say
    try:
        assert cli("export", "network.json", "model.keras").code == 0
        assert tetris_ne.export("network.json", "saved").is_dir()
    finally:
        keras.config.set_image_data_format("channels_last")
    assert scores_from(IN_TENSORFLOW) == [expected] * 4


@needs("ai_edge_litert")
def test_a_tflite_file_runs_in_litert(cli, expected):
    assert "a TFLite model" in cli("export", "network.json", "model.tflite").out
    assert scores_from(IN_LITERT) == expected


@needs("onnxruntime")
def test_an_onnx_file_runs_in_onnx_runtime(cli, expected):
    assert "an ONNX model" in cli("export", "network.json", "model.onnx").out
    assert scores_from(IN_ONNX_RUNTIME) == expected


def test_onnx_without_its_extra_names_the_extra(cli, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "tf2onnx.convert", None)
    result = cli("export", "seed", "model.onnx")
    assert result.code == 2 and "tetris-ne[onnx]" in result.err
    assert not list(tmp_path.iterdir())


def test_any_other_name_is_called_a_saved_model(cli, tmp_path):
    assert "a SavedModel folder" in cli("export", "seed", "model.h5").out
    assert (tmp_path / "model.h5" / "saved_model.pb").is_file()


@pytest.mark.parametrize("name", ["model.keras", "saved"])
def test_an_export_is_not_taken_for_genes(cli, name):
    tetris_ne.export("seed", name)
    for command in ("evaluate", "inspect"):
        assert "a model for other programs" in cli(command, name).err


@pytest.mark.parametrize("modules", [slice(None), slice(0, 1), slice(16, 17), slice(19, 20)])
def test_scores_are_exact_with_large_weights_and_with_one_kind_of_module(modules):
    from tetris_ne.games.tetris.network.keras_model import stock_model

    rng = np.random.default_rng(7)
    genes = every_kind_of_module(rng)[modules]
    pictures, scores = pictures_and_scores(rng, genes)
    assert stock_model(genes)(pictures).numpy().tolist() == scores


def test_a_keras_file_has_few_layers_and_no_argument_that_the_first_keras_3_lacks():
    with zipfile.ZipFile(tetris_ne.export("best-10x20", "model.keras")) as archive:
        model = json.loads(archive.read("config.json"))["config"]
    assert model["input_layers"] == [["boards", 0, 0]]
    inner = model["layers"][1]["config"]
    assert inner["input_layers"] == [["boards", 0, 0]]
    model["layers"] += inner["layers"]
    layers = [entry for entry in model["layers"] if entry["class_name"] in ("Conv2D", "Dense")]
    assert len(layers) < 30
    for layer in layers:
        known = f"{OLDEST_ARGUMENTS[layer['class_name']]} {OF_ANY_LAYER}".split()
        assert set(layer["config"]) <= set(known)
        assert layer["config"]["kernel_initializer"]["config"] == {}
        assert isinstance(layer["config"]["dtype"], str)
    clips = [entry for entry in model["layers"] if entry["class_name"] == "Clip"]
    assert {frozenset(clip["config"]) for clip in clips} == {frozenset(["x_min", "x_max"])}
