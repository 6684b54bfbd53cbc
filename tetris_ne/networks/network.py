"""A network, and the files that hold one."""

import contextlib
import json
import math
import re
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tetris_ne import defaults, migrations
from tetris_ne.errors import InputError, brief, naming, of_type, suggest
from tetris_ne.game import Rules, all_games, game_named, game_of, rules_of
from tetris_ne.migrations import check_format
from tetris_ne.networks.gene_files import MARKS, by_module, parse_array, parse_gene_text
from tetris_ne.networks.genes import GENES, MODULE_HEADINGS, checked_genes
from tetris_ne.networks.genome import Genome, Readable
from tetris_ne.support.documents import is_json_object, parse_json, plain_values
from tetris_ne.support.package import shipped_networks
from tetris_ne.support.tables import Table
from tetris_ne.support.text import (
    MEGABYTE,
    as_number,
    decode_text,
    parse_number,
    read_bytes,
    user_path,
)
from tetris_ne.support.words import counted
from tetris_ne.support.writing import write_text

if TYPE_CHECKING:
    from tetris_ne.games.base import Game

FORMAT = 1
MAX_BYTES = 4 * MEGABYTE
_EXPORTS = (".keras", ".tflite", ".onnx", ".h5")
_SEED_ORIGIN = {"name": "seed"}
Source = str | PathLike[str]


class Network:
    """A weighted sum of modules.

    Args:
        genes: 32 numbers from 0 to 1 for each module.
        origin: Notes on where it came from, which its file keeps.
        game: The rules that it was validated on, as keywords of `evaluate`.

    Example:
        >>> Network(load_network("seed").genes[:4])
        <Network of 4 modules>
    """

    def __init__(
        self,
        genes: ArrayLike,
        origin: Mapping[str, Any] | None = None,
        game: Mapping[str, Any] | None = None,
    ) -> None:
        self.genes = checked_genes(genes)
        self.genes.flags.writeable = False
        of_type("origin", origin, Mapping | None, "a mapping")
        self.origin = dict(origin or {})
        self.game = None if game is None else _checked_game(game)
        self._file: Path | None = None

    @classmethod
    def from_modules(cls, modules: Iterable[Readable]) -> "Network":
        """Return the network that consists of some modules."""
        of_type("modules", modules, Iterable, "a list of Module")
        listed = list(modules)
        for module in listed:
            of_type("each module", module, Readable, "a Module")
        return cls([module.to_genes() for module in listed])

    @property
    def modules(self) -> list[Any]:
        """Return its modules, in readable form: in Tetris, each is a `Module`."""
        return list(map(genome_of(self).readable, self.genes))

    def save(self, path: Source) -> None:
        """Write a network file, with a line per module."""
        write_text(user_path(path), file_text(self))

    def __repr__(self) -> str:
        return f"<Network of {len(self.genes)} modules>"

    def _repr_html_(self) -> str:
        shown = self.modules[: defaults.SHOWN_MODULES]
        rows = [[str(index), *module.cells()] for index, module in enumerate(shown)]
        note = f"A network of {counted(len(self.genes), 'module')}"
        note += f", validated at {rules_in(self)}." if self.game else "."
        if len(shown) < len(self.genes):
            note += f" These are the first {len(shown)}; `inspect` finds those that matter most."
        return Table(["#", *MODULE_HEADINGS], rows, [note], numeric=["#", "weight"]).html()


def load_network(source: Source | Network) -> Network:
    """Load a network.

    Args:
        source: A shipped name, a network file, a run folder, or a file of genes.

    Example:
        >>> load_network("small")
        <Network of 12 modules>
    """
    try:
        return find_network(source)
    except InputError:
        _refuse_other_players(source)
        raise


def file_text(network: Network) -> str:
    """Return the text of a network's file, with a line per module."""
    rows = ",\n".join(f"    {json.dumps(genes)}" for genes in network.genes.tolist())
    head = f'  "format": {FORMAT},\n  "origin": {json.dumps(plain_values(network.origin))}'
    head += f',\n  "game": {json.dumps(network.game)}' if network.game else ""
    return f'{{\n{head},\n  "genes": [\n{rows}\n  ]\n}}\n'


def rules_in(network: Network) -> Rules | None:
    """Return the rules that a network was validated on, if it records them."""
    return None if network.game is None else rules_of(network.game)


def game_in(network: Network) -> "Game | None":
    """Return the game whose modules a network's genes are. Bare genes and the seed do not tell."""
    if rules := rules_in(network):
        return game_of(rules)
    is_ours = network.origin.keys() & {"name", "run"}
    return game_named() if is_ours and not _is_the_seed(network) else None


