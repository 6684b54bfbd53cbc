"""Whole games of a user's own agent, played in the environment."""

import time
from collections.abc import Callable
from typing import Any, Self

from tetris_ne.errors import whole_number
from tetris_ne.games.tetris.env.game_batch import Observation
from tetris_ne.games.tetris.env.single import TetrisEnv
from tetris_ne.games.tetris.evaluation.matches import TetrisScoreboard
from tetris_ne.games.tetris.rules.pieces import SWAP
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import POINTS_AT
from tetris_ne.support.pool import Pool
from tetris_ne.support.seeds import ENDLESS

_REPORT_SECONDS = 0.1


class AgentMatch(TetrisScoreboard):
    """Games of a function from an observation to an action.

    They are played in order and in the caller's thread, since an agent may keep a state.
    """

    def __init__(
        self,
        agent: Callable[[Observation], Any],
        rules: Rules,
        *,
        count: int,
        seed: int,
        stop: int | None,
    ) -> None:
        super().__init__(rules, count=count, seed=seed, stop=stop)
        self._agent = agent
        self._env = TetrisEnv(rules.keywords())

    def play(self, pool: Pool, on_progress: Callable[[Self], None]) -> None:
        """Play all games to their end. `on_progress` may raise to stop sooner."""
        observation, info = self._env.reset(seed=self.seed)  # compiling is not play
        start = time.monotonic()
        while self.ended < len(self.over):
            action = self._agent(observation)
            slot = whole_number("the function's action", action, 0, self.rules.choice_count - 1)
            is_legal = bool(info["action_mask"][slot])
            observation, _, has_ended, _, info = self._env.step(slot)
            if self._record(slot, is_legal, info, has_ended):
                observation, info = self._env.reset()
            elapsed = time.monotonic() - start
            if elapsed > self.seconds + _REPORT_SECONDS or self.ended == len(self.over):
                self.seconds = elapsed
                on_progress(self)

    def _record(self, slot: int, is_legal: bool, info: dict[str, Any], has_ended: bool) -> bool:
        """Take note of a move, and return whether its game is over."""
        game = self.ended
        lines = int(info["lines"] - self.tallies["lines"][game])
        self.tallies["lines"][game] += lines
        self.tallies["tetrises"][game] += lines == TETRIS
        self.total_points += info[self.rules.unit] - self.points[game]
        self.points[game] = info[self.rules.unit]
        for name, first_line in POINTS_AT.items():
            if info["lines"] - lines < first_line:
                self.tallies[name][game] = self.points[game]
        has_placed = is_legal and not (self.rules.hold and slot == SWAP)
        self.pieces[game] += has_placed
        self.total_moves += has_placed
        self.illegal += not is_legal
        # As for a network, the cap comes before a piece that would be fatal.
        is_finished = info["lines"] >= (self.rules.last_line or ENDLESS)
        self.truncated[game] = self.pieces[game] == self.stop and not is_finished
        is_over = bool(has_ended or self.truncated[game])
        self.over[game] = is_over
        self.ended += is_over
        return is_over
