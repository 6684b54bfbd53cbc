"""What a user asks of `inspect`, in any game."""

from dataclasses import dataclass

from tetris_ne.display.words import counted
from tetris_ne.errors import true_or_false, whole_number
from tetris_ne.method.interface import Rules
from tetris_ne.seeds import checked_seed


@dataclass(frozen=True, kw_only=True)
class Inquiry:
    """The options of an inspection. Each is checked, and raises an InputError."""

    name: str  # of the network
    top: int  # how many modules are shown
    moves: int
    seed: int
    with_ablation: bool
    progress: bool | None

    def __post_init__(self) -> None:
        checked = {
            "top": whole_number("top", self.top, 1, 10_000),
            "moves": whole_number("moves", self.moves, 100, 20_000),
            "seed": checked_seed(self.seed),
            "with_ablation": true_or_false("ablate", self.with_ablation),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def title(self, modules: int, rules: Rules) -> str:
        """Return what is inspected."""
        return f"{self.name}: {counted(modules, 'module')}, over {self.moves:,} moves at {rules}"
