"""One game as a Gymnasium environment."""

from typing import Any

import gymnasium
import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.steps import RESTART
from tetris_ne.env.seats import METADATA, Observation, Seats
from tetris_ne.errors import whole_number
from tetris_ne.game.pieces import MAX_PLACEMENTS
from tetris_ne.game.rules import Pieces, Rules
from tetris_ne.game.streams import MAX_SEED

_ACTIONS = np.arange(MAX_PLACEMENTS)[:, None]


class TetrisEnv(gymnasium.Env[Observation, Any]):
    """An action is a placement, numbered by rotation and then column. The reward is lines.

    `reset(seed=k)` starts game 0 of seed k as `evaluate` plays it, and each later `reset()` the
    next game. An action that `info["action_mask"]` rules out ends the game.
    """

    metadata = METADATA

    def __init__(
        self,
        height: int | None = None,
        pieces: Pieces | None = None,
        afterstates: bool = False,
        render_mode: str | None = None,
        **more_rules: Any,
    ) -> None:
        rules = Rules().changed(height=height, pieces=pieces, **more_rules)
        self._seats, self._has_seed = Seats(1, rules, afterstates, render_mode), False
        self.render_mode, self.action_space = self._seats.render_mode, self._seats.action_space
        self.observation_space = self._seats.observation_space

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """`options={"game": i}` starts game i of the seed."""
        super().reset(seed=None if seed is None else whole_number("seed", seed, 0, 2**128))
        if seed is not None or not self._has_seed:
            self._seats.reseed(0, self.np_random.integers(MAX_SEED) if seed is None else seed)
            self._has_seed = True
        self._seats.start(np.array([RESTART]), (options or {}).get("game"))
        return self._observe()

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        self._seats.step(_ACTIONS[whole_number("action", action, 0, MAX_PLACEMENTS - 1)])
        observation, info = self._observe()
        return observation, float(self._seats.rewards[0]), bool(self._seats.over[0]), False, info

    def action_masks(self) -> Array:
        """Bool [action], as sb3-contrib's masked learners ask for it."""
        mask: Array = self._seats.action_masks()[0]
        return mask

    def afterstates(self) -> Array:
        """[action, 20, 10, 3], channels s′−s, s′ and s″. A masked action's boards are all 1."""
        pictures: Array = self._seats.afterstates()[0]
        return pictures

    def render(self) -> Any:
        return self._seats.render(0)

    def _observe(self) -> tuple[Observation, dict[str, Any]]:
        observation, info = self._seats.observe(0)
        info["lines"] = int(info["lines"])
        return observation, info
