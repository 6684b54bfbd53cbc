"""All that the trainer needs of a game, in five parts. `games.py` finds them by the game's name.

Genes are [module, 32]. A *player* is genes, or whatever else the game's backends play.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, Self, runtime_checkable

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from PIL.Image import Image
    from rich.console import RenderableType

    from tetris_ne.arrays import Array, Floats
    from tetris_ne.display.tables import Table
    from tetris_ne.files.schema import Section
    from tetris_ne.method.evaluation.match_file import MatchFile
    from tetris_ne.method.evaluation.matches import Match
    from tetris_ne.method.evaluation.players import NamedPlayer
    from tetris_ne.method.evaluation.statistics import Limit
    from tetris_ne.method.fitness.base import FitnessSettings
    from tetris_ne.method.fitness.plan import Custom, Search
    from tetris_ne.method.fitness.validation import Validation
    from tetris_ne.method.networks.network import Network
    from tetris_ne.method.report.inspecting import Inquiry
    from tetris_ne.method.training.config import Config
    from tetris_ne.workers.pool import OnPieces, Pool


class Rules(Protocol):
    """One variety of a game. It is immutable, and its fields are the rules that a user may give."""

    game: ClassVar[str]
    turn_noun: ClassVar[str]  # what people count a game's length in. The code says "pieces"

    @property
    def unit(self) -> str:
        """Return what a score counts."""

    @property
    def size_in_words(self) -> str:
        """Return the few words that name it beside a score."""

    @property
    def caveat(self) -> str:
        """Return what must be said wherever a score is quoted, if anything."""

    @property
    def has_an_estimate(self) -> bool:
        """Tell whether games may be too long to play, so that their mean has to be estimated."""

    def keywords(self) -> dict[str, Any]:
        """Return it as files hold it, and as `evaluate` takes it."""

    def changed(self, /, **asked: Any) -> Self:
        """Return it with those of the keywords that are not None, or raise an InputError."""


@runtime_checkable
class Readable(Protocol):
    """One module, as people read it."""

    def label(self) -> str:
        """Return all that it reads, in plain ASCII and without commas or semicolons."""

    def to_genes(self) -> "Floats":
        """Return its 32 genes."""


class Genome(Protocol):
    """What a module's 32 genes mean. The last is always its weight."""

    # The genes of each kind, and the usual step of that kind as a multiple of sigma.
    kinds: Mapping[str, tuple[int, ...]]
    scales: Mapping[str, float]
    switches: Mapping[str, int]  # the genes that a config may turn off
    families: Sequence[str]  # the kinds of module
    usual_families: Sequence[str]
    afterstate_type: str  # of the arrays that users hold

    def seed(self) -> "Floats":
        """Return the network that a run starts from, unless it names another."""

    def identities(self, genes: "Floats") -> list[bytes]:
        """Return a key for each module, which is the same for those that differ only in weight."""

    def can_vary(self, genes: "Floats") -> "Array":
        """Tell which modules are not constant."""

    def read_genes(self, genes: "Floats") -> "Array":
        """Tell which genes can change their module's output."""

    def readable(self, genes: "Floats") -> Readable:
        """Return one module, [32]."""

    def cells(self, genes: "Floats") -> list[str]:
        """Return one module as a row of an HTML table: its filter, its options and its weight."""

    def keras_model(self, genes: "Floats", score_type: str) -> Any:
        """Return a model of stock layers, from some afterstates to their scores."""


class Backend(Protocol):
    """Some players, ready to play."""

    batch: ClassVar[int]  # how many games it should be given at once to be quick

    def __init__(self, players: Sequence[Any]) -> None: ...

    def advance(self, games: "Array", rules: Any, on_pieces: "OnPieces") -> None:
        """Play the records of some games, [player, game], until each ends or reaches its `stop`."""


class Arena(Protocol):
    """Who can play, and whole games."""

    compared_rules: Rules  # unless a user says otherwise
    player_names: Sequence[str]  # of those that are no networks
    match_file: "type[MatchFile]"

    def own_player(self, source: Any) -> "NamedPlayer | None":
        """Return the player that is no network which a source stands for, if there is one."""

    def backend(self, name: str) -> type[Backend]:
        """Return the backend of that name, which is one of `defaults.BACKENDS`."""

    def match(
        self, player: Any, rules: Any, *, count: int, seed: int, stop: int | None, backend: str
    ) -> "Match":
        """Return games that have not begun."""

    def limit(self, rules: Any) -> "Limit | None":
        """Return what a game can score, if it ends at a limit."""

    def published(self, rules: Any) -> Mapping[str, float]:
        """Return the means of the published players that figures show beside ours."""


class Curriculum(Protocol):
    """The parts of a config that are the game's own. Its judged fitness brings the critic."""

    fitnesses: "Mapping[str, type[FitnessSettings]]"  # by kind; the first is the default
    methods: "Mapping[str, type[Section]]"  # the keys of any `search.method` of its own
    validation: "type[Validation]"
    defaults: Mapping[str, Mapping[str, Any]]  # by section, where they are not the schema's

    def fitness_of(self, search: "Search", section: "FitnessSettings") -> "FitnessSettings":
        """Return the fitness that a stage's two sections ask for."""

    def default_config(
        self, all_settings: Sequence[Mapping[str, Any]], custom: "Custom", starts: "list[Network]"
    ) -> "str | Mapping[str, Any]":
        """Return the one config for runs that name none, from their settings and trained starts."""

    def check_games_end(self, config: "Config", start: "Floats") -> None:
        """Raise an InputError if a run would wait for games that never end."""

    def warn_of_waits(self, runs: Iterable[tuple["Config", "Floats"]], cores: int) -> None:
        """Warn of configs that would take long from their starts, and teach little."""


class Inspected(Protocol):
    """What was found of a network, ready to be shown."""

    @property
    def title(self) -> str:
        """Return what was inspected."""

    @property
    def document(self) -> dict[str, Any]:
        """Return what `inspect --json` prints."""

    def answer(self) -> list[str]:
        """Return the sentences that it opens with."""

    def table(self) -> "Table":
        """Return the table that could go into a thesis."""

    def plot(self) -> "Figure":
        """Return a figure of the most decisive modules."""

    def html(self) -> str:
        """Return all of it for a notebook."""


class Views(Protocol):
    """What `watch` and `inspect` show. A *frame* is one move, in whatever form suits the game."""

    def frames(self, player: Any, rules: Any, seed: int) -> Iterator[Any]:
        """Yield the moves of game 0 of a seed, until it ends."""

    def drawn(self, frame: Any, status: str, in_colour: bool) -> "RenderableType":
        """Return a frame for the terminal, with some lines of `status`."""

    def pictures(self, frames: Iterable[Any]) -> Iterator["Image"]:
        """Yield each frame as a picture, all of one size and palette."""

    def outcome(self, frame: Any) -> str:
        """Return how a game stands after a frame, as a sentence."""

    def inspect(
        self, network: "Network", rules: Any, inquiry: "Inquiry", pool: "Pool"
    ) -> Inspected:
        """Study a network over some moves of its own play."""

    def show(self, inspected: Any) -> None:
        """Print all that `inspect` found."""
