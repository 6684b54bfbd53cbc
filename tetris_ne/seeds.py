"""Random seeds: those that a user gives, and those that are made from them."""

import hashlib

from tetris_ne.errors import whole_number

MAX_SEED = 2**63 - 1


def checked_seed(seed: int) -> int:
    """Return a user's seed, or raise InputError if it is out of range."""
    return whole_number("seed", seed, 0, MAX_SEED)


def private_seed(seed: int, *purpose: object) -> int:
    """Return a seed above MAX_SEED, so that no game a user evaluates was played in training."""
    digest = hashlib.sha256("/".join(map(str, (seed, *purpose))).encode()).digest()
    return int.from_bytes(digest[:8], "big") | (MAX_SEED + 1)
