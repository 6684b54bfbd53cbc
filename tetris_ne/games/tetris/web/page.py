"""One HTML file from the networks that a user names, with all that its script need not work out.

`source/contents.js` has the types of those contents.
"""

import base64
import html
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from string import Template
from typing import Any

from tetris_ne import defaults
from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import player_of_network
from tetris_ne.games.tetris.evaluation.players import tetris_rules
from tetris_ne.games.tetris.insight.inspection import Finding, inspect_network
from tetris_ne.games.tetris.insight.reasons import TERM_FEATURES, TERMS, term_mixes
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.module import DIRECTIONS, SHAPES, tap_rows
from tetris_ne.games.tetris.network.sentences import pattern_of
from tetris_ne.games.tetris.report.inspected import what_it_is
from tetris_ne.games.tetris.rules.baselines import MOVE_FEATURES
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, PIECES, PLACEMENTS, Placement
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import NO_OTHER_POINTS
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.networks.network import Network, Source, load_network
from tetris_ne.support.arrays import Array
from tetris_ne.support.documents import plain_values
from tetris_ne.support.pool import unwatched
from tetris_ne.support.text import printable, user_path
from tetris_ne.support.words import rounded
from tetris_ne.support.writing import write_text

Json = dict[str, Any]
_MOST_NOTES = 20  # of an origin, which may be of any size
_NOTE_LETTERS = 300
_SUFFIXES = (".html", ".htm")
_SOURCE = Path(__file__).parent / "source"
_SCRIPT_URL = "data:text/javascript;charset=utf-8;base64,"


def contents_of(networks: Mapping[str, Network], rules: Rules) -> Json:
    """Return the contents of a page for some networks, by their names, in one game."""
    return {
        "rules": _rules(rules),
        "pieces": [_piece(piece, rules) for piece in range(len(PIECES))],
        "features": [{"name": name, "lasts": name not in MOVE_FEATURES} for name in TERM_FEATURES],
        "terms": [
            {"name": name, "wordings": list(map(asdict, wordings))}
            for name, wordings in TERMS.items()
        ],
        "networks": [_network(name, network, rules) for name, network in networks.items()],
    }


def _rules(rules: Rules) -> Json:
    dealer = tables_of(rules.dealer)
    # The page has switches for these.
    fixed = replace(rules, preview=0, expand=None, hold=False)
    return {
        "width": rules.width,
        "height": rules.height,
        "preview": bool(rules.preview),
        "expand": rules.expand or MAX_PLACEMENTS,
        "hold": rules.hold,
        "line_limit": rules.last_line,
        "unit": rules.unit,
        "scoring": asdict(rules.payoff),
        "dealer": {"cuts": dealer.cuts.tolist(), "following": dealer.following.tolist()},
        "words": f"{fixed}. {NO_OTHER_POINTS}" if rules.scoring else f"{fixed}.",
    }


def _piece(piece: int, rules: Rules) -> Json:
    inside = [each for each in PLACEMENTS[piece] if each.least_width <= rules.width]
    return {"letter": PIECES[piece], "placements": list(map(_placement, inside))}


def _placement(placement: Placement) -> Json:
    return {
        "rotation": placement.rotation,
        "column": placement.column,
        "rows": [row << placement.column for row in placement.shape.rows],
        "bottoms": placement.shape.bottoms,
    }


def _network(name: str, network: Network, rules: Rules) -> Json:
    genes = network.genes
    moves = defaults.INSPECTED_MOVES
    learned = inspect_network(genes, None, rules.bare, moves, defaults.SEED, unwatched)
    mixes = term_mixes(genes, rules).T.tolist()
    modules = [
        _definition(module) | _description(module, finding, rules) | {"mix": mix}
        for module, finding, mix in zip(g.decode(genes), learned.modules, mixes, strict=True)
    ]
    return {"name": name, "notes": _notes(network), "modules": modules}


def _definition(module: Array) -> Json:
    """Return what a MODULE record computes."""
    return {
        "input": int(module["input"]),
        "shape": SHAPES[module["shape"]],
        "output": g.Output(int(module["output"])).name.lower(),
        "filters": _filters(module),
        "threshold": int(module["threshold"]),
        "side_padding": int(module["side_padding"]),
        "end_padding": int(module["end_padding"]),
        "direction": DIRECTIONS[module["direction"]],
        "counted": int(module["counted"]),
        "weight": float(module["weight"]),
    }


