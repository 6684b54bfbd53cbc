"""Bit-sliced counters: a separate count for every bit of every lane, in five vectors.

The vectors hold the counts' bits worth 1, 2, 4, 8 and 16, so a few bitwise operations add to or
compare all the counts at once.
"""

from tetris_ne.jit import inline
from tetris_ne.tetris.engine.compiled.bits import Bits, count_bits, splat
from tetris_ne.tetris.game.pieces import FULL_ROW

Counter = tuple[Bits, Bits, Bits, Bits, Bits]
_COUNT_BITS = 5
_LARGEST_COUNT = (1 << _COUNT_BITS) - 1


@inline
def no_counts() -> Counter:
    """Return a counter with every count at 0."""
    return splat(0), splat(0), splat(0), splat(0), splat(0)


@inline
def incremented(counter: Counter, cells: Bits) -> Counter:
    """Add 1 for each cell whose bit is set, by a ripple of half adders."""
    ones, twos, fours, eights, sixteens = counter
    two = ones & cells
    four = twos & two
    eight = fours & four
    return ones ^ cells, twos ^ two, fours ^ four, eights ^ eight, sixteens ^ eights & eight


@inline
def full_adder(first: Bits, second: Bits, third: Bits) -> tuple[Bits, Bits]:
    """Return the bits worth 1 and 2 of the sum of three bits."""
    either = first ^ second
    return either ^ third, first & second | either & third


@inline
def count_of_nine(
    first: tuple[Bits, Bits], second: tuple[Bits, Bits], third: tuple[Bits, Bits]
) -> Counter:
    """Return the sum of three results of `full_adder`."""
    ones, carry = full_adder(first[0], second[0], third[0])
    twos, fours = full_adder(first[1], second[1], third[1])
    four = twos & carry
    return ones, twos ^ carry, fours ^ four, fours & four, splat(0)


@inline
def at_least(counter: Counter, number: int) -> Bits:
    """Return the cells whose count reaches `number`, comparing from the lowest bit up."""
    number = min(max(number, 0), _LARGEST_COUNT)
    reached = splat(FULL_ROW)
    for bit in range(_COUNT_BITS):
        reached = reached & counter[bit] if number >> bit & 1 else reached | counter[bit]
    return reached & FULL_ROW


@inline
def sum_of_counts(counter: Counter) -> Bits:
    """Return the sum of the counts of all cells of each lane."""
    total = splat(0)
    for bit in range(_COUNT_BITS):
        total = total + (count_bits(counter[bit]) << bit)
    return total


@inline
def kept(counter: Counter, cells: Bits) -> Counter:
    """Return the counter with the counts of all but `cells` back at 0."""
    ones, twos, fours, eights, sixteens = counter
    return ones & cells, twos & cells, fours & cells, eights & cells, sixteens & cells


@inline
def count_at(counter: Counter, x: int) -> Bits:
    """Return the count of the cell in column `x`, as a number in each lane."""
    total = splat(0)
    for bit in range(_COUNT_BITS):
        total = total | (counter[bit] >> x & 1) << bit
    return total
