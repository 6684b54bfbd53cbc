"""From the networks that a user names to a page on the disk."""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.files.atomic import write_text
from tetris_ne.files.text import user_path
from tetris_ne.method.evaluation.players import player_of_network
from tetris_ne.method.networks.network import Network, Source, load_network
from tetris_ne.tetris.evaluation.players import tetris_rules
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.web.contents import contents_of
from tetris_ne.tetris.web.document import document_of

_SUFFIXES = (".html", ".htm")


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
