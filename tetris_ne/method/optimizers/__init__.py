"""Black-box optimisers, which propose genes and are told their fitness."""

from tetris_ne.method.optimizers.base import MethodSettings
from tetris_ne.method.optimizers.cem import CemSettings, RandomSettings
from tetris_ne.method.optimizers.cma_es import CmaSettings
from tetris_ne.method.optimizers.de import DeSettings
from tetris_ne.method.optimizers.ga import GaSettings

METHODS: dict[str, type[MethodSettings]] = {
    "cma": CmaSettings,
    "de": DeSettings,
    "ga": GaSettings,
    "cem": CemSettings,
    "random": RandomSettings,
}
