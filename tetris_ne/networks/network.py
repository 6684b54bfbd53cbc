"""A network, and the files that hold one."""

import contextlib
import copy
import functools
import json
import math
import re
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from tetris_ne import defaults, migrations
from tetris_ne.errors import InputError, brief, naming, of_type, suggest
from tetris_ne.game import GAME, Rules, all_games, game_named, game_of, rules_of
from tetris_ne.migrations import check_format
from tetris_ne.networks.gene_files import MARKS, by_module, parse_array, parse_gene_text
from tetris_ne.networks.genes import GENES, MODULE_HEADINGS, SPAN, checked_genes, weights_of
from tetris_ne.networks.genome import Family, Genome, Readable, checked_families
from tetris_ne.support.arrays import Array, Floats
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
from tetris_ne.support.words import counted, listed
from tetris_ne.support.writing import write_text

if TYPE_CHECKING:
    from tetris_ne.games.base import Game

FORMAT = 2  # a file that has none of the further keys is of format 1
FURTHER_KEYS = ("own_modules", "clears", "stretches")
MAX_BYTES = 4 * MEGABYTE
_EXPORTS = (".keras", ".tflite", ".onnx", ".h5")
_SEED_ORIGIN = {"name": "seed"}
Source = str | PathLike[str]
Modules = Family | Sequence[Family] | None


class Network:
    """A weighted sum of modules.

    Args:
        genes: 32 numbers from 0 to 1 for each module.
        origin: Notes on where it came from, which its file keeps.
        game: The rules that it was validated on, as keywords of `evaluate`.
        genome: Only for the package's own use.

    Example:
        >>> Network(load_network("seed").genes[:4])
        <Network of 4 modules>
    """

    def __init__(
        self,
        genes: ArrayLike,
        origin: Mapping[str, Any] | None = None,
        game: Mapping[str, Any] | None = None,
        genome: Genome | None = None,
    ) -> None:
        # With a genome, they may have its further columns.
        self._genome = genome
        self._rows = checked_genes(genes) if genome is None else np.array(genes, float)
        self._rows.flags.writeable = False
        self.genes = self._rows if genome is None else genome.built_in(self._rows)
        self.genes.flags.writeable = False
        self._size = len(self._rows) if genome is None else genome.size(self._rows)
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
        genome = genome_of(self)
        return list(map(genome.readable, self._rows[~genome.is_fixed(self._rows)]))

    @property
    def weights(self) -> Floats:
        """Return the weight of each module, and after those of any terms for clears."""
        return weights_of(self._rows)

    def with_weights(self, weights: ArrayLike) -> "Network":
        """Return the same modules with other weights, such as those of a model's layer `score`.

        If any is beyond 20, all are scaled down, which changes no move. They are then rounded to
        multiples of 1/4096.
        """
        given = _numbers(weights, "weights").ravel()
        if len(given) != len(self._rows):
            raise InputError(f"it has {len(self._rows)} weights, and not {len(given)}")
        in_range = given / max(np.abs(given).max() / (SPAN / 2), 1)
        rows = genome_of(self).with_weights(self._rows, in_range)
        return Network(rows, game=self.game, genome=self._genome)

    def outputs(self, afterstates: ArrayLike) -> Array:
        """Return each module's output, [..., module], on afterstates of the environment."""
        genome = genome_of(self)
        given = _numbers(afterstates, "afterstates")
        shape = genome.afterstate_shape
        if given.shape[-len(shape) :] != shape:
            raise InputError(f"afterstates have a shape that ends in {shape}, not {given.shape}")
        rules = (game_in(self) or game_named()).rules  # a narrow board brings its walls
        boards = genome.packed(given.reshape(-1, *shape))
        outputs = genome.backend()([self._rows]).outputs(boards, rules)
        return outputs.T.reshape(*given.shape[: -len(shape)], len(self._rows))

    def scores(self, afterstates: ArrayLike) -> Floats:
        """Return the score of each of some afterstates, in a batch of any shape."""
        scores: Floats = np.einsum("...m,m->...", self.outputs(afterstates), self.weights)
        return scores

    def to_keras(self) -> Any:
        """Return a Keras model from afterstates to scores, of the layers `modules` and `score`."""
        return genome_of(self).keras_model(self._rows, "float64")

    def save(self, path: Source) -> None:
        """Write a network file, with a line per module."""
        write_text(user_path(path), file_text(self))

    def __repr__(self) -> str:
        return f"<Network of {self._size} modules>"

    def _repr_html_(self) -> str:
        shown = self.modules[: defaults.SHOWN_MODULES]
        rows = [[str(index), *module.cells()] for index, module in enumerate(shown)]
        note = f"A network of {counted(self._size, 'module')}"
        note += f", validated at {rules_in(self)}." if self.game else "."
        if len(shown) < self._size:
            note += f" These are the first {len(shown)}; `inspect` finds those that matter most."
        return Table(["#", *MODULE_HEADINGS], rows, [note], numeric=["#", "weight"]).html()


