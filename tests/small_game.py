"""A game small enough to solve: the seed network on four rows, with only I and O.

It reaches about 1,400 boards, so its losses and its mean score follow from linear equations.
"""

import functools
from dataclasses import dataclass, replace

import definition
import numpy as np
from common import plan_of

import tetris_ne
from tetris_ne.games.tetris.play.backends import backend_named, choices
from tetris_ne.games.tetris.rules.records import games_on
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training.critic import TetrisCritic
from tetris_ne.support.pool import Pool
from tetris_ne.training.config_file import load_config

HEIGHT = 4
# Unequal, so that a dropped factor shows.
CHANCES = {"I": 0.4, "O": 0.6}
RULES = Rules(HEIGHT, CHANCES)
SEED = tetris_ne.load_network("seed").genes
COMPILED = backend_named("compiled")
DEAD = -1
FREE = np.zeros(5)  # the costs of clears in a game for lines


@dataclass(frozen=True)
class SolvedGame:
    """Every board that the seed reaches, the empty one first, and what each piece does there."""

    boards: np.ndarray  # [board, row]
    successors: np.ndarray  # [board, piece]: a board's number, or DEAD
    lines: np.ndarray  # [board, piece]

    def numbers_of(self, boards):
        numbers = {board.tobytes(): number for number, board in enumerate(self.boards)}
        return np.array([numbers[board.tobytes()] for board in boards])

    def mean_after(self, values, of_death, costs=FREE):
        """Return the mean over the next piece of its clear's cost and the next board's value."""
        after = np.append(values, of_death)[self.successors] + costs[self.lines]
        return after @ list(CHANCES.values())

    def losses(self, horizon, usual_loss=0.0, costs=FREE):
        """Return each board's discounted chance of death and costs, by value iteration."""
        losses = np.zeros(len(self.boards))
        for _ in range(30 * horizon):
            expected = self.mean_after(losses, of_death=1, costs=costs)
            losses = (1 - 1 / horizon) * (expected - 0.06 * np.minimum(expected, usual_loss))
        return losses

    def lines_per_death(self, first, end):
        """Return the expected lines over deaths in some pieces of play that restarts at a death."""
        chances = np.array(list(CHANCES.values()))
        is_death = self.successors == DEAD
        restarting = np.where(is_death, 0, self.successors)
        shares = np.zeros(len(self.boards))
        shares[0] = 1
        lines = 0
        deaths = 0
        for piece in range(end):
            flows = np.outer(shares, chances)
            if piece >= first:
                lines += (flows * self.lines).sum()
                deaths += flows[is_death].sum()
            shares = np.bincount(restarting.ravel(), flows.ravel(), len(shares))
        return lines / deaths

    @functools.cached_property
    def mean_lines(self):
        """The exact mean score of a game."""
        count = len(self.boards)
        moves = np.zeros((count, count + 1))
        for piece, chance in enumerate(CHANCES.values()):
            moves[np.arange(count), self.successors[:, piece]] += chance
        next_lines = self.lines @ list(CHANCES.values())
        return np.linalg.solve(np.eye(count) - moves[:, :count], next_lines)[0]


@functools.cache
def solved_game():
    """Only the choice of a placement is the product's, and the backends' tests check that."""
    player = COMPILED([SEED])
    boards = [(0,) * 20]
    numbers = {boards[0]: 0}
    successors = []
    lines = []
    for board in boards:  # which grows meanwhile
        for piece in CHANCES:
            game = games_on(np.array([board], np.uint16), piece="IO".index(piece))
            slot = choices(player, game, RULES)[0]
            if slot < 0:
                successors.append(DEAD)
                lines.append(0)
                continue
            _, locked, after = list(definition.placements(board, piece, HEIGHT))[slot]
            if tuple(after) not in numbers:
                numbers[tuple(after)] = len(boards)
                boards.append(tuple(after))
            successors.append(numbers[tuple(after)])
            lines.append(locked.count(1023))
    return SolvedGame(
        boards=np.array(boards, np.uint16),
        successors=np.reshape(successors, (-1, len(CHANCES))),
        lines=np.reshape(lines, (-1, len(CHANCES))),
    )


def taught_critic(rules, horizon, boards=16384, generations=4):
    """Return the state of a critic that has watched the seed network play."""
    plan = replace(plan_of(), rules=rules)
    settings = load_config("evolve", {"fitness.boards": boards, "fitness.rollout": 0}).fitness
    with Pool(1) as pool:
        critic = TetrisCritic(settings, horizon, plan, pool, {})
        for seed in range(generations):
            critic.evaluate_policy(SEED, seed, id)
    return critic.state()
