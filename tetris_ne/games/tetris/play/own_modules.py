"""Modules of a user's own, beside the built-in ones.

A module's row has further columns after its 32 genes. The first tells its family, and is 0 for a
built-in module. The others are the genes of that family. Its weight is where it always is.
"""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import InputError
from tetris_ne.games.tetris.network.genome import GENOME, WideGenome
from tetris_ne.games.tetris.play.evaluators import EvaluatorBackend, called
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.networks.genes import GENES, SPAN, WEIGHT, weights_of, with_weights
from tetris_ne.networks.genome import OWN, Family, Genome
from tetris_ne.support.arrays import Array, Floats

if TYPE_CHECKING:
    from tetris_ne.method.stage import StagePlan

_FAMILY = GENES
_FIRST_GENE = GENES + 1
_BLANK = 0.5  # of a gene. As 32 genes, it is a module that never fires
_WIDER_WHEN_BLANK = 2


@dataclass(frozen=True)
class OwnModule:
    """A module of your own: the name of its `Family`, its genes and its weight."""

    family: str
    genes: list[float]
    weight: float

    def label(self) -> str:
        return f"own {self.family!a}".replace(",", "").replace(";", "")

    def cells(self) -> list[str]:
        return ["", f"your {self.family}, of {len(self.genes)} genes", f"{self.weight:+.3f}"]

    def to_genes(self) -> Floats:
        raise InputError(f"a module of {self.family} has no 32 genes")


@dataclass(frozen=True)
class OwnGenome(WideGenome):
    """The built-in modules, and those of some families."""

    own: tuple[Family, ...]

    def __post_init__(self) -> None:
        width = _FIRST_GENE + max(family.genes for family in self.own)
        kinds = {**GENOME.kinds, OWN: tuple(range(_FIRST_GENE, width))}
        vars(self).update(width=width, kinds=kinds)

    def rows(self, family: Family, genes: Floats) -> Floats:
        """Return modules of a family at weight 0, from their own genes, [module, gene]."""
        rows = np.full((len(genes), self.width), _BLANK)
        rows[:, _FAMILY] = (1 + self.own.index(family)) / len(self.own)
        rows[:, _FIRST_GENE : _FIRST_GENE + family.genes] = genes
        return rows

    def members(self, genes: Floats) -> Iterator[tuple[Family, Array, Floats]]:
        """Yield each family that some modules have, with its places there and their own genes."""
        numbers = np.rint(genes[:, _FAMILY] * len(self.own))
        for number, family in enumerate(self.own, start=1):
            if len(places := np.flatnonzero(numbers == number)):
                yield family, places, genes[places, _FIRST_GENE : _FIRST_GENE + family.genes]

    def adopted(self, genes: Floats, genome: Genome) -> Floats:
        rows = [self._widened(genome.built_in(genes))]
        by_name = {(family.name, family.genes): family for family in self.own}
        for known, places, own in genome.members(genes) if isinstance(genome, OwnGenome) else ():
            if (known.name, known.genes) not in by_name:
                raise InputError(f"`modules` lacks the family {known.name}, of {known.genes} genes")
            family = by_name[known.name, known.genes]
            rows.append(with_weights(self.rows(family, own), weights_of(genes[places])))
        return np.vstack(rows)

    def further_keys(self, genes: Floats) -> dict[str, Any]:
        own = [vars(self.readable(row)) for row in genes[genes[:, _FAMILY] > 0]]
        return {"own_modules": own} if own else {}

    def player(self, genes: Floats) -> Any:
        return _OwnNetwork(self, genes) if genes[:, _FAMILY].any() else self.built_in(genes)

    def backend(self, name: str = defaults.BACKEND) -> Any:
        return _Backends(self, name)

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        raise InputError("a network with modules of your own has no model of stock layers")

    def readable(self, genes: Floats) -> Any:  # type: ignore[override]
        for family, _, (own,) in self.members(genes[None]):
            return OwnModule(family.name, own.tolist(), float(weights_of(genes)))
        return super().readable(genes)

    def identities(self, genes: Floats) -> list[bytes]:
        identities = super().identities(genes)
        for family, places, own in self.members(genes):
            for place, own_genes in zip(places, own, strict=True):
                identities[place] = ascii(family.name).encode() + own_genes.tobytes()
        return identities

    def read_genes(self, genes: Floats) -> Array:
        is_read = super().read_genes(genes)
        for family, places, _ in self.members(genes):
            is_read[places, :WEIGHT] = False
            is_read[places, _FIRST_GENE : _FIRST_GENE + family.genes] = True
        return is_read

    def blank_space(self, turn: int, plan: "StagePlan", rng: np.random.Generator) -> SearchSpace:
        """The built-in families together take one turn, and each of the others that has genes."""
        searched = [family for family in self.own if family.genes]
        built_in = plan.growth[-1].families
        rounds, place = divmod(turn, len(searched) + bool(built_in) or 1)
        if built_in and place == len(searched):
            return super().blank_space(rounds, plan, rng)
        family = (searched or self.own)[place]
        space = self.space_around(self.rows(family, np.full((1, family.genes), _BLANK))[0], plan)
        return replace(space, steps=_WIDER_WHEN_BLANK * space.steps)

    def space_around(self, genes: Floats, plan: "StagePlan") -> SearchSpace:
        if not genes[_FAMILY]:
            return super().space_around(genes, plan)
        steps = plan.steps * self.read_genes(genes[None])[0]
        steps[WEIGHT] = 0  # which is left to the regression
        return SearchSpace(genes, steps, block=self.width)

    def further_candidates(self, found: Floats, rules: Rules) -> Floats:
        """A family with no genes has only one module."""
        images = super().further_candidates(found, rules)
        features = [self.rows(each, np.zeros((1, 0))) for each in self.own if not each.genes]
        return np.vstack([images, *features])

    def proposals(
        self, parents: Floats, families: list[str], rng: np.random.Generator
    ) -> Iterator[Floats]:
        built_in = GENOME.proposals(self.built_in(parents), families, rng)
        for family in itertools.cycle(self.own):
            yield from self.rows(family, rng.random((1, family.genes)))
            if families:
                yield from self._widened(next(built_in)[None])


