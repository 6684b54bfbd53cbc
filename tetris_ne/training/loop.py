"""The generation loop. All randomness derives from the seed and the generation's number."""

import logging
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tetris_ne.method.stage import Custom, Fitness
from tetris_ne.networks.genome import Genome
from tetris_ne.support.arrays import Floats
from tetris_ne.support.core_time import CoreClock
from tetris_ne.support.pool import Pool
from tetris_ne.support.seeds import private_seed
from tetris_ne.support.words import rounded
from tetris_ne.training import preparing
from tetris_ne.training.config import Config, Stage
from tetris_ne.training.progress import Listener
from tetris_ne.training.run_folder import RunFolder, settled_keys
from tetris_ne.training.state import Generation, RunState, Validated

_LEAST_STEP_SHARE = 1 / 8
_log = logging.getLogger("tetris_ne")
_FINALISTS = 3


class Trainer:
    """The loop of a run: it does the stages, validates networks, and saves every generation."""

    def __init__(
        self,
        config: Config,
        state: RunState,
        folder: RunFolder,
        pool: Pool,
        custom: Custom,
        listeners: Sequence[Listener],
    ) -> None:
        self._config = config
        self._state = state
        self._folder = folder
        self._pool = pool
        self._custom = custom
        self._listeners = listeners
        last_plan = preparing.stage_plan(config, len(config.plan()) - 1, custom)
        self._trial = config.last_fitness.validation_trial(config.validation, last_plan)
        self._has_warned = False
        self._start = folder.start()
        self._size = preparing.champions_size(config, config.genome.size(self._start))
        self._saved_at = time.monotonic()
        self._clock = CoreClock()
        self._fitness: Fitness  # of the present stage

    def run_until(self, last: int) -> None:
        """Run what is left of the generations up to the `last`, and name the champion."""
        for stage in self._config.plan() if self._state.generation < last else ():
            stage.search.import_library()
        with self._clock:  # which then counts no start-up
            self._run_until(last)

    def _run_until(self, last: int) -> None:
        state = self._state
        if not (state.start or state.generation):
            state.start = self._validate("validating the start")
            self._shortlist(state.start)  # so that no champion is worse
            self._save()
        if state.generation < last:
            self._forget_the_ending()
        end = 0
        for index, stage in enumerate(self._config.plan()):
            end = min(end + stage.search.generations, last)
            if state.generation >= end:
                continue
            self._open(index, stage)
            while state.generation < end:
                row = self._generation(stage, last)
                state.history.append(row)
                self._save(row)
                for listener in self._listeners:
                    listener.generation(row)
                self._clock.lap()  # pictures and callbacks are no cost of training
        if not state.champion:
            state.champion = self._play_off()
            self._save()
            self._warn_if_in_vain(state.champion)
            preparing.warn_of_lost_modules(self._config, self._start, state.champion.genes)

    def _forget_the_ending(self) -> None:
        """Make a run that goes on equal to one that never stopped."""
        state = self._state
        if state.closing and state.history and not self._config.is_validated(state.generation):
            blank: dict[str, Any] = dict.fromkeys(["validated", "validated_low", "validated_high"])
            state.history[-1] = replace(state.history[-1], **blank)
        state.closing = None
        state.champion = None

    def _open(self, index: int, stage: Stage) -> None:
        """Begin the stage in that place, or go on with it."""
        state = self._state
        if state.stage != index:
            enter_stage(self._config, state, index)
            state.fitness = {name: kept for name, kept in state.fitness.items() if "." not in name}
            if stage.fitness.critics_task != self._config.plan()[index - 1].fitness.critics_task:
                state.fitness = {}
        self._tell("preparing the stage", 0)
        plan = replace(
            preparing.stage_plan(self._config, index, self._custom),
            pinned=preparing.pinned_modules(self._config, self._start),
            has_trained_start=state.has_trained_start,
            step_share=max(0.5**state.rollbacks, _LEAST_STEP_SHARE),
        )
        self._fitness = stage.fitness.open(plan, self._pool, state.centre, state.fitness)
        state.stage = index

    def _generation(self, stage: Stage, last: int) -> Generation:
        state = self._state
        number = state.generation + 1
        outcome = self._fitness.generation(
            number, lambda share: self._tell("evolving", share, share)
        )
        state.generation = number
        state.centre = outcome.network
        state.fitness |= self._fitness.state()
        state.pieces += outcome.moves

        is_due = self._config.is_validated(number)
        is_shown = is_due or number == last
        floor = self._floor(stage)
        validated = self._validate("validating") if is_shown or floor else None
        if validated and floor and validated.score < floor.score:
            validated = self._roll_back(stage, validated, floor)
            outcome = replace(outcome, arrivals=())
        elif validated and is_due:
            self._shortlist(validated)
        validated = validated if is_shown else None
        if validated and self._config.ends_a_heat(number):
            end_heat(state, validated)
        state.closing = validated
        arrivals = map(self._config.genome.readable, outcome.arrivals)
        return Generation(
            generation=number,
            stage=state.stage + 1,
            modules=self._config.genome.size(state.centre),
            best=float(outcome.fitness.max()),
            mean=float(outcome.fitness.mean()),
            validated=validated.reported if validated else None,
            sigma=stage.search.sigma * outcome.step_size,
            pieces=state.pieces,
            validated_low=validated.low if validated else None,
            validated_high=validated.high if validated else None,
            arrivals="; ".join(module.label() for module in arrivals),
        )

    def _floor(self, stage: Stage) -> Validated | None:
        """Return the validation that every generation must reach: that of a trained start.

        A new critic knows less than the one that made such a start, so only real play can tell
        whether a step helps.
        """
        start = self._state.start
        is_kept_whole = start and self._may_be_champion(start)
        applies = self._state.has_trained_start and stage.fitness.can_roll_back and is_kept_whole
        return start if applies else None

    def _roll_back(self, stage: Stage, fallen: Validated, floor: Validated) -> Validated:
        """Go back to the best validated network, with half the step, and return its validation."""
        state = self._state
        _log.info(
            f"Generation {state.generation} validated {rounded(fallen.reported)}, below the "
            f"start's {rounded(floor.reported)}, so it is undone."
        )
        best = state.finalists[0]
        state.centre = best.genes
        state.rollbacks += 1
        self._open(state.stage, stage)
        return best

    def _validate(self, activity: str) -> Validated:
        """Have the present network play the validation games."""
        state = self._state
        seed = private_seed(self._config.seed, "validation")
        score = self._trial.score(state.centre, seed, self._pool, partial(self._tell, activity))
        limit = self._trial.rules.limit
        never_died = score.mean == limit.goal if limit else score.is_lower_bound
        if never_died and not self._has_warned:
            self._has_warned = True
            name = f"generation {state.generation}" if state.generation else "the start"
            _log.warning(
                f"{name} died too seldom in validation at {self._trial.rules}, so that game cannot "
                "tell players apart. Make it harder, or play more of it"
            )
        return Validated(state.centre, score.mean, state.generation, *score.ci95)

    def _shortlist(self, validated: Validated) -> None:
        if self._may_be_champion(validated):
            self._state.finalists = shortlisted(self._state.finalists, validated)

    def _may_be_champion(self, validated: Validated) -> bool:
        return self._config.genome.size(validated.genes) <= self._size

    def _play_off(self) -> Validated:
        """Return the finalist that does best in new games. Validation partly picks by chance."""
        state = self._state
        state.closing = state.closing or self._validate("validating")
        # The stages that had not begun may have been edited since a finalist was shortlisted.
        finalists = filter(self._may_be_champion, filter(None, [*state.finalists, state.start]))
        genome = self._config.genome
        grown = state.centre[: self._size + genome.is_fixed(state.centre).sum()]
        padded = [_padded(each, grown, genome) for each in finalists]
        entrants = _entrants(padded, state.closing)
        if len(entrants) == 1:
            return entrants[0]
        trial = self._trial.longer(entrants[0].score)
        seed = private_seed(self._config.seed, "play-off")
        scores = []
        for place, entrant in enumerate(entrants, start=1):
            on_progress = partial(self._tell, f"play-off, finalist {place} of {len(entrants)}")
            scores.append(trial.score(entrant.genes, seed, self._pool, on_progress).mean)
        return entrants[int(np.argmax(scores))]

    def _save(self, row: Generation | None = None) -> None:
        now = time.monotonic()
        self._state.seconds += now - self._saved_at
        self._saved_at = now
        self._state.core_seconds += self._clock.lap()
        if row and row.validated is not None:
            self._state.costs[row.generation] = self._state.core_seconds
        self._state.config = settled_keys(self._config, self._state.stage)
        self._folder.save(self._config, self._state)

    def _tell(self, activity: str, share: float, of_generation: float = 0) -> None:
        generations = self._state.generation + of_generation
        for listener in self._listeners:
            listener.working(activity, share, generations, self._pool.moves)

    def _warn_if_in_vain(self, champion: Validated) -> None:
        state = self._state
        if state.start and self._config.genome.is_same_player(state.start.genes, state.centre):
            _log.warning("the run never changed the network: it ends with the player it began with")
        elif champion.generation == 0:
            rivals = [*state.finalists, *filter(None, [state.closing])]
            best = max(rivals, key=lambda each: each.score)
            if best.score > champion.score:
                cause = f"generation {best.generation} led in validation but lost the play-off"
            else:
                cause = "no generation beat the start in validation"
            _log.warning(f"{cause}, so the start is the champion")


