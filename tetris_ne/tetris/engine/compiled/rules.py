"""The rules as the kernel takes them."""

from typing import Any

import numpy as np

from tetris_ne.arrays import Array
from tetris_ne.method.streams import ENDLESS
from tetris_ne.tetris.game.dealers import MOST_STATES
from tetris_ne.tetris.game.pieces import MAX_PLACEMENTS, PIECE_COUNT
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.tetris.game.scorings import TETRIS
from tetris_ne.tetris.game.streams import tables_of

# One record of RULES, inside the kernel.
LoweredRules = Any
_OF_THE_LEVEL = ("factor_at_no_lines", "factor_per_level", "least_factor", "counts_the_clear")
RULES = np.dtype(
    [
        ("walls", np.int64),
        ("height", np.int64),
        ("preview", np.int64),
        ("expand", np.int64),
        ("hold", np.int64),
        ("odds", np.float64, (PIECE_COUNT,)),
        ("last_line", np.int64),
        # The fields of its Scoring.
        ("table", np.float64, (1 + TETRIS,)),
        *[(name, np.int64) for name in _OF_THE_LEVEL],
        # The dealer's tables.
        ("cuts", np.int64, (MOST_STATES, PIECE_COUNT - 1)),
        ("following", np.int8, (MOST_STATES, PIECE_COUNT)),
    ],
    align=True,
)


def lower_rules(rules: Rules) -> Array:
    """Return the rules as an array of one record, which compiled code can read."""
    dealer = tables_of(rules.dealer)
    lowered = np.zeros(1, RULES)
    lowered["walls"] = rules.walls
    lowered["height"] = rules.height
    lowered["preview"] = rules.preview
    lowered["expand"] = rules.expand or MAX_PLACEMENTS
    lowered["hold"] = rules.hold
    lowered["last_line"] = rules.last_line or ENDLESS
    for name in ("table", *_OF_THE_LEVEL):
        lowered[name] = getattr(rules.payoff, name)
    lowered["odds"] = dealer.odds[0]
    lowered["cuts"][0, : rules.dealer.states] = dealer.cuts
    lowered["following"][0, : rules.dealer.states] = dealer.following
    return lowered
