"""Many games as one Gymnasium vector environment, stepped in a single call of the kernel."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.steps import RESTART, WAIT
from tetris_ne.env.seats import METADATA, Observation, Seats
from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.game.pieces import MAX_PLACEMENTS
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import MAX_SEED

_MAX_GAMES = 1_000_000


class TetrisVectorEnv(VectorEnv[Observation, Array, Array]):
    """Gives what as many single environments would. The step after a game's end starts the next."""

    metadata = METADATA | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        afterstates: bool = False,
        render_mode: str | None = None,
        **rules: Any,
    ) -> None:
        self.num_envs = whole_number("num_envs", num_envs, 1, _MAX_GAMES)
        self._seats = seats = Seats(
            self.num_envs, Rules().changed(**rules), afterstates, render_mode
        )
        self.render_mode = seats.render_mode
        self.single_action_space, self.single_observation_space = (
            seats.action_space,
            seats.observation_space,
        )
        self.action_space = batch_space(seats.action_space, self.num_envs)
        self.observation_space = batch_space(seats.observation_space, self.num_envs)
        seats.seeds[:] = np.random.default_rng().integers(MAX_SEED, size=self.num_envs)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[Observation, dict[str, Any]]:
        """A seed k gives environment i the seed k + i. `options` takes `game` and `reset_mask`."""
        seeds: Any = seed
        if np.ndim(seeds) == 0:
            seeds = [None if seed is None else seeds + index for index in range(self.num_envs)]
        chosen = np.asarray((options or {}).get("reset_mask", np.ones(self.num_envs)), bool)
        if len(seeds) != self.num_envs or chosen.shape != (self.num_envs,):
            raise InputError(
                f"seeds and reset_mask need one entry for each of {self.num_envs} games"
            )
        for index in np.flatnonzero(chosen):
            if seeds[index] is not None:
                self._seats.reseed(index, seeds[index])
        self._seats.start(np.where(chosen, RESTART, WAIT), (options or {}).get("game"))
        return self._observe()

    def step(self, actions: Array) -> tuple[Observation, Array, Array, Array, dict[str, Any]]:
        slots, seats = np.ravel(actions), self._seats
        are_numbers = slots.dtype.kind in "iuf" and len(slots) == self.num_envs
        if not (
            are_numbers and (slots.astype(np.int64).clip(0, MAX_PLACEMENTS - 1) == slots).all()
        ):
            wanted = f"{self.num_envs} whole numbers from 0 to {MAX_PLACEMENTS - 1}"
            raise InputError(f"actions must be {wanted}, not {brief(actions)}")
        seats.step(np.where(seats.over, RESTART, slots.astype(np.int64)))
        observation, info = self._observe()
        return (
            observation,
            seats.rewards.copy(),
            seats.over.copy(),
            np.zeros(len(slots), bool),
            info,
        )

    def action_masks(self) -> Array:
        """Bool [game, action]."""
        return self._seats.action_masks()

    def afterstates(self) -> Array:
        """[game, action, 20, 10, 3]."""
        return self._seats.afterstates()

    def render(self) -> tuple[Any, ...]:
        return tuple(self._seats.render(index) for index in range(self.num_envs))

    def call(self, name: str) -> tuple[Any, ...]:
        """A result for each game, as Gymnasium's looped vector environments give it."""
        found = getattr(self, name)
        return tuple(found()) if callable(found) else (found,) * self.num_envs

    def _observe(self) -> tuple[Observation, dict[str, Any]]:
        observation, info = self._seats.observe(slice(None))
        return observation, info | {f"_{name}": np.ones(self.num_envs, bool) for name in info}
