"""Bit-sliced counters: a separate count for every bit of every lane, in five vectors.

The vectors hold the counts' bits worth 1, 2, 4, 8 and 16, so a few bitwise operations add to or
compare all the counts at once.
"""

from tetris_ne.engine.compiled.bits import Bits, count_bits, splat
from tetris_ne.game.pieces import FULL_ROW
from tetris_ne.jit import inline

Counter = tuple[Bits, Bits, Bits, Bits, Bits]
_LARGEST_COUNT = 31


@inline
def no_counts() -> Counter:
    return splat(0), splat(0), splat(0), splat(0), splat(0)


@inline
def incremented(counter: Counter, cells: Bits) -> Counter:
    """One more for each cell whose bit is set: a ripple of half adders."""
    ones, twos, fours, eights, sixteens = counter
    two = ones & cells
    four = twos & two
    eight = fours & four
    return ones ^ cells, twos ^ two, fours ^ four, eights ^ eight, sixteens ^ eights & eight


@inline
def at_least(counter: Counter, number: int) -> Bits:
    """The cells whose count reaches `number`: a comparison from the lowest bit up."""
    number, reached = min(max(number, 0), _LARGEST_COUNT), splat(FULL_ROW)
    for bit in range(5):
        reached = reached & counter[bit] if number >> bit & 1 else reached | counter[bit]
    return reached & FULL_ROW


@inline
def sum_of_counts(counter: Counter) -> Bits:
    total = splat(0)
    for bit in range(5):
        total = total + (count_bits(counter[bit]) << bit)
    return total


@inline
def kept(counter: Counter, cells: Bits) -> Counter:
    """With the counts of all other cells back at 0."""
    ones, twos, fours, eights, sixteens = counter
    return ones & cells, twos & cells, fours & cells, eights & cells, sixteens & cells


@inline
def count_at(counter: Counter, x: int) -> Bits:
    """The count of one cell, as a number."""
    total = splat(0)
    for bit in range(5):
        total = total | (counter[bit] >> x & 1) << bit
    return total
