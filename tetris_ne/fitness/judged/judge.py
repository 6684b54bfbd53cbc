"""Keeps the critic up to date with the network, and has it judge a sample of close calls."""

import math
from dataclasses import replace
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


class Judge:
    def __init__(
        self, pool: Pool, backend: type[Backend], rules: Rules, horizon: int, saved: State
    ) -> None:
        self._pool, self._backend, self._rules, self._horizon = pool, backend, rules, horizon
        self._game = np.frombuffer(f"{rules}, horizon {horizon}".encode(), np.uint8)
        # A critic of another game is of no use.
        self._saved = dict(saved) if np.array_equal(saved.get("risk_game", []), self._game) else {}
        self.age = int(self._saved.get("risk_age", 0))  # in generations
        self._usual = float(self._saved.get("risk_usual", 0))

    def state(self) -> State:
        own = {name: self._saved[name] for name in ("risk_critic", "risk_chains")}
        return own | {
            "risk_game": self._game,
            "risk_age": np.array(self.age),
            "risk_usual": np.array(self._usual),
        }

    def close_calls(
        self, genes: Floats, boards: int, rollout: int, seed: int, on_progress: OnProgress
    ) -> CloseCalls:
        """From about that many `boards`, on which the critic learns too."""
        groups = int(np.clip(boards // (GROUP * _STEPS_PER_GENERATION), 1, _MOST_GROUPS))
        walks, warm_up = math.ceil(boards / (groups * GROUP * STEPS)), 0
        if not self.age:
            self._saved["risk_critic"] = self._new_critic(genes, boards, seed)
            self._saved["risk_chains"] = np.zeros((1, GROUP), STATE)
            warm_up = math.ceil(_WARM_UP_HORIZONS * self._horizon / STEPS)
        critic = self._saved["risk_critic"] = self._saved["risk_critic"].copy()
        chains = list(np.resize(self._saved["risk_chains"], (groups, GROUP)))
        walker = Walker(
            genes, self._backend, self._rules, critic, self._horizon, rollout, 0.0, None
        )
        harvests: list[Harvest] = []
        calls, pieces = [], 0
        for walk in range(warm_up + walks):
            lead = (
                self._pool.here(partial(self._lead, genes, chains))
                if walk == warm_up
                else walker.lead
            )
            # The critic learns from one walk while a copy of it steers the next.
            walker = replace(walker, critic=critic.copy(), lead=lead, usual_risk=self._usual)
            learning = self._pool.submit_here(
                partial(self._learn, harvests, private_seed(seed, walk))
            )
            seeds = (private_seed(seed, walk, group) for group in range(groups))
            harvests = self._pool.map(
                partial(walker.walk, *own) for own in zip(chains, seeds, strict=True)
            )
            self._pool.results([learning])
            self._usual = usual_risk(harvests) * self._rules.can_recover
            chains = [harvest.ends for harvest in harvests]
            calls += [(each.calls, each.verdicts, each.clear_calls) for each in harvests]
            pieces += sum(GROUP * STEPS + 2 * rollout * len(each.calls) for each in harvests)
            on_progress((walk + 1) / (warm_up + walks))
        self._pool.here(partial(self._learn, harvests, seed))
        self._saved["risk_chains"], self.age = np.array(chains), self.age + 1
        close, verdicts, clear = map(np.concatenate, zip(*calls, strict=True))
        order = np.random.default_rng(seed).permutation(len(verdicts))
        shuffled = close[order], verdicts[order].astype(np.float32)
        return CloseCalls(*shuffled, clear, walker.lead or 1.0, pieces)

    def _new_critic(self, genes: Floats, boards: int, seed: int) -> Array:
        """It first believes that log risk rises evenly with the stack, from what a trial finds."""
        trial = Trial(self._rules, budget=max(4 * boards, MIN_SPLITTING_BUDGET), splitting=True)
        lines = trial.score(total(try_in_parts(self._pool, genes, trial, seed, self._backend)))
        on_empty = -min(math.log1p(lines * PIECES_PER_LINE / self._horizon), self._rules.height)
        fullness = np.arange(HEIGHT_SUMS) / (WIDTH * self._rules.height)
        critic = new_critic(np.random.default_rng(seed), ALL_INPUTS)
        critic[-HEIGHT_SUMS:, 0] = on_empty * (1 - fullness) / VOTES[0]  # unit 0 is linear
        return critic

    def _lead(self, genes: Floats, chains: list[Array], _: OnPieces) -> float:
        return usual_lead(
            ready(self._backend, genes).margins(np.concatenate(chains)["rows"], self._rules)
        )

    def _learn(self, harvests: list[Harvest], seed: int, _: OnPieces) -> None:
        if harvests:
            boards = np.concatenate([harvest.boards for harvest in harvests])
            targets = np.concatenate([harvest.targets for harvest in harvests])
            order = np.random.default_rng(seed).permutation(len(boards))
            rate = max(_FIRST_RATE * _RATE_DECAY**self.age, _LEAST_RATE)
            learn(
                self._saved["risk_critic"],
                boards[order],
                targets[order],
                self._rules.is_symmetric,
                rate,
            )
