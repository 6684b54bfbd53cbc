"""Importance-sampled play, which gives the critic's targets and the near-tied pairs.

Deaths are rare. So a *biased* trajectory draws its next piece in proportion to its odds times the
cost after it. It follows the paths on which games are really lost, and so meets each decision as
often as it matters. Likelihood ratios keep the targets fair.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from tetris_ne.evaluation.matches import ready
from tetris_ne.games.tetris.network.genes import AFTER, LOCKED
from tetris_ne.games.tetris.rules.pieces import SCORED_TUCKS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import tables_of
from tetris_ne.games.tetris.training import cost_to_go
from tetris_ne.games.tetris.training.td_targets import Step, TdTargets
from tetris_ne.method.pairs import Pairs, advantages_of
from tetris_ne.method.rivals import NO_RIVAL, draw_rivals
from tetris_ne.networks.genome import Genome
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves

# A group has ordinary trajectories, from whose boards the others start again when they die.
_ORDINARY = 8
_BIASED = 44
# These are biased too, and also pushed towards a higher stack, by so much log chance a row. On a
# tall board the critic would otherwise never see the way to death, and so never lead along it.
_PUSHED = np.linspace(0.5, 4, 12)
_PUSHES = np.concatenate([np.zeros(_ORDINARY + _BIASED), _PUSHED])
GROUP_SIZE = len(_PUSHES)
_IS_BIASED = np.arange(GROUP_SIZE) >= _ORDINARY
STEPS_PER_SEGMENT = 16
_STEPS_APART = 8
_ANCHORING_PAIRS_PER_SEGMENT = 96
_TUCKS_GAP = 0.15  # in usual gaps


@dataclass(frozen=True)
class Segment:
    """What a group of trajectories met in STEPS_PER_SEGMENT pieces."""

    ends: Array  # STATE [trajectory]: where they now stand
    boards: Array  # STATE [board], for the critic to learn from: those visited, then the pairs'
    targets: Floats  # [board]: their log cost-to-go
    pairs: Pairs
    pieces: int  # played in the trajectories and in the rollouts

    def biased_boards(self) -> Array:
        """Return STATE [board] from the biased trajectories, far enough apart to differ."""
        return _by_step(self.boards)[::_STEPS_APART, _IS_BIASED].ravel()

    def ordinary_targets(self) -> Floats:
        """Return the targets of the boards of the ordinary trajectories."""
        return _by_step(self.targets)[:, :_ORDINARY]


def _by_step(values: Array) -> Array:
    return values[: STEPS_PER_SEGMENT * GROUP_SIZE].reshape(STEPS_PER_SEGMENT, GROUP_SIZE)


@dataclass(frozen=True, kw_only=True)
class Sampler:
    """A network that plays, and the critic that biases its pieces."""

    genes: Floats  # [module, 32]
    genome: Genome
    backend: Any
    rules: Rules
    critic: Array
    targets: TdTargets
    rollout: int = 0  # pieces played after each move of a near-tied pair

    def scores(self, states: Array) -> Floats:
        """Return the network's scores, [board, move], on STATE [board]."""
        of_placements = ready(self.backend, self.genes).scores(
            states["rows"], self.rules, states["lines"]
        )
        return cost_to_go.moves_under(self.rules).scores(of_placements, states["held"])

    def step(
        self,
        states: Array,
        draws: Floats,
        is_biased: Array | bool = True,
        pushes: Floats | float = 0.0,
    ) -> Step:
        """Play one piece on each of STATE [trajectory], with a uniform number of `draws` for each.

        A push adds so much log chance to a piece for each row of the stack after it. Both
        `is_biased` and `pushes` are [trajectory], or one value for all.
        """
        scores = self.scores(states)
        replies = cost_to_go.replies_on(self.critic, states, scores, self.rules)
        costs = replies["cost"] + replies["cost_to_go"]
        odds = tables_of(self.rules.dealer).odds[states["dealt"]]
        odds /= odds.sum(axis=1, keepdims=True)

        push_factors = np.exp(np.reshape(pushes, (-1, 1)) * replies["mean_height"])
        biases = (costs + cost_to_go.TINY_COST) * push_factors
        chances = odds * np.where(np.reshape(is_biased, (-1, 1)), biases, 1)
        running_sums = chances.cumsum(axis=1)
        totals = running_sums[:, -1:]
        pieces = (running_sums <= draws[:, None] * totals).sum(axis=1)
        chances /= totals

        each = np.arange(len(states))
        return Step(
            scores=scores,
            replies=replies,
            chances=chances,
            expected_cost=(costs * odds).sum(axis=1),
            played=replies[each, pieces],
            likelihood_ratio=odds[each, pieces] / chances[each, pieces],
        )

    def play_segment(
        self, states: Array, usual_gap: float | None, seed: int, on_moves: OnMoves
    ) -> Segment:
        """Go on from a group's STATE [trajectory]. Without a `usual_gap`, no pairs are drawn."""
        rng = np.random.default_rng(seed)
        pushes = 0.0 if self.rules.taps else _PUSHES  # under gravity deaths are common enough
        path = []
        steps = []
        for _ in range(STEPS_PER_SEGMENT):
            step = self.step(states, rng.random(GROUP_SIZE), _IS_BIASED, pushes)
            path.append(states)
            steps.append(step)
            ordinary = states[rng.integers(_ORDINARY, size=GROUP_SIZE)]
            states = np.where(step.died & _IS_BIASED, ordinary, step.played["after"])
            on_moves(GROUP_SIZE)
        boards = np.concatenate(path)
        targets = self.targets.along(steps).ravel()
        states[cost_to_go.is_past_the_end(states, self.rules)] = cost_to_go.new_states(
            1, self.rules
        )

        drawn = cost_to_go.new_states(0, self.rules), np.zeros(0, np.int64)
        if usual_gap:
            drawn = self._near_tied_moves(boards, steps, usual_gap, rng)
        lines = drawn[0]["lines"].copy()
        near_tied, log_costs = cost_to_go.valued_afterstates(self.critic, *drawn, self.rules)
        if self.rollout and len(near_tied):
            afterwards = drawn[0].copy()
            afterwards["rows"] = near_tied[:, AFTER]
            # Both moves of a pair get the same random numbers, so mostly the same pieces.
            draws = rng.random((self.rollout, len(near_tied) // 2)).repeat(2, axis=1)
            log_costs = self.targets.rolled_out(self._rollout(afterwards, draws, on_moves))
            boards = np.concatenate([boards, afterwards])
            targets = np.append(targets, log_costs)

        anchoring, anchoring_lines = near_tied[:0], lines[:0]
        if usual_gap:
            drawn = self._anchoring_moves(path[-1], steps[-1], rng)
            anchoring_lines = drawn[0]["lines"].copy()
            anchoring, _ = cost_to_go.valued_afterstates(self.critic, *drawn, self.rules)
        advantages = advantages_of(_in_pairs(self._with_their_clears(near_tied, lines, log_costs)))
        stretches = (
            self.genome.stretches_at(each[::2]).astype(np.int8) for each in (lines, anchoring_lines)
        )
        pairs = Pairs(_in_pairs(near_tied), advantages, _in_pairs(anchoring), *stretches)
        pieces = STEPS_PER_SEGMENT * GROUP_SIZE + self.rollout * len(near_tied)
        return Segment(states, boards, targets, pairs, pieces)

    def _rollout(self, states: Array, draws: Floats, on_moves: OnMoves) -> list[Step]:
        """Return the steps of a biased piece for each of `draws`, [piece, state]."""
        steps = []
        for own_draws in draws:
            steps.append(self.step(states, own_draws))
            states = steps[-1].played["after"].copy()
            on_moves(len(states))
        return steps

    def _near_tied_moves(
        self, visited: Array, steps: list[Step], usual_gap: float, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw pairs on the boards of some steps, which are STATE [step × trajectory]."""
        replies = np.concatenate([step.replies for step in steps])
        chances = np.concatenate([step.chances * _IS_BIASED[:, None] for step in steps])
        scores = np.concatenate([step.scores for step in steps])
        firsts = cost_to_go.moves_under(self.rules).firsts
        if self.rules.taps:
            _bring_tucks_near(scores, firsts, _TUCKS_GAP * usual_gap)
        rivals = draw_rivals(
            scores,
            firsts,
            chosen=replies["move"],
            chances=chances,
            draws=rng.random(chances.shape),
            usual_gap=usual_gap,
        )
        boards, pieces = np.nonzero(rivals != NO_RIVAL)
        return self._paired(visited[boards], replies[boards, pieces], rivals[boards, pieces])

    def _anchoring_moves(
        self, states: Array, step: Step, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Draw pairs whose rival is any move that is not fatal."""
        boards, rivals = np.nonzero(np.isfinite(step.scores))
        drawn = rng.permutation(len(boards))[:_ANCHORING_PAIRS_PER_SEGMENT]
        boards, rivals = boards[drawn], rivals[drawn]
        pieces = np.searchsorted(cost_to_go.moves_under(self.rules).firsts, rivals, "right") - 1
        return self._paired(states[boards], step.replies[boards, pieces], rivals)

    def _paired(self, before: Array, replies: Array, rivals: Array) -> tuple[Array, Array]:
        """Return the states and placements, as `valued_afterstates` takes them, of some pairs.

        Each REPLY's own move is followed by its rival.
        """
        moves = cost_to_go.moves_under(self.rules)
        held = before["held"].repeat(2)
        made = np.column_stack([replies["move"], rivals]).ravel()
        states = replies["after"].repeat(2)
        states["rows"] = before["rows"].repeat(2, axis=0)
        states["lines"] = before["lines"].repeat(2)
        states["held"] = moves.held_after[held, made]
        return states, moves.placements[held, made]

    def _with_their_clears(self, afterstates: Array, lines: Array, log_costs: Floats) -> Floats:
        """Return the log cost of some moves, from the lines before and the log cost-to-go after."""
        cleared = (afterstates[:, LOCKED] == self.rules.full_row).sum(axis=1)
        with np.errstate(divide="ignore"):
            of_clears = np.log(cost_to_go.costs_under(self.rules)[lines, cleared])
        whole: Floats = np.logaddexp(log_costs, of_clears)
        return whole


def _bring_tucks_near(scores: Floats, firsts: Array, gap: float) -> None:
    """Raise each piece's best tuck, in scores [board, move], to within a gap of its best move.

    A network that never tucks rates them far behind, and would otherwise never learn better.
    """
    for own in np.split(scores, firsts[1:-1], axis=1):
        tucks = own[:, -SCORED_TUCKS:]
        boards = np.flatnonzero(np.isfinite(tucks).any(axis=1))
        best = boards, tucks[boards].argmax(axis=1)
        tucks[best] = np.maximum(tucks[best], own[boards].max(axis=1) - gap)


def _in_pairs(moves: Array) -> Array:
    """Return [move, ...] as [pair, chosen or rival, ...]."""
    return moves.reshape(-1, 2, *moves.shape[1:])
