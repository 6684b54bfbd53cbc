"""Keeps the critic up to date with the network, and has it judge a sample of close calls."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tetris_ne.arrays import Array, Floats
from tetris_ne.engine.backend import Backend, OnPieces
from tetris_ne.engine.backends import ready
from tetris_ne.engine.workers.pool import OnProgress, Pool
from tetris_ne.evaluation.trials import MIN_SPLITTING_BUDGET, Trial, total, try_in_parts
from tetris_ne.fitness.critic.critic import new_critic
from tetris_ne.fitness.critic.hidden import VOTES
from tetris_ne.fitness.critic.inputs import ALL_INPUTS, HEIGHT_SUMS
from tetris_ne.fitness.judged.chains import GROUP, STEPS, Harvest, Walker, usual_risk
from tetris_ne.fitness.judged.gain import CloseCalls
from tetris_ne.fitness.judged.risk import STATE, learn
from tetris_ne.fitness.judged.rivals import usual_lead
from tetris_ne.game.games import PIECES_PER_LINE
from tetris_ne.game.pieces import WIDTH
from tetris_ne.game.rules import Rules
from tetris_ne.game.streams import private_seed
from tetris_ne.search.base import State

# A chain takes this many steps a generation, unless that would make for more than the most groups.
_STEPS_PER_GENERATION, _MOST_GROUPS = 128, 16
# A new critic learns alone for this many horizons. A network that trusted it sooner could collapse.
_WARM_UP_HORIZONS = 8
# The critic's learning rate starts high, and falls each generation to a floor.
_FIRST_RATE, _RATE_DECAY, _LEAST_RATE = 0.0012, 0.88, 0.0003


@dataclass
class _Memory:
    """What lasts from one generation, and one stage, to the next."""

    critic: Array
    chains: Array  # STATE [group, chain]
    age: int = 0  # in generations
    usual_risk: float = 0.0


class Judge:
    def __init__(
        self, pool: Pool, backend: type[Backend], rules: Rules, horizon: int, saved: State
    ) -> None:
        self._pool, self._backend, self._rules, self._horizon = pool, backend, rules, horizon
        self._game = np.frombuffer(f"{rules}, horizon {horizon}".encode(), np.uint8)
        self._memory = _Memory(np.empty(0), np.zeros((1, GROUP), STATE))
        # A critic of another game is of no use.
        if np.array_equal(saved.get("risk_game", []), self._game):
            critic, chains, age, usual = (saved[f"risk_{name}"] for name in vars(self._memory))
            self._memory = _Memory(critic.copy(), chains, int(age), float(usual))

    @property
    def age(self) -> int:
        return self._memory.age

    def state(self) -> State:
        kept = vars(self._memory) | {"game": self._game}
        return {f"risk_{name}": np.array(value) for name, value in kept.items()}

    def close_calls(
        self, genes: Floats, boards: int, rollout: int, seed: int, on_progress: OnProgress
    ) -> CloseCalls:
        """From about that many `boards`, on which the critic learns too."""
        groups = int(np.clip(boards // (GROUP * _STEPS_PER_GENERATION), 1, _MOST_GROUPS))
        walks, warm_up = math.ceil(boards / (groups * GROUP * STEPS)), 0
        memory = self._memory
        if not memory.age:
            memory.critic = self._new_critic(genes, boards, seed)
            warm_up = math.ceil(_WARM_UP_HORIZONS * self._horizon / STEPS)
        memory.chains = np.resize(memory.chains, (groups, GROUP))
        walker_with = partial(Walker, genes, self._backend, self._rules, self._horizon, rollout)
        harvests: list[Harvest] = []
        calls, pieces, lead = [], 0, None
        for walk in range(warm_up + walks):
            if walk == warm_up:
                lead = self._pool.here(partial(self._lead, genes))
            walker = walker_with(memory.critic.copy(), memory.usual_risk, lead)
            harvests = self._walk(walker, harvests, partial(private_seed, seed, walk))
            calls += [(each.calls, each.verdicts, each.clear_calls) for each in harvests]
            pieces += sum(GROUP * STEPS + 2 * rollout * len(each.calls) for each in harvests)
            on_progress((walk + 1) / (warm_up + walks))
        self._pool.here(partial(self._learn, harvests, seed))
        memory.age += 1
        close, verdicts, clear = map(np.concatenate, zip(*calls, strict=True))
        order = np.random.default_rng(seed).permutation(len(verdicts))
        shuffled = close[order], verdicts[order].astype(np.float32)
        return CloseCalls(*shuffled, clear, lead or 1.0, pieces)

    def _walk(self, walker: Walker, last: list[Harvest], seed: Callable[..., int]) -> list[Harvest]:
        """The critic learns from the last walk while the walker's copy of it steers this one."""
        learning = self._pool.submit_here(partial(self._learn, last, seed()))
        groups = enumerate(self._memory.chains)
        harvests = self._pool.map(partial(walker.walk, own, seed(group)) for group, own in groups)
        self._pool.results([learning])
        self._memory.usual_risk = usual_risk(harvests) * self._rules.can_recover
        self._memory.chains = np.array([harvest.ends for harvest in harvests])
        return harvests

    def _new_critic(self, genes: Floats, boards: int, seed: int) -> Array:
        """It first believes that log risk rises evenly with the stack, from what a trial finds."""
        trial = Trial(self._rules, budget=max(4 * boards, MIN_SPLITTING_BUDGET), splitting=True)
        lines = trial.score(total(try_in_parts(self._pool, genes, trial, seed, self._backend)))
        on_empty = -min(math.log1p(lines * PIECES_PER_LINE / self._horizon), self._rules.height)
        fullness = np.arange(HEIGHT_SUMS) / (WIDTH * self._rules.height)
        critic = new_critic(np.random.default_rng(seed), ALL_INPUTS)
        critic[-HEIGHT_SUMS:, 0] = on_empty * (1 - fullness) / VOTES[0]  # unit 0 is linear
        return critic

    def _lead(self, genes: Floats, _: OnPieces) -> float:
        rows = self._memory.chains.ravel()["rows"]
        return usual_lead(ready(self._backend, genes).margins(rows, self._rules))

    def _learn(self, harvests: list[Harvest], seed: int, _: OnPieces) -> None:
        if harvests:
            boards = np.concatenate([harvest.boards for harvest in harvests])
            targets = np.concatenate([harvest.targets for harvest in harvests])
            order = np.random.default_rng(seed).permutation(len(boards))
            rate, mirror = (
                max(_FIRST_RATE * _RATE_DECAY**self.age, _LEAST_RATE),
                self._rules.is_symmetric,
            )
            learn(self._memory.critic, boards[order], targets[order], mirror, rate)
