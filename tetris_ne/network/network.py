"""A network, and the files that hold one."""

import json
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, brief, suggest
from tetris_ne.files.atomic import write_text
from tetris_ne.files.shipped import shipped_networks
from tetris_ne.files.strict_json import parse_json
from tetris_ne.files.text import MEGABYTE, decode_text, parse_number, read_bytes, user_path
from tetris_ne.game.baselines import BASELINES, Baseline
from tetris_ne.network.gene_lists import NPY_MARK, parse_gene_text, parse_npy
from tetris_ne.network.genes import GENES
from tetris_ne.network.module import Module, checked_genes
from tetris_ne.network.seed import SEED_MODULES

FORMAT = 1
MAX_BYTES = 4 * MEGABYTE
Source = str | PathLike[str]


class Network:
    """A weighted sum of modules, given as 32 genes each."""

    def __init__(self, genes: ArrayLike, origin: Mapping[str, Any] | None = None) -> None:
        self.genes = checked_genes(genes)
        self.genes.flags.writeable = False
        self.origin = dict(origin or {})

    @classmethod
    def from_modules(cls, modules: Iterable[Module]) -> "Network":
        return cls([module.to_genes() for module in modules])

    @property
    def modules(self) -> list[Module]:
        return [Module.from_genes(genes) for genes in self.genes]

    def save(self, path: Source) -> None:
        """Write a network file, with a line per module."""
        rows = ",\n".join(f"    {json.dumps(genes)}" for genes in self.genes.tolist())
        head = f'  "format": {FORMAT},\n  "origin": {json.dumps(self.origin)}'
        write_text(Path(path), f'{{\n{head},\n  "genes": [\n{rows}\n  ]\n}}\n')

    def __repr__(self) -> str:
        return f"<Network of {len(self.genes)} modules>"


def load_network(source: Source) -> Network:
    """A shipped name, a network file, a run folder, or a text or `.npy` file of genes."""
    if source in BASELINES:
        raise InputError(f"'{source}' is a baseline with designed features, not a network")
    return _find(source, [])


def load_player(source: Source | Network) -> Floats | Baseline:
    """The genes of a network, or a baseline."""
    if isinstance(source, Network):
        return source.genes
    if isinstance(source, str) and source.lower() in BASELINES:
        return BASELINES[source.lower()]
    return _find(source, list(BASELINES)).genes


def is_shipped(name: str) -> bool:
    return name.lower() == "seed" or name.lower() in shipped_networks()


def _find(source: Source, other_names: list[str]) -> Network:
    if isinstance(source, str) and is_shipped(source):
        if source.lower() == "seed":
            return Network(Network.from_modules(SEED_MODULES).genes, {"name": "seed"})
        return _read(shipped_networks()[source.lower()])
    path = user_path(source)
    if path.is_dir():
        if not (path / "best.json").exists():
            raise InputError(f"{path} is a folder with no best.json, so not a run with a champion")
        return _read(path / "best.json")
    if not path.exists():
        advice = suggest(str(source), ["seed", *shipped_networks(), *other_names])
        raise InputError(f"there is no network, file or run named '{source}'. {advice}")
    return _read(path)


def _read(path: Path) -> Network:
    data = read_bytes(path, MAX_BYTES)
    text = "" if data.startswith(NPY_MARK) else decode_text(data, str(path))
    is_document = text.lstrip().startswith("{") and (":" in text or path.suffix == ".json")
    document = parse_json(text, str(path)) if is_document else None
    try:
        if document is not None:
            return _from_document(document)
        return Network(parse_npy(data) if data.startswith(NPY_MARK) else parse_gene_text(text))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _from_document(document: dict[str, Any]) -> Network:
    for key in ("format", "genes"):
        if key not in document:
            raise InputError(f"a network file needs the key '{key}'")
    check_format(_number(document["format"], "format"), FORMAT)
    modules, origin = document["genes"], document.get("origin")
    if not isinstance(modules, list) or not all(isinstance(genes, list) for genes in modules):
        raise InputError(f"'genes' must hold one list of {GENES} per module")
    for index, genes in enumerate(modules):
        if len(genes) != GENES:
            raise InputError(f"module {index} has {len(genes)} genes, not {GENES}")
    numbers = [
        [_number(gene, f"gene {place} of module {index}") for place, gene in enumerate(genes)]
        for index, genes in enumerate(modules)
    ]
    return Network(numbers, origin if isinstance(origin, dict) else None)


def check_format(found: float, newest: int) -> None:
    if found > newest:
        raise InputError(
            f"format {found} is newer than this tetris-ne reads (format {newest}); upgrade it"
        )
    if found not in range(1, newest + 1):
        raise InputError(f"there is no format {brief(found)}")


def _number(value: object, name: str) -> float:
    try:
        return parse_number(str(value))
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None
