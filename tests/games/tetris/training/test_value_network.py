"""The critic: its inputs against a cell-by-cell reading, and its learning against differences."""

import math
from itertools import pairwise, product

import numba
import numpy as np
import pytest
from common import rough_board

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.kernel.bitboard import BOARD_SIZE, load_board
from tetris_ne.games.tetris.kernel.lanes import pointer
from tetris_ne.games.tetris.rules.afterstates import padded
from tetris_ne.games.tetris.rules.records import blank_records
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.training.cost_to_go import STATE, learn, valued_afterstates
from tetris_ne.games.tetris.training.critic_inputs import ALL_INPUTS, read_board
from tetris_ne.games.tetris.training.episode import EPISODE, learn_from_episode
from tetris_ne.games.tetris.training.value_network import new_reading, restored_critic

MIRRORED_PIECES = dict(zip("IOTZSJL", "IOTSZLJ", strict=True))
VOTES = np.array([0.5, *[0.2, -0.2] * 31, 0.2])
LEAKS = np.array([1.0, *[0.05] * 63])


def clipped(value, low, high):
    """Return a fact's class, counted from `low`, and the number of classes."""
    return min(max(value, low), high) - low, high - low + 1


class Reading:
    """The facts about a board in the order of the critic's inputs, each read from single cells."""

    def __init__(self, rows, dealt, held=-1, lines=-1):
        self.rows = [*rows, *[0] * (20 - len(rows))]
        self.filled = {(x, y) for y, row in enumerate(rows) for x in range(10) if row >> x & 1}
        self.heights = [self.top_of(self.filled, x) for x in range(10)]
        under_the_top = {(x, y) for x in range(10) for y in range(self.heights[x])}
        self.holes = under_the_top - self.filled
        self.holed_rows = sorted({y for _, y in self.holes})
        self.steps = [right - left for left, right in pairwise(self.heights)]
        self.active = []
        self.offset = 0
        self.read_skyline()
        self.read_surface()
        self.read_top_holes()
        self.read_rows()
        self.fact((dealt, 127), holds=dealt > 0)
        self.fact((sum(self.heights), 201))
        self.fact((held, 7), holds=held >= 0)
        self.fact((lines // 5, 68), holds=lines >= 0)
        for speed, height in product(range(4), self.heights):
            self.fact((height, 21), holds=lines >= 0 and speed == max((lines - 30) // 100, 0))

    @staticmethod
    def top_of(cells, column):
        return max((y + 1 for x, y in cells if x == column), default=0)

    def turn_on(self, *parts):
        classes, sizes = zip(*parts, strict=True)
        self.active.append(self.offset + int(np.ravel_multi_index(classes, sizes)))

    def fact(self, *parts, holds=True):
        if holds:
            self.turn_on(*parts)
        self.offset += math.prod(size for _, size in parts)

    def step(self, x, most):
        return clipped(self.steps[x], -most, most)

    def step_triple(self, x):
        self.fact(self.step(x, 2), self.step(x + 2, 2), self.step(x + 1, 3))

    def read_skyline(self):
        for x, height in enumerate(self.heights):
            over_the_hole = self.top_of(self.holes, x)
            cover = height - over_the_hole
            self.fact((cover, 3), holds=over_the_hole and cover < 3)
        highest_hole = max(self.holed_rows, default=0)
        sound_rows = sum(y not in self.holed_rows for y in range(highest_hole))
        self.fact((len(self.holed_rows), 24))
        self.fact((min(sound_rows, 12), 24))
        for x, height in enumerate(self.heights):
            level = clipped(height - len(self.holed_rows), -3, 20)
            self.fact((height, 24))
            self.fact(level)
            if x < 8:
                self.fact(self.step(x, 4), self.step(x + 1, 4))
            if x % 2 == 0:
                self.fact(self.step(x, 2), level)
            if x in (0, 2, 4, 6):
                self.step_triple(x)

    def read_surface(self):
        for left, right in pairwise(self.heights):
            self.fact((left, 21), (right, 21))
        for x in (1, 3, 5):
            self.step_triple(x)
        for x in range(6):
            self.fact(*(self.step(x + k, 2) for k in range(4)))

    def read_top_holes(self):
        walled = [99, *self.heights, 99]
        for x, height in enumerate(self.heights):
            over_the_hole = self.top_of(self.holes, x)
            cover = clipped(height - over_the_hole, 1, 5)
            left = clipped(walled[x] - over_the_hole, -1, 3)
            right = clipped(walled[x + 2] - over_the_hole, -1, 3)
            self.fact(cover, left, right, holds=over_the_hole)
            self.fact((over_the_hole, 20), cover, holds=over_the_hole)
        self.fact(clipped(len(self.holes), 0, 20))
        self.fact((max(self.heights), 21), (len(self.holed_rows), 21))

    def open_cells(self, y):
        return sum(height <= y for height in self.heights)

    def read_rows(self):
        for rank, y in enumerate(reversed(self.holed_rows)):
            columns = {x for x, row in self.holes if row == y}
            blocking_rows = {row for x, row in self.filled if x in columns and row > y}
            self.turn_on(
                clipped(rank, 0, 3),
                clipped(len(columns), 1, 4),
                clipped(len(blocking_rows), 1, 6),
                clipped(self.open_cells(y), 0, 5),
            )
        self.offset += 4 * 4 * 6 * 6
        for y in range(max(self.heights)):
            if self.open_cells(y):
                self.turn_on((int(y in self.holed_rows), 2), (self.rows[y], 1024))
        self.offset += 2 * 1024


def mirror_image(rows, dealt):
    mirrored_rows = [sum((row >> x & 1) << 9 - x for x in range(10)) for row in rows]
    pieces = [piece for bit, piece in enumerate("IOTZSJL") if dealt >> bit & 1]
    return mirrored_rows, sum(1 << "IOTZSJL".index(MIRRORED_PIECES[piece]) for piece in pieces)


def plain_value(critic, active):
    sums = critic[active].astype(float).sum(axis=0)
    return np.maximum(sums, LEAKS * sums) @ VOTES


@numba.njit
def read(rows, walls, board, reading, mirrored):
    load_board(pointer(rows), walls, pointer(board))
    return read_board(reading, pointer(board), mirrored)


def inputs_of(rows, dealt, mirrored, walls=0, held=-1, lines=-1):
    reading = new_reading()
    reading["dealt"] = dealt
    reading["held"] = held
    reading["lines"] = lines
    board = np.zeros(BOARD_SIZE, np.int64)
    count = read(padded([rows])[0], walls, board, reading, mirrored)
    return sorted(reading["active"][0, :count])


def states_of(boards):
    states = blank_records(len(boards), STATE)
    states["rows"] = padded(boards)
    return states


@pytest.mark.parametrize("mirrored", [False, True])
def test_the_inputs_are_those_of_a_cell_by_cell_reading(mirrored):
    rng = np.random.default_rng(0)
    boards = [rough_board(rng) for _ in range(150)]
    boards += [rng.integers(1, 1023, rng.integers(21)).tolist() for _ in range(150)]
    for rows in boards:
        dealt = int(rng.choice([0, rng.integers(127)]))
        held = int(rng.integers(-1, 7))
        lines = int(rng.choice([-1, rng.integers(340)]))
        plain = Reading(mirror_image(rows, 0)[0] if mirrored else rows, dealt, held, lines)
        assert plain.offset == ALL_INPUTS
        assert inputs_of(rows, dealt, mirrored, held=held, lines=lines) == sorted(plain.active)


@pytest.mark.parametrize("width", [4, 7])
def test_a_narrow_board_is_mirrored_between_its_own_edges_and_its_walls_add_no_height(width):
    rng, walls = np.random.default_rng(width), Rules(width=width).walls
    for _ in range(50):
        rows = rng.integers(1, 2**width - 1, rng.integers(12)).tolist()
        image = [int(f"{row:0{width}b}"[::-1], 2) for row in rows]
        found = inputs_of(rows, 0, True, walls)
        assert found == inputs_of(image, 0, False, walls)
        assert found[-1] == max(Reading(rows, 0).active)  # the sum of the heights


@pytest.fixture
def critic():
    return np.random.default_rng(1).normal(0, 0.03, (ALL_INPUTS, 64)).astype(np.float32)


def test_a_log_loss_is_the_two_layers_value_of_the_afterstate_and_at_most_0(critic):
    rng = np.random.default_rng(2)
    states = states_of([rough_board(rng, 12) for _ in range(40)])
    boards, log_costs = valued_afterstates(critic, states, rng.integers(162, size=40), Rules())
    values = np.array([plain_value(critic, Reading(b[2].tolist(), 0).active) for b in boards])
    assert values.min() < 0 < values.max()
    np.testing.assert_allclose(log_costs, np.minimum(values, 0), atol=1e-5)


@pytest.mark.parametrize(("error", "bounded"), [(0.4, 0.4), (-0.7, -0.7), (5, 1), (-5, -1)])
def test_learning_follows_the_gradient_by_finite_differences(critic, error, bounded):
    rows = [0b1110111011, 0b0111011111, 0b0010000110]
    active = Reading(rows, 0).active
    gradient = np.zeros(critic.shape)
    for unit in range(64):
        weights = critic[active].astype(float)
        weights[0, unit] += 1e-7
        slope = (plain_value(weights, slice(None)) - plain_value(critic, active)) / 1e-7
        gradient[active, unit] = slope
    taught = critic.copy()
    target = plain_value(critic, active) + error
    learn(taught, states_of([rows]), np.array([target]), Rules(), rate=0.01)
    np.testing.assert_allclose(taught - critic, 0.01 * bounded * gradient, atol=1e-7)


@pytest.mark.parametrize("mirror", [False, True])
def test_only_a_symmetric_game_mirrors_every_other_board(critic, mirror):
    first = [0b0000000111]
    second = [0b0011111011, 0b0000001110]
    taught = critic.copy()
    rules = Rules() if mirror else Rules(pieces={"S": 1})
    learn(taught, states_of([first, second]), np.full(2, -3.0), rules, rate=0.01)
    seen = Reading(*mirror_image(second, 0)) if mirror else Reading(second, 0)
    changed = np.flatnonzero((taught != critic).any(axis=1))
    assert set(changed) == {*Reading(first, 0).active, *seen.active}


def test_a_mirrored_board_is_learned_with_the_mirrored_bag(critic):
    rows = [0b0011111011]
    states = states_of([rows, rows])
    states["dealt"] = 0b0101001
    taught = critic.copy()
    learn(taught, states, np.full(2, -3.0), Rules(pieces="bag"), rate=0.01)
    image = Reading(*mirror_image(rows, 0b0101001))
    changed = np.flatnonzero((taught != critic).any(axis=1))
    assert set(changed) == {*Reading(rows, 0b0101001).active, *image.active}


@pytest.mark.parametrize(
    ("best_lines", "died", "expected"),
    [
        # λ is 0.8. The worths of the best moves are 9, 7 and 5 lines.
        ([0, 1, 2], True, 0.2 * 7 + 0.8 * (1 + 0.2 * 5 + 0.8 * 2)),
        ([0, 1, 2], False, 0.2 * 7 + 0.8 * (1 + 0.2 * 5 + 0.8 * (2 + 5))),
        ([0, 1, -1], True, 0.2 * 7 + 0.8 * (1 + 5)),
        ([0, -1, 2], True, 7),
    ],
)
def test_an_episode_teaches_the_lambda_return_cut_at_other_moves(best_lines, died, expected):
    episodes = np.zeros(1, EPISODE)
    episodes["best_worth"][0, :3] = 9, 7, 5
    episodes["best_lines"][0, :3] = best_lines
    draws = np.ones((3, 3))
    draws[0] = 0.4  # only the first board is learned from
    critic = np.zeros((ALL_INPUTS, 64), np.float32)
    learn_from_episode(episodes, critic, new_reading(), draws, died, False, 1.0)
    assert critic[:, 0].max() == pytest.approx(VOTES[0] * expected / 50)


def test_a_saved_critic_of_another_size_is_refused(critic):
    with pytest.raises(InputError, match="saved critic"):
        restored_critic(critic[:-1])
