"""All that is known of the files of earlier releases. Each function gives today's form of one.

The numbers here describe those files, so they never change. `tests/fixtures/` has examples.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np

from tetris_ne.errors import InputError, brief
from tetris_ne.support.arrays import Array
from tetris_ne.support.documents import parse_yaml
from tetris_ne.support.spreadsheets import csv_text, read_table
from tetris_ne.support.text import MEGABYTE, read_text

Document = dict[str, Any]
# Tetris's critic had fewer inputs at first. Later ones were added at the end.
_OLD_CRITIC_INPUTS = (2506, 16_414, 16_421)
_CRITIC_INPUTS = 17_329
# What the critic's trajectories remembered before there was a hold, or gravity.
_LATER_FIELDS = {"held": -1, "can_swap": 1, "lines": 0}
_LATER_RULES = {"width": 10, "preview": 0, "expand": None, "hold": False}
_LATER_RULES |= {"scoring": None, "line_limit": None, "taps": None, "lookahead": 0}


def check_format(found: float, newest: int) -> None:
    """Raise an InputError unless this release can read a file of the format `found`."""
    if found > newest:
        raise InputError(
            f"format {found} is newer than this tetris-ne reads (format {newest}); upgrade it"
        )
    if found not in range(1, newest + 1):
        raise InputError(f"there is no format {brief(found)}")


def config(keys: Document) -> Document:
    """Return a config, or one of its stages, without the key `fitness.recipe`."""
    keys = dict(keys)
    if isinstance(keys.get("fitness"), dict):
        keys["fitness"] = {key: value for key, value in keys["fitness"].items() if key != "recipe"}
    if isinstance(keys.get("stages"), list):
        keys["stages"] = [
            config(each) if isinstance(each, dict) else each for each in keys["stages"]
        ]
    return keys


def network_game(path: Path, origin: Document) -> Document | None:
    """Return the game of a run's network that records none. The first runs had it in the config."""
    file = path.with_name("config.yaml")
    try:
        keys = parse_yaml(read_text(file), str(file))
        last_stage = (keys.get("stages") or [keys])[-1]
        is_known = keys["name"] == origin["run"] and last_stage["fitness"].get("kind") != "custom"
        return {key: keys["validation"][key] for key in ("height", "pieces")} if is_known else None
    except (InputError, KeyError, TypeError, AttributeError):
        return None


def run_state(meta: Document, arrays: dict[str, Array], folder: Path) -> None:
    """Bring the two parts of a run's state up to date, in place."""
    if meta["format"] == 1:
        _add_finalists(meta, arrays)
        scales = meta["config"].pop("search.scales", {})
        meta["config"] |= {f"search.scales.{kind}": scale for kind, scale in scales.items()}
    meta["config"] = {key: value for key, value in meta["config"].items() if ".recipe" not in key}
    later = {"core_seconds": 0.0, "costs": {}, "has_trained_start": False, "rollbacks": 0}
    meta |= later | meta
    if "history" not in meta:
        meta["history"] = _history_in(folder)

    if "stage.size" in arrays:  # recipe 1 had one size for a whole stage
        arrays["stage.sizes"] = arrays.pop("stage.size")[None]
    for name, array in list(arrays.items()):
        if name.endswith("critic") and len(array) in _OLD_CRITIC_INPUTS:
            # With weights of 0 for the later inputs, it gives the same values.
            arrays[name] = np.pad(array, ((0, _CRITIC_INPUTS - len(array)), (0, 0)))
        elif name.endswith("risk_chains"):
            arrays[name] = _with_later_fields(array)
        elif re.search(r"replay_\d+_(clear_)?boards$", name):
            arrays.setdefault(f"{name}_stretches", np.zeros(len(array), np.int8))
        elif name.endswith(("critic_version", "risk_game", "critic_horizon")):
            del arrays[name]


def _add_finalists(meta: Document, arrays: dict[str, Array]) -> None:
    """Format 1 had one finalist, which it called the champion, and no play-off."""
    networks = {name: meta[name] for name in ("champion", "closing") if name in meta}
    best = max(networks, key=lambda name: networks[name]["score"])
    meta["networks"] = networks | {"finalist0": networks["champion"], "champion": networks[best]}
    arrays |= {"finalist0": arrays["champion"], "champion": arrays[best]}


def _history_in(folder: Path) -> str:
    """Return the history of a run whose state did not yet hold it."""
    try:
        text = read_text(folder / "history.csv", 1024 * MEGABYTE)
    except InputError:
        return ""
    is_as_written = "," in text.partition("\n")[0]
    # A spreadsheet may have saved it again, with another separator.
    return text if is_as_written else csv_text(row.cells for row in read_table(text))


def _with_later_fields(boards: Array) -> Array:
    """Return the records of the critic's trajectories with all of today's fields."""
    fields = [(name, np.int64) for name in ("held", "can_swap", "dealt", "lines")]
    records = np.zeros(boards.shape, [("rows", np.uint16, (20,)), *fields])
    for name in records.dtype.names or ():
        is_saved = name in (boards.dtype.names or ())
        records[name] = boards[name] if is_saved else _LATER_FIELDS[name]
    return records


def evaluation(saved: Document) -> Document:
    """Return the file of `evaluate --out`."""
    if "height" in saved["evaluation"]:
        saved["evaluation"] = _LATER_RULES | saved["evaluation"]
    for game in saved["under_way"].values() if saved["format"] == 1 else ():
        # Pieces counted from 1.
        game["piece"], game["next"] = (piece - 1 for piece in game["queue"])
        game["held"] = game.get("held", 0) - 1
        game["can_swap"] = 1 - game.get("swapped", 0)
    return saved
