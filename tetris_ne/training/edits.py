"""Which edits to a run's config.yaml can take effect, and which come too late."""

from typing import Any

from tetris_ne.errors import InputError
from tetris_ne.training.config import Config, flattened
from tetris_ne.training.state import RunState

# These change nothing that has been done.
_ALWAYS_OPEN = ("format", "name", "backend", "validation.every", "stages", "search.generations")


def settled_keys(config: Config, stage: int) -> dict[str, Any]:
    """The keys that a state saved in a stage depends on. Plain names are those of that stage."""
    plan, top = config.plan(), flattened(config.model_dump())
    stage = min(max(stage, 0), len(plan) - 1)
    current = flattened(plan[stage].model_dump(include={"search", "fitness"}))
    keys = {key: value for key, value in top.items() if not key.startswith(("search.", "fitness."))}
    keys |= current
    if config.stages:
        # A saved config has every stage written out, so nothing inherits from these any more.
        keys |= {
            f"{key} above the stages": top[key] for key in top if key not in keys or key in current
        }
        for index, earlier in enumerate(plan[: stage + 1]):
            own = earlier.model_dump(exclude={"repeat"} if index < stage else {"repeat", "search"})
            keys |= {f"{key} of stage {index + 1}": v for key, v in flattened(own).items()}
    return {key: value for key, value in keys.items() if key not in _ALWAYS_OPEN}


def check_unchanged(config: Config, state: RunState) -> None:
    now = settled_keys(config, state.stage)
    for key, saved in state.config.items():
        if now.get(key) != saved:
            raise InputError(f"{key} was {saved} when the run was saved")
    planned = sum(stage.search.generations for stage in config.plan()[: state.stage + 1])
    if planned < state.generation:
        raise InputError(f"search.generations is less than the {state.generation} that are done")
