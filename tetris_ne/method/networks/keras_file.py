"""A `.keras` file that any Keras 3 loads, and not only the one that wrote it."""

import inspect
import json
import zipfile
from pathlib import Path
from typing import Any

from tetris_ne.method.networks.tf_import import keras

_CONFIG = "config.json"


def save_for_any_keras(model: Any, path: Path) -> None:
    """Save a functional model, with only the arguments that its layers need.

    Keras saves every argument, and refuses one that it does not know, such as a later release's.
    """
    model.save(str(path))
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    saved = json.loads(members[_CONFIG])
    operations = {operation.name: operation for operation in model.operations}
    for entry in saved["config"]["layers"]:
        entry["config"] = _needed(entry["config"], operations[entry["name"]])
    for ends in ("input_layers", "output_layers"):
        # The first releases read only a list of them.
        if isinstance(saved["config"][ends][0], str):
            saved["config"][ends] = [saved["config"][ends]]
    members[_CONFIG] = json.dumps(saved).encode()

    with zipfile.ZipFile(path, "w") as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)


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
