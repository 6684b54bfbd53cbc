"""The compiled backend: drives the kernel in calls short enough for Ctrl-C to get through."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from tetris_ne.games.tetris.kernel.cell_cache import new_workspace
from tetris_ne.games.tetris.kernel.direct import FILTER
from tetris_ne.games.tetris.kernel.drops import FATAL
from tetris_ne.games.tetris.kernel.features import features_of, lower_baseline
from tetris_ne.games.tetris.kernel.outputs import module_outputs
from tetris_ne.games.tetris.kernel.play import play
from tetris_ne.games.tetris.kernel.tables import lower
from tetris_ne.games.tetris.kernel.turn import lower_rules
from tetris_ne.games.tetris.network.genes import decode
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.play.stepped import scored_moves
from tetris_ne.games.tetris.rules.afterstates import with_walls
from tetris_ne.games.tetris.rules.baselines import Baseline
from tetris_ne.games.tetris.rules.pieces import MAX_PLACEMENTS, NO_PIECE, PLACEMENT_COUNT
from tetris_ne.games.tetris.rules.records import games_on
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

_MOVES_PER_CALL = 50_000
_NO_SCORES = np.zeros((0, PLACEMENT_COUNT))


class CompiledBackend:
    """The backend that plays one player at a time in machine code."""

    batch: ClassVar[int] = 1

    def __init__(self, players: Sequence[Player], clears: Floats | None = None) -> None:
        self._clears = np.zeros((len(players), 1 + TETRIS)) if clears is None else clears
        self._players: list[Array | Baseline] = []
        for player in players:
            assert isinstance(player, np.ndarray | Baseline)
            self._players.append(player if isinstance(player, Baseline) else decode(player))
        self._programs: dict[int, tuple[Array, Array, Array]] = {}

    def lowered(self, index: int) -> tuple[Array, Array, Array]:
        """Return a player's program, its filters, and room for it to work in."""
        if index not in self._programs:
            player = self._players[index]
            if isinstance(player, Baseline):
                program = lower_baseline(player)
                filters = np.zeros(0, FILTER)
            else:
                program, filters = lower(player, self._clears[index])
            self._programs[index] = program, filters, new_workspace()
        return self._programs[index]

    def advance(self, games: Array, rules: Rules, on_moves: OnMoves, restart: bool = False) -> None:
        """Play the games [player, game] in place, each to its `stop` or its end."""
        lowered_rules = lower_rules(rules)
        for index, own_games in enumerate(games):
            program, filters, work = self.lowered(index)
            quota = _MOVES_PER_CALL // rules.moves_per_piece
            played = quota
            while played == quota:
                played = play(
                    program, filters, work, lowered_rules, own_games, restart, quota, _NO_SCORES
                )
                on_moves(played)

    def scores(self, rows: Array, rules: Rules, lines: Array | int = 0) -> Floats:
        """Return the score of every placement of every piece, less the worth of its board."""
        scores = np.full((len(rows), scored_moves(rules)), -np.inf)
        program, filters, work = self.lowered(0)
        lowered_rules = lower_rules(rules)
        games = games_on(rows, lines=lines)
        play(program, filters, work, lowered_rules, games, restart=True, quota=1, scores=scores)
        return scores

    def pair_scores(self, game: Array, rules: Rules) -> Floats:
        """Return the score of the best pair that each legal slot begins, or −∞ if there is none.

        `game` is GAME [1]. Its piece is not swapped, and the next or the held one follows.
        """
        seconds = [piece for piece in (game["next"][0], game["held"][0]) if piece != NO_PIECE]
        games = games_on(
            game["rows"], piece=game["piece"], next=seconds[0], held=seconds[-1], can_swap=0
        )
        self.advance(games[None], rules, lambda _: None)
        _, _, work = self.lowered(0)
        scores = work["pair_scores"][0, :MAX_PLACEMENTS]
        return np.where(scores > FATAL, scores, -np.inf)

    def outputs(self, boards: Array, rules: Rules) -> Array:
        """Return the first player's outputs, [module, placement]."""
        player = self._players[0]
        boards = with_walls(boards, rules)
        if isinstance(player, Baseline):
            return features_of(boards, rules)[: len(player.weights)]
        return module_outputs(player, boards)
