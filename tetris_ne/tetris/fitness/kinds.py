"""Every kind of fitness by name."""

from tetris_ne.method.fitness.base import FitnessSettings
from tetris_ne.method.fitness.plan import CUSTOM, Search
from tetris_ne.tetris.fitness.custom.settings import CustomSettings
from tetris_ne.tetris.fitness.judged.settings import JudgedSettings
from tetris_ne.tetris.fitness.played.settings import PlayedSettings
from tetris_ne.tetris.fitness.policy_gradient.settings import GradientKeys, PolicyGradientSettings

# The first is the default.
KINDS: dict[str, type[FitnessSettings]] = {
    "played": PlayedSettings,
    "judged": JudgedSettings,
    CUSTOM: CustomSettings,
}
# The policy gradient is a fitness too, but a config asks for it as the `search.method` "critic".
GRADIENT_METHOD = {"critic": GradientKeys}


def as_fitness(search: Search, section: FitnessSettings) -> FitnessSettings:
    """Return the fitness that a stage's `search` and `fitness` sections ask for."""
    if not isinstance(search, GradientKeys):
        return section
    own_keys = search.model_dump(include=set(GradientKeys.model_fields))
    shared_keys = section.model_dump(include=set(PlayedSettings.model_fields))
    return PolicyGradientSettings(**shared_keys, **own_keys)
