"""The search methods by name."""

from tetris_ne.method.search.cem import CemSettings
from tetris_ne.method.search.cma_es import CmaSettings
from tetris_ne.method.search.de import DeSettings
from tetris_ne.method.search.ga import GaSettings
from tetris_ne.method.search.random_search import RandomSettings
from tetris_ne.method.search.settings import MethodSettings

METHODS: dict[str, type[MethodSettings]] = {
    "cma": CmaSettings,
    "de": DeSettings,
    "ga": GaSettings,
    "cem": CemSettings,
    "random": RandomSettings,
}
