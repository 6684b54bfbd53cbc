"""A network for points: a term for each kind of clear, and weights for each stretch of lines.

In training, each such term is a row beside the modules. A further column after the 32 genes tells
its kind, and is 0 for a module. The others hold a row's weight in the later stretches.
"""

import bisect
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from tetris_ne import defaults
from tetris_ne.errors import InputError
from tetris_ne.games.tetris.network.genes import LOCKED
from tetris_ne.games.tetris.network.genome import GENOME, WideGenome
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import FIRST_LINES
from tetris_ne.networks.genes import GENES, SPAN, WEIGHT, rounded_weights, weights_of, with_weights
from tetris_ne.networks.genome import Genome
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

_KIND = GENES
_CLEARS = np.arange(1, TETRIS + 1)
_BLANK = 0.5  # as a gene, a weight of 0; as 32 genes, a module that never fires


@dataclass(frozen=True)
class StretchBackends:
    """It stands for the class of a backend that plays `Stretches`, by one of that `name`."""

    name: str = defaults.BACKEND
    genome: "StretchGenome | None" = None  # of the players, if they are its genes

    @property
    def batch(self) -> int:
        return GENOME.backend(self.name).batch

    def __call__(self, players: Sequence[Any]) -> "_StretchBackend":
        if not self.genome:
            return _StretchBackend(players, GENOME.backend(self.name))
        stretches = list(map(self.genome.player, players))
        return _StretchBackend(stretches, GENOME.backend(self.name), self.genome.order(players[0]))


@dataclass(frozen=True, eq=False)
class Stretches:
    """A player whose weights depend on the lines so far."""

    backend: ClassVar[Any] = StretchBackends()

    genes: Floats  # [module, 32]
    first_lines: tuple[int, ...]  # of each stretch
    weights: Floats  # [stretch, module], and after the modules the clears of one to four lines

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stretches) and all(
            map(np.array_equal, vars(self).values(), vars(other).values())
        )

    def __hash__(self) -> int:
        return hash(self.weights.tobytes())

    def numbers(self) -> list[Any]:
        """Return all that decides its play."""
        return [self.genes.tolist(), self.first_lines, self.weights.tolist()]


def at_lines(player: Any, lines: int) -> Any:
    """Return a network as it is after so many lines, with one stretch. Others stay as they are."""
    if isinstance(player, np.ndarray) and lines:
        player = Stretches(player, (0,), np.pad(weights_of(player), (0, TETRIS))[None])
    if not isinstance(player, Stretches):
        return player
    weights = player.weights[max(bisect.bisect(player.first_lines, lines) - 1, 0)]
    return Stretches(with_weights(player.genes, weights[:-TETRIS]), (lines,), weights[None])


def in_a_game(player: Any, lines: int, rules: Rules) -> Any:
    """Return the same, from the line at which its weights or the game's speed last changed."""
    return at_lines(player, max(each for each in changes_of(player, rules) if each <= lines))


def changes_of(player: Any, rules: Rules) -> list[int]:
    """Return the lines at which a player's weights or the game's speed change, from 0."""
    return sorted({0, *getattr(player, "first_lines", ()), *(FIRST_LINES if rules.taps else ())})


def genes_and_weights(network: "Floats | Stretches") -> tuple[Floats, Floats]:
    """Return a network's modules, and the weight of each output in its first stretch."""
    if isinstance(network, Stretches):
        return network.genes, network.weights[0]
    return network, weights_of(network)


class _StretchBackend:
    """Another backend for each stretch. A move's search keeps to the weights of its first piece."""

    def __init__(
        self, players: Sequence[Stretches], plays: Any, order: Array | None = None
    ) -> None:
        self._later_lines = players[0].first_lines[1:]
        self._order = order  # of the outputs, if the players are a genome's
        self._backends: list[Any] = []
        for first_line in players[0].first_lines:
            parts = [at_lines(player, first_line) for player in players]
            clears = np.array([[0, *part.weights[0, -TETRIS:]] for part in parts])
            self._backends.append(plays([part.genes for part in parts], clears))

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves, restart: bool = False) -> None:
        """With `restart` there is no game whose lines count, so the first stretch plays."""
        ends = [] if restart else self._later_lines
        for backend, end in zip(self._backends, [*ends, None], strict=False):
            is_last = end is None or end >= (rules.last_line or end + 1)
            backend.advance(
                games, rules if is_last else replace(rules, line_limit=end), on_moves, restart
            )
            if is_last:
                return

    def scores(self, rows: Array, rules: Rules, lines: Array | int = 0) -> Floats:
        lines = np.broadcast_to(lines, len(rows))
        stretches = np.searchsorted(self._later_lines, lines, "right")
        order = np.argsort(stretches, kind="stable")
        parts = [
            self._backends[each].scores(rows[stretches == each], rules, lines[stretches == each])
            for each in np.unique(stretches)
        ]
        scores: Floats = np.concatenate(parts)[np.argsort(order)]
        return scores

    def pair_scores(self, game: Array, rules: Rules) -> Floats:
        scores: Floats = self._backends[0].pair_scores(game, rules)
        return scores

    def outputs(self, boards: Array, rules: Rules) -> Array:
        cleared = (boards[:, LOCKED] == rules.full_row).sum(axis=1)
        of_modules: Array = self._backends[0].outputs(boards, rules)
        if self._order is not None and len(self._order) == len(of_modules):
            return of_modules  # as for the candidates of a search
        outputs: Array = np.vstack([of_modules, cleared == _CLEARS[:, None]])
        return outputs if self._order is None else outputs[self._order]


