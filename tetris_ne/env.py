"""The Gymnasium environment: `gymnasium.make("tetris_ne.env:TetrisNE-v0", height=10)`."""

from collections.abc import Mapping
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from tetris_ne.arrays import Array
from tetris_ne.engine.backends import backend_named
from tetris_ne.errors import one_of, whole_number
from tetris_ne.evaluation.players import load_player
from tetris_ne.evaluation.scorer import Scorer
from tetris_ne.game import batch, colours
from tetris_ne.game.boards import Board, drop, landing_row, trimmed
from tetris_ne.game.pieces import MAX_PLACEMENTS, PIECES, PLACEMENTS, WIDTH
from tetris_ne.game.positions import Position
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import MAX_SEED, game_keys, pieces_at, thresholds
from tetris_ne.network.network import Network, Source

__all__ = ["Policy", "TetrisEnv"]
_Observation = dict[str, Any]
_DRAWN_AT_ONCE = 256


class TetrisEnv(gymnasium.Env[_Observation, Any]):
    """An action is a placement, numbered by rotation and then column. The reward is lines.

    `reset(seed=k)` starts game 0 of seed k as `evaluate` plays it, and each later `reset()` the
    next game. An action that `info["action_mask"]` rules out ends the game.
    """

    metadata = {"render_modes": ["ansi", "rgb_array"], "render_fps": 10}  # noqa: RUF012

    def __init__(
        self,
        height: int = 20,
        pieces: str = "standard",
        afterstates: bool = False,
        render_mode: str | None = None,
    ) -> None:
        self._rules = rules = Rules(height, pieces)
        self._height, self._cuts = rules.height, thresholds(rules.odds)
        self._afterstates_in_info = afterstates
        modes = self.metadata["render_modes"]
        self.render_mode = render_mode and one_of("render_mode", render_mode, modes)
        self.action_space = spaces.Discrete(MAX_PLACEMENTS)
        board = spaces.Box(0, 1, (rules.height, WIDTH), np.int8)
        self.observation_space = spaces.Dict(board=board, piece=spaces.Discrete(len(PIECES)))
        self._seed: int | None = None
        self._game = 0

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[_Observation, dict[str, Any]]:
        """`options={"game": i}` starts game i of the seed."""
        super().reset(seed=seed)
        if seed is not None:
            self._seed, self._game = seed % 2**64, -1
        elif self._seed is None:
            self._seed, self._game = int(self.np_random.integers(MAX_SEED)), -1
        self._game = whole_number("game", (options or {}).get("game", self._game + 1), 0, MAX_SEED)
        self._key = game_keys(self._seed, np.array([self._game]))
        self._board: Board = ()
        self._painted = np.zeros((self._height, WIDTH), np.uint8)
        self._drawn = self._lines = 0
        self._draw()
        return self._observe()

    def step(self, action: Any) -> tuple[_Observation, float, bool, bool, dict[str, Any]]:
        slot = whole_number("action", action, 0, MAX_PLACEMENTS - 1)
        placements, lines = PLACEMENTS[self._piece], 0
        if self._mask[slot] and (move := drop(self._board, placements[slot], self._height)):
            self._board, lines = move.after, move.lines
            painted = colours.paint(self._painted, move.piece, self._piece)
            self._painted = colours.cleared(painted) if lines else painted
            self._lines += lines
            self._draw()
        else:
            self._mask[:] = 0
        observation, info = self._observe()
        return observation, float(lines), not self._mask.any(), False, info

    def afterstates(self) -> Array:
        """[action, 20, 10, 3], channels s′−s, s′ and s″. A masked action's boards are all 1."""
        after = batch.afterstates(batch.padded([self._board]), np.array([self._piece]), self._rules)
        pictures = np.ascontiguousarray(batch.cells(after.boards[0]).transpose(0, 2, 3, 1))
        pictures[self._mask == 0] = 1
        return pictures

    def render(self) -> Any:
        if self.render_mode == "rgb_array":
            return colours.pixels(self._painted, 16)
        if self.render_mode == "ansi":
            rows = ["".join(("." + "".join(PIECES))[cell] for cell in row) for row in self._painted]
            return "\n".join([f"piece {PIECES[self._piece]}, lines {self._lines}", *rows]) + "\n"
        return None

    def _draw(self) -> None:
        if self._drawn % _DRAWN_AT_ONCE == 0:
            counters = self._drawn + np.arange(_DRAWN_AT_ONCE)
            self._stream = pieces_at(self._key, counters, self._cuts).tolist()
        self._piece: int = self._stream[self._drawn % _DRAWN_AT_ONCE]
        self._drawn += 1
        placements = PLACEMENTS[self._piece]
        self._mask = np.zeros(MAX_PLACEMENTS, np.int8)
        self._mask[: len(placements)] = len(self._board) + 4 <= self._height or [
            landing_row(self._board, each) + len(each.shape.rows) <= self._height
            for each in placements
        ]

    def _observe(self) -> tuple[_Observation, dict[str, Any]]:
        info = {"action_mask": self._mask.copy(), "lines": self._lines}
        if self._afterstates_in_info:
            info["afterstates"] = self.afterstates()
        return {"board": (self._painted > 0).view(np.int8), "piece": np.int64(self._piece)}, info


class Policy:
    """A network or a baseline as a function from an observation to an action."""

    def __init__(self, network: Source | Network) -> None:
        self._scorer = Scorer(load_player(network).player, backend_named("compiled"))

    def __call__(self, observation: Mapping[str, Any]) -> int:
        board = np.asarray(observation["board"], np.int64)
        rows = trimmed(tuple((board[::-1] @ (1 << np.arange(WIDTH))).tolist()))
        choice = self._scorer.score(
            Position(rows, int(observation["piece"]), Rules(len(board)))
        ).choice
        return max(choice, 0)


gymnasium.register("TetrisNE-v0", entry_point="tetris_ne.env:TetrisEnv")
