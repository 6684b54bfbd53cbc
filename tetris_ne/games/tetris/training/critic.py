"""Policy evaluation: a value network learns the cost-to-go by temporal differences (Sutton 1988).

It has designed inputs and only teaches. It is no part of the player.
"""

import math
from functools import partial

import numpy as np

from tetris_ne.games.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, TetrisTrial
from tetris_ne.games.tetris.rules.speeds import FIRST_LINES
from tetris_ne.games.tetris.training import cost_to_go
from tetris_ne.games.tetris.training.critic_inputs import HEIGHT_SUM_AT, HEIGHT_SUMS
from tetris_ne.games.tetris.training.td_targets import TdTargets
from tetris_ne.games.tetris.training.trajectories import (
    GROUP_SIZE,
    STEPS_PER_SEGMENT,
    Sampler,
    Segment,
)
from tetris_ne.games.tetris.training.value_network import (
    LINEAR_UNIT,
    VOTES,
    new_critic,
    restored_critic,
)
from tetris_ne.method.optimizers.base import State
from tetris_ne.method.policy_iteration import Experience, JudgedSettings
from tetris_ne.method.rivals import median_gap
from tetris_ne.method.stage import StagePlan
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import OnMoves, OnProgress, Pool, unwatched
from tetris_ne.support.seeds import private_seed

# A trajectory takes this many steps a generation, unless that would make for too many groups.
_STEPS_PER_GENERATION = 128
_MOST_GROUPS = 16
# The trial that gives a new critic its first belief plays this many pieces for each board.
_TRIAL_PIECES_PER_BOARD = 4
# A new critic learns alone for this many horizons. A network that trusted it sooner could fall.
_WARM_UP = 8
_WARM_UP_OF_A_TRAINED_START = 64
# As `TdTargets` takes them. Points need a larger cost to be left, since theirs are added to it.
_BACKGROUND_SHARES = {"lines": 0.06, "points": 0.01}
_LINES_APART = 29
_PASSES = 3  # over each round's boards
# The learning rate starts high, and falls each generation to a floor.
_FIRST_RATE = 0.003
_RATE_DECAY = 0.88
_LEAST_RATE = 0.00075


