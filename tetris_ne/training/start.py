"""The network from which another was trained, as far as its files tell."""

from dataclasses import dataclass
from pathlib import Path

from tetris_ne.errors import InputError
from tetris_ne.networks.network import Network, file_of, genes_in, genome_of, load_network
from tetris_ne.support.arrays import Floats
from tetris_ne.support.package import shipped_networks
from tetris_ne.training.config import Config
from tetris_ne.training.config_file import load_config
from tetris_ne.training.preparing import starting_genes
from tetris_ne.training.run_folder import RunFolder
from tetris_ne.training.side_files import START


@dataclass(frozen=True)
class Start:
    """The network that a run began with."""

    name: str
    genes: Floats  # of its built-in modules


def start_of(network: Network) -> Start | None:
    """Return the start of a shipped network, or of one that lies in its run's folder."""
    genome = genome_of(network)
    seed = genome.seed()
    is_the_seed = genome.is_same_player(genes_in(genome, network), genes_in(genome, Network(seed)))
    if is_the_seed and "run" not in network.origin:
        return Start("seed", seed)  # which was designed, and so is its own start
    file = file_of(network)
    if file is None:
        return None
    if file in shipped_networks().values():
        config = load_config(file.stem, {})
        return Start(config.network.start, config.genome.built_in(starting_genes(config)))
    try:
        return _start_in(file.parent, network)
    except InputError:  # it is no run's folder, or has lost a file
        return None


def _start_in(folder: Path, network: Network) -> Start | None:
    config = RunFolder(folder).read_config()
    made_by = network.origin.get("run"), network.origin.get("seed")
    if made_by != (config.name, config.seed) or _has_several_starts(config):
        return None
    return Start(Path(config.network.start).name, load_network(folder / START).genes)


def _has_several_starts(config: Config) -> bool:
    """Tell whether each heat of a race drew its own, of which only the first is saved."""
    return config.network.start == "random" and config.race.starts > 1
