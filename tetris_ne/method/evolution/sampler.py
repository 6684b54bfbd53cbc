"""What modules make of some calls: the arrays that the regression takes."""

import operator
from dataclasses import dataclass
from functools import partial, reduce

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.evolution.game import Modules
from tetris_ne.method.regression.moments import Moments, clear_emphasis
from tetris_ne.workers.pool import OnPieces, Pool

_CALLS_PER_TASK = 4096


@dataclass(frozen=True)
class Sampler:
    """A way to try modules on calls, with the work spread over a pool."""

    pool: Pool
    modules: Modules

    def differences(self, genes: Floats, boards: Array) -> Array:
        """Return each module's output on the rival less that on the choice, [module, call].

        `boards` is [call, chosen or rival, ...]. The work is done on this thread.
        """
        outputs = self.modules.outputs(genes, boards.reshape(-1, *boards.shape[2:]))
        of_choices = outputs[:, ::2]
        of_rivals = outputs[:, 1::2]
        found: Array = np.subtract(of_rivals, of_choices, order="C")
        return found

    def moments(
        self, genes: Floats, samples: list[CloseCalls], weights: Floats, lead: float
    ) -> Moments:
        """Return the moments of some modules, of which the first are a network of `weights`."""

        def of_part(boards: Array, verdicts: Array, clear_boards: Array, _: OnPieces) -> Moments:
            found = self.differences(genes, np.concatenate([boards, clear_boards]))
            close, clear = np.split(found, [len(boards)], axis=1)
            margins = weights.astype(np.float32) @ clear[: len(weights)]
            return Moments.of(close, verdicts, clear * clear_emphasis(margins, lead))

        tasks = []
        for calls in samples:
            count = _task_count(len(calls.verdicts))
            arrays = calls.boards, calls.verdicts, calls.clear_boards
            parts = zip(*(np.array_split(array, count) for array in arrays), strict=True)
            tasks += [partial(of_part, *part) for part in parts]
        return reduce(operator.add, self.pool.map_here(tasks))


def _task_count(calls: int) -> int:
    return calls // _CALLS_PER_TASK + 1
