"""Tetris's own keys of a config, and the config of a run that names none."""

import logging
import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from tetris_ne.errors import InputError
from tetris_ne.games.tetris.evaluation.trials import MIN_SPLITTING_BUDGET, TetrisTrial, is_endless
from tetris_ne.method.direct_search import PlayedSettings
from tetris_ne.method.optimizers.base import MethodSettings, State
from tetris_ne.method.policy_iteration import Critic, JudgedSettings
from tetris_ne.method.stage import (
    MOST_GAMES,
    MOST_MOVES,
    Custom,
    Fitness,
    Games,
    Measure,
    Moves,
    StagePlan,
    Validation,
)
from tetris_ne.networks.genes import GENES, WEIGHT
from tetris_ne.networks.genome import Backend
from tetris_ne.networks.network import Network, rules_in
from tetris_ne.support.arrays import Floats
from tetris_ne.support.pool import Pool
from tetris_ne.support.sections import Flag, Real, Share
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.config_file import load_config, read_config_file
from tetris_ne.training.preparing import checked_config
from tetris_ne.training.schema import ConfigKeys

_DEFAULT_CONFIG = "evolve"
# Settings that do not suit the default's fitness get the search and the fitness of this one.
_FALLBACK_CONFIG = "quick"
_DEFAULT_BUDGET = 20_000
# Pieces of horizon for each row, in games with the I piece and without.
_HORIZON_WITH_I = 6
_HORIZON_WITHOUT_I = 20
# In pieces. Under any discount it pays to put a cost off, so the player stacks up and dies.
_HORIZON_FOR_POINTS = 3000
# Either gives a score to about 7%, or better.
_VALIDATION_BUDGET = 1_600_000
_VALIDATION_GAMES = 800


class TetrisMeasure(Measure):
    """A game, and how much of it a network plays: a budget of pieces, or whole games."""

    amounts: ClassVar[dict[str, int]] = {"budget": MOST_MOVES, "games": MOST_GAMES}
    displaced_keys: ClassVar[dict[str, tuple[str, ...]]] = {
        "budget": ("games", "max_pieces"),
        "games": ("budget", "splitting"),
    }

    budget: Moves | None = None
    games: Games | None = None
    splitting: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _default_budget(cls, data: Any) -> Any:
        data = {} if data is None else data
        if isinstance(data, dict) and data.get("budget") is None and data.get("games") is None:
            return data | {"budget": _DEFAULT_BUDGET}
        return data

    @model_validator(mode="after")
    def _one_measure(self) -> Self:
        if self.budget and self.games:
            raise ValueError("budget and games contradict each other: give one")
        if self.budget and self.max_pieces:
            raise ValueError("max_pieces limits whole games, and contradicts budget")
        if self.splitting and (self.budget or 0) < MIN_SPLITTING_BUDGET:
            raise ValueError(f"splitting needs a budget of at least {MIN_SPLITTING_BUDGET:,}")
        return self

    def trial(self, backend: type[Backend]) -> TetrisTrial:
        """Under a line limit a budget buys whole games, since a part of one has no fair score."""
        rules = self.rules
        if not self.budget:
            return TetrisTrial(rules, backend, games=self.games, max_moves=self.max_pieces)
        if not rules.last_line:
            return TetrisTrial(rules, backend, budget=self.budget, splitting=self.splitting)
        games = math.ceil(self.budget / (rules.last_line * rules.pieces_per_line))
        return TetrisTrial(rules, backend, games=min(games, MOST_GAMES))

    def check_games_end(self, name: str, start: Floats) -> None:
        if self.games and not self.max_pieces and is_endless(start, self.rules):
            raise InputError(
                f"{name}.games: at {self.rules} the start practically never dies, so whole "
                f"games cannot tell players apart. Make the game harder, or give {name}.budget"
            )


class TetrisValidation(TetrisMeasure, Validation):
    """The `validation` section."""


class GradientSettings(MethodSettings):
    """The keys of `search` for the method `critic`: a policy gradient, and no optimiser."""

    only_fitness: ClassVar[str | None] = "played"

    guidance: Share = 0.0
    critic_rate: Real = Field(default=0.001, ge=0, le=0.01)


class TetrisPlayed(TetrisMeasure, PlayedSettings):
    """The keys of `fitness.kind: played`, under an optimiser or the policy gradient."""

    def open(self, plan: StagePlan, pool: Pool, genes: Floats, saved: State) -> Fitness:
        if not isinstance(plan.search, GradientSettings):
            return super().open(plan, pool, genes, saved)
        from tetris_ne.games.tetris.training.policy_gradient import ActorCritic  # loads Numba

        return ActorCritic(self.trial(plan.backend), plan, pool, genes, saved)

    def check(self, plan: StagePlan) -> None:
        if not isinstance(plan.search, GradientSettings):
            return
        if plan.genome.width > GENES or self.rules.lookahead:
            raise InputError("the method critic takes no lookahead, clears or modules of your own")
        if not self.games:
            raise InputError("the method critic plays whole games: give fitness.games")
        if self.rules.preview or not self.rules.has_independent_pieces or self.rules.hold:
            raise InputError(
                "the method critic takes independent pieces, with neither a preview nor a hold"
            )
        if self.rules.last_line:
            raise InputError(
                "the method critic takes neither a scoring nor a line limit: use another method"
            )
        if not plan.steps[WEIGHT]:
            raise InputError("the method critic moves only weights, and search.hold names them")


