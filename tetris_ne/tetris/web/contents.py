"""All that the page's script need not work out itself. `source/contents.js` has its types."""

import math
from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

from tetris_ne import defaults
from tetris_ne.arrays import Array
from tetris_ne.display.words import rounded
from tetris_ne.files.documents import plain_values
from tetris_ne.method.networks.network import Network
from tetris_ne.tetris.game.baselines import MOVE_FEATURES
from tetris_ne.tetris.game.pieces import MAX_PLACEMENTS, PIECES, PLACEMENTS, Placement
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import NO_OTHER_POINTS
from tetris_ne.tetris.game.streams import tables_of
from tetris_ne.tetris.insight.inspection import Finding, inspect_network
from tetris_ne.tetris.insight.reasons import TERM_FEATURES, term_mixes
from tetris_ne.tetris.insight.terms import TERMS
from tetris_ne.tetris.network import genes as g
from tetris_ne.tetris.network.filter_picture import tap_rows
from tetris_ne.tetris.network.module import DIRECTIONS, SHAPES
from tetris_ne.tetris.network.pattern import pattern_of
from tetris_ne.tetris.report.learned_words import what_it_is
from tetris_ne.workers.pool import unwatched

Json = dict[str, Any]
_MOST_NOTES = 20  # of an origin, which may be of any size
_NOTE_LETTERS = 300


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