@dataclass(frozen=True)
class StretchGenome(WideGenome):
    """The built-in modules, with terms for the clears and further stretches from some lines."""

    later_lines: tuple[int, ...]

    def __post_init__(self) -> None:
        later = list(range(_KIND + 1, _KIND + 1 + len(self.later_lines)))
        vars(self).update(width=_KIND + 1 + len(later), weight_columns=[WEIGHT, *later])

    @property
    def settings(self) -> dict[str, Any]:
        return {"network.clears": True, "network.stretches": list(self.later_lines)}

    def is_fixed(self, genes: Floats) -> Array:
        is_a_clear: Array = genes[:, _KIND] > 0
        return is_a_clear

    def order(self, genes: Floats) -> Array:
        """Return the place of each row among the outputs of its `player`."""
        is_module = ~self.is_fixed(genes)
        of_clears = is_module.sum() + np.rint(genes[:, _KIND] * TETRIS) - 1
        order: Array = np.where(is_module, is_module.cumsum() - 1, of_clears).astype(int)
        return order

    def player(self, genes: Floats) -> Stretches:
        modules = self.built_in(genes)
        weights = np.zeros((1 + len(self.later_lines), len(modules) + TETRIS))
        weights[:, self.order(genes)] = self.weights(genes)
        return Stretches(modules, (0, *self.later_lines), weights)

    def rows(self, player: Stretches) -> Floats:
        """Return the genes of a player in this genome's stretches."""
        rows = np.full((player.weights.shape[1], self.width), _BLANK)
        rows[:-TETRIS] = self._widened(player.genes)
        rows[-TETRIS:, _KIND] = _CLEARS / TETRIS
        weights = [at_lines(player, lines).weights[0] for lines in (0, *self.later_lines)]
        return self.with_weights(rows, np.array(weights))

    def adopted(self, genes: Floats, genome: Genome) -> Floats:
        player = genome.player(genes)
        return self.rows(
            player if isinstance(player, Stretches) else at_lines(genome.built_in(genes), 1)
        )

    def stretches_at(self, lines: Array) -> Array:
        return np.searchsorted(self.later_lines, lines, "right")

    def further_keys(self, genes: Floats) -> dict[str, Any]:
        first, *later = self.player(genes).weights.tolist()
        stretches = [
            {"from_line": lines, "weights": own[:-TETRIS], "clears": own[-TETRIS:]}
            for lines, own in zip(self.later_lines, later, strict=True)
        ]
        return {"clears": first[-TETRIS:]} | ({"stretches": stretches} if later else {})

    def backend(self, name: str = defaults.BACKEND) -> Any:
        return StretchBackends(name, self)

    def keras_model(self, genes: Floats, score_type: str) -> Any:
        from tetris_ne.games.tetris.network.keras_model import stock_model  # loads TensorFlow

        player = self.player(genes)
        return stock_model(player.genes, score_type, player.weights[0, -TETRIS:])

    def proposals(self, parents: Floats, families: list[str], rng: Any) -> Iterator[Floats]:
        for genes in GENOME.proposals(self.built_in(parents), families, rng):
            yield from self.with_weights(self._widened(genes[None]), np.zeros(1))


def read_stretches(genes: Floats, keys: Mapping[str, Any]) -> tuple[Genome, Floats]:
    """Return the genome and the network of a file's `clears` and `stretches`."""
    try:
        later = keys.get("stretches", [])
        lines = [0, *(each["from_line"] for each in later)]
        first = [*weights_of(genes), *keys.get("clears", [0] * TETRIS)]
        weights = np.array([first, *([*each["weights"], *each["clears"]] for each in later)], float)
        is_sound = weights.shape[1] == len(genes) + TETRIS and (abs(weights) <= SPAN / 2).all()
        is_sound &= all(isinstance(each, int) for each in lines) and min(np.diff([-1, *lines])) > 0
    except (TypeError, ValueError, KeyError):
        is_sound = False
    if not (is_sound and len(genes)):
        raise InputError(
            "'clears' has four weights from -20 to 20. Each of 'stretches' has its own 'clears', "
            "'weights' for all modules, and a 'from_line' above that of the one before"
        )
    genome = StretchGenome(tuple(lines[1:]))
    rows = genome.rows(Stretches(genes, tuple(lines), rounded_weights(weights)))
    rows[: len(genes), :GENES] = genes  # as they were, before their weights were rounded
    return genome, rows
