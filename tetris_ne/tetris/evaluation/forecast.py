"""How long whole games will take, told before they are played."""

from tetris_ne.method.evaluation.evaluate import guessed_length, guessed_pace, is_endless
from tetris_ne.tetris.engine.backend import Player
from tetris_ne.tetris.game.rules import Rules

# A wait from this long on is worth a warning.
LONG_SECONDS = 600
# Up to this many rows, games without help end within a second, also those of the best players.
_QUICK_HEIGHT = 10


def core_seconds_of_games(player: Player, rules: Rules, games: int) -> float:
    """Return very roughly what some whole games cost, or 0 if they are short or will be cut."""
    is_short = rules.is_only_s_and_z or rules.height <= _QUICK_HEIGHT
    if (is_short and not rules.may_be_endless) or is_endless(player, rules):
        return 0.0
    return games * guessed_length(player, rules) / guessed_pace(player, rules)
