"""Many games as one Gymnasium vector environment, stepped in a single call of the kernel."""

import copy
from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from gymnasium.vector.utils import batch_space

from tetris_ne.errors import InputError, brief, whole_number
from tetris_ne.games.tetris.env import game_batch
from tetris_ne.games.tetris.env.single import OneGame
from tetris_ne.games.tetris.kernel.steps import RESTART, WAIT
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import ENDLESS, MAX_SEED

_MAX_GAMES = 1_000_000
_ALL = slice(None)
_NO_LIMIT = -1  # as `gymnasium.make` takes it for max_episode_steps


class TetrisVectorEnv(VectorEnv[game_batch.Observation, Array, Array]):
    """Many environments at once, which give what as many single ones would.

    The step after a game's end starts the next.

    Args:
        num_envs: How many games.
        max_episode_steps: Truncate a game after so many steps.
        disable_env_checker: Ignored. `gymnasium.make_vec` passes it on.
        afterstates: Whether `info` holds the afterstates of each step.
        render_mode: "ansi" or "rgb_array".
        **rules: The game, as for `evaluate`.

    Example:
        >>> observations, info = TetrisVectorEnv(64, height=6).reset(seed=0)
        >>> observations["board"].shape
        (64, 6, 10)
    """

    metadata = game_batch.METADATA | {"autoreset_mode": AutoresetMode.NEXT_STEP}

    def __init__(
        self,
        num_envs: int = 1,
        afterstates: bool = False,
        render_mode: str | None = None,
        *,
        max_episode_steps: int | None = None,
        disable_env_checker: bool | None = None,
        **rules: Any,
    ) -> None:
        self.num_envs = whole_number("num_envs", num_envs, 1, _MAX_GAMES)
        self.render_mode = game_batch.checked_render_mode(render_mode)
        self._most_steps = ENDLESS
        if max_episode_steps not in (None, _NO_LIMIT):
            self._most_steps = whole_number("max_episode_steps", max_episode_steps, 1, ENDLESS)
        self._batch = game_batch.GameBatch(self.num_envs, Rules().changed(**rules), afterstates)
        self._batch.reseed(_ALL, np.random.default_rng().integers(MAX_SEED, size=self.num_envs))
        self.single_action_space = self._batch.action_space()
        self.single_observation_space = self._batch.observation_space()
        self.action_space = batch_space(self.single_action_space, self.num_envs)
        self.observation_space = batch_space(self.single_observation_space, self.num_envs)
        self._given_seeds: dict[int, int] = {}
        self._singles: list[OneGame] = []

    def __copy__(self) -> Self:
        # A shallow copy would share the boards, and a step of either would move both.
        return copy.deepcopy(self)

    def reset(
        self,
        *,
        seed: int | Sequence[int | None] | None = None,
        options: dict[str, Any] | None = None,
    ) -> tuple[game_batch.Observation, dict[str, Any]]:
        """Start new games. A seed k gives environment i the seed k + i.

        `options` takes `game`, the number of the game to start, and `reset_mask`, bool [game].
        """
        options = options or {}
        seeds = self._seed_of_each(seed)
        chosen = np.asarray(options.get("reset_mask", np.ones(self.num_envs)), bool)
        if len(seeds) != self.num_envs or chosen.shape != (self.num_envs,):
            raise InputError(
                f"seeds and reset_mask need one entry for each of {self.num_envs} games"
            )
        super().reset(seed=next((each for each in seeds if each is not None), None))
        for index, own_seed in enumerate(seeds):
            if chosen[index] and own_seed is not None:
                self._reseed(index, own_seed)
        self._batch.start(_ALL, np.where(chosen, RESTART, WAIT), options.get("game"))
        return self._observe()

    def step(
        self, actions: Array
    ) -> tuple[game_batch.Observation, Array, Array, Array, dict[str, Any]]:
        """Place a piece in each game, or start the next game where the last has ended."""
        slots = self._checked_actions(actions)
        batch = self._batch
        restarts = batch.over | (batch.steps >= self._most_steps)
        # Counted before the step, since an illegal action is a step that the game does not count.
        truncated = (batch.steps == self._most_steps - 1) & ~restarts
        batch.step(_ALL, np.where(restarts, RESTART, slots))
        observation, info = self._observe()
        return observation, batch.rewards.copy(), batch.over.copy(), truncated, info

    def action_masks(self) -> Array:
        """Return the legal actions, as bool [game, action]."""
        return self._batch.action_masks(_ALL)

    def afterstates(self) -> Array:
        """Return s′−s, s′ and s″ after each action, as int8 [game, action, 20, 10, 3]."""
        return self._batch.afterstates(_ALL)

    def render(self) -> tuple[Any, ...]:
        """Return each game's board as its `render_mode` asks."""
        return self.call("render")

    def call(self, name: str, *arguments: Any, **keywords: Any) -> tuple[Any, ...]:
        """Call a method of each game's environment, or read an attribute that is no method."""
        found = [getattr(single, name) for single in self._each_game()]
        return tuple(each(*arguments, **keywords) if callable(each) else each for each in found)

    def get_attr(self, name: str) -> tuple[Any, ...]:
        """Read an attribute of each game's environment."""
        return self.call(name)

    def set_attr(self, name: str, values: Any) -> None:
        """Set an attribute of each game's environment, to one value or from a list or tuple."""
        if not isinstance(values, list | tuple):
            values = [values] * self.num_envs
        if len(values) != self.num_envs:
            raise InputError(f"set_attr needs one value, or one for each of {self.num_envs} games")
        for single, value in zip(self._each_game(), values, strict=True):
            setattr(single, name, value)

    def _each_game(self) -> list[OneGame]:
        """Return the games as single environments. Few callers need them, so they are made late."""
        if not self._singles:
            for index in range(self.num_envs):
                single = OneGame(self._batch, index, self.render_mode)
                single.spec = self.spec
                single.seed_generator(self._given_seeds.get(index))
                self._singles.append(single)
        return self._singles

    def _seed_of_each(self, seed: Any) -> list[int | None]:
        if seed is None:
            return [None] * self.num_envs
        if np.ndim(seed) == 0:
            first = game_batch.checked_env_seed(seed)
            return [first + index for index in range(self.num_envs)]
        return [None if each is None else game_batch.checked_env_seed(each) for each in seed]

    def _reseed(self, index: int, seed: int) -> None:
        self._batch.reseed(index, seed)
        self._given_seeds[index] = seed
        if self._singles:
            self._singles[index].seed_generator(seed)

    def _checked_actions(self, actions: Array) -> Array:
        given = np.ravel(actions)
        last = self._batch.action_count - 1
        if given.dtype.kind in "iuf" and len(given) == self.num_envs:
            slots = given.astype(np.int64)
            if (slots.clip(0, last) == given).all():
                return slots
        wanted = f"{self.num_envs} whole numbers from 0 to {last}"
        raise InputError(f"actions must be {wanted}, not {brief(actions)}")

    def _observe(self) -> tuple[game_batch.Observation, dict[str, Any]]:
        observation, info = self._batch.observe(_ALL)
        # Gymnasium marks under "_name" which games have that entry.
        return observation, info | {f"_{name}": np.ones(self.num_envs, bool) for name in info}
