"""Random modules for growth: fresh ones, and mutants of those that the network has."""

from dataclasses import replace

import numpy as np

from tetris_ne.games.tetris.network import genes as g
from tetris_ne.games.tetris.network.module import AXES, DIRECTIONS, SHAPES, Module
from tetris_ne.support.arrays import Array

Rng = np.random.Generator
_MUTANT_SHARE = 0.5
_SQUARE_ODDS = 5  # extra odds for plain squares, which are most of every good network
_FLIP_SHARE = 0.85  # the game is nearly symmetric, so most patterns should count both ways
_INEXACT_SHARE = 0.15  # patterns that also fire with one tap wrong
_SQUARE_PATTERN_TAPS = 2, 5  # from, and below
_LINE_PATTERN_TAPS = 1, 5
_LONGEST_SPAN = 10  # of a line pattern
_PATTERN_SHARE = 0.5  # of row and column filters; the others are bands
# The shares of bands that start at the first tap, that end at the last, that have − taps, and that
# fire on a single cell.
_BAND_FROM_START = 0.5
_BAND_TO_END = 0.3
_BAND_WITH_MINUS = 0.3
_BAND_ON_ONE_CELL = 0.4
_LOOP_SHARE = 0.8  # of mutations of the loop; the others switch it off
_LARGEST_BIAS = 19.5
_MUTATIONS = {
    "tap": 0.5,
    "bias": 0.08,
    "padding": 0.1,
    "flip": 0.08,
    "loop": 0.12,
    "mirror": 0.08,
    "input": 0.04,
}


def families_of(modules: Array) -> Array:
    """Return the name of the family of each MODULE record.

    Families differ in what they cost; see docs/kernel.md. Midpoints on a board cost what column
    filters do, and count as those.
    """
    is_loop = modules["output"] == g.Output.LOOP
    is_square = modules["shape"] == g.SQUARE
    tests = {
        "piece": modules["input"] == g.PIECE,
        "loop": is_loop & ((modules["direction"] == g.UP) | (modules["direction"] == g.DOWN)),
        "sideways": is_loop,
        "square": is_square,
        "row": (modules["shape"] == g.ROW) & (modules["output"] == g.Output.COUNT),
    }
    return np.select(list(tests.values()), list(tests), "column")


def propose(rng: Rng, parents: list[Module], families: list[str]) -> Module:
    """Return a random module of one of the families, with weight 0."""
    while True:
        if parents and rng.random() < _MUTANT_SHARE:
            module = _mutant(rng, parents[rng.integers(len(parents))])
        else:
            module = _fresh(rng, str(rng.choice(families + ["square"] * _SQUARE_ODDS)))
        if families_of(g.decode(module.to_genes())) in families:
            return replace(module, weight=0.0)


def _fresh(rng: Rng, family: str) -> Module:
    if family == "piece":
        return replace(_fresh(rng, str(rng.choice(["square", "row", "column"]))), input="piece")
    if family in ("row", "column"):
        return _line_pattern(rng, family) if rng.random() < _PATTERN_SHARE else _band(rng, family)
    taps = np.full(g.SQUARE_TAPS, ".")
    count = rng.integers(*_SQUARE_PATTERN_TAPS)
    taps[rng.choice(g.SQUARE_TAPS, count, replace=False)] = rng.choice(["+", "-"], count)
    directions = {"loop": ["up", "down"], "sideways": ["left", "right"]}.get(family)
    module = Module(
        taps="".join(taps),
        bias=0.0,
        side_padding=int(rng.integers(2)),
        end_padding=int(rng.integers(2)),
        loop=str(rng.choice(directions)) if directions else None,
        counted=int(rng.integers(2)),
        flip=AXES[0] if not directions and rng.random() < _FLIP_SHARE else None,
    )
    return _missing(module, int(rng.random() < _INEXACT_SHARE))


def _band(rng: Rng, shape: str) -> Module:
    """Return a row or column filter with a stretch of + taps, and now and then some −."""
    length = g.TAP_COUNTS[SHAPES.index(shape)]
    start = 0 if rng.random() < _BAND_FROM_START else rng.integers(length)
    end = length if rng.random() < _BAND_TO_END else rng.integers(start + 1, length + 1)
    taps = np.full(length, ".")
    taps[start:end] = "+"
    if rng.random() < _BAND_WITH_MINUS:
        taps[rng.integers(length, size=2)] = "-"
    threshold = 1 if rng.random() < _BAND_ON_ONE_CELL else rng.integers(1, end - start + 1)
    return Module(shape=shape, taps="".join(taps), bias=0.5 - float(threshold))


def _line_pattern(rng: Rng, shape: str) -> Module:
    """Return a row or column filter that matches a few cells, which need not be neighbours."""
    length = g.TAP_COUNTS[SHAPES.index(shape)]
    count = rng.integers(*_LINE_PATTERN_TAPS)
    span = rng.integers(count, _LONGEST_SPAN + 1)
    places = rng.integers(length - span + 1) + rng.choice(span, count, replace=False)
    taps = np.full(length, ".")
    taps[places] = rng.choice(["+", "-"], count)
    return _missing(Module(shape=shape, taps="".join(taps), bias=0.0), misses=0)


def _missing(module: Module, misses: int) -> Module:
    """Return the module with the bias at which it fires if at most `misses` taps do not match."""
    return replace(module, bias=0.5 - module.taps.count("+") + misses)


def _mutant(rng: Rng, parent: Module) -> Module:
    change = rng.choice(list(_MUTATIONS), p=list(_MUTATIONS.values()))
    taps = list(parent.taps.replace("/", ""))
    if change == "bias":
        bias = parent.bias + rng.choice([-1, 1])
        return replace(parent, bias=float(np.clip(bias, -_LARGEST_BIAS, _LARGEST_BIAS)))
    if change == "input":
        return replace(parent, input=str(rng.choice(["piece", "after"])))
    if change == "tap" or parent.shape != "square":
        misses = int(np.clip(np.ceil(parent.bias) - 1 + taps.count("+"), 0, g.MOST_TAPS - 1))
        place = rng.integers(len(taps))
        taps[place] = str(rng.choice([sign for sign in "+-." if sign != taps[place]]))
        return _missing(replace(parent, taps="".join(taps)), misses)
    if change == "padding":
        return replace(parent, side_padding=int(rng.integers(2)), end_padding=int(rng.integers(2)))
    if change == "flip":
        return replace(parent, flip=None if parent.flip else str(rng.choice(AXES)))
    if change == "mirror":
        return replace(parent, taps="".join(np.reshape(taps, (3, 3))[:, ::-1].ravel()))
    loop = str(rng.choice(DIRECTIONS)) if rng.random() < _LOOP_SHARE else None
    return replace(parent, flip=None, loop=loop, counted=int(rng.integers(2)))
