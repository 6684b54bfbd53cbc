"""2048's own keys of a config."""

from pydantic import Field

from tetris_ne.method.optimizers.base import State
from tetris_ne.method.policy_iteration import Critic, JudgedSettings
from tetris_ne.method.stage import StagePlan
from tetris_ne.networks.genes import MAX_MODULES
from tetris_ne.support.pool import Pool
from tetris_ne.support.sections import Whole
from tetris_ne.training.schema import ConfigKeys

# The peak memory: of the tables and the critic, and of a module on the pairs of one board.
_FIXED_BYTES = 200_000_000
_BYTES_PER_OUTPUT = 4


class TileJudged(JudgedSettings):
    """The keys of `fitness.kind: judged`. docs/2048.md explains them."""

    games: Whole = Field(default=640, ge=1, le=100_000)
    horizon: Whole = Field(default=200, ge=2, le=10_000)
    rollout: Whole = Field(default=1, ge=0, le=1)

    def critic(self, plan: StagePlan, pool: Pool, saved: State) -> Critic:
        from tetris_ne.games.twenty48.critic import TileCritic  # loads Numba

        return TileCritic(self, plan.has_trained_start, pool, saved)

    def bytes_needed(self, plan: StagePlan, modules: int, workers: int) -> int:
        candidates = plan.search.population * min(workers, self.new_modules + self.revised_modules)
        outputs = self.boards * (self.replay * modules + candidates)
        return _FIXED_BYTES + _BYTES_PER_OUTPUT * outputs


CONFIG_KEYS = ConfigKeys(
    TileJudged,
    defaults={
        "network": {"modules": MAX_MODULES},
        "search": {"sigma": 0.15},
        "fitness": {"kind": "judged"},
    },
)
