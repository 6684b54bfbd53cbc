"""`study.json`: the design of the study that a folder holds."""

import json
import re
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError, naming, whole_number
from tetris_ne.files.atomic import write_text
from tetris_ne.files.documents import parse_json
from tetris_ne.files.migrations import check_format
from tetris_ne.files.text import MEGABYTE, read_text
from tetris_ne.method.evaluation.evaluate import MAX_GAMES
from tetris_ne.method.studies.design import Design, Variant
from tetris_ne.method.training.config_file import resolve
from tetris_ne.method.training.run_sets import MAX_SEEDS

FILE = "study.json"
FORMAT = 1
_MAX_BYTES = 64 * MEGABYTE


def is_study(folder: Path) -> bool:
    """Return whether a folder holds a study."""
    return any(folder.glob(FILE))


def write_design(folder: Path, design: Design) -> None:
    """Write a study's design into its folder."""
    document = {
        "format": FORMAT,
        "seeds": design.seeds,
        "games": design.games,
        "variants": list(map(_keys, design.variants)),
        "earlier": list(map(_keys, design.earlier)),
    }
    write_text(folder / FILE, json.dumps(document, indent=1, default=str) + "\n")


def read_design(folder: Path) -> Design:
    """Return the design of the study in a folder."""
    path = folder / FILE
    document = parse_json(read_text(path, _MAX_BYTES), str(path))
    with naming(path):
        try:
            return _design(document)
        except InputError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise InputError("it is not as a study wrote it, or was damaged") from None


def _keys(variant: Variant) -> dict[str, Any]:
    return {
        "folder": variant.folder,
        "values": variant.values,
        "settings": variant.settings,
        "start": variant.start,
        "config": variant.config.model_dump(),
    }


def _design(document: Any) -> Design:
    check_format(document["format"], FORMAT)
    games = document["games"]
    if not document["variants"]:
        raise InputError("it has no variants")
    return Design(
        variants=list(map(_variant, document["variants"])),
        seeds=whole_number("seeds", document["seeds"], 1, MAX_SEEDS),
        games=None if games is None else whole_number("games", games, 0, MAX_GAMES),
        earlier=list(map(_variant, document["earlier"])),
    )


def _variant(keys: Any) -> Variant:
    if not re.fullmatch(r"\w[\w.,=+-]*", keys["folder"]):
        raise ValueError("a variant's folder lies in the study's")
    return Variant(
        values=dict(keys["values"]),
        settings=dict(keys["settings"]),
        config=resolve(keys["config"]),
        start=keys["start"],
        folder=keys["folder"],
    )
