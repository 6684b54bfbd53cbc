"""From a config to what each stage asks of its fitness, checked before anything is written."""

from contextlib import AbstractContextManager, nullcontext

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, naming
from tetris_ne.method.fitness.plan import CUSTOM, NOTHING_CUSTOM, Custom, StagePlan
from tetris_ne.method.training.config import Config
from tetris_ne.method.training.memory import check_memory
from tetris_ne.method.training.pins import check_room_for_pins, pinned_modules

# For each gene of each candidate: a search holds up to twelve float64 copies of its population.
_BYTES_PER_GENE = 12 * 8
# A network that knows nothing scores placements alike, so nearly all its moves are close calls.
_FACTOR_FOR_TIES = 4


def stage_plan(
    config: Config,
    index: int,
    custom: Custom = NOTHING_CUSTOM,
    pinned: frozenset[bytes] = frozenset(),
) -> StagePlan:
    """Return the plan of the stage that runs in that place, counting from 0."""
    stage = config.plan()[index]
    return StagePlan(
        genome=config.genome,
        run_seed=config.seed,
        index=index,
        growth=(config.network, stage.network) if config.begins_anew(index) else (stage.network,),
        search=stage.search,
        switch_off=tuple(config.network.switch_off),
        custom=custom,
        pinned=pinned,
    )


def check_stages(config: Config, start: Floats, custom: Custom) -> None:
    """Raise an InputError if the config cannot be carried out from the network `start`."""
    pinned = pinned_modules(config, start)
    if custom.fitness and all(stage.fitness.plays_its_game for stage in config.plan()):
        raise InputError("`fitness=` would have no effect, since no stage has the custom fitness")
    for index, stage in enumerate(config.plan()):
        if config.begins_anew(index):
            modules = len(start)
        plan = stage_plan(config, index, custom, pinned)
        fitness = stage.fitness
        with _naming_the_stage(config, index):
            if stage.search.method == CUSTOM and custom.optimizer is None:
                raise InputError(
                    "search.method is custom, which needs `optimizer=` in the Python API"
                )
            pruned = max(modules - sum(growth.prune for growth in plan.growth), 1)
            modules = fitness.size_after(plan, modules)
            check_room_for_pins(config, min(pruned, modules))
            if not plan.steps.any():
                raise InputError("search.hold and search.scales leave no gene that moves")
            fitness.check(plan)
            _, moving = fitness.genes_per_search(plan, modules)
            stage.search.check(moving)


def champions_size(config: Config, start_modules: int) -> int:
    """Return the modules that a config asks for in the end, from a start of that many."""
    for index, stage in enumerate(config.plan()):
        if config.begins_anew(index):
            modules = start_modules
        modules = stage.fitness.size_after(stage_plan(config, index), modules)
    return modules


def check_fits_in_memory(config: Config, start_modules: int, workers: int) -> None:
    """Raise an InputError if a stage needs more memory than this process may take."""
    for index, stage in enumerate(config.plan()):
        if config.begins_anew(index):
            modules = start_modules
        plan = stage_plan(config, index)
        fitness = stage.fitness
        size_before = modules
        modules = fitness.size_after(plan, modules)
        genes, _ = fitness.genes_per_search(plan, modules)
        of_search = stage.search.population * genes * _BYTES_PER_GENE
        of_fitness = fitness.bytes_needed(plan, max(size_before, modules), workers)
        if config.begins_anew(index) and config.network.start in ("flat", "random"):
            of_fitness *= _FACTOR_FOR_TIES
        key = "search.population" if of_search > of_fitness else fitness.memory_key
        with _naming_the_stage(config, index):
            check_memory(of_search + of_fitness, f"lower {key} or network.modules")


def _naming_the_stage(config: Config, index: int) -> AbstractContextManager[None]:
    return naming(f"stage {index + 1}") if config.stages else nullcontext()
