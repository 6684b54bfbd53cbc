"""`inspect` and `explain`, and what they return."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tetris_ne import defaults
from tetris_ne.api.signatures import listing_the_rules
from tetris_ne.evaluation.players import NamedPlayer, PlayerSource, player_of_network, shared_rules
from tetris_ne.game import game_of
from tetris_ne.games.tetris.evaluation.players import tetris_player, tetris_rules
from tetris_ne.games.tetris.insight.explanation import appraise
from tetris_ne.games.tetris.reading.fumen import with_fumen_read
from tetris_ne.games.tetris.reading.positions import Position, parse_position, rules_implied_by
from tetris_ne.games.tetris.report.explained import Explained
from tetris_ne.games.tetris.rules.pieces import MIN_HEIGHT, MIN_WIDTH, ROWS, WIDTH
from tetris_ne.networks.network import Network, Source, load_network, network_for
from tetris_ne.report.inspection import Inquiry, Inspected
from tetris_ne.support.pool import open_pool

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Inspection:
    """What a network has learned, as `inspect` returns it. Its lists suit `pandas.DataFrame`.

    Attributes:
        start: The name of the run's start, or None if it is not known.
        explained: The share of the score that the known features explain together, from 0 to 1.
        same_move: The share of moves in which their mix chooses as the network does.
        features: A row for each known feature, with its `name` and `origin`.
        modules: A row for each module, with its `sentence`.
        ablation: What groups of modules are worth, if that was asked for.

    Example:
        >>> inspect("seed", height=8, moves=300).explained > 0.99
        True
    """

    def __init__(self, inspected: Inspected) -> None:
        self._inspected = inspected
        document = inspected.document
        self.start: str | None = document["start"]
        self.explained: float = document["explained"]
        self.same_move: float = document["same_move"]
        self.features: list[dict[str, Any]] = document["features"]
        self.modules: list[dict[str, Any]] = document["modules"]
        self.ablation: list[dict[str, Any]] | None = document["ablation"]

    def plot(self) -> "Figure":
        """Return a figure of the most decisive modules."""
        return self._inspected.plot()

    def __repr__(self) -> str:
        return f"<Inspection of {self._inspected.title}>"

    def __str__(self) -> str:
        return "\n".join([self._inspected.title, *self._inspected.answer])

    def _repr_html_(self) -> str:
        return self._inspected.html()


class Explanation:
    """The best moves of a position and why the others lost, as `explain` returns them.

    Attributes:
        moves: The best first, each with its `rotation`, `column`, `score` and `reasons`.
        count: How many moves are not fatal.
        explained: The share of the player's scores that the terms of the reasons explain.
        swap: Whether the player begins with a swap.

    Example:
        >>> explain("seed", [], "O").count
        9
    """

    def __init__(self, explained: Explained) -> None:
        self._explained = explained
        document = explained.document
        self.moves: list[dict[str, Any]] = document["moves"]
        self.count: int = document["count"]
        self.explained: float = document["explained"]
        self.swap: bool = document["swap"]

    def plot(self) -> "Figure":
        """Return a figure of the moves and their reasons."""
        return self._explained.plot()

    def __repr__(self) -> str:
        return f"<Explanation of how {self._explained.title}>"

    def __str__(self) -> str:
        return self._explained.text()

    def _repr_html_(self) -> str:
        return self._explained.html()


@listing_the_rules
def inspect(
    network: Source | Network,
    *,
    top: int = defaults.SHOWN_MODULES,
    moves: int = defaults.INSPECTED_MOVES,
    as_trained: bool = False,
    seed: int = defaults.SEED,
    ablate: bool = False,
    level: int | None = None,
    workers: int | None = None,
    progress: bool | None = None,
    **rules: Any,
) -> Inspection:
    """Study what a network has learned, over some moves of its own play.

    Args:
        network: A shipped name, a file, a run folder or a `Network`.
        top: How many of the most decisive modules are shown.
        moves: How many moves are studied.
        seed: Which games they come from.
        ablate: Whether to measure what the modules are worth in play too, which takes minutes.
        level: Under `taps`, the level whose speed and weights are studied. By default, 18.
        as_trained: Refuse a player that records no game of its own.
        workers: Threads. By default, one for each core.
        progress: Whether to show a progress bar. By default, only in a notebook.
        **rules: Changes to the network's own game.

    Example:
        >>> inspect("seed", height=8, moves=300).modules[4]["feature"]
        'holes'
    """
    loaded = load_network(network)
    name = _name_of(network)
    game = shared_rules([player_of_network(name, loaded)], rules, as_trained)
    inquiry = Inquiry(
        name=name,
        top=top,
        moves=moves,
        seed=seed,
        with_ablation=ablate,
        progress=progress,
        level=level,
    )
    with open_pool(workers) as pool:
        return Inspection(game_of(game).inspect(network_for(loaded, game), game, inquiry, pool))


@listing_the_rules
def explain(
    network: PlayerSource,
    board: Any,
    piece: str | int | None = None,
    *,
    next: str | int | None = None,
    held: str | int | None = None,
    can_swap: bool = True,
    lines: int | None = None,
    move: Sequence[int] | None = None,
    top: int = defaults.SHOWN_MOVES,
    as_trained: bool = False,
    **rules: Any,
) -> Explanation:
    """Find the best moves of a piece on a board, and say why each but the first lost.

    Args:
        network: A shipped name, a file, a run folder, a `Network`, a baseline, or weights by
            feature.
        board: As for `score`.
        move: A rotation and a column of your own, to rate too. Under `taps`, a row may follow.
        top: How many of the best moves are shown.
        piece: A letter of IOTZSJL, or its place there. A fumen code may name it instead.
        next: The next piece. It turns the preview on.
        held: The held piece. It turns the hold on.
        can_swap: False if the player has swapped already for this piece.
        lines: Those cleared so far, which under `taps` decide the speed.
        as_trained: Refuse a player that records no game of its own.
        **rules: Changes to the network's own game.

    Example:
        >>> best, *others = explain("seed", ["######...."], "I").moves
        >>> best["rotation"], best["column"]
        (1, 6)
    """
    named = tetris_player(network)
    keys = {"board": board, "piece": piece, "next": next, "held": held, "can_swap": can_swap}
    keys["lines"] = lines
    position = position_of(keys, named, as_trained, rules)
    appraisal = appraise(named.player, position, top=top, own=move)
    return Explanation(Explained(_name_of(network), appraisal))


def _name_of(source: PlayerSource) -> str:
    if isinstance(source, Network):
        return str(source.origin.get("run", "the network"))
    return str(source)


def position_of(
    keys: dict[str, Any], player: NamedPlayer, as_trained: bool, asked: dict[str, Any]
) -> Position:
    """Return the position of some keys, under the rules `asked` for and those that they imply."""
    rules = dict(asked)
    keys = with_fumen_read(keys)
    board = keys["board"]
    is_an_observation = getattr(board, "ndim", 0) == 2 and len(board) >= MIN_HEIGHT
    if is_an_observation and rules.get("height") is None:
        rules["height"] = min(len(board), ROWS)
    if is_an_observation and rules.get("width") is None and MIN_WIDTH <= board.shape[1] <= WIDTH:
        rules["width"] = board.shape[1]
    rules |= rules_implied_by(keys)
    return parse_position(
        keys | {"height": rules.get("height")}, tetris_rules([player], rules, as_trained)
    )
