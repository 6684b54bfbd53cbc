"""What a game's 32 genes mean, how a network of them plays, and where a search for one may go.

A member that has a body or a value is optional.
"""

import pkgutil
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import one_of
from tetris_ne.networks.genes import GENES, WEIGHT_STEPS, weights_of, with_weights
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

if TYPE_CHECKING:
    from tetris_ne.method.search_space import SearchSpace
    from tetris_ne.method.stage import StagePlan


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


class Genome:
    """The meaning of genes, [module, 32]. The last of a module's is always its weight."""

    kinds: Mapping[str, tuple[int, ...]]  # the places of the genes of each kind
    families: Sequence[str]  # the kinds of module
    backends: Mapping[str, str]  # by name, as "module:Class", since they are slow to import
    scales: Mapping[str, float] = {}  # a kind's usual step as a multiple of sigma, if not 1
    switches: Mapping[str, int] = {}  # the genes that a config may turn off
    afterstate_type = "float32"  # of the arrays that users hold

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

    def mirrored_modules(self, genes: Floats, rules: Any) -> Floats:
        """Return those of the modules' images that differ from them."""
        return genes[:0]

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

    def is_same_player(self, first: Floats, second: Floats) -> bool:
        """Tell whether two networks score every move alike but for a factor."""
        ours, theirs = map(self._relative_weights, (first, second))
        if ours.keys() != theirs.keys():
            return False
        return all(abs(ours[module] - theirs[module]) < 1 / WEIGHT_STEPS for module in ours)

    def _relative_weights(self, genes: Floats) -> dict[bytes, float]:
        """Return the weight of each module that can change a move, as a share of the largest."""
        acting = genes[self.can_vary(genes) & (weights_of(genes) != 0)]
        largest = np.abs(weights_of(acting)).max(initial=0)
        weights: dict[bytes, float] = {}
        for identity, weight in zip(self.identities(acting), weights_of(acting), strict=True):
            weights[identity] = weights.get(identity, 0.0) + weight / largest
        return weights
