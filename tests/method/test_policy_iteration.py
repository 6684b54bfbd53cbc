"""The method in a game that is not Tetris, and whose right answer is known.

An afterstate is twelve bits, and a module looks at one of them. The true cost is a sum over three.
"""

import numpy as np

from tetris_ne.method.optimizers import METHODS
from tetris_ne.method.pairs import Pairs, advantages_of
from tetris_ne.method.policy_iteration import Experience, JudgedSettings
from tetris_ne.method.search_space import SearchSpace
from tetris_ne.method.stage import Growth, Search, StagePlan
from tetris_ne.networks.genes import weights_of, with_weights
from tetris_ne.networks.genome import Genome
from tetris_ne.support.pool import Pool, unwatched

BITS = 12
SAFETY = np.zeros(BITS)
SAFETY[[0, 4, 9]] = 0.02, -0.01, 0.03


def places(genes):
    return np.minimum(genes[:, 0] * BITS, BITS - 1).astype(int)


class Reader:
    def __init__(self, players):
        self.places = places(players[0])

    def outputs(self, afterstates, rules):
        return afterstates[:, self.places].T.astype(np.float32)


class Bits(Genome):
    """A module's first gene is the place of its bit."""

    def backend(self, name):
        return Reader

    def identities(self, genes):
        return [bytes([place]) for place in places(genes)]

    def families_of(self, genes):
        return np.full(len(genes), "bit")

    def blank_space(self, turn, plan, rng):
        return SearchSpace(start=np.full(32, 0.5), steps=0.4 * np.eye(32)[0])


class Oracle:
    """A critic that knows the true cost, but for some noise."""

    def evaluate_policy(self, genes, seed, on_progress):
        rng = np.random.default_rng(seed)
        moves = rng.integers(2, size=(3000, 2, BITS))
        advantages = (moves[:, 1] - moves[:, 0]) @ SAFETY + rng.normal(0, 0.005, len(moves))
        pairs = Pairs.of_one_stretch(moves, advantages.astype(np.float32), moves[:100])
        return Experience([pairs], positions=moves[:500], usual_gap=8.0, moves=len(moves))

    def change_of_cost(self, old, new, positions):
        def safety(genes):
            scores = positions[..., places(genes)] @ weights_of(genes)
            return positions[np.arange(len(positions)), scores.argmax(axis=1)] @ SAFETY

        return safety(old) - safety(new)

    def state(self):
        return {}


class WithAnOracle(JudgedSettings):
    rules = property(lambda _: None)

    def critic(self, plan, pool, saved):
        return Oracle()


class CrossEntropy(METHODS["cem"], Search):
    pass


def evolved(generations, stop_after=None):
    settings = WithAnOracle(
        replay=3, new_modules=1, revised_modules=0, search_generations=4, weight_rate=0.5
    )
    growth = (Growth(modules=3, families=["bit"]),)
    search = CrossEntropy(population=16)
    plan = StagePlan(genome=Bits(), rules=None, run_seed=0, index=0, growth=growth, search=search)
    genes = with_weights(np.zeros((1, 32)), np.array([8.0]))
    with Pool(1) as pool:
        method = settings.open(plan, pool, genes, {})
        for number in range(generations):
            genes = method.generation(number, unwatched).network
            if number == stop_after:
                method = settings.open(plan, pool, genes, method.state())
    return genes


def test_it_finds_the_modules_and_the_ratios_of_their_weights():
    genes = evolved(20)
    found = np.zeros(BITS)
    found[places(genes)] = weights_of(genes)
    np.testing.assert_allclose(found / found[0], SAFETY / SAFETY[0], atol=0.03)


def test_its_state_holds_the_replay_buffer():
    np.testing.assert_array_equal(evolved(4, stop_after=1), evolved(4))


def test_an_advantage_is_the_share_of_the_choices_cost_that_the_rival_saves():
    costs = np.array([[0.4, 0.3], [0.2, 0.3], [0.1, 0.1], [0.9, 0.001], [0.001, 0.9]])
    expected = [0.25, -0.5, 0, 1 - 1 / np.e, 1 - np.e]  # the last two are clipped
    np.testing.assert_allclose(advantages_of(np.log(costs)), expected, atol=1e-6)