@dataclass(frozen=True, eq=False)
class _OwnNetwork:
    """A network as `EvaluatorBackend` plays it."""

    backend: ClassVar[Any] = EvaluatorBackend

    genome: OwnGenome
    genes: Floats
    backend_name: str = defaults.BACKEND  # of the built-in modules

    @property
    def weights(self) -> Floats:
        return weights_of(self.genes)

    def outputs(self, boards: Array, rules: Rules) -> Array:
        outputs = np.zeros((len(self.genes), len(boards)), np.float32)
        if len(built_in := self.genome.built_in(self.genes)):
            backend = GENOME.backend(self.backend_name)([built_in])
            outputs[self.genes[:, _FAMILY] == 0] = backend.outputs(boards, rules)
        for family, places, genes in self.genome.members(self.genes):
            if family.function is None:
                raise InputError(
                    f"{family.name} is a family of your own, which only Python can give"
                )
            given = [genes] if family.genes else []
            outputs[places] = called(family.function, family.name, boards, rules, *given)
        return outputs


@dataclass(frozen=True)
class _Backends:
    """It stands for a backend's class. Networks with no module of a user's play at full speed."""

    batch: ClassVar[int] = EvaluatorBackend.batch

    genome: OwnGenome
    name: str

    def __call__(self, networks: Sequence[Floats]) -> Any:
        if any(genes[:, _FAMILY].any() for genes in networks):
            return EvaluatorBackend(
                [_OwnNetwork(self.genome, each, self.name) for each in networks]
            )
        return GENOME.backend(self.name)(list(map(self.genome.built_in, networks)))


def read_own_modules(built_in: Floats, listed: Any) -> tuple[Genome, Floats]:
    """Return the genome, without its functions, and the network of a file's `own_modules`."""
    try:
        modules = [OwnModule(**keys) for keys in listed]
        families = [Family(None, len(each.genes), each.family) for each in modules]
        genome = OwnGenome(tuple(dict.fromkeys(families)))
        pairs = zip(families, modules, strict=True)
        own = np.vstack([genome.rows(family, np.array([each.genes])) for family, each in pairs])
        weights = np.array([each.weight for each in modules], float)
    except (TypeError, ValueError):
        raise InputError(
            "each of 'own_modules' has a family, a list of genes and a weight"
        ) from None
    if not ((own >= 0).all() and (own <= 1).all() and (np.abs(weights) <= SPAN / 2).all()):
        raise InputError("'own_modules' has genes from 0 to 1, and weights from -20 to 20")
    return genome, np.vstack([genome.adopted(built_in, GENOME), with_weights(own, weights)])
