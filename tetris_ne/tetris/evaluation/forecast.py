"""How long whole games will take, told before they are played."""

import math
import time

from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.engine.backends import backend_of
from tetris_ne.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, Trial, run_trial
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import unwatched

_PLAIN_MOVES = 30_000
_ENOUGH_DEATHS = 20
_SPLITTING_MOVES = 600_000
_TIMED_MOVES = 100_000
_ENDLESS_MOVES = 1e10  # which take hours
# Up to this many rows, games without help end within a second, also those of the best players.
_QUICK_HEIGHT = 10


def guessed_length(player: Player, rules: Rules) -> float:
    """Return the pieces of a game, very roughly: by splitting, unless a little play tells."""
    backend = backend_of(player)
    trial = Trial(rules, budget=_PLAIN_MOVES // rules.moves_per_piece)
    tally = run_trial([player], trial, seed=0, backend=backend, on_pieces=unwatched)
    if tally["deaths"][0] < _ENOUGH_DEATHS:
        budget = max(_SPLITTING_MOVES // rules.moves_per_piece, 3 * MIN_SPLITTING_BUDGET)
        trial = Trial(rules, budget=budget, splitting=True)
        tally = run_trial([player], trial, seed=0, backend=backend, on_pieces=unwatched)
    lines = min(float(trial.score(tally)[0]), rules.last_line or math.inf)
    return lines * rules.pieces_per_line


def guessed_pace(player: Player, rules: Rules) -> float:
    """Return the pieces that one core plays in a second, roughly."""
    backend = backend_of(player)
    budget = _TIMED_MOVES // rules.moves_per_piece
    for pieces in (1, budget):  # the first may compile
        start = time.perf_counter()
        run_trial([player], Trial(rules, budget=pieces), 0, backend, on_pieces=unwatched)
    return budget / (time.perf_counter() - start)


def is_endless(player: Player, rules: Rules) -> bool:
    """Return whether the rules are so easy that each of the player's games would take hours."""
    if not rules.may_be_endless:
        return False
    return guessed_length(player, rules) * rules.moves_per_piece > _ENDLESS_MOVES


def core_seconds_of_games(player: Player, rules: Rules, games: int) -> float:
    """Return very roughly what some whole games cost, or 0 if they are short or will be cut."""
    is_short = rules.is_only_s_and_z or rules.height <= _QUICK_HEIGHT
    if (is_short and not rules.may_be_endless) or is_endless(player, rules):
        return 0.0
    return games * guessed_length(player, rules) / guessed_pace(player, rules)
