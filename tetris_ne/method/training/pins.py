"""The modules of the start that a user pins, and word of those that were lost unpinned."""

import logging

from tetris_ne.arrays import Floats
from tetris_ne.errors import InputError
from tetris_ne.method.networks.network import is_shipped
from tetris_ne.method.training.config import Config

_DRAWN_STARTS = ("flat", "random")
_MOST_NAMED = 8


def pinned_modules(config: Config, start: Floats) -> frozenset[bytes]:
    """Return the identities of the modules that `network.pin` names, or raise an InputError."""
    pins = config.network.pin
    if pins and config.network.start in _DRAWN_STARTS:
        raise InputError(f"network.pin: a {config.network.start} start has no module worth keeping")
    if pins and max(pins) >= len(start):
        raise InputError(
            f"network.pin: the start has no module {max(pins)}. Its modules are numbered from 0 to "
            f"{len(start) - 1}, as 'tetris-ne inspect' shows them"
        )
    return frozenset(config.genome.identities(start[pins]))


def check_room_for_pins(config: Config, modules: int) -> None:
    """Raise an InputError if a network of so many modules cannot hold all that are pinned."""
    pins = len(set(config.network.pin))
    if modules < pins:
        raise InputError(
            f"network.pin keeps {pins} modules, but network.modules or network.prune leaves only "
            f"{modules}"
        )


def warn_of_lost_modules(config: Config, start: Floats, champion: Floats) -> None:
    """Name the modules of a user's own start that the champion lacks."""
    if config.network.start in _DRAWN_STARTS or is_shipped(config.network.start):
        return
    kept = set(config.genome.identities(champion))
    lost = [place for place, each in enumerate(config.genome.identities(start)) if each not in kept]
    if not lost:
        return
    named = ", ".join(f"#{place}" for place in lost[:_MOST_NAMED])
    if len(lost) > _MOST_NAMED:
        named += f" and {len(lost) - _MOST_NAMED} more"
    logging.getLogger("tetris_ne").warning(
        f"of the start's modules, the champion no longer has {named}. "
        f"To keep one, pin it, as with --set 'network.pin=[{lost[0]}]'"
    )