class TetrisJudged(JudgedSettings):
    """The keys of `fitness.kind: judged`."""

    @property
    def critics_task(self) -> tuple[Any, int]:
        """Return the game, and the horizon in pieces: as given, or else as suits the game."""
        rules = self.rules
        per_row = _HORIZON_WITH_I if rules.can_recover else _HORIZON_WITHOUT_I
        usual = _HORIZON_FOR_POINTS if rules.scoring else per_row * rules.height
        return rules, self.horizon or usual

    def critic(self, plan: StagePlan, pool: Pool, saved: State) -> Critic:
        from tetris_ne.games.tetris.training.critic import TetrisCritic  # loads Numba

        _, horizon = self.critics_task
        return TetrisCritic(self, horizon, plan, pool, saved)

    def check(self, plan: StagePlan) -> None:
        if self.rules.preview:
            raise InputError(
                "fitness.preview: the critic values one piece at a time. Train with "
                "fitness.kind=played, or give validation.preview alone"
            )
        super().check(plan)

    def default_validation(self) -> dict[str, Any]:
        """Return whole games where they are all short, and splitting elsewhere."""
        if self.rules.is_only_s_and_z:
            return {**vars(self.rules), "games": _VALIDATION_GAMES}
        return {**vars(self.rules), "budget": _VALIDATION_BUDGET, "splitting": True}


CONFIG_KEYS = ConfigKeys(
    judged=TetrisJudged,
    played=TetrisPlayed,
    validation=TetrisValidation,
    methods={"critic": GradientSettings},
    # The board is low, so that deaths are common.
    defaults={"fitness": {"height": 8}, "network": {"families": ["square", "loop", "piece"]}},
)


def source_for(all_settings: Sequence[Mapping[str, Any]], custom: Custom) -> str | dict[str, Any]:
    """Return the one config for runs that name none, given the settings of each."""
    default = load_config(_DEFAULT_CONFIG, {})
    is_refused = False
    try:
        configs = [checked_config(_DEFAULT_CONFIG, each, custom)[0] for each in all_settings]
        kinds = [{stage.fitness.kind for stage in config.plan()} for config in configs]
        if {default.fitness.kind} in kinds:
            return _DEFAULT_CONFIG
    except InputError:
        is_refused = True
    fallback = _fallback(default, all_settings[0])
    try:
        for settings in all_settings:
            checked_config(fallback, settings, custom)
    except InputError:
        return _DEFAULT_CONFIG if is_refused else fallback  # whose refusal the caller then meets
    logging.getLogger("tetris_ne").warning(
        f"these settings do not suit the {default.fitness.kind} fitness of {_DEFAULT_CONFIG}, so "
        f"this run has the search and the fitness of {_FALLBACK_CONFIG}, on the same board. "
        f"To choose for yourself, name a config: 'tetris-ne train {_DEFAULT_CONFIG} --set ...'"
    )
    return fallback


def going_on_from(starts: list[Network], source: str | dict[str, Any]) -> dict[str, Any]:
    """Return a default config in the game of the first trained start, with room for the largest."""
    data = read_config_file(source) if isinstance(source, str) else source
    rules: Any = rules_in(starts[0])
    for name, value in vars(rules).items():
        # The critic knows no preview, and training under one gains nothing.
        section = "validation" if name in ("preview", "expand") else "fitness"
        data[section][name] = value
    sizes = [len(start.genes) for start in starts]
    data["network"]["modules"] = max(int(data["network"]["modules"]), *sizes)
    if not rules.last_line:
        data["validation"].pop("budget", None)  # the usual, longer one can tell a small fall
    return data


def _fallback(default: Config, settings: Mapping[str, Any]) -> dict[str, Any]:
    """Return the keys of the fallback, moved to the game of the default."""
    data = read_config_file(_FALLBACK_CONFIG)
    data["fitness"] |= default.fitness.rules.keywords()
    del data["validation"]["height"]  # so that it follows the fitness, as the default's does
    # Deaths are rare on that board. Settings that say how to measure are left to do so.
    given = {key.rpartition(".")[2] for key in flattened(dict(settings))}
    if not given & {"budget", "games", "max_pieces", "stages"}:
        data["fitness"]["splitting"] = True
    return data
