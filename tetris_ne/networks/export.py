"""A network as a file for another program: Keras, TFLite, ONNX or a SavedModel."""

import contextlib
import importlib
import inspect
import io
import json
import tempfile
import warnings
import zipfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from tetris_ne.errors import InputError
from tetris_ne.networks.genome import Genome
from tetris_ne.support.arrays import Floats
from tetris_ne.support.tensorflow import keras, quiet, tf
from tetris_ne.support.writing import writing

_CONFIG = "config.json"
_ONNX_OPSET = 17


def save_for_any_keras(model: Any, path: Path) -> None:
    """Save a functional model, with only the arguments that its layers need.

    Keras saves every argument, and refuses one that it does not know, such as a later release's.
    """
    model.save(str(path))
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    saved = json.loads(members[_CONFIG])
    _keep_what_is_needed(saved["config"], model)
    members[_CONFIG] = json.dumps(saved).encode()

    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


def _keep_what_is_needed(config: dict[str, Any], model: Any) -> None:
    operations = {operation.name: operation for operation in model.operations}
    for entry in config["layers"]:
        operation = operations[entry["name"]]
        if isinstance(operation, keras.Model):
            _keep_what_is_needed(entry["config"], operation)
        else:
            entry["config"] = _needed(entry["config"], operation)
    for ends in ("input_layers", "output_layers"):
        # The first releases read only a list of them.
        if isinstance(config[ends][0], str):
            config[ends] = [config[ends]]


def _needed(arguments: dict[str, Any], operation: Any) -> dict[str, Any]:
    """Return the saved arguments of a layer or a plain operation, without those at a default."""
    parameters = inspect.signature(type(operation).__init__).parameters
    needed = {
        name: value
        for name, value in arguments.items()
        if name not in parameters or value != parameters[name].default
    }
    if isinstance(operation, keras.Layer):
        needed["dtype"] = operation.dtype  # by name, since the classes of policies have changed
    else:
        needed.pop("name", None)  # plain operations once took none
    return needed


class _Format(NamedTuple):
    """A kind of export: what to call it, and how to write it."""

    name: str
    write: Callable[[Floats, Genome, Path], None]


def _write_keras(genes: Floats, genome: Genome, path: Path) -> None:
    save_for_any_keras(genome.keras_model(genes, "float64"), path)


def _write_saved_model(genes: Floats, genome: Genome, path: Path) -> None:
    genome.keras_model(genes, "float64").export(str(path))


def _write_tflite(genes: Floats, genome: Genome, path: Path) -> None:
    saved = path.with_suffix("")
    _with_typed_input(genes, genome, "float32").export(str(saved))  # TFLite has no float64
    converter = tf.lite.TFLiteConverter.from_saved_model(str(saved), signature_keys=["serve"])
    path.write_bytes(converter.convert())


def _write_onnx(genes: Floats, genome: Genome, path: Path) -> None:
    try:
        convert = importlib.import_module("tf2onnx.convert")
    except ImportError:
        raise InputError("an .onnx file needs tf2onnx: install tetris-ne[onnx]") from None
    model = _with_typed_input(genes, genome, "float64")
    boards = tf.TensorSpec(model.input_shape, genome.afterstate_type, name="boards")
    scores = tf.function(lambda boards: {"scores": model(boards)}, autograph=False)
    onnx, _ = convert.from_function(scores, [boards], opset=_ONNX_OPSET)
    path.write_bytes(onnx.SerializeToString())


def _with_typed_input(genes: Floats, genome: Genome, score_type: str) -> Any:
    """Return a model that takes the game's afterstates, for a runtime that converts no input."""
    model = genome.keras_model(genes, score_type)
    boards = keras.Input(model.input_shape[1:], dtype=genome.afterstate_type, name="boards")
    return keras.Model(boards, model(keras.ops.cast(boards, "float32")))


_FILES = {
    ".keras": _Format("a Keras model", _write_keras),
    ".tflite": _Format("a TFLite model", _write_tflite),
    ".onnx": _Format("an ONNX model", _write_onnx),
}
_FOLDER = _Format("a SavedModel folder", _write_saved_model)


def format_name(path: Path) -> str:
    """Return what an export of that name is, such as "an ONNX model"."""
    return _FILES.get(path.suffix.lower(), _FOLDER).name


def export_model(genes: Floats, genome: Genome, path: Path) -> None:
    """Write the kind of file that the name ends in, or for any other name a SavedModel folder."""
    suffix = path.suffix.lower()
    if path.exists() and not (suffix in _FILES and path.is_file()):
        raise InputError(f"{path} exists; remove it, or choose another name")
    with writing(path), tempfile.TemporaryDirectory(dir=path.parent) as folder, _hushed():
        made = Path(folder) / f"model{suffix if suffix in _FILES else ''}"
        _FILES.get(suffix, _FOLDER).write(genes, genome, made)
        made.replace(path)


@contextlib.contextmanager
def _hushed() -> Iterator[None]:
    """Hide the converters' running commentary."""
    with (
        quiet(),
        contextlib.redirect_stdout(io.StringIO()),
        warnings.catch_warnings(action="ignore"),
    ):
        yield