def _is_the_seed(network: Network) -> bool:
    """Tell whether a network is what the name `seed` loads. That name stands for any game's."""
    is_named_so = network.origin == _SEED_ORIGIN and network.game is None
    return is_named_so and np.array_equal(network.genes, game_named().genome.seed())


def network_for(network: Network, rules: Rules) -> Network:
    """Return the network that plays under some rules: itself, or that game's seed."""
    if not _is_the_seed(network):
        return network
    return Network(game_of(rules).genome.seed(), _SEED_ORIGIN, rules.keywords())


def genome_of(network: Network) -> Genome:
    """Return what a network's genes mean. Bare genes are taken for the default game's."""
    return (game_in(network) or game_named()).genome


def file_of(network: Network) -> Path | None:
    """Return the network file that a network was read from, if any."""
    return network._file


def is_shipped(name: str) -> bool:
    """Tell whether a network of this name comes with the package."""
    return name.lower() == "seed" or name.lower() in shipped_networks()


def find_network(source: Source | Network, other_names: Iterable[str] = ()) -> Network:
    """Load a network as `load_network` does. If there is none, suggest `other_names` too."""
    if isinstance(source, Network):
        return source
    if isinstance(source, str) and is_shipped(source):
        if source.lower() == "seed":
            return Network(game_named().genome.seed(), _SEED_ORIGIN)
        return _read(shipped_networks()[source.lower()])
    path = user_path(source)
    refuse_an_export(path)
    if path.is_dir():
        if not (path / "best.json").exists():
            raise InputError(f"{path} is a folder with no best.json, so not a run with a champion")
        path /= "best.json"
    if not path.exists():
        advice = suggest(str(source), ["seed", *shipped_networks(), *other_names])
        raise InputError(f"there is no network, file or run named '{source}'. {advice}")
    network = _read(path)
    if network.game is None and "run" in network.origin:
        with contextlib.suppress(InputError):
            network.game = _checked_game(migrations.network_game(path, network.origin))
    return network


def refuse_an_export(path: Path) -> None:
    """Raise an InputError if a path is a model such as `export` writes."""
    is_a_model = path.suffix.lower() in _EXPORTS and path.is_file()
    if is_a_model or (path / "saved_model.pb").exists():
        raise InputError(
            f"{path} is a model for other programs, and holds no genes. "
            "Give the network that it was exported from"
        )


def _checked_game(game: object) -> dict[str, Any]:
    if not isinstance(game, Mapping):
        raise InputError(f"a game holds rules and their values, not {brief(game)}")
    return rules_of({str(key): as_number(value) for key, value in game.items()}).keywords()


def _read(path: Path) -> Network:
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(MARKS):
        with naming(path):
            return Network(by_module(parse_array(data)))
    text = decode_text(data, str(path))
    if is_json_object(text) or (path.suffix == ".json" and text.lstrip().startswith("{")):
        document = parse_json(text, str(path))
        with naming(path):
            network = _from_document(document)
        network._file = path.absolute()
        return network
    if path.suffix == ".json" and re.search(r"//|/\*", text):
        parse_json(text, str(path))  # which names the comment
    with naming(path):
        return Network(parse_gene_text(text))


def _refuse_other_players(source: Source | Network) -> None:
    """Raise an InputError if a source is a player of a kind that is no network."""
    try:
        is_a_player = any(game.own_player(source) for game in all_games())
    except InputError:
        return
    if is_a_player and isinstance(source, str | PathLike):
        is_a_file = user_path(source).is_file()
        kind = "holds weights on designed features" if is_a_file else "is a baseline"
        raise InputError(f"'{source}' {kind}, and is not a network") from None


def _from_document(document: dict[str, Any]) -> Network:
    for key in ("format", "genes"):
        if key not in document:
            raise InputError(f"a network file needs the key '{key}'")
    check_format(_number(document["format"], "format"), FORMAT)
    modules = document["genes"]
    origin = document.get("origin")
    if not isinstance(modules, list) or not all(isinstance(genes, list) for genes in modules):
        raise InputError(f"'genes' must hold one list of {GENES} per module")
    for index, genes in enumerate(modules):
        if len(genes) != GENES:
            raise InputError(f"module {index} has {len(genes)} genes, not {GENES}")
    numbers = [
        [_number(gene, f"gene {place} of module {index}") for place, gene in enumerate(genes)]
        for index, genes in enumerate(modules)
    ]
    return Network(numbers, origin if isinstance(origin, dict) else None, document.get("game"))


def _number(value: object, name: str) -> float:
    if isinstance(value, float) and math.isfinite(value):
        return value
    try:
        return parse_number(str(value))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
