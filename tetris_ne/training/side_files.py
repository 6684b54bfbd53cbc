"""The files of a run that follow from its state: the history and the three networks.

People open and edit these. One that they have changed is first kept beside the new one.
"""

import logging
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from tetris_ne._version import __version__
from tetris_ne.errors import InputError, TetrisError
from tetris_ne.networks.network import (
    FURTHER_KEYS,
    MAX_BYTES,
    Network,
    file_text,
    find_network,
    genes_in,
    genome_of,
)
from tetris_ne.support.documents import parse_json
from tetris_ne.support.text import read_text
from tetris_ne.support.writing import keep_copy, write_text
from tetris_ne.training.config import Config
from tetris_ne.training.state import HISTORY, RunState, Validated, history_text

START = "start.json"
BEST = "best.json"
LATEST = "latest.json"
_NETWORK_KEYS = {"format", "origin", "game", "genes", *FURTHER_KEYS}
_ORIGIN_KEYS = {"run", "seed", "version", "generation", "start", "is_trained"}
_ORIGIN_KEYS |= {"validated", "ci95", "lower_bound"}


class SideFiles:
    """The writer of the side files of a locked run.

    One that a viewer holds open does not stop the run.
    """

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._written: dict[str, bytes] = {}
        self._behind: set[str] = set()  # files whose last write failed

    def publish(self, config: Config, state: RunState) -> None:
        """Write the history, and the start, the best and the latest network of a state."""
        history = history_text(state.history)
        self._write(HISTORY, history, partial(_is_part_of, history), must_succeed=False)

        game = config.recorded_game
        of_run: dict[str, Any] = {"run": config.name, "seed": config.seed, "version": __version__}
        of_start = {"start": Path(config.network.start).name}
        network_of = partial(Network, game=game, genome=config.genome)
        latest = network_of(state.centre, of_run | {"generation": state.generation})
        networks = {BEST: latest, LATEST: latest}
        for name, origin, validated in ((START, of_start, state.start), (BEST, of_run, state.best)):
            if validated:
                networks[name] = network_of(validated.genes, origin | _validation_of(validated))
        for name, network in networks.items():
            is_ours = partial(_is_written_by_the_run_of, network)
            self._write(name, file_text(network), is_ours, must_succeed=bool(state.champion))

    def _write(
        self, name: str, text: str, is_ours: Callable[[Path], bool], must_succeed: bool
    ) -> None:
        """Write a file, or else warn, so that the next save tries again.

        `is_ours` tells whether a file that this process has not written holds nothing of a user's.
        """
        path = self._folder / name
        try:
            found = path.read_bytes() if path.exists() else None
            is_known = found is None or found == self._written.get(name)
            if not (is_known or (name not in self._written and is_ours(path))):
                keep_copy(path, "is not as this run wrote it")
            self._written[name] = found or b""
            if found != text.encode():
                write_text(path, text)
        except (TetrisError, OSError) as error:
            if must_succeed:
                raise
            if name not in self._behind:
                logging.getLogger("tetris_ne").warning(f"{error}; training goes on")
            self._behind.add(name)
        else:
            self._behind.discard(name)
            self._written[name] = text.encode()


def _is_part_of(history: str, path: Path) -> bool:
    """Tell whether each line of a file begins that line of a history, which may lack the last."""
    own = history.encode().split(b"\n")[:-1]
    found = path.read_bytes().split(b"\n")[:-1]
    return 0 < len(found) <= len(own) + 1 and all(map(bytes.startswith, own, found))


def _is_written_by_the_run_of(successor: Network, path: Path) -> bool:
    """Tell whether a file holds only that run's network, of the same or another generation."""
    try:
        network = find_network(path)
        document = parse_json(read_text(path, MAX_BYTES), str(path))
    except InputError:
        return False
    if not (isinstance(document, dict) and document.keys() <= _NETWORK_KEYS):
        return False
    if not network.origin.keys() <= _ORIGIN_KEYS:
        return False
    if network.origin.get("generation", 0) == successor.origin["generation"]:
        genome = genome_of(successor)
        return genome.is_same_player(genes_in(genome, network), genes_in(genome, successor))
    return "seed" in network.origin and network.origin["seed"] == successor.origin.get("seed")


def _validation_of(validated: Validated) -> dict[str, Any]:
    origin: dict[str, Any] = {"generation": validated.generation, "validated": validated.reported}
    if math.isfinite(validated.high):
        origin["ci95"] = [validated.low, validated.high]
    if validated.is_lower_bound:
        origin["lower_bound"] = True
    return origin