def load_network(source: Source | Network, modules: Modules = None) -> Network:
    """Load a network.

    Args:
        source: A shipped name, a network file, a run folder, or a file of genes.
        modules: The `Family`, or a list of them, if it has modules of your own.

    Example:
        >>> load_network("small")
        <Network of 12 modules>
    """
    try:
        network = find_network(source)
    except InputError:
        _refuse_other_players(source)
        raise
    if families := checked_families(modules):
        genome = (game_in(network) or game_named()).genome_with(families)
        return Network(genes_in(genome, network), network.origin, network.game, genome)
    refuse_own_modules(network, source)
    return network


def refuse_own_modules(network: Network, source: object) -> None:
    """Raise an InputError if a network has modules of a user's own."""
    if len(network.genes) < network._size:
        names = listed(sorted({getattr(each, "family", "") for each in network.modules} - {""}))
        raise InputError(
            f"{source} has modules of its author's own, of {names}. Only Python's evaluate and "
            "compare can play it, once it is loaded by load_network(..., modules=...)"
        )


def genes_in(genome: Genome, network: Network) -> Floats:
    """Return all that decides a network's play, as a run with that genome has it."""
    return genome.adopted(network._rows, genome_of(network))


def player_of(network: Network) -> Any:
    """Return what a backend plays for a network."""
    return genome_of(network).player(network._rows)


def _numbers(given: ArrayLike, name: str) -> Array:
    with contextlib.suppress(ValueError):  # from rows of different lengths
        numbers = np.asarray(given)
        if numbers.dtype.kind in "biu" or (
            numbers.dtype.kind == "f" and np.isfinite(numbers).all()
        ):
            return numbers
    raise InputError(f"{name} must be an array of finite numbers, not {brief(given)}")


def file_text(network: Network) -> str:
    """Return the text of a network's file, with a line per module."""
    further = genome_of(network).further_keys(network._rows)
    keys = {"format": FORMAT if further else 1, "origin": plain_values(network.origin)}
    keys |= {"game": network.game} if network.game else {}
    texts = {key: json.dumps(value) for key, value in keys.items()}
    for key, rows in ({"genes": network.genes.tolist()} | further).items():
        texts[key] = "[\n" + ",\n".join(f"    {json.dumps(row)}" for row in rows) + "\n  ]"
    return "{\n" + ",\n".join(f'  "{key}": {text}' for key, text in texts.items()) + "\n}\n"


def rules_in(network: Network) -> Rules | None:
    """Return the rules that a network was validated on, if it records them."""
    return None if network.game is None else _rules_in(json.dumps(network.game))


@functools.lru_cache(maxsize=32)  # since a call of the API asks several times
def _rules_in(text: str) -> Rules:
    return rules_of(json.loads(text))


def game_in(network: Network) -> "Game | None":
    """Return the game whose modules a network's genes are. Bare genes and the seed do not tell."""
    if rules := rules_in(network):
        return game_of(rules)
    is_ours = network.origin.keys() & {"name", "run"}
    return game_named() if is_ours and not _is_the_seed(network) else None


def _is_the_seed(network: Network) -> bool:
    """Tell whether a network is what the name `seed` loads. That name stands for any game's."""
    is_named_so = network.origin == _SEED_ORIGIN and network.game is None
    return is_named_so and np.array_equal(network._rows, game_named().genome.seed())


def network_for(network: Network, rules: Rules) -> Network:
    """Return the network that plays under some rules: itself, or that game's seed."""
    if not _is_the_seed(network):
        return network
    return Network(game_of(rules).genome.seed(), _SEED_ORIGIN, rules.keywords())


def genome_of(network: Network, game: "Game | None" = None) -> Genome:
    """Return what a network's genes mean. Bare genes are taken for that game's, or the default."""
    return network._genome or (game_in(network) or game or game_named()).genome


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
        network = copy.copy(_shipped(source.lower()))
        network.origin, network.game = copy.deepcopy((network.origin, network.game))
        return network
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


@functools.cache
def _shipped(name: str) -> Network:
    return _read(shipped_networks()[name])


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
    rules = rules_of({str(key): as_number(value) for key, value in game.items()})
    return rules.changed(lookahead=0).keywords()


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
    notes = origin if isinstance(origin, dict) else None, document.get("game")
    further = {key: document[key] for key in FURTHER_KEYS if document.get(key)}
    if not further:
        return Network(numbers, *notes)
    game = game_named(document["game"].get(GAME) if isinstance(notes[1], dict) else None)
    built_in = checked_genes(numbers) if numbers else np.zeros((0, GENES))
    genome, rows = game.read_further(built_in, further)
    return Network(rows, *notes, genome)


def _number(value: object, name: str) -> float:
    if isinstance(value, float) and math.isfinite(value):
        return value
    try:
        return parse_number(str(value))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
