"""The data of the regression: pairs of moves, each the network's choice and a rival.

A small change to a network alters only its *near-tied* pairs, so those get an advantage from the
critic. In an *anchoring* pair the rival is any legal move, and has no advantage.
"""

from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.method.optimizers.base import State
from tetris_ne.support.arrays import Array, Floats

# Of a log ratio of costs. A rare blunder should not count for more than dozens of small mistakes.
_LARGEST_LOG_RATIO = 1.0
# The name of each field of Pairs in a run's state.
_SAVED_AS = {"near_tied": "boards", "anchoring": "clear_boards"}


@dataclass(frozen=True)
class Pairs:
    """A sample of pairs."""

    near_tied: Array  # the afterstates, [pair, chosen or rival, ...]
    advantages: Array  # [near-tied pair]: the share of the choice's cost that the rival saves
    anchoring: Array  # as `near_tied`
    # The stretch of the game that each pair is from, where a network has weights for several.
    near_tied_stretches: Array
    anchoring_stretches: Array

    @classmethod
    def of_one_stretch(cls, near_tied: Array, advantages: Array, anchoring: Array) -> "Pairs":
        """Return the pairs of a game whose network has one weight for each module."""
        firsts = (np.zeros(len(each), np.int8) for each in (near_tied, anchoring))
        return cls(near_tied, advantages, anchoring, *firsts)

    def of_stretch(self, stretch: int) -> "Pairs":
        """Return those of one stretch."""
        near = self.near_tied_stretches == stretch
        far = self.anchoring_stretches == stretch
        kept = near, near, far, near, far
        return Pairs(*(each[own] for each, own in zip(vars(self).values(), kept, strict=True)))


def advantages_of(log_costs: Floats) -> Array:
    """Return 1 − cost of the rival / cost of the choice, from log costs [pair, chosen or rival].

    A critic meets a choice in proportion to its cost. So in logarithms a rival would look better
    on average, and a change of move cheaper than it is.
    """
    log_ratios = (log_costs[:, 0] - log_costs[:, 1]).clip(-_LARGEST_LOG_RATIO, _LARGEST_LOG_RATIO)
    advantages: Array = -np.expm1(-log_ratios.astype(np.float32))
    return advantages


def shuffled_together(parts: list[Pairs], seed: int) -> Pairs:
    """Return all the pairs as one sample, with the near-tied ones in random order."""
    whole = Pairs(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))
    order = np.random.default_rng(seed).permutation(len(whole.advantages))
    shuffled = ("near_tied", "advantages", "near_tied_stretches")
    return replace(whole, **{field: getattr(whole, field)[order] for field in shuffled})


def replay_state(samples: list[Pairs]) -> State:
    """Return the samples of the replay buffer as a part of a run's state."""
    state = {"replay_samples": np.array(len(samples))}
    for place, pairs in enumerate(samples):
        state[f"replay_{place}_verdicts"] = pairs.advantages
        state["replay_length"] = np.array(pairs.near_tied.shape[-1])
        for field, name in _SAVED_AS.items():
            state[f"replay_{place}_{name}"] = _trimmed(getattr(pairs, field))
            state[f"replay_{place}_{name}_stretches"] = getattr(pairs, f"{field}_stretches")
    return state


def restored_replay(saved: State) -> list[Pairs]:
    """Return the samples that `replay_state` gave, the oldest first."""
    samples = []
    for place in range(int(saved.get("replay_samples", 0))):
        fields = {"advantages": saved[f"replay_{place}_verdicts"]}
        for field, name in _SAVED_AS.items():
            fields[field] = _padded(saved[f"replay_{place}_{name}"], int(saved["replay_length"]))
            fields[f"{field}_stretches"] = saved[f"replay_{place}_{name}_stretches"]
        samples.append(Pairs(**fields))
    return samples


def _trimmed(boards: Array) -> Array:
    """Leave out the end of the last axis where it is all 0, as the rows above a board are."""
    length = boards.shape[-1]
    while length and not boards[..., length - 1].any():
        length -= 1
    return boards[..., :length]


def _padded(boards: Array, length: int) -> Array:
    padded = np.zeros((*boards.shape[:-1], length), boards.dtype)
    padded[..., : boards.shape[-1]] = boards
    return padded
