"""From a config to what each stage asks of its fitness, checked before anything is written."""

import numpy as np

from tetris_ne.errors import InputError
from tetris_ne.fitness.base import FitnessSettings, StagePlan
from tetris_ne.network import genes as g
from tetris_ne.search.base import OptimizerFactory
from tetris_ne.training.config import Config
from tetris_ne.training.memory import check_memory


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
    """Raises if the config cannot be carried out from a network of that size."""
    for index, stage in enumerate(config.plan()):
        try:
            fitness, plan = stage_plan(config, index, custom)
            modules = plan.size_from(modules)
            if not plan.steps.any():
                raise InputError("search.hold and search.scales leave no gene that moves")
            genes, moving = fitness.genes_per_search(plan, modules)
            stage.search.check(moving)
            check_memory(plan.population, genes)
        except InputError as error:
            raise InputError(f"stage {index + 1}: {error}" if config.stages else error) from None
