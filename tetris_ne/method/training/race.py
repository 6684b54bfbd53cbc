"""A race between several starts of one run. The first generations settle a style of play."""

from tetris_ne.method.training.config import Config
from tetris_ne.method.training.preparing import starting_genes
from tetris_ne.method.training.state import RunState, Validated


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
        state.centre = starting_genes(config, heat) if is_drawn else state.start.genes
        state.fitness = {}
    elif index == config.heats[-1].stop:
        state.centre = state.leader.genes
        state.fitness = state.leaders_fitness
        state.leader = None
        state.leaders_fitness = {}
