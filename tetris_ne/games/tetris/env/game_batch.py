"""The games of an environment, and how they look to a learner."""

from typing import Any

import numpy as np
from gymnasium import spaces
from gymnasium.error import ResetNeeded

from tetris_ne.errors import one_of, whole_number
from tetris_ne.games.tetris.kernel.bitboard import BOARD_SIZE
from tetris_ne.games.tetris.kernel.steps import ENV_GAME, RESTART, draw_afterstates, step
from tetris_ne.games.tetris.kernel.turn import lower_rules
from tetris_ne.games.tetris.rules import colours
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECES, ROWS, WIDTH
from tetris_ne.games.tetris.rules.records import SEEN, blank_records, seen_under
from tetris_ne.games.tetris.rules.rules import TAPS, Rules
from tetris_ne.games.tetris.rules.scorings import plain_points
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import MAX_SEED

Observation = dict[str, Any]
_RENDER_MODES = ["ansi", "rgb_array"]
METADATA = {"render_modes": _RENDER_MODES, "render_fps": 10}
_CELL_PIXELS = 16
_CELL_LETTERS = (".", *PIECES)
_PIECES = [name for name, field in SEEN.items() if field.is_a_piece]
_LARGEST_SEED = 2**128


def checked_env_seed(seed: object) -> int:
    """Return a seed that Gymnasium's generators take, or raise InputError."""
    return whole_number("seed", seed, 0, _LARGEST_SEED)


def checked_render_mode(mode: str | None) -> str | None:
    """Return a known render mode or None, or raise InputError."""
    return one_of("render_mode", mode, _RENDER_MODES) if mode else None


class GameBatch:
    """Games whose moves come from outside, which one call of the kernel steps together.

    `rewards`, `over` and `steps` are [game], and are views that each step changes.
    """

    def __init__(self, count: int, rules: Rules, afterstates: bool) -> None:
        self._take_up(blank_records(count, ENV_GAME), rules, afterstates)
        self._has_begun = False

    def _take_up(self, records: Array, rules: Rules, afterstates: bool) -> None:
        self._records = records
        self._rules = rules
        self._lowered_rules = lower_rules(rules, for_a_player=False)
        self._afterstates_in_info = afterstates
        # Views, since taking a field of a record array is slow beside a step.
        self.rewards = records["reward"]
        self.over = records["over"]
        self.steps = records["steps"]
        self.action_count = rules.choice_count
        self._masks = records["mask"][:, : self.action_count]
        self._totals = {name: records[name] for name in ("lines", rules.unit)}
        self._painted = records["painted"][:, ROWS - rules.height :, : rules.width]
        self._seen = {name: records[name] for name in seen_under(rules)}
        if rules.taps:  # so that an observation tells its game
            self._seen["taps"] = np.full(len(records), rules.taps)
        # An empty hold's −1 is shown as the last value, which is its remainder by their count.
        self._counts = {name: each.shown_count(rules) for name, each in seen_under(rules).items()}
        self._counts |= {"taps": max(TAPS) + 1} if rules.taps else {}

    def __getstate__(self) -> tuple[Array, Rules, bool, bool]:
        # A copied view would be an array of its own, which no step changes.
        return self._records, self._rules, self._afterstates_in_info, self._has_begun

    def __setstate__(self, state: tuple[Array, Rules, bool, bool]) -> None:
        records, rules, afterstates, self._has_begun = state
        # Ray and other process pools hand over arrays that are read-only.
        self._take_up(np.array(records, ENV_GAME), rules, afterstates)

    def action_space(self) -> spaces.Discrete[Any]:
        """Return a new space of one game's actions."""
        return spaces.Discrete(self.action_count)

    def observation_space(self) -> spaces.Dict:
        """Return a new space of one game's observations."""
        board = spaces.Box(0, 1, (self._rules.height, self._rules.width), np.int8)
        seen: dict[str, Any] = {name: spaces.Discrete(n) for name, n in self._counts.items()}
        return spaces.Dict(board=board, **seen)

    def reseed(self, games: int | slice, seeds: int | Array) -> None:
        """Make the next start of some games the first game of their `seeds`."""
        self._records["seed"][games] = seeds % 2**64 if isinstance(seeds, int) else seeds
        self._records["number"][games] = -1

    def start(self, games: slice, actions: Array, number: int | None) -> None:
        """Begin the game of that `number`, or else the next one, where the action is RESTART.

        The other `actions` are WAIT.
        """
        restarts = actions == RESTART
        if not restarts.all():
            self._check_begun()
        if number is not None:
            self._records["number"][games][restarts] = whole_number("game", number, 0, MAX_SEED) - 1
        self._has_begun = True
        self.step(games, actions)

    def step(self, games: slice, actions: Array) -> None:
        """Take one of `actions`, int64 [game], in each of the games."""
        self._check_begun()
        step(self._records[games], self._lowered_rules, actions)

    def observe(self, games: int | slice) -> tuple[Observation, dict[str, Any]]:
        """Return the observation and the info of one game, or of several as a batch."""
        observation = {"board": (self._painted[games] > 0).view(np.int8)}
        for name, values in self._seen.items():
            observation[name] = values[games] % self._counts[name]
        info = {"action_mask": self._masks[games].copy()}
        for name, totals in self._totals.items():
            info[name] = totals[games].copy() if isinstance(games, slice) else totals.item(games)
        if self._afterstates_in_info:
            info["afterstates"] = self.afterstates(games)
        return observation, info

    def action_masks(self, games: int | slice) -> Array:
        """Return which actions are legal, as bool [action] or [game, action]."""
        self._check_begun()
        masks: Array = self._masks[games].astype(bool)
        return masks

    def afterstates(self, games: int | slice) -> Array:
        """Return the boards after each action, as int8 [..., action, row, column, input]."""
        self._check_begun()
        own = slice(games, games + 1) if isinstance(games, int) else games
        records = self._records[own]
        pictures = np.empty((len(records), self.action_count, ROWS, WIDTH, 3), np.int8)
        room = np.zeros(pictures.shape[2:], np.int8)
        draw_afterstates(records, room, np.empty(BOARD_SIZE, np.int64), pictures)
        return pictures[0] if isinstance(games, int) else pictures

    def render(self, game: int, mode: str | None) -> Any:
        """Return one game as an RGB picture or as text, or None without a mode."""
        self._check_begun()
        if mode == "rgb_array":
            return colours.pixels(self._painted[game], _CELL_PIXELS)
        if mode != "ansi":
            return None
        pieces = {name: each[game] for name, each in self._seen.items() if name in _PIECES}
        facts = [f"{name} {PIECES[piece]}" for name, piece in pieces.items() if piece != NO_PIECE]
        facts += [f"{name} {plain_points(totals[game])}" for name, totals in self._totals.items()]
        rows = ["".join(_CELL_LETTERS[cell] for cell in row) for row in self._painted[game]]
        return "\n".join([", ".join(facts), *rows]) + "\n"

    def _check_begun(self) -> None:
        if not self._has_begun:
            raise ResetNeeded("there is no game yet: call reset() first")
