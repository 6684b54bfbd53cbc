"""Which edits to a run's config.yaml can take effect, and which come too late."""

from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.method.training.config import Config, flattened
from tetris_ne.method.training.state import RunState

# These change nothing that has been done.
_ALWAYS_OPEN = ("format", "name", "backend", "validation.every", "stages", "search.generations")
_OF_A_STAGE = ("search.", "fitness.")


def settled_keys(config: Config, stage: int) -> dict[str, Any]:
    """Return the keys that a state saved in a stage depends on. Plain names are that stage's."""
    plan = config.plan()
    stage = min(max(stage, 0), len(plan) - 1)
    top = flattened(config.model_dump())
    keys = {key: value for key, value in top.items() if not key.startswith(_OF_A_STAGE)}
    keys |= flattened(plan[stage].model_dump(include={"search", "fitness"}))
    if config.stages:
        # A saved config has every stage written out, so nothing inherits from these any more.
        for key, value in top.items():
            if key.startswith(_OF_A_STAGE):
                keys[f"{key} above the stages"] = value
        for index, begun in enumerate(plan[: stage + 1]):
            left_out = {"repeat", "search"} if index == stage else {"repeat"}
            for key, value in flattened(begun.model_dump(exclude=left_out)).items():
                keys[f"{key} of stage {index + 1}"] = value
    return {key: value for key, value in keys.items() if key not in _ALWAYS_OPEN}


def check_unchanged(config: Config, state: RunState) -> None:
    """Raise an InputError if a key that the state depends on has been edited."""
    now = settled_keys(config, state.stage)
    for key, saved in state.config.items():
        if now.get(key) != saved:
            raise InputError(f"{key} was {saved} when the run was saved")
    planned = sum(stage.search.generations for stage in config.plan()[: state.stage + 1])
    if planned < state.generation:
        raise InputError(f"search.generations is less than the {state.generation} that are done")
