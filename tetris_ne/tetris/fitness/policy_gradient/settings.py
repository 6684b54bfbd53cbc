"""The config keys of the policy gradient. It brings its own search, so a method chooses it."""

from typing import ClassVar

from pydantic import Field

from tetris_ne.errors import InputError
from tetris_ne.files.schema import Real, Section, Share
from tetris_ne.method.fitness.plan import StagePlan
from tetris_ne.method.networks.genes import WEIGHT
from tetris_ne.tetris.fitness.played.settings import PlayedSettings


class GradientKeys(Section):
    """The keys that `search.method: critic` adds to `search`."""

    guidance: Share = 0.0
    critic_rate: Real = Field(default=0.001, ge=0, le=0.01)


class PolicyGradientSettings(PlayedSettings):
    """The keys of a played fitness, and the GradientKeys, which are saved under `search`."""

    implementation: ClassVar[str] = (
        "tetris_ne.tetris.fitness.policy_gradient.fitness:GradientFitness"
    )

    guidance: float = Field(exclude=True)
    critic_rate: float = Field(exclude=True)

    @property
    def plays_to_the_end(self) -> bool:
        """Return False, since an episode has a greatest length of its own."""
        return False

    def check(self, plan: StagePlan) -> None:
        """Refuse a budget, frozen weights, and any game but the plain one for lines."""
        if not self.games:
            raise InputError("the method critic plays whole games: give fitness.games")
        if self.rules.preview or not self.rules.has_independent_pieces or self.rules.hold:
            raise InputError(
                "the method critic takes independent pieces, with neither a preview nor a hold"
            )
        if self.rules.last_line:
            raise InputError(
                "the method critic takes neither a scoring nor a line limit: use another method"
            )
        if not plan.steps[WEIGHT]:
            raise InputError("the method critic moves only weights, and search.hold names them")

    def genes_per_search(self, plan: StagePlan, modules: int) -> tuple[int, int]:
        """Return one weight for each module."""
        return modules, modules

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        """Return 0, since it plays one game at a time."""
        return 0
