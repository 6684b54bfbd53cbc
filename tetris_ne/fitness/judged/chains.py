"""Chains of boards under the network's play, which give the critic's targets and the close calls.

Deaths are rare, so most chains are *steered*: the next piece is drawn in proportion to its odds
times the risk after it. Such a chain follows the paths that really end in death, and so meets each
decision as often as it matters.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, OnPieces
from tetris_ne.engine.backends import ready
from tetris_ne.fitness.judged.risk import judged_afterstates, replies_on
from tetris_ne.fitness.judged.rivals import draw_rivals
from tetris_ne.game.pieces import FIRST_PLACEMENTS
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import bag_odds
from tetris_ne.network.genes import AFTER

# A group has ordinary chains, from whose boards the others start again when they die. A few of the
# steered ones are also pushed towards a higher stack, by this much log chance a row. On a tall
# board the critic would otherwise never see the way to death, and so never steer along it.
_ORDINARY = 8
_PUSHES = np.concatenate([np.zeros(_ORDINARY + 44), np.linspace(0.5, 4, 12)])
GROUP = len(_PUSHES)
_IS_STEERED = np.arange(GROUP) >= _ORDINARY
STEPS = 16
_CLEAR_CALLS = 96  # from each walk of a group
# Every board shares the risk of trouble that has not begun yet. It says nothing about a move, and
# drowns out what does. So each piece takes off this share of the usual risk, as relative value
# iteration does.
_BACKGROUND = 0.06
_LARGEST_CORRECTION = 3.0  # as a factor on a target
# In log risk. A rare blunder should not count for more than dozens of ordinary mistakes.
_LARGEST_VERDICT = 1.0
_TINY = 1e-150  # keeps logarithms and ratios finite in a game that never ends


@dataclass(frozen=True)
class Step:
    """Of each of some boards."""

    margins: Floats  # [board, placement]
    replies: Array  # [board, piece]
    chances: Floats  # [board, piece], as steered
    expected: Floats  # the mean risk over the next piece, by its true odds
    drawn: Array  # the REPLY to the piece that came
    likelihood: Floats  # that piece's true chance over its steered chance


@dataclass(frozen=True)
class Harvest:
    ends: Array  # STATE [chain]: where the chains now stand
    boards: Array  # STATE [board], for the critic to learn from
    targets: Floats  # [board]: their log risk
    calls: Array  # [close call, chosen or rival, input, row]
    verdicts: Floats  # [close call]: how much safer the rival is, in log risk
    clear_calls: Array  # as `calls`, with any placement for a rival


def usual_risk(harvests: list[Harvest]) -> float:
    walked = np.array([each.targets[: STEPS * GROUP].reshape(STEPS, GROUP) for each in harvests])
    return float(np.exp(np.median(walked[..., :_ORDINARY])))


@dataclass(frozen=True)
class Walker:
    """All that a worker needs to advance a group of chains."""

    genes: Floats
    backend: type[Backend]
    rules: Rules
    horizon: int
    rollout: int
    critic: Array
    usual_risk: float  # of the boards of ordinary play; 0 leaves the background in
    lead: float | None  # of the network's usual choice; without it, no close calls are drawn

    def discounted(self, expected: Floats) -> Floats:
        """A board's risk, from the mean risk after its next piece."""
        background = _BACKGROUND * np.minimum(expected, self.usual_risk)
        risks: Floats = (1 - 1 / self.horizon) * (expected - background)
        return risks

    def step(self, states: Array, is_steered: Array, pushes: Floats, draws: Floats) -> Step:
        """From STATE records, how each is steered, and a random number for each."""
        rules, each = self.rules, np.arange(len(states))
        margins = ready(self.backend, self.genes).margins(states["rows"], rules)
        replies = replies_on(self.critic, states, margins, rules.has_bag)
        odds = np.array(rules.odds) * bag_odds(states["dealt"])
        odds /= odds.sum(axis=1, keepdims=True)
        steering = (replies["risk"] + _TINY) * np.exp(pushes[:, None] * replies["mean_height"])
        chances = odds * np.where(is_steered[:, None], steering, 1)
        marks = chances.cumsum(axis=1)
        pieces = (marks <= draws[:, None] * marks[:, -1:]).sum(axis=1)
        chances /= marks[:, -1:]
        expected, drawn = (replies["risk"] * odds).sum(axis=1), replies[each, pieces]
        likelihood = odds[each, pieces] / chances[each, pieces]
        return Step(margins, replies, chances, expected, drawn, likelihood)

    def targets(self, steps: list[Step]) -> Floats:
        """The log risk of each [step, chain]: exact over the next piece, and corrected by the path.

        Where the critic was wrong about the piece that came, the later steps say by how much. This
        is Retrace (Munos et al. 2016), with a longer trace for a longer horizon.
        """
        trace, later, targets = 1 - self.horizon**-0.5, steps[-1].drawn["risk"], []
        for step in reversed(steps):
            error = np.where(step.drawn["placement"] < 0, 0, later - step.drawn["risk"])
            corrected = step.expected + trace * step.likelihood * error
            bounds = step.expected / _LARGEST_CORRECTION, step.expected * _LARGEST_CORRECTION
            later = np.minimum(self.discounted(corrected.clip(*bounds)), 1)
            targets.append(np.log(later + _TINY))
        return np.array(targets[::-1])

    def rolled_out(self, states: Array, draws: Floats, on_pieces: OnPieces) -> Floats:
        """The log risk of states after a steered piece for each row of `draws`, [piece, state].

        It leans less on the critic, whose errors on the first boards drop out.
        """
        log_risks, believed, alive = np.zeros(len(states)), *np.ones((2, len(states)))
        for own_draws in draws:
            step = self.step(states, np.array([True]), np.zeros(1), own_draws)
            log_risks += alive * np.log((self.discounted(step.expected) + _TINY) / believed)
            states, believed = step.drawn["after"].copy(), step.drawn["risk"] + _TINY
            alive *= step.drawn["placement"] >= 0
            on_pieces(len(states))
        return log_risks

    def walk(self, states: Array, seed: int, on_pieces: OnPieces) -> Harvest:
        """STEPS pieces in a group of chains, which stand on the STATE records `states`."""
        rng, path, steps = np.random.default_rng(seed), [], []
        for _ in range(STEPS):
            path.append(states)
            steps.append(step := self.step(states, _IS_STEERED, _PUSHES, rng.random(GROUP)))
            starts_again = (step.drawn["placement"] < 0) & _IS_STEERED
            ordinary = states[rng.integers(_ORDINARY, size=GROUP)]
            states = np.where(starts_again, ordinary, step.drawn["after"])
            on_pieces(GROUP)
        visited, targets = np.concatenate(path), self.targets(steps).ravel()
        sides, placements = self._close_calls(visited, steps, rng)
        calls, log_risks = judged_afterstates(self.critic, sides, placements)
        if self.rollout and len(calls):
            sides["rows"] = calls[:, AFTER]
            # Both sides of a call get the same random numbers, so mostly the same pieces.
            draws = rng.random((self.rollout, len(calls) // 2)).repeat(2, axis=1)
            log_risks = self.rolled_out(sides, draws, on_pieces)
            visited, targets = np.concatenate([visited, sides]), np.append(targets, log_risks)
        verdicts = (log_risks[::2] - log_risks[1::2]).clip(-_LARGEST_VERDICT, _LARGEST_VERDICT)
        clear_calls, _ = judged_afterstates(
            self.critic, *self._clear_calls(path[-1], steps[-1], rng)
        )
        pairs = (each.reshape(-1, 2, *each.shape[1:]) for each in (calls, clear_calls))
        return Harvest(states, visited, targets, next(pairs), verdicts, next(pairs))

    def _clear_calls(
        self, states: Array, step: Step, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """As `_close_calls`, with rivals drawn evenly from the placements that are not fatal."""
        index, rivals = np.nonzero(np.isfinite(step.margins) & (self.lead is not None))
        drawn = rng.permutation(len(index))[:_CLEAR_CALLS]
        index, rivals = index[drawn], rivals[drawn]
        chosen = step.replies["placement"][
            index, np.searchsorted(FIRST_PLACEMENTS, rivals, "right") - 1
        ]
        return states[index.repeat(2)], np.column_stack([chosen, rivals]).ravel()

    def _close_calls(
        self, visited: Array, steps: list[Step], rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """For each chosen move and then its rival: the board and the bag, and the placement."""
        if self.lead is None:
            return visited[:0], np.zeros(0, np.int64)
        margins, replies, chances = (
            np.concatenate([getattr(step, name) for step in steps])
            for name in ("margins", "replies", "chances")
        )
        chances *= np.tile(_IS_STEERED, STEPS)[:, None]
        rivals = draw_rivals(margins, replies, chances, rng.random(chances.shape), self.lead)
        index, piece = np.nonzero(rivals >= 0)
        chosen, sides = replies[index, piece], visited[index]
        sides["dealt"] = chosen["after"]["dealt"]
        return sides.repeat(2), np.column_stack([chosen["placement"], rivals[index, piece]]).ravel()
