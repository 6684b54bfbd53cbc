"""The games of an environment, one in each seat, and how they look to a learner."""

from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from tetris_ne.arrays import Array
from tetris_ne.engine.compiled.dealing import lower_rules
from tetris_ne.engine.compiled.steps import RESTART, SEAT, draw_afterstates, step
from tetris_ne.errors import one_of, whole_number
from tetris_ne.game import colours
from tetris_ne.game.pieces import MAX_PLACEMENTS, PIECE_COUNT, PIECES, ROWS, WIDTH
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import MAX_SEED

Observation = dict[str, Any]
METADATA = {"render_modes": ["ansi", "rgb_array"], "render_fps": 10}
_CELL_PIXELS = 16


class Seats:
    def __init__(
        self, count: int, rules: Rules, afterstates: bool, render_mode: str | None
    ) -> None:
        self.render_mode = render_mode and one_of("render_mode", render_mode, ["ansi", "rgb_array"])
        self._records, self._rules = np.zeros(count, SEAT), lower_rules(rules)
        self._afterstates_in_info, self._has_begun = afterstates, False
        # Views, [seat, ...]. Taking a field of a record array is slow beside a step.
        self.seeds, self._numbers, self.rewards, self.over, self._masks, self._lines = (
            self._records[name] for name in ("seed", "number", "reward", "over", "mask", "lines")
        )
        self._painted = self._records["painted"][:, ROWS - rules.height :]
        self._seen = dict(
            zip(("piece", "next")[: 1 + rules.preview], self._records["queue"].T, strict=False)
        )
        self.action_space: spaces.Discrete[Any] = spaces.Discrete(MAX_PLACEMENTS)
        board = spaces.Box(0, 1, (rules.height, WIDTH), np.int8)
        pieces: dict[str, Any] = {name: spaces.Discrete(PIECE_COUNT) for name in self._seen}
        self.observation_space = spaces.Dict(board=board, **pieces)

    def reseed(self, seat: Any, seed: Any) -> None:
        self.seeds[seat], self._numbers[seat] = whole_number("seed", seed, 0, 2**128) % 2**64, -1

    def start(self, actions: Array, game: int | None) -> None:
        """Each of `actions` is WAIT, or RESTART for that `game` or else the seat's next."""
        if game is not None:
            self._numbers[actions == RESTART] = whole_number("game", game, 0, MAX_SEED) - 1
        self._has_begun = True
        self.step(actions)

    def step(self, actions: Array) -> None:
        self._check_begun()
        step(self._records, self._rules, actions)

    def observe(self, seats: int | slice) -> tuple[Observation, dict[str, Any]]:
        observation = {"board": (self._painted[seats] > 0).view(np.int8)}
        for name, queue in self._seen.items():
            observation[name] = queue[seats] - 1
        info = {"action_mask": self._masks[seats].copy(), "lines": self._lines[seats].copy()}
        if self._afterstates_in_info:
            info["afterstates"] = self.afterstates()[seats]
        return observation, info

    def action_masks(self) -> Array:
        self._check_begun()
        return self._masks.astype(bool)

    def afterstates(self) -> Array:
        self._check_begun()
        pictures = np.empty((len(self._records), MAX_PLACEMENTS, ROWS, WIDTH, 3), np.int8)
        draw_afterstates(self._records, np.zeros(pictures.shape[2:], np.int8), pictures)
        return pictures

    def render(self, seat: int) -> Any:
        self._check_begun()
        if self.render_mode == "rgb_array":
            return colours.pixels(self._painted[seat], _CELL_PIXELS)
        if self.render_mode == "ansi":
            pieces = [f"{name} {PIECES[queue[seat] - 1]}" for name, queue in self._seen.items()]
            rows = ["".join((".", *PIECES)[cell] for cell in row) for row in self._painted[seat]]
            return "\n".join([", ".join([*pieces, f"lines {self._lines[seat]}"]), *rows]) + "\n"
        return None

    def _check_begun(self) -> None:
        if not self._has_begun:
            raise ResetNeeded("there is no game yet: call reset() first")
