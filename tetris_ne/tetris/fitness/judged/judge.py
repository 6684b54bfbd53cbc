"""Follows the network's play in chains, and keeps the critic up to date with it."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.method.evolution.game import Play
from tetris_ne.method.evolution.rivals import usual_lead
from tetris_ne.method.search.base import State
from tetris_ne.seeds import private_seed
from tetris_ne.tetris.engine.backend import Backend
from tetris_ne.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, Trial, total, try_in_parts
from tetris_ne.tetris.fitness.critic.critic import new_critic, restored_critic
from tetris_ne.tetris.fitness.critic.hidden import LINEAR_UNIT, VOTES
from tetris_ne.tetris.fitness.critic.inputs import HEIGHT_SUM_AT, HEIGHT_SUMS
from tetris_ne.tetris.fitness.judged.chains import (
    CHAINS_PER_GROUP,
    STEPS_PER_SEGMENT,
    ChainPlayer,
    Segment,
    usual_loss,
)
from tetris_ne.tetris.fitness.judged.loss import (
    STATE,
    TINY_LOSS,
    costs_of_clears,
    learn,
    new_states,
)
from tetris_ne.tetris.fitness.judged.moves import moves_under
from tetris_ne.tetris.fitness.judged.steering import Steering
from tetris_ne.tetris.fitness.judged.targets import Targets
from tetris_ne.tetris.game.rules import Rules
from tetris_ne.workers.pool import OnPieces, OnProgress, Pool

# A chain takes this many steps a generation, unless that would make for more than the most groups.
_STEPS_PER_GENERATION = 128
_MOST_GROUPS = 16
# The trial that gives a new critic its first belief plays this many pieces for each board.
_TRIAL_PIECES_PER_BOARD = 4
# As `Targets` takes them. Points need a larger loss to be left, since their costs are added to it.
_BACKGROUND_SHARES = {"lines": 0.06, "points": 0.01}
# The critic's learning rate starts high, and falls each generation to a floor.
_FIRST_RATE = 0.0012
_RATE_DECAY = 0.88
_LEAST_RATE = 0.0003


@dataclass(frozen=True, kw_only=True)
class Effort:
    """How much and how widely a judge samples in a generation, and how hard its critic learns."""

    boards: int
    rollout: int  # pieces played after each side of a close call
    # A new critic learns alone for this many horizons. A network that trusted it sooner could fall.
    warm_up: int = 8
    reach: float = 2  # of a close call, as a factor on the usual lead
    passes: int = 3  # of the critic over each round's boards
    rate: float = 2.5  # a factor on its learning rate


class TetrisJudge:
    """The critic and its chains, which last from one generation, and one stage, to the next.

    `age` counts the generations that the critic has learned from.
    """

    def __init__(
        self,
        pool: Pool,
        backend: type[Backend],
        rules: Rules,
        horizon: int,
        saved: State,
        effort: Effort,
    ) -> None:
        self._effort = effort
        self._pool = pool
        self._backend = backend
        self._rules = rules
        self._horizon = horizon
        self._background_share = _BACKGROUND_SHARES[rules.unit]
        # The pieces in which a change in the critic's values dies away.
        self._settling = min(horizon, 1 / self._background_share) if rules.scoring else horizon
        self._critic = new_critic(np.random.default_rng(0))  # until the first generation's
        self._chains = new_states((1, CHAINS_PER_GROUP), rules)  # [group, chain]
        self._usual_loss = 0.0
        self._unlearned: list[Segment] = []  # the last round of the last play
        self.age = 0
        if "risk_critic" in saved:
            self._critic = restored_critic(saved["risk_critic"])
            self._chains = saved["risk_chains"].astype(STATE)
            self._usual_loss = float(saved["risk_usual_risk"])
            self.age = int(saved["risk_age"])

    def state(self) -> State:
        """Return the arrays from which a judge goes on exactly, as saved runs name them."""
        return {
            "risk_critic": self._critic.copy(),
            "risk_chains": self._chains.copy(),
            "risk_age": np.array(self.age),
            "risk_usual_risk": np.array(self._usual_loss),
        }

    def follow_play(self, genes: Floats, seed: int, on_progress: OnProgress) -> Play:
        """Follow the play of the network `genes` in the chains.

        While each round of segments is played, the critic learns from the round before.
        """
        boards = self._effort.boards
        wanted_groups = boards // (CHAINS_PER_GROUP * _STEPS_PER_GENERATION)
        groups = min(max(wanted_groups, 1), _MOST_GROUPS)
        rounds = math.ceil(boards / (groups * CHAINS_PER_GROUP * STEPS_PER_SEGMENT))
        warm_up_rounds = 0
        if not self.age:
            self._critic = self._new_critic(genes, boards, seed)
            warm_up_rounds = math.ceil(self._effort.warm_up * self._settling / STEPS_PER_SEGMENT)
        self._chains = np.resize(self._chains, (groups, CHAINS_PER_GROUP))

        segments: list[Segment] = []
        calls = []
        steered = []
        pieces = 0
        lead = None
        for number in range(warm_up_rounds + rounds):
            if number == warm_up_rounds:
                lead = self._pool.here(partial(self._usual_lead, genes))
            player = self._player(genes, lead)
            learning = self._pool.submit_here(
                partial(self._learn, segments, private_seed(seed, number))
            )
            segments = self._play_round(player, seed, number)
            self._pool.results([learning])
            calls += [segment.calls for segment in segments]
            if number >= warm_up_rounds:
                steered += [segment.steered_boards() for segment in segments]
            pieces += sum(segment.pieces for segment in segments)
            on_progress((number + 1) / (warm_up_rounds + rounds))
        self._unlearned = segments
        return Play(calls=calls, positions=np.concatenate(steered), lead=lead or 1.0, pieces=pieces)

    def finish_learning(self, seed: int) -> None:
        """Teach the critic the last round of a generation's play."""
        self._pool.here(partial(self._learn, self._unlearned, seed))
        self.age += 1

    def change_of_loss(self, old: Floats, new: Floats, positions: Array) -> Floats:
        """Return how much worse the next piece is under the `new` network, in log loss.

        `positions` is STATE [position].
        """

        def log_losses(genes: Floats, _: OnPieces) -> Floats:
            step = self._steering(genes).step(positions, draws=np.zeros(len(positions)))
            return np.log(step.expected_loss + TINY_LOSS)

        before, after = self._pool.map_here(partial(log_losses, genes) for genes in (old, new))
        return after - before

    def _steering(self, genes: Floats) -> Steering:
        critic = self._critic.copy()  # the original goes on learning meanwhile
        return Steering(genes=genes, backend=self._backend, rules=self._rules, critic=critic)

    def _player(self, genes: Floats, lead: float | None) -> ChainPlayer:
        return ChainPlayer(
            steering=self._steering(genes),
            targets=Targets(self._horizon, self._usual_loss, self._background_share),
            rollout=self._effort.rollout,
            lead=None if lead is None else lead * self._effort.reach,
        )

    def _play_round(self, player: ChainPlayer, seed: int, number: int) -> list[Segment]:
        """Advance every group by one segment, in the round of that `number`."""
        segments = self._pool.map(
            partial(player.play_segment, states, private_seed(seed, number, group))
            for group, states in enumerate(self._chains)
        )
        self._chains = np.array([segment.ends for segment in segments])
        # Where damage piles up all game, no loss is mere background.
        has_a_background = self._rules.can_recover or self._rules.scoring
        self._usual_loss = usual_loss(segments) if has_a_background else 0.0
        return segments

    def _new_critic(self, genes: Floats, boards: int, seed: int) -> Array:
        """Return a critic that believes log loss to rise evenly with the stack, up to 0."""
        budget = max(_TRIAL_PIECES_PER_BOARD * boards, MIN_SPLITTING_BUDGET)
        trial = Trial(self._rules, budget=budget, splitting=True)
        lines = trial.score(total(try_in_parts(self._pool, genes, trial, seed, self._backend)))
        horizons_per_game = lines * self._rules.pieces_per_line / self._horizon
        by_death = -min(math.log1p(horizons_per_game), self._rules.height)
        with np.errstate(divide="ignore"):
            on_an_empty_board = min(np.logaddexp(by_death, np.log(self._loss_of_singles())), 0)
        fullness = np.arange(HEIGHT_SUMS) / (self._rules.width * self._rules.height)
        critic = new_critic(np.random.default_rng(seed))
        of_height_sums = critic[HEIGHT_SUM_AT : HEIGHT_SUM_AT + HEIGHT_SUMS]
        of_height_sums[:, LINEAR_UNIT] = on_an_empty_board * (1 - fullness) / VOTES[LINEAR_UNIT]
        return critic

    def _loss_of_singles(self) -> float:
        """Return the loss of a player that never dies, and clears one line at a time."""
        cost_per_piece = costs_of_clears(self._rules)[1] / self._rules.pieces_per_line
        return float(cost_per_piece * self._settling)

    def _usual_lead(self, genes: Floats, _: OnPieces) -> float:
        scores = self._steering(genes).scores(self._chains.ravel())
        return usual_lead(scores, moves_under(self._rules).firsts)

    def _learn(self, segments: list[Segment], seed: int, _: OnPieces) -> None:
        if not segments:
            return
        boards = np.concatenate([segment.boards for segment in segments])
        targets = np.concatenate([segment.targets for segment in segments])
        rng = np.random.default_rng(seed)
        rate = self._effort.rate * max(_FIRST_RATE * _RATE_DECAY**self.age, _LEAST_RATE)
        for _pass in range(self._effort.passes):
            order = rng.permutation(len(boards))
            learn(self._critic, boards[order], targets[order], self._rules, rate=rate)
