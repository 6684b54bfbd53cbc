"""From a config to what each stage asks of its fitness, checked before anything is written."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError, naming
from tetris_ne.evaluation.evaluate import is_endless
from tetris_ne.fitness.base import FitnessSettings, GameSettings, StagePlan
from tetris_ne.network import genes as g
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import Config
from tetris_ne.training.memory import check_memory

# For each gene of each candidate: a search holds up to twelve float64 copies of its population.
_BYTES_PER_GENE = 12 * 8
# A network that knows nothing scores placements alike, so nearly all its moves are close calls.
_FACTOR_FOR_TIES = 4


def stage_plan(
    config: Config, index: int, custom: OptimizerFactory | None
) -> tuple[FitnessSettings, StagePlan]:
    stage, off = config.plan()[index], config.network.switch_off
    search, steps = stage.search, np.zeros(g.GENES)
    for kind, places in g.KINDS.items():
        if kind not in search.hold and kind not in off:
            steps[list(places)] = search.sigma * getattr(search.scales, kind)
    plan = StagePlan(
        run_seed=config.seed,
        index=index,
        growth=(config.network, stage.network) if index == 0 else (stage.network,),
        steps=steps,
        switched_off=tuple(g.SWITCHES[name] for name in off),
        holds_unread="unread" in search.hold,
        holds_weights="weight" in search.hold,
        whiten=search.whiten,
        population=search.population,
        optimizer=search.factory(custom),
    )
    return search.fitness(stage.fitness), plan


def check_stages(config: Config, modules: int, custom: OptimizerFactory | None) -> None:
    """Raise an InputError if the config cannot be carried out from a network of that size."""
    for index, stage in enumerate(config.plan()):
        with _naming_the_stage(config, index):
            fitness, plan = stage_plan(config, index, custom)
            modules = fitness.size_after(plan, modules)
            if not plan.steps.any():
                raise InputError("search.hold and search.scales leave no gene that moves")
            _, moving = fitness.genes_per_search(plan, modules)
            stage.search.check(moving)


def check_games_end(config: Config, start: Floats, custom: OptimizerFactory | None) -> None:
    """Raise an InputError if the run would wait for whole games that the `start` never loses."""
    sections: dict[str, GameSettings] = {"validation": config.validation}
    sections["fitness"], _ = stage_plan(config, 0, custom)
    for name, section in sections.items():
        if section.plays_to_the_end and is_endless(start, section.rules):
            raise InputError(
                f"{name}.games: at {section.rules} the start practically never dies, so whole "
                f"games cannot tell players apart. Make the game harder, or give {name}.budget"
            )


def check_fits_in_memory(
    config: Config, modules: int, custom: OptimizerFactory | None, workers: int
) -> None:
    """Raise an InputError if a stage needs more memory than this process may take."""
    for index in range(len(config.plan())):
        fitness, plan = stage_plan(config, index, custom)
        before, modules = modules, fitness.size_after(plan, modules)
        genes, _ = fitness.genes_per_search(plan, modules)
        of_search = plan.population * genes * _BYTES_PER_GENE
        of_fitness = fitness.bytes_needed(plan, max(before, modules), workers)
        if index == 0 and config.network.start in ("flat", "random"):
            of_fitness *= _FACTOR_FOR_TIES
        key = "search.population" if of_search > of_fitness else fitness.memory_key
        with _naming_the_stage(config, index):
            check_memory(of_search + of_fitness, f"lower {key} or network.modules")


def _naming_the_stage(config: Config, index: int) -> AbstractContextManager[None]:
    return naming(f"stage {index + 1}") if config.stages else nullcontext()