def end_heat(state: RunState, validated: Validated) -> None:
    """Keep a start that has just ended, if it beat those before it."""
    if state.leader is None or validated.score > state.leader.score:
        state.leader = validated
        state.leaders_fitness = {name: array.copy() for name, array in state.fitness.items()}


def enter_stage(config: Config, state: RunState, index: int) -> None:
    """Go back to the run's start before each heat, and to the winner after the last."""
    if not (config.heats and state.start and state.leader):
        return
    if config.begins_anew(index):
        heat = index // len(config.heats[0])
        is_drawn = config.network.start == "random"
        # Any other start's file may be gone by now.
        state.centre = preparing.starting_genes(config, heat) if is_drawn else state.start.genes
        state.fitness = {}
    elif index == config.heats[-1].stop:
        state.centre = state.leader.genes
        state.fitness = state.leaders_fitness
        state.leader = None
        state.leaders_fitness = {}


def shortlisted(finalists: list[Validated], newest: Validated) -> list[Validated]:
    """Return the best few of the finalists and a newly validated network, the best first."""
    return _best_first([*finalists, newest])[:_FINALISTS]


def _padded(finalist: Validated, grown: Floats, genome: Genome) -> Validated:
    """Return a finalist as large as the network `grown`, whose further modules get weight 0.

    It plays as before.
    """
    lacking = grown[len(finalist.genes) :]
    idle = genome.with_weights(lacking, np.zeros(len(lacking)))
    return replace(finalist, genes=np.vstack([finalist.genes, idle]))


def _entrants(finalists: list[Validated], latest: Validated) -> list[Validated]:
    """Return the finalists and the last network, each once, less those that are clearly beaten."""
    ranked = _best_first([*finalists, latest])
    chosen: list[Validated] = []
    for each in ranked:
        is_new = not any(np.array_equal(each.genes, other.genes) for other in chosen)
        if is_new and each.high >= ranked[0].low:
            chosen.append(each)
    return chosen


def _best_first(networks: list[Validated]) -> list[Validated]:
    return sorted(networks, key=lambda each: -each.score)
