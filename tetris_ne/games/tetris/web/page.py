"""One HTML file from the networks that a user names, with all that its script need not work out.

`source/contents.js` has the types of those contents.
"""

import base64
import bisect
import hashlib
import html
import itertools
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import InputError
from tetris_ne.evaluation.players import player_of_network
from tetris_ne.games.tetris.evaluation.players import tetris_rules
from tetris_ne.games.tetris.insight.inspection import Finding, inspect_network
from tetris_ne.games.tetris.insight.reasons import GRADES, fit_of
from tetris_ne.games.tetris.insight.terms import Feature
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.module import DIRECTIONS, SHAPES, Module, tap_rows
from tetris_ne.games.tetris.network.sentences import pattern_of
from tetris_ne.games.tetris.play.stretches import changes_of, genes_and_weights, in_a_game
from tetris_ne.games.tetris.report import moves
from tetris_ne.games.tetris.report.inspected import what_it_is
from tetris_ne.games.tetris.rules.pieces import (
    MAX_PLACEMENTS,
    PIECES,
    PLACEMENTS,
    placement_in_words,
)
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import NO_OTHER_POINTS, TETRIS
from tetris_ne.games.tetris.rules.speeds import (
    FIRST_LEVEL,
    FIRST_LINES,
    HALF_FRAMES_PER_ROW,
    LAST_LEVEL,
    PIVOTED,
    first_line_of,
)
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.networks.network import Network, Source, genes_in, genome_of, load_network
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


def contents_of(players: Sequence[tuple[str, Network, Rules]]) -> Json:
    """Return the contents of a page for some networks, each with its name and a game."""
    return {
        "pieces": [_piece(piece) for piece in range(len(PIECES))],
        "levels": list(map(_level, range(FIRST_LEVEL, LAST_LEVEL + 1))),
        "words": moves.WORDS,
        "grades": GRADES,
        "longest_bar": moves.LONGEST_BAR,
        "least_share": moves.LEAST_SHARE,
        "networks": [_network(*player) for player in players],
    }


def _level(level: int) -> Json:
    lines = first_line_of(level)
    half_frames = HALF_FRAMES_PER_ROW[bisect.bisect(FIRST_LINES, lines) - 1]
    return {"level": level, "first_line": lines, "half_frames_per_row": half_frames}


def _rules(rules: Rules) -> Json:
    if rules.lookahead:
        raise InputError("the page does not look ahead. For that, use watch or explain")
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
        "taps": rules.taps,
        "first_line": 0,
        "unit": rules.unit,
        "scoring": asdict(rules.payoff),
        "dealer": {"cuts": dealer.cuts.tolist(), "following": dealer.following.tolist()},
        "words": f"{fixed}. {NO_OTHER_POINTS}" if rules.scoring else f"{fixed}.",
    }


def _piece(piece: int) -> Json:
    placements = [
        {
            "rotation": each.rotation,
            "column": each.column,
            "rows": [row << each.column for row in each.shape.rows],
            "bottoms": each.shape.bottoms,
            "words": placement_in_words(piece, each),
        }
        for each in PLACEMENTS[piece]
    ]
    orientations = list(map(asdict, PIVOTED[piece]))
    return {"letter": PIECES[piece], "placements": placements, "orientations": orientations}


def _network(name: str, network: Network, rules: Rules) -> Json:
    genes = network.genes
    identity = genes_in(genome_of(network), network).tobytes() + f"{name!a} {rules}".encode()
    player = player_of_network(name, network).player_for(rules)
    at_first = in_a_game(player, 0, rules)
    count = defaults.INSPECTED_MOVES
    learned = inspect_network(at_first, None, rules.bare, count, defaults.SEED, unwatched)
    stretches = [_stretch(player, lines, rules) for lines in changes_of(player, rules)]
    return {
        "name": name,
        # An address must not open another network, as a place in the list would in another file.
        "id": hashlib.sha256(identity).hexdigest()[:8],
        "notes": _notes(network),
        "rules": _rules(rules),
        "features": list(map(_feature, fit_of(at_first, rules).features)),
        "stretches": stretches,
        "modules": [
            _definition(module) | _description(module, finding, rules)
            for module, finding in zip(g.decode(genes), learned.modules, strict=True)
        ],
    }


def _stretch(player: Any, lines: int, rules: Rules) -> Json:
    part = in_a_game(player, lines, rules)
    genes, weights = genes_and_weights(part)
    clears = weights[len(genes) :].tolist() or [0] * TETRIS
    fit = fit_of(part, rules)
    return {
        "first_line": lines,
        "weights": weights[: len(genes)].tolist(),
        "clears": [0, *clears],
        "feature_weights": fit.weights.tolist(),
        "novelty": fit.novelty.tolist(),
        "explained": fit.explained,
        "usual_gap": fit.usual_gap,
    }


def _feature(feature: Feature) -> Json:
    data = feature.data
    if isinstance(data, Module):
        data = _definition(g.decode(np.array([data.to_genes()]))[0])
    return vars(feature) | {"data": data}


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


def in_their_games(
    networks: Mapping[str, Network], asked: Mapping[str, Any], as_trained: bool
) -> list[tuple[str, Network, Rules]]:
    """Return each network in its own game, and then in the first one's if that is another.

    The rules that are `asked` for change every game.
    """
    players = [player_of_network(name, network) for name, network in networks.items()]
    first = next((each for each in players if each.trained_on), players[0])
    shared = tetris_rules([first], asked, as_trained)
    own = []
    visiting = []
    for player, (name, network) in zip(players, networks.items(), strict=True):
        has_a_game = player.trained_on or as_trained
        rules = tetris_rules([player], asked, as_trained) if has_a_game else shared
        own.append((name, network, rules))
        if rules != shared:
            visiting.append((f"{name}, in the game of {first.name}", network, shared))
    return own + visiting


def write_page(players: Sequence[tuple[str, Network, Rules]], out: Source) -> Path:
    """Write the page of some networks, each with its name and a game, and return its path."""
    path = user_path(out)
    if path.suffix.lower() not in _SUFFIXES:
        raise InputError(f"a page's name must end in .html, and {path} does not")
    write_text(path, document_of(contents_of(players)))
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
    return Template(_read("page.html")).substitute(
        title=html.escape(printable(contents["networks"][0]["name"])),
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
