"""Chains of boards under the network's play, which give the critic's targets and the close calls.

Deaths are rare, so most chains are *steered*: the next piece is drawn in proportion to its odds
times a power of the risk after it. At the power 1 a chain follows the paths that really end in
death, and so meets each decision as often as it matters.
"""

from dataclasses import dataclass

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, OnPieces
from tetris_ne.engine.backends import ready
from tetris_ne.fitness.judged.risk import judged_afterstates, replies_on
from tetris_ne.fitness.judged.rivals import draw_rivals
from tetris_ne.game.rules import Rules
from tetris_ne.network.genes import AFTER

# A group has ordinary chains, from whose boards the others start again when they die, and a few
# that are steered harder, so that the critic keeps seeing deaths on a tall board.
_ORDINARY = 8
_POWERS = np.concatenate([np.zeros(_ORDINARY), np.ones(44), np.linspace(1.1, 2, 12)])
GROUP = len(_POWERS)
STEPS = 16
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
    ends: Array  # [chain, row]: where the chains now stand
    boards: Array  # [board, row], for the critic to learn from
    targets: Floats  # [board]: their log risk
    calls: Array  # [close call, chosen or rival, input, row]
    verdicts: Floats  # [close call]: how much safer the rival is, in log risk


@dataclass(frozen=True)
class Walker:
    """All that a worker needs to advance a group of chains."""

    genes: Floats
    backend: type[Backend]
    rules: Rules
    critic: Array
    horizon: int
    rollout: int
    lead: float | None  # of the network's usual choice; without it, no close calls are drawn

    @property
    def discount(self) -> float:
        return 1 - 1 / self.horizon

    def step(self, rows: Array, powers: Floats, draws: Floats) -> Step:
        margins = ready(self.backend, self.genes).margins(rows, self.rules)
        replies, odds = replies_on(self.critic, rows, margins), np.array(self.rules.odds)
        odds /= odds.sum()
        chances = odds * replies["risk"] ** powers[:, None] + _TINY * (odds > 0)
        marks = chances.cumsum(axis=1)
        each, pieces = np.arange(len(rows)), (marks <= draws[:, None] * marks[:, -1:]).sum(axis=1)
        chances /= marks[:, -1:]
        likelihood = odds[pieces] / chances[each, pieces]
        return Step(
            margins, replies, chances, replies["risk"] @ odds, replies[each, pieces], likelihood
        )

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
            later = np.minimum(self.discount * corrected.clip(*bounds), 1)
            targets.append(np.log(later + _TINY))
        return np.array(targets[::-1])

    def rolled_out(self, rows: Array, draws: Floats, on_pieces: OnPieces) -> Floats:
        """The log risk of boards after a steered piece for each row of `draws`, [piece, board].

        It leans less on the critic, whose errors on the first boards drop out.
        """
        log_risks, believed, alive = np.zeros(len(rows)), np.ones(len(rows)), np.ones(len(rows))
        for own_draws in draws:
            step = self.step(rows, np.ones(len(rows)), own_draws)
            log_risks += alive * np.log((self.discount * step.expected + _TINY) / believed)
            rows, believed = step.drawn["after"].copy(), step.drawn["risk"] + _TINY
            alive *= step.drawn["placement"] >= 0
            on_pieces(len(rows))
        return log_risks

    def walk(self, rows: Array, seed: int, on_pieces: OnPieces) -> Harvest:
        """STEPS pieces in a group of chains, which stand on `rows`, [chain, row]."""
        rng, boards, steps = np.random.default_rng(seed), [], []
        for draws, restarts in zip(
            rng.random((STEPS, GROUP)), rng.integers(_ORDINARY, size=(STEPS, GROUP)), strict=True
        ):
            boards.append(rows)
            steps.append(step := self.step(rows, _POWERS, draws))
            starts_again = (step.drawn["placement"] < 0) & (_POWERS > 0)
            rows = np.where(starts_again[:, None], rows[restarts], step.drawn["after"])
            on_pieces(GROUP)
        visited, targets = np.concatenate(boards), self.targets(steps).ravel()
        before, placements = self._close_calls(visited, steps, rng)
        calls, log_risks = judged_afterstates(self.critic, before, placements)
        if self.rollout and len(calls):
            # Both sides of a call get the same random numbers, so mostly the same pieces.
            draws, afters = (
                rng.random((self.rollout, len(calls) // 2)).repeat(2, axis=1),
                calls[:, AFTER].copy(),
            )
            log_risks = self.rolled_out(afters, draws, on_pieces)
            visited, targets = (
                np.concatenate([visited, afters]),
                np.concatenate([targets, log_risks]),
            )
        verdicts = (log_risks[::2] - log_risks[1::2]).clip(-_LARGEST_VERDICT, _LARGEST_VERDICT)
        return Harvest(rows, visited, targets, calls.reshape(-1, 2, *calls.shape[1:]), verdicts)

    def _close_calls(
        self, visited: Array, steps: list[Step], rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """The board and the placement of each chosen move, and then of its rival."""
        if self.lead is None:
            return visited[:0], np.zeros(0, np.int64)
        margins, replies, chances = (
            np.concatenate([getattr(step, name) for step in steps])
            for name in ("margins", "replies", "chances")
        )
        chances *= np.tile(_POWERS > 0, STEPS)[:, None]
        rivals = draw_rivals(margins, replies, chances, rng.random(chances.shape), self.lead)
        index, piece = np.nonzero(rivals >= 0)
        placements = np.column_stack([replies["placement"][index, piece], rivals[index, piece]])
        return visited[index.repeat(2)], placements.ravel()
