"""The method in a game that is not Tetris, and whose right answer is known.

An afterstate is twelve bits, and a module looks at one of them. The true loss is a sum over three.
"""

import numpy as np

from tetris_ne.method.evolution.close_calls import CloseCalls
from tetris_ne.method.evolution.game import Play
from tetris_ne.method.evolution.generation import Evolution, Recipe
from tetris_ne.method.search.base import SearchSpace
from tetris_ne.method.search.methods import METHODS
from tetris_ne.workers.pool import Pool, unwatched

BITS = 12
SAFETY = np.zeros(BITS)
SAFETY[[0, 4, 9]] = 0.02, -0.01, 0.03


class Bits:
    """A module's genes are the place of its bit, from 0 to 1, and its weight."""

    def places(self, genes):
        return np.minimum(genes[:, 0] * BITS, BITS - 1).astype(int)

    def outputs(self, genes, afterstates):
        return afterstates[:, self.places(genes)].T.astype(np.float32)

    def weights(self, genes):
        return genes[:, 1]

    def with_weights(self, genes, weights):
        return np.column_stack([genes[:, 0], weights])

    def identities(self, genes):
        return [bytes([place]) for place in self.places(genes)]

    def can_vary(self, genes):
        return np.ones(len(genes), bool)

    may_join = can_vary

    def is_pinned(self, genes):
        return np.zeros(len(genes), bool)

    def blank_space(self, turn, rng):
        return SearchSpace(start=np.array([0.5, 0]), steps=np.array([0.4, 0]))

    def genes_at(self, points, space):
        return points

    def with_mirrored_calls(self, samples):
        return samples

    def with_mirrored_modules(self, genes):
        return genes


class Oracle:
    """A judge that knows the true loss, but for some noise."""

    def follow_play(self, genes, seed, on_progress):
        rng = np.random.default_rng(seed)
        sides = rng.integers(2, size=(3000, 2, BITS))
        verdicts = (sides[:, 1] - sides[:, 0]) @ SAFETY + rng.normal(0, 0.005, len(sides))
        calls = CloseCalls(sides, verdicts, sides[:100])
        return Play([calls], positions=sides[:500], lead=1.0, pieces=len(sides))

    def finish_learning(self, seed):
        pass

    def change_of_loss(self, old, new, positions):
        def safety(genes):
            scores = positions[..., Bits().places(genes)] @ genes[:, 1]
            return positions[np.arange(len(positions)), scores.argmax(axis=1)] @ SAFETY

        return safety(old) - safety(new)


def evolved(generations, stop_after=None):
    recipe = Recipe(
        replay=3,
        new_modules=1,
        revised_modules=0,
        optimizer=METHODS["cem"](population=16).optimizer,
        search_generations=4,
        weight_rate=0.5,
    )
    genes = np.array([[0.0, 1.0]])
    with Pool(1) as pool:
        evolution = Evolution(recipe, Oracle(), Bits(), pool, {})
        for number in range(generations):
            keys = {"number": number, "size": 3, "seed": number, "on_progress": unwatched}
            genes = evolution.generation(genes, **keys).network
            if number == stop_after:
                evolution = Evolution(recipe, Oracle(), Bits(), pool, evolution.state())
    return genes


def test_it_finds_the_modules_and_the_ratios_of_their_weights():
    genes = evolved(20)
    found = np.zeros(BITS)
    found[Bits().places(genes)] = genes[:, 1]
    np.testing.assert_allclose(found / found[0], SAFETY / SAFETY[0], atol=0.03)


def test_its_state_holds_the_calls_that_it_keeps():
    np.testing.assert_array_equal(evolved(4, stop_after=1), evolved(4))
