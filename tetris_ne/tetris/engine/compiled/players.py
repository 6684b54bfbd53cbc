"""What play asks of a player, answered by a network or by a baseline as its program's type says.

So each kind is compiled only once a command needs it.
"""

from collections.abc import Callable
from typing import Any

from numba.extending import overload

from tetris_ne.jit import HELPER_OPTIONS
from tetris_ne.tetris.engine.compiled import choose, features


def _either(of_network: Callable[..., Any], of_baseline: Callable[..., Any]) -> Callable[..., Any]:
    def call(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        raise NotImplementedError("only compiled code can call this")

    def pick(program: Any, filters: Any, work: Any, rules: Any, first: Any, second: Any) -> Any:
        return of_baseline if "feature_weights" in program.fields else of_network

    overload(call, strict=False, jit_options=HELPER_OPTIONS)(pick)
    return call


# (…, piece, changed columns): fill in the scores and landings, and return the best slot or −1.
move = _either(choose.network_move, features.baseline_move)
# (…, placement, landing row): make the move, and return the part of its score that the board it
# leaves does not account for.
make_first = _either(choose.network_first_move, features.baseline_first_move)
# (…, piece, slot): the whole score of a placement that `move` has just scored.
whole_score = _either(choose.network_score, features.baseline_score)
