"""One game as a Gymnasium environment."""

import copy
from collections.abc import Mapping
from typing import Any, Self

import gymnasium
import numpy as np

from tetris_ne.errors import whole_number
from tetris_ne.games.tetris.env import game_batch
from tetris_ne.games.tetris.kernel.steps import RESTART
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, MOST_TUCKS
from tetris_ne.games.tetris.rules.rules import Pieces, Rules
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import MAX_SEED

# Each action as an array of one, made once since a step takes only microseconds.
_ACTIONS = np.arange(MAX_PLACEMENTS + MOST_TUCKS)[:, None]


class OneGame(gymnasium.Env[game_batch.Observation, Any]):
    """One game of a batch, as an environment of its own."""

    metadata = game_batch.METADATA

    def __init__(self, batch: game_batch.GameBatch, index: int, render_mode: str | None) -> None:
        self._batch = batch
        self._index = index
        self._own = slice(index, index + 1)
        self.render_mode = render_mode
        self.action_space = batch.action_space()
        self.observation_space = batch.observation_space()

    def __copy__(self) -> Self:
        # A shallow copy would share the board, and a step of either would move both.
        return copy.deepcopy(self)

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[game_batch.Observation, dict[str, Any]]:
        """Start game 0 of a `seed`, or else the next game. `options={"game": i}` starts game i."""
        if seed is not None:
            seed = game_batch.checked_env_seed(seed)
            self.seed_generator(seed)
            self._batch.reseed(self._index, seed)
        self._batch.start(self._own, np.array([RESTART]), (options or {}).get("game"))
        return self._batch.observe(self._index)

    def seed_generator(self, seed: int | None) -> None:
        """Seed `np_random`, which Gymnasium offers to wrappers. The pieces do not come from it."""
        super().reset(seed=seed)

    def step(self, action: Any) -> tuple[game_batch.Observation, float, bool, bool, dict[str, Any]]:
        """Place the piece, or swap it. The reward is its lines, or with a scoring its points."""
        slot = whole_number("action", action, 0, self._batch.action_count - 1)
        self._batch.step(self._own, _ACTIONS[slot])
        observation, info = self._batch.observe(self._index)
        reward = float(self._batch.rewards[self._index])
        terminated = bool(self._batch.over[self._index])
        return observation, reward, terminated, False, info

    def action_masks(self) -> Array:
        """Return the legal actions as bool [action], as sb3-contrib's masked learners ask."""
        return self._batch.action_masks(self._index)

    def afterstates(self) -> Array:
        """Return s′−s, s′ and s″ as [action, 20, 10, 3]. A masked action's boards are all 1."""
        return self._batch.afterstates(self._index)

    def render(self) -> Any:
        """Return the board as `render_mode` asks."""
        return self._batch.render(self._index, self.render_mode)


class TetrisEnv(OneGame):
    """One game as a Gymnasium environment. An action is a placement, and the reward is its score.

    Placements are numbered by rotation and then column. With `hold`, one more action swaps the
    piece. `reset(seed=k)` starts game 0 of seed k as `evaluate` plays it, and each later `reset()`
    the next game. An action that `info["action_mask"]` rules out ends the game. The score is
    lines, or with a `scoring` points.

    Args:
        height: The rows of the board; or all the options as one mapping, as Ray passes them.
        pieces: The name of a set, or the odds of each piece.
        afterstates: Whether `info` holds the afterstates of each step.
        render_mode: "ansi" or "rgb_array".
        **more_rules: The other rules, as for `evaluate`.

    Example:
        >>> env = TetrisEnv(height=6)
        >>> observation, info = env.reset(seed=0)
        >>> observation, reward, is_over, _, info = env.step(0)
        >>> int(observation["board"].sum())
        4
    """

    def __init__(
        self,
        height: int | Mapping[str, Any] | None = None,
        pieces: Pieces | None = None,
        afterstates: bool = False,
        render_mode: str | None = None,
        **more_rules: Any,
    ) -> None:
        options: dict[str, Any] = {
            "pieces": pieces,
            "afterstates": afterstates,
            "render_mode": render_mode,
        }
        options |= more_rules
        options |= height if isinstance(height, Mapping) else {"height": height}
        mode = game_batch.checked_render_mode(options.pop("render_mode"))
        has_afterstates = bool(options.pop("afterstates"))
        super().__init__(
            game_batch.GameBatch(1, Rules().changed(**options), has_afterstates), 0, mode
        )
        self._has_seed = False

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[game_batch.Observation, dict[str, Any]]:
        """Start game 0 of a `seed`, or else the next game. `options={"game": i}` starts game i."""
        if seed is None and not self._has_seed:
            self._batch.reseed(self._index, int(self.np_random.integers(MAX_SEED)))
        first = super().reset(seed=seed, options=options)
        self._has_seed = True
        return first