def _filters(module: Array) -> list[list[int]]:
    """Return the taps in the order of the bits that they read, and those of any mirror image."""
    taps = module["taps"][: g.TAP_COUNTS[module["shape"]]]
    if module["shape"] == g.COLUMN:
        return [taps[::-1].tolist()]
    if module["output"] == g.Output.FLIP:
        return [taps.tolist(), g.mirror_image(module).ravel().tolist()]
    return [taps.tolist()]


def _description(module: Array, finding: Finding, rules: Rules) -> Json:
    """Return what `inspect` says of a MODULE record."""
    return {
        "picture": tap_rows(finding.module.taps, finding.module.shape),
        "sentence": finding.sentence,
        "is_inverted": pattern_of(module, rules).is_inverted,
        "likeness": what_it_is(finding),
        "decides": finding.decides,
    }


def _notes(network: Network) -> list[tuple[str, str]]:
    """Return the game that a network was trained for and its origin, as names and texts."""
    notes = [("trained for", str(Rules(**network.game)))] if network.game else []
    for key, value in list(plain_values(network.origin).items())[:_MOST_NOTES]:
        notes.append((_cut_short(str(key)), _cut_short(_in_words(value))))
    return notes


def _in_words(value: Any) -> str:
    if isinstance(value, float):
        return rounded(value) if math.isfinite(value) else str(value)
    if isinstance(value, list):
        return ", ".join(map(_in_words, value))
    return str(value)


def _cut_short(text: str) -> str:
    return text if len(text) <= _NOTE_LETTERS else text[:_NOTE_LETTERS] + "…"


def named_networks(sources: Sequence[Source | Network]) -> dict[str, Network]:
    """Load some networks, and give each a name of its own."""
    if not sources:
        raise InputError("a page needs a network")
    networks: dict[str, Network] = {}
    for source in sources:
        network = load_network(source)
        name = _short_name(source)
        names = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        networks[next(each for each in names if each not in networks)] = network
    return networks


def first_game(
    networks: Mapping[str, Network], asked: Mapping[str, Any], as_trained: bool
) -> Rules:
    """Return the game of the first network that has one, changed by the rules `asked` for."""
    players = [player_of_network(name, network) for name, network in networks.items()]
    first = next((each.trained_on for each in players if each.trained_on), None)
    if not as_trained:
        players = [replace(each, trained_on=first) for each in players]
    return tetris_rules(players, asked, as_trained)


def write_page(networks: Mapping[str, Network], rules: Rules, out: Source) -> Path:
    """Write the page of some networks, by their names, and return its path."""
    path = user_path(out)
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"a page's name must end in .html, and {path} does not")
    write_text(path, document_of(contents_of(networks, rules)))
    return path


def _short_name(source: Source | Network) -> str:
    """Return a name without its folders, which are no business of those who are sent the page."""
    if isinstance(source, Network):
        return str(source.origin.get("run") or source.origin.get("name") or "the network")
    path = user_path(source).resolve()
    if path.name == "best.json":
        return path.parent.name
    return path.name.removesuffix(".json")


def document_of(contents: dict[str, Any]) -> str:
    """Return the text of the page that has some contents."""
    names = ", ".join(network["name"] for network in contents["networks"])
    return Template(_read("page.html")).substitute(
        title=html.escape(printable(names)),
        style=_read("page.css") + _read("board.css"),
        imports=_inert_json({"imports": _scripts()}),
        contents=_inert_json(contents),
    )


def _read(name: str) -> str:
    return (_SOURCE / name).read_text(encoding="utf-8")


def _scripts() -> dict[str, str]:
    """Return each script as a data URL, by the name that imports it. So none needs bundling."""
    urls = {}
    for file in sorted(_SOURCE.rglob("*.js")):
        name = f"page/{file.relative_to(_SOURCE).as_posix()}"
        script = file.read_bytes() + f"//# sourceURL={name}\n".encode()
        urls[name] = _SCRIPT_URL + base64.b64encode(script).decode()
    return urls


def _inert_json(value: Any) -> str:
    """Return JSON without the one character by which a user's text could end its element."""
    return json.dumps(value, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
