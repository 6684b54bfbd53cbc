"""What a game's 32 genes mean, how a network of them plays, and where a search for one may go.

A member that has a body or a value is optional.
"""

import pkgutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import InputError, of_type, one_of, whole_number
from tetris_ne.networks.genes import (
    GENES,
    WEIGHT,
    WEIGHT_STEPS,
    linear,
    rounded_weights,
    with_weights,
)
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.documents import is_list_like
from tetris_ne.support.pool import OnMoves
from tetris_ne.support.words import name_of

if TYPE_CHECKING:
    from tetris_ne.method.search_space import SearchSpace
    from tetris_ne.method.stage import StagePlan


MOST_OWN_GENES = 1000
OWN = "own"  # the kind of gene, and the family, of the modules that a user has written


class Backend(Protocol):
    """Some players, ready to play."""

    batch: ClassVar[int]  # how many games it should be given at once to be quick

    def __init__(self, players: Sequence[Any]) -> None: ...

    def advance(self, games: Array, rules: Any, on_moves: OnMoves) -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""

    def outputs(self, afterstates: Array, rules: Any) -> Array:
        """Return the first player's outputs, [module, afterstate]."""


@runtime_checkable
class Readable(Protocol):
    """One module, as people read it."""

    def label(self) -> str:
        """Return all that it reads, in plain ASCII and without commas or semicolons."""

    def cells(self) -> list[str]:
        """Return it as a row of an HTML table: its filter, its options and its weight."""

    def to_genes(self) -> Floats:
        """Return its genes."""


@dataclass(frozen=True)
class Family:
    """A kind of module of your own, for `train(modules=...)`.

    Args:
        function: From afterstates, int8 [batch, 20, 10, 3], and genes, [module, gene], to outputs,
            [batch, module]. With no genes it takes the afterstates alone, and returns [batch].
        genes: How many each module has, beside its weight. Each is from 0 to 1.
        name: By which files know it. By default, the function's.

    Example:
        >>> def filled_cells(afterstates):
        ...     return afterstates[..., 2].sum(axis=(1, 2))
        >>> Family(filled_cells).name
        'filled_cells'
    """

    function: Callable[..., Any] | None  # None in a network that was loaded without it
    genes: int = 0
    name: str = ""

    def __post_init__(self) -> None:
        of_type("a family's function", self.function, Callable | None, "a function")
        of_type("a family's name", self.name, str, "text")
        object.__setattr__(self, "genes", whole_number("genes", self.genes, 0, MOST_OWN_GENES))
        object.__setattr__(self, "name", self.name or name_of(self.function))


def checked_families(given: object) -> tuple[Family, ...]:
    """Return what a user gave as `modules`: None, a Family, or a list of them."""
    families: Any = () if given is None else given if is_list_like(given) else [given]
    for family in families:
        of_type("modules", family, Family, "a Family, or a list of them")
    if len({family.name for family in families}) < len(families):
        raise InputError("two of the families have the same name: give each a `name`")
    return tuple(families)


