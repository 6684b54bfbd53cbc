"""Random modules for growth: fresh ones, and mutants of those that the network has."""

from dataclasses import replace

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.network import genes as g
from tetris_ne.network.module import AXES, DIRECTIONS, Module

Rng = np.random.Generator
_MUTANT_SHARE = 0.5
_SQUARE_ODDS = 5  # extra odds for plain squares, which are most of every good network
_FLIP_SHARE = 0.85  # the game is nearly symmetric, so most patterns should count both ways
_INEXACT_SHARE = 0.15  # patterns that also fire with one tap wrong
_MUTATIONS = {
    "tap": 0.5,
    "bias": 0.08,
    "padding": 0.1,
    "flip": 0.08,
    "loop": 0.12,
    "mirror": 0.08,
    "input": 0.04,
}


def family_of(module: Module) -> str:
    """Families differ in what they cost the kernel; see docs/kernel.md."""
    if module.input == "piece":
        return "piece"
    if module.shape != "square":
        return module.shape
    if module.flip or not module.loop:
        return "square"
    return "loop" if module.loop in ("up", "down") else "sideways"


def in_families(modules: Array, families: list[str]) -> Array:
    """For MODULE records. Midpoints on a board cost what column filters do, and count as those."""
    is_loop, is_square = modules["output"] == g.Output.LOOP, modules["shape"] == g.SQUARE
    tests = {
        "piece": modules["input"] == g.PIECE,
        "loop": is_loop & ((modules["direction"] == g.UP) | (modules["direction"] == g.DOWN)),
        "sideways": is_loop,
        "square": is_square,
        "row": (modules["shape"] == g.ROW) & (modules["output"] == g.Output.COUNT),
    }
    return np.select(
        list(tests.values()), [name in families for name in tests], "column" in families
    )


def fresh_module(rng: Rng, families: list[str]) -> Floats:
    """The genes of a random pattern."""
    return propose(rng, [], families).to_genes()


def propose(rng: Rng, parents: list[Module], families: list[str]) -> Module:
    """A module of one of the families, with weight 0."""
    while True:
        if parents and rng.random() < _MUTANT_SHARE:
            module = _mutant(rng, parents[rng.integers(len(parents))])
        else:
            module = _fresh(rng, str(rng.choice(families + ["square"] * _SQUARE_ODDS)))
        if family_of(module) in families:
            return replace(module, weight=0.0)


def _fresh(rng: Rng, family: str) -> Module:
    if family == "piece":
        return replace(_fresh(rng, str(rng.choice(["square", "row", "column"]))), input="piece")
    if family in ("row", "column"):
        return _line_pattern(rng, family) if rng.random() < 0.5 else _band(rng, family)
    taps = np.full(9, ".")
    count = rng.integers(2, 5)
    taps[rng.choice(9, count, replace=False)] = rng.choice(["+", "-"], count)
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
    """A row or column filter with a stretch of + taps, and now and then some −."""
    length = 10 if shape == "row" else 20
    start = 0 if rng.random() < 0.5 else rng.integers(length)
    end = length if rng.random() < 0.3 else rng.integers(start + 1, length + 1)
    taps = np.full(length, ".")
    taps[start:end] = "+"
    if rng.random() < 0.3:
        taps[rng.integers(length, size=2)] = "-"
    threshold = 1 if rng.random() < 0.4 else rng.integers(1, end - start + 1)
    return Module(shape=shape, taps="".join(taps), bias=0.5 - float(threshold))


def _line_pattern(rng: Rng, shape: str) -> Module:
    """A row or column filter that matches a few cells, which need not be neighbours."""
    length = 10 if shape == "row" else 20
    count = rng.integers(1, 5)
    span = rng.integers(count, 11)
    places = rng.integers(length - span + 1) + rng.choice(span, count, replace=False)
    taps = np.full(length, ".")
    taps[places] = rng.choice(["+", "-"], count)
    return _missing(Module(shape=shape, taps="".join(taps), bias=0.0), 0)


def _missing(module: Module, misses: int) -> Module:
    """With the bias at which it fires when at most `misses` taps do not match."""
    return replace(module, bias=0.5 - module.taps.count("+") + misses)


def _mutant(rng: Rng, parent: Module) -> Module:
    change = rng.choice(list(_MUTATIONS), p=list(_MUTATIONS.values()))
    taps = list(parent.taps.replace("/", ""))
    if change == "bias":
        return replace(parent, bias=float(np.clip(parent.bias + rng.choice([-1, 1]), -19.5, 19.5)))
    if change == "input":
        return replace(parent, input=str(rng.choice(["piece", "after"])))
    if change == "tap" or parent.shape != "square":
        misses = int(np.clip(np.ceil(parent.bias) - 1 + taps.count("+"), 0, 19))
        place = rng.integers(len(taps))
        taps[place] = str(rng.choice([sign for sign in "+-." if sign != taps[place]]))
        return _missing(replace(parent, taps="".join(taps)), misses)
    if change == "padding":
        return replace(parent, side_padding=int(rng.integers(2)), end_padding=int(rng.integers(2)))
    if change == "flip":
        return replace(parent, flip=None if parent.flip else str(rng.choice(AXES)))
    if change == "mirror":
        return replace(parent, taps="".join(np.reshape(taps, (3, 3))[:, ::-1].ravel()))
    loop = str(rng.choice(DIRECTIONS)) if rng.random() < 0.8 else None
    return replace(parent, flip=None, loop=loop, counted=int(rng.integers(2)))
