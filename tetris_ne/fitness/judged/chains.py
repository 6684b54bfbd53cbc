"""Chains of boards under the network's play, which give the critic's targets and the close calls.

Deaths are rare, so most chains are *steered*: the next piece is drawn in proportion to its odds
times the risk after it. Such a chain follows the paths that really end in death, and so meets each
decision as often as it matters.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend
from tetris_ne.engine.backends import ready
from tetris_ne.engine.compiled.board import FIRST_PLACEMENT
from tetris_ne.fitness.critic.critic import Critic
from tetris_ne.fitness.judged.close_calls import CloseCalls
from tetris_ne.fitness.judged.risk import judged_afterstates, replies_on
from tetris_ne.fitness.judged.rivals import draw_rivals
from tetris_ne.game.pieces import FIRST_PLACEMENTS
from tetris_ne.game.rules import Rules
from tetris_ne.network.genes import AFTER
from tetris_ne.workers.pool import OnPieces

# A group has ordinary chains, from whose boards the others start again when they die.
_ORDINARY_CHAINS = 8
_STEERED_CHAINS = 44
# These are steered too, and also pushed towards a higher stack, by so much log chance a row. On a
# tall board the critic would otherwise never see the way to death, and so never steer along it.
_PUSHES_OF_PUSHED_CHAINS = np.linspace(0.5, 4, 12)
_PUSHES = np.concatenate([np.zeros(_ORDINARY_CHAINS + _STEERED_CHAINS), _PUSHES_OF_PUSHED_CHAINS])
CHAINS_PER_GROUP = len(_PUSHES)
_IS_STEERED = np.arange(CHAINS_PER_GROUP) >= _ORDINARY_CHAINS
STEPS_PER_SEGMENT = 16
_STEPS_APART = 8
_CLEAR_CALLS_PER_SEGMENT = 96
# Every board shares the risk of trouble that has not begun yet. It says nothing about a move, and
# drowns out what does. So each piece takes off this share of the usual risk, as relative value
# iteration does.
_BACKGROUND_SHARE = 0.06
_LARGEST_CORRECTION = 3.0  # as a factor on a target
# In log risk. A rare blunder should not count for more than dozens of ordinary mistakes.
_LARGEST_VERDICT = 1.0
_TINY = 1e-150  # keeps logarithms and ratios finite in a game that never ends


@dataclass(frozen=True)
class Step:
    """One piece played in each chain, with the risks of the seven that could have come."""

    scores: Floats  # [chain, placement]
    replies: Array  # REPLY [chain, piece]
    chances: Floats  # [chain, piece], as steered
    expected_risk: Floats  # [chain]: the mean over the next piece, by its true odds
    played: Array  # REPLY [chain], to the piece that came
    likelihood_ratio: Floats  # [chain]: that piece's true chance over its steered chance

    @property
    def died(self) -> Array:
        """Tell whether the piece that came had no room, as bool [chain]."""
        died: Array = self.played["placement"] < 0
        return died


@dataclass(frozen=True)
class Segment:
    """What a group of chains met in STEPS_PER_SEGMENT pieces."""

    ends: Array  # STATE [chain]: where the chains now stand
    boards: Array  # STATE [board], for the critic to learn from: those visited, then the calls'
    targets: Floats  # [board]: their log risk
    calls: CloseCalls
    pieces: int  # played in the chains and in the rollouts

    def steered_boards(self) -> Array:
        """Return STATE [board] from the steered chains, at steps far enough apart to differ."""
        visited = self.boards[: STEPS_PER_SEGMENT * CHAINS_PER_GROUP]
        by_step = visited.reshape(STEPS_PER_SEGMENT, CHAINS_PER_GROUP)
        return by_step[::_STEPS_APART, _IS_STEERED].ravel()


def usual_risk(segments: list[Segment]) -> float:
    """Return the median risk of the boards of the ordinary chains."""
    shape = STEPS_PER_SEGMENT, CHAINS_PER_GROUP
    visited = STEPS_PER_SEGMENT * CHAINS_PER_GROUP
    log_risks = np.array([segment.targets[:visited].reshape(shape) for segment in segments])
    return float(np.exp(np.median(log_risks[..., :_ORDINARY_CHAINS])))


@dataclass(frozen=True, kw_only=True)
class ChainPlayer:
    """All that a worker needs to advance a group of chains."""

    genes: Floats  # [module, 32]
    backend: type[Backend]
    rules: Rules
    horizon: int  # in pieces
    rollout: int  # pieces played after each side of a close call
    critic: Critic
    usual_risk: float  # of the boards of ordinary play; 0 leaves the background in
    lead: float | None  # of the network's usual choice; without it, no calls are drawn

    def play_segment(self, states: Array, seed: int, on_pieces: OnPieces) -> Segment:
        """Play a segment in a group of chains, which stand on `states`, STATE [chain]."""
        rng = np.random.default_rng(seed)
        path = []
        steps = []
        for _ in range(STEPS_PER_SEGMENT):
            step = self.step(states, rng.random(CHAINS_PER_GROUP), _IS_STEERED, _PUSHES)
            path.append(states)
            steps.append(step)
            ordinary = states[rng.integers(_ORDINARY_CHAINS, size=CHAINS_PER_GROUP)]
            states = np.where(step.died & _IS_STEERED, ordinary, step.played["after"])
            on_pieces(CHAINS_PER_GROUP)
        boards = np.concatenate(path)
        targets = self.targets(steps).ravel()

        # The two sides of each call follow one another: first the choice, then the rival.
        sides, placements = self._draw_close_calls(boards, steps, rng)
        close, log_risks = judged_afterstates(self.critic, sides, placements, self.rules)
        if self.rollout and len(sides):
            sides["rows"] = close[:, AFTER]
            # Both sides of a call get the same random numbers, so mostly the same pieces.
            draws = rng.random((self.rollout, len(sides) // 2)).repeat(2, axis=1)
            log_risks = self.rolled_out(sides, draws, on_pieces)
            boards = np.concatenate([boards, sides])
            targets = np.append(targets, log_risks)
        verdicts = (log_risks[::2] - log_risks[1::2]).clip(-_LARGEST_VERDICT, _LARGEST_VERDICT)

        clear_sides, placements = self._draw_clear_calls(path[-1], steps[-1], rng)
        clear, _ = judged_afterstates(self.critic, clear_sides, placements, self.rules)
        return Segment(
            ends=states,
            boards=boards,
            targets=targets,
            calls=CloseCalls(_in_pairs(close), verdicts, _in_pairs(clear)),
            pieces=STEPS_PER_SEGMENT * CHAINS_PER_GROUP + self.rollout * len(sides),
        )

    def step(
        self,
        states: Array,
        draws: Floats,
        is_steered: Array | bool = True,
        pushes: Floats | float = 0.0,
    ) -> Step:
        """Play one piece in each chain, and return the risks of all seven with the move made.

        `states` is STATE [chain], and `draws` has one uniform number for each chain. A steered
        chain draws its piece in proportion to the risk after it. Both `is_steered` and `pushes`
        are [chain], or one value for all.
        """
        scores = ready(self.backend, self.genes).scores(states["rows"], self.rules)
        replies = replies_on(self.critic, states, scores, self.rules)
        odds = self.rules.dealer.odds[states["dealt"]]
        odds /= odds.sum(axis=1, keepdims=True)

        push_factors = np.exp(np.reshape(pushes, (-1, 1)) * replies["mean_height"])
        steering = (replies["risk"] + _TINY) * push_factors
        chances = odds * np.where(np.reshape(is_steered, (-1, 1)), steering, 1)
        running_sums = chances.cumsum(axis=1)
        totals = running_sums[:, -1:]
        pieces = (running_sums <= draws[:, None] * totals).sum(axis=1)
        chances /= totals

        chains = np.arange(len(states))
        return Step(
            scores=scores,
            replies=replies,
            chances=chances,
            expected_risk=(replies["risk"] * odds).sum(axis=1),
            played=replies[chains, pieces],
            likelihood_ratio=odds[chains, pieces] / chances[chains, pieces],
        )

    def discounted(self, expected_risk: Floats) -> Floats:
        """Return the risk of some boards, from the mean risk after their next piece."""
        background = _BACKGROUND_SHARE * np.minimum(expected_risk, self.usual_risk)
        risks: Floats = (1 - 1 / self.horizon) * (expected_risk - background)
        return risks

    def targets(self, steps: list[Step]) -> Floats:
        """Return the log risk of each [step, chain], exact over one piece and then corrected.

        Where the critic was wrong about the piece that came, the later steps say by how much. This
        is Retrace (Munos et al. 2016), with a longer trace for a longer horizon.
        """
        trace = 1 - self.horizon**-0.5
        later_risk = steps[-1].played["risk"]
        targets = []
        for step in reversed(steps):
            error = np.where(step.died, 0, later_risk - step.played["risk"])
            corrected = step.expected_risk + trace * step.likelihood_ratio * error
            lowest = step.expected_risk / _LARGEST_CORRECTION
            highest = step.expected_risk * _LARGEST_CORRECTION
            later_risk = np.minimum(self.discounted(corrected.clip(lowest, highest)), 1)
            targets.append(np.log(later_risk + _TINY))
        return np.array(targets[::-1])

    def rolled_out(self, states: Array, draws: Floats, on_pieces: OnPieces) -> Floats:
        """Return the log risk of states, after a steered piece for each of `draws`, [piece, state].

        Each piece multiplies the estimate by the risk that was found over the risk that the critic
        believed. So the critic's errors on the first boards drop out.
        """
        log_risks = np.zeros(len(states))
        believed = np.ones(len(states))
        is_alive = np.ones(len(states), bool)
        for own_draws in draws:
            step = self.step(states, own_draws)
            found = self.discounted(step.expected_risk) + _TINY
            log_risks += is_alive * np.log(found / believed)
            states = step.played["after"].copy()
            believed = step.played["risk"] + _TINY
            is_alive &= ~step.died
            on_pieces(len(states))
        return log_risks

    def _draw_close_calls(
        self, visited: Array, steps: list[Step], rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Return for each side of each call its STATE and its placement."""
        if self.lead is None:
            return _no_calls(visited)
        scores = np.concatenate([step.scores for step in steps])
        replies = np.concatenate([step.replies for step in steps])
        # Ordinary chains give no calls.
        chances = np.concatenate([step.chances * _IS_STEERED[:, None] for step in steps])
        rivals = draw_rivals(
            scores,
            FIRST_PLACEMENT,
            chosen=replies["placement"],
            chances=chances,
            draws=rng.random(chances.shape),
            lead=self.lead,
        )
        boards, pieces = np.nonzero(rivals >= 0)
        chosen = replies[boards, pieces]
        sides = visited[boards]
        sides["dealt"] = chosen["after"]["dealt"]
        placements = np.column_stack([chosen["placement"], rivals[boards, pieces]])
        return sides.repeat(2), placements.ravel()

    def _draw_clear_calls(
        self, states: Array, step: Step, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw clear calls, whose rival is any placement that is not fatal."""
        if self.lead is None:
            return _no_calls(states)
        boards, rivals = np.nonzero(np.isfinite(step.scores))
        drawn = rng.permutation(len(boards))[:_CLEAR_CALLS_PER_SEGMENT]
        boards, rivals = boards[drawn], rivals[drawn]
        pieces = np.searchsorted(FIRST_PLACEMENTS, rivals, "right") - 1
        chosen = step.replies["placement"][boards, pieces]
        return states[boards.repeat(2)], np.column_stack([chosen, rivals]).ravel()


def _no_calls(states: Array) -> tuple[Array, Array]:
    return states[:0], np.zeros(0, np.int64)


def _in_pairs(sides: Array) -> Array:
    """Return [side of a call, ...] as [call, chosen or rival, ...]."""
    return sides.reshape(-1, 2, *sides.shape[1:])