class Genome:
    """The meaning of genes, [module, 32]. The last of a module's is always its weight."""

    kinds: Mapping[str, tuple[int, ...]]  # the places of the genes of each kind
    families: Sequence[str]  # the kinds of module
    backends: Mapping[str, str]  # by name, as "module:Class", since they are slow to import
    scales: Mapping[str, float] = {}  # a kind's usual step as a multiple of sigma, if not 1
    switches: Mapping[str, int] = {}  # the genes that a config may turn off
    afterstate_shape: tuple[int, ...]  # of the arrays that users hold
    afterstate_type = "float32"
    width = GENES  # a genome that says more of a module has further columns after the 32
    weight_columns: Sequence[int] = (WEIGHT,)  # one for each stretch of a game

    def seed(self) -> Floats:
        """Return the network that a run starts from, unless it names another."""
        raise NotImplementedError

    def identities(self, genes: Floats) -> list[bytes]:
        """Return a key for each module, which is the same for those that differ only in weight."""
        raise NotImplementedError

    def families_of(self, genes: Floats) -> Array:
        """Return the name of each module's family."""
        raise NotImplementedError

    def read_genes(self, genes: Floats) -> Array:
        """Tell which genes can change their module's output."""
        raise NotImplementedError

    def readable(self, genes: Floats) -> Readable:
        """Return one module, [32]."""
        raise NotImplementedError

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        """Return a model of stock layers, from some afterstates to their scores."""
        raise NotImplementedError

    def packed(self, afterstates: Array) -> Array:
        """Return a batch of the afterstates that users hold as a backend takes them."""
        raise NotImplementedError

    def blank_space(self, turn: int, plan: "StagePlan", rng: np.random.Generator) -> "SearchSpace":
        """Return the search space for a new module. The search's `turn` selects the family."""
        raise NotImplementedError

    def space_around(self, genes: Floats, plan: "StagePlan") -> "SearchSpace":
        """Return the search space for a revision of one module, [32]."""
        raise NotImplementedError

    def genes_at(self, points: Floats, space: "SearchSpace") -> Floats:
        """Return the modules that some points of such a space stand for."""
        return points

    def can_vary(self, genes: Floats) -> Array:
        """Tell which modules are not constant."""
        return np.ones(len(genes), bool)

    def mirrored(self, afterstates: Array, rules: Any) -> Array | None:
        """Return the images of some afterstates, if the game is symmetric and modules are not."""
        return None

    def further_candidates(self, found: Floats, rules: Any) -> Floats:
        """Return modules that need no search of their own, such as the images of those `found`."""
        return found[:0]

    def proposals(
        self, parents: Floats, families: list[str], rng: np.random.Generator
    ) -> Iterator[Floats]:
        """Yield random modules of some families at weight 0, perhaps mutants of the `parents`."""
        while True:
            genes = with_weights(rng.random((1, GENES)), np.zeros(1))
            yield from genes[np.isin(self.families_of(genes), families)]

    def backend(self, name: str = defaults.BACKEND) -> type[Backend]:
        """Import and return a backend, or raise an InputError."""
        found: type[Backend] = pkgutil.resolve_name(
            self.backends[one_of("backend", name, self.backends)]
        )
        return found

    @property
    def settings(self) -> dict[str, Any]:
        """Return the keys of a config that a run needs, to lose nothing of such a start."""
        return {}

    def is_fixed(self, genes: Floats) -> Array:
        """Tell which rows are no modules, but terms that every network has."""
        return np.zeros(len(genes), bool)

    def size(self, genes: Floats) -> int:
        """Return how many modules a network has."""
        return int((~self.is_fixed(genes)).sum())

    def weights(self, genes: Floats) -> Floats:
        """Return the weights, [stretch, module]."""
        return rounded_weights(linear(genes[:, self.weight_columns])).T

    def with_weights(self, genes: Floats, weights: Floats) -> Floats:
        """Return a copy of some genes with other weights, [stretch, module] or [module]."""
        return with_weights(genes, weights, self.weight_columns)

    def stretches_at(self, lines: Array) -> Array:
        """Return the stretch in which a game is after each of some lines."""
        return np.zeros_like(lines)

    def player(self, genes: Floats) -> Any:
        """Return what a backend plays for a network."""
        return genes

    def built_in(self, genes: Floats) -> Floats:
        """Return a network's modules of 32 genes."""
        return genes

    def further_keys(self, genes: Floats) -> dict[str, Any]:
        """Return what a network's file holds beside those."""
        return {}

    def adopted(self, genes: Floats, genome: "Genome") -> Floats:
        """Return a network of another genome of the same game as one of this."""
        return genome.built_in(genes)

    def is_same_player(self, first: Floats, second: Floats) -> bool:
        """Tell whether two networks score every move alike but for a factor."""
        ours, theirs = map(self._relative_weights, (first, second))
        if ours.keys() != theirs.keys():
            return False
        return all(abs(ours[each] - theirs[each]).max() < 1 / WEIGHT_STEPS for each in ours)

    def _relative_weights(self, genes: Floats) -> dict[bytes, Floats]:
        """Return the weights of each module that can change a move, as shares of the largest."""
        acting = genes[self.can_vary(genes) & self.weights(genes).any(axis=0)]
        largest = np.abs(self.weights(acting)).max(initial=0)
        weights: dict[bytes, Floats] = {}
        for identity, own in zip(self.identities(acting), self.weights(acting).T, strict=True):
            weights[identity] = weights.get(identity, 0.0) + own / largest
        return weights
