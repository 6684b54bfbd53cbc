"""The search methods by name."""

from tetris_ne.search.cem import CemSettings
from tetris_ne.search.cma_es import CmaSettings
from tetris_ne.search.de import DeSettings
from tetris_ne.search.ga import GaSettings
from tetris_ne.search.random_search import RandomSettings
from tetris_ne.search.settings import MethodSettings

METHODS: dict[str, type[MethodSettings]] = {
    "cma": CmaSettings,
    "de": DeSettings,
    "ga": GaSettings,
    "cem": CemSettings,
    "random": RandomSettings,
}
