"""Every fitness by name, and which of them a stage's keys choose."""

from tetris_ne.fitness.base import FitnessSettings
from tetris_ne.fitness.custom.settings import CustomSettings
from tetris_ne.fitness.judged.settings import JudgedSettings
from tetris_ne.fitness.plan import CUSTOM, Search
from tetris_ne.fitness.played.settings import PlayedSettings
from tetris_ne.fitness.policy_gradient.settings import PolicyGradientSettings

# The first is the default.
FITNESSES: dict[str, type[FitnessSettings]] = {
    "played": PlayedSettings,
    "judged": JudgedSettings,
    "critic": PolicyGradientSettings,
    CUSTOM: CustomSettings,
}
# Those that `fitness.kind` chooses, and the search keys of those that `search.method` does.
KINDS = {name: fitness for name, fitness in FITNESSES.items() if not fitness.search_keys}
OWN_SEARCHES = {name: each.search_keys for name, each in FITNESSES.items() if each.search_keys}


def fitness_of(search: Search, section: FitnessSettings) -> FitnessSettings:
    """Return the fitness that a stage's `search` and `fitness` sections choose together."""
    if search.method not in OWN_SEARCHES:
        return section
    chosen = FITNESSES[search.method]
    # Only its own keys, since `search.hold` is not the rule of that name.
    own_keys = search.model_dump(exclude=set(Search.model_fields))
    keys = section.model_dump() | own_keys | {"kind": search.method}
    return chosen(**{key: value for key, value in keys.items() if key in chosen.model_fields})
