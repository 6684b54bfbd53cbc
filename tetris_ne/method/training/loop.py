"""The generation loop. All randomness derives from the seed and the generation's number."""

import logging
import pkgutil
import time
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from tetris_ne.display.words import rounded
from tetris_ne.method.fitness.base import Fitness
from tetris_ne.method.fitness.plan import Custom
from tetris_ne.method.networks.genes import is_same_player
from tetris_ne.method.training import play_off, race
from tetris_ne.method.training.config import Config, Stage
from tetris_ne.method.training.edits import settled_keys
from tetris_ne.method.training.history import Generation
from tetris_ne.method.training.listener import Listener
from tetris_ne.method.training.pins import pinned_modules, warn_of_lost_modules
from tetris_ne.method.training.run_folder import RunFolder
from tetris_ne.method.training.stages import champions_size, stage_plan
from tetris_ne.method.training.state import RunState, Validated
from tetris_ne.seeds import private_seed
from tetris_ne.workers.core_time import CoreClock
from tetris_ne.workers.pool import Pool

_LEAST_STEP_SHARE = 1 / 8
_log = logging.getLogger("tetris_ne")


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
        self._validator = config.last_fitness.validator(
            config.validation, custom, pool, config.backend
        )
        self._start = folder.start()
        self._size = champions_size(config, len(self._start))
        self._saved_at = time.monotonic()
        self._clock = CoreClock()
        self._fitness: Fitness  # of the present stage

    def run_until(self, last: int) -> None:
        """Run what is left of the generations up to the `last`, and name the champion."""
        for stage in self._config.plan() if self._state.generation < last else ():
            stage.search.import_library()
            pkgutil.resolve_name(stage.fitness.implementation)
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
            warn_of_lost_modules(self._config, self._start, state.champion.genes)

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
            race.enter_stage(self._config, state, index)
            state.fitness = {name: kept for name, kept in state.fitness.items() if "." not in name}
            if stage.fitness.critics_task != self._config.plan()[index - 1].fitness.critics_task:
                state.fitness = {}
        self._tell("preparing the stage", 0)
        pinned = pinned_modules(self._config, self._start)
        plan = stage_plan(self._config, index, self._custom, pinned)
        step_share = max(0.5**state.rollbacks, _LEAST_STEP_SHARE)
        plan = replace(plan, has_trained_start=state.has_trained_start, step_share=step_share)
        self._fitness = stage.fitness.open(
            plan, self._pool, self._config.backend, state.centre, state.fitness
        )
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
        state.pieces += outcome.pieces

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
            race.end_heat(state, validated)
        state.closing = validated
        arrivals = map(self._config.genome.readable, outcome.arrivals)
        return Generation(
            generation=number,
            stage=state.stage + 1,
            modules=len(state.centre),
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
        score, (low, high) = self._validator.validate(
            state.centre,
            name=f"generation {state.generation}" if state.generation else "the start",
            seed=private_seed(self._config.seed, "validation"),
            on_progress=partial(self._tell, activity),
        )
        return Validated(state.centre, score, state.generation, low, high)

    def _shortlist(self, validated: Validated) -> None:
        if self._may_be_champion(validated):
            self._state.finalists = play_off.shortlisted(self._state.finalists, validated)

    def _may_be_champion(self, validated: Validated) -> bool:
        return len(validated.genes) <= self._size

    def _play_off(self) -> Validated:
        """Return the finalist that does best in new games."""
        state = self._state
        state.closing = state.closing or self._validate("validating")
        # The stages that had not begun may have been edited since a finalist was shortlisted.
        finalists = filter(self._may_be_champion, filter(None, [*state.finalists, state.start]))
        padded = [play_off.padded(each, state.centre[: self._size]) for each in finalists]
        entrants = play_off.entrants(padded, state.closing)
        if len(entrants) == 1:
            return entrants[0]
        best = entrants[0].score
        seed = private_seed(self._config.seed, "play-off")
        scores = []
        for place, entrant in enumerate(entrants, start=1):
            on_progress = partial(self._tell, f"play-off, finalist {place} of {len(entrants)}")
            scores.append(self._validator.play_off(entrant.genes, best, seed, on_progress))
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
            listener.working(activity, share, generations, self._pool.pieces)

    def _warn_if_in_vain(self, champion: Validated) -> None:
        state = self._state
        if state.start and is_same_player(state.start.genes, state.centre, self._config.genome):
            _log.warning("the run never changed the network: it ends with the player it began with")
        elif champion.generation == 0:
            rivals = [*state.finalists, *filter(None, [state.closing])]
            best = max(rivals, key=lambda each: each.score)
            if best.score > champion.score:
                cause = f"generation {best.generation} led in validation but lost the play-off"
            else:
                cause = "no generation beat the start in validation"
            _log.warning(f"{cause}, so the start is the champion")