class TetrisCritic:
    """The value network and its trajectories, which last from one stage to the next."""

    def __init__(
        self, settings: JudgedSettings, horizon: int, plan: StagePlan, pool: Pool, saved: State
    ) -> None:
        rules = plan.rules
        self._settings = settings
        self._plan = plan
        self._pool = pool
        self._rules = rules
        self._horizon = horizon
        self._background_share = _BACKGROUND_SHARES[rules.unit]
        # The pieces in which a change in the values dies away.
        self._settling = min(horizon, 1 / self._background_share) if rules.scoring else horizon
        self._weights = new_critic(np.random.default_rng(0))  # until the first generation's
        self._states = cost_to_go.new_states((1, GROUP_SIZE), rules)  # [group, trajectory]
        self._usual_cost = 0.0
        self._age = 0  # the generations that it has learned from
        if "risk_critic" in saved:
            self._weights = restored_critic(saved["risk_critic"])
            self._states = saved["risk_chains"].astype(cost_to_go.STATE)
            self._usual_cost = float(saved["risk_usual_risk"])
            self._age = int(saved["risk_age"])

    def state(self) -> State:
        """Return the arrays from which it goes on exactly, as saved runs name them."""
        return {
            "risk_critic": self._weights.copy(),
            "risk_chains": self._states.copy(),
            "risk_age": np.array(self._age),
            "risk_usual_risk": np.array(self._usual_cost),
        }

    def evaluate_policy(self, genes: Floats, seed: int, on_progress: OnProgress) -> Experience:
        """Play rounds of segments. During each, the value network learns from the one before."""
        boards = self._settings.boards
        groups = min(max(boards // (GROUP_SIZE * _STEPS_PER_GENERATION), 1), _MOST_GROUPS)
        rounds = math.ceil(boards / (groups * GROUP_SIZE * STEPS_PER_SEGMENT))
        warm_up_rounds = 0
        if not self._age:
            if self._rules.taps:  # or all would pass through the levels together
                self._states["lines"] = np.arange(GROUP_SIZE) * _LINES_APART % FIRST_LINES[2]
            self._weights = self._first_weights(genes, seed)
            horizons = _WARM_UP_OF_A_TRAINED_START if self._plan.has_trained_start else _WARM_UP
            warm_up_rounds = math.ceil(horizons * self._settling / STEPS_PER_SEGMENT)
        self._states = np.resize(self._states, (groups, GROUP_SIZE))

        segments: list[Segment] = []
        pairs = []
        positions = []
        pieces = 0
        usual_gap = 0.0
        for number in range(warm_up_rounds + rounds):
            if number == warm_up_rounds:
                usual_gap = self._pool.here(partial(self._median_gap, genes))
            reach = self._settings.reach * usual_gap
            sampler = self._sampler(genes)
            round_seed = partial(private_seed, seed, number)
            learning = self._pool.submit_here(partial(self._learn, segments, round_seed()))
            segments = self._pool.map(
                partial(sampler.play_segment, states, reach, round_seed(group))
                for group, states in enumerate(self._states)
            )
            self._take_up(segments)
            self._pool.results([learning])
            if usual_gap:
                pairs += [segment.pairs for segment in segments]
                positions += [segment.biased_boards() for segment in segments]
            pieces += sum(segment.pieces for segment in segments)
            on_progress((number + 1) / (warm_up_rounds + rounds))
        self._pool.here(partial(self._learn, segments, seed))
        self._age += 1
        return Experience(pairs, np.concatenate(positions), usual_gap, pieces)

    def change_of_cost(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Compare the two networks' mean cost over the next piece, on STATE [position]."""

        def log_costs(genes: Floats) -> Floats:
            step = self._sampler(genes).step(positions, draws=np.zeros(len(positions)))
            return np.log(step.expected_cost + cost_to_go.TINY_COST)

        before, after = self._pool.apply_here(log_costs, [old, new])
        return after - before

    def _sampler(self, genes: Floats) -> Sampler:
        return Sampler(
            genes=genes,
            genome=self._plan.genome,
            backend=self._plan.backend,
            rules=self._rules,
            critic=self._weights.copy(),  # the original goes on learning meanwhile
            targets=TdTargets(self._horizon, self._usual_cost, self._background_share),
            rollout=self._settings.rollout,
        )

    def _take_up(self, segments: list[Segment]) -> None:
        """Stand where a round has ended."""
        self._states = np.array([segment.ends for segment in segments])
        # Where damage piles up all game, no cost is mere background.
        if self._rules.can_recover or self._rules.scoring:
            log_costs = [segment.ordinary_targets() for segment in segments]
            self._usual_cost = float(np.exp(np.median(log_costs)))

    def _first_weights(self, genes: Floats, seed: int) -> Array:
        """Return a network that believes the log cost to rise evenly with the stack, up to 0."""
        rules = self._rules
        budget = max(_TRIAL_PIECES_PER_BOARD * self._settings.boards, MIN_SPLITTING_BUDGET)
        trial = TetrisTrial(rules, self._plan.backend, budget=budget, splitting=True)
        lines = trial.score(genes, seed, self._pool, unwatched).mean
        horizons_per_game = lines * rules.pieces_per_line / self._horizon
        by_death = -min(math.log1p(horizons_per_game), rules.height)
        # That of a player that never dies, and clears one line at a time.
        by_singles = float(
            cost_to_go.costs_under(rules)[0, 1] / rules.pieces_per_line * self._settling
        )
        with np.errstate(divide="ignore"):
            on_an_empty_board = min(np.logaddexp(by_death, np.log(by_singles)), 0)
        fullness = np.arange(HEIGHT_SUMS) / (rules.width * rules.height)
        weights = new_critic(np.random.default_rng(seed))
        of_height_sums = weights[HEIGHT_SUM_AT : HEIGHT_SUM_AT + HEIGHT_SUMS]
        of_height_sums[:, LINEAR_UNIT] = on_an_empty_board * (1 - fullness) / VOTES[LINEAR_UNIT]
        return weights

    def _median_gap(self, genes: Floats, _: OnMoves) -> float:
        scores = self._sampler(genes).scores(self._states.ravel())
        return median_gap(scores, cost_to_go.moves_under(self._rules).firsts)

    def _learn(self, segments: list[Segment], seed: int, _: OnMoves) -> None:
        if not segments:
            return
        boards = np.concatenate([segment.boards for segment in segments])
        targets = np.concatenate([segment.targets for segment in segments])
        rng = np.random.default_rng(seed)
        rate = max(_FIRST_RATE * _RATE_DECAY**self._age, _LEAST_RATE)
        for _pass in range(_PASSES):
            order = rng.permutation(len(boards))
            cost_to_go.learn(self._weights, boards[order], targets[order], self._rules, rate=rate)
