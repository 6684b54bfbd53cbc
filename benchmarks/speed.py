"""Pieces a second, beside MDP-Tetris if you give the `play_games` program that you built."""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from peer import Peer

import tetris_ne
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.network import genes as g
from tetris_ne.networks.genes import GENES, WEIGHT

HEIGHT = 20
SEED = load_player("seed").player
PLAYERS = ["seed", "dt20", "best-10x10", "best-10x20"]
# A slice of `evaluate`: one game that is cut short, or many for players that soon die.
LONG_GAME = {"games": 1, "max_pieces": 500_000}
SHORT_GAMES = {"games": 1000, "max_pieces": 100}
PEER_SECONDS_PER_SLICE = 2
LEAST_PEER_LINES = 1_000_000


def with_squares(rng, loops):
    """Return the seed and 58 random square filters on s″, light enough to keep it playing."""
    extra = rng.random((1000, GENES))
    extra[:, [g.INPUT, g.SHAPE]] = 0.9
    extra[:, g.LOOP] *= loops
    extra[:, g.BIAS] = rng.uniform(0.42, 0.5, len(extra))
    extra[:, WEIGHT] = rng.normal(0.5, 0.0005, len(extra))
    firing = extra[g.can_vary(g.decode(extra))]
    return tetris_ne.Network(np.vstack([SEED, firing[:58]]))


def workloads(players, rng):
    """Return the player and the games of each row of the table, for one slice."""
    named = {player: (player, LONG_GAME) for player in players}
    of_random_genes = tetris_ne.Network(rng.random((16, GENES)))
    return named | {
        "the seed and 58 square filters": (with_squares(rng, loops=False), LONG_GAME),
        "the same, a quarter of them loops": (with_squares(rng, loops=True), LONG_GAME),
        "16 modules of random genes": (of_random_genes, SHORT_GAMES),
    }


def one_core(players, peer, rounds):
    """Time whole calls of `evaluate`, in turn with slices of the peer."""
    rng = np.random.default_rng(0)
    pieces = Counter()
    seconds = Counter()
    done = 0
    while done < rounds or (peer and peer.lines < LEAST_PEER_LINES):
        done += 1
        for name, (player, games) in workloads(players, rng).items():
            start = time.perf_counter()
            played = tetris_ne.evaluate(player, height=HEIGHT, seed=done, workers=1, **games)
            seconds[name] += time.perf_counter() - start
            pieces[name] += played.pieces
            if peer:
                peer.run(PEER_SECONDS_PER_SLICE)
    print(f"| one core, height {HEIGHT} | pieces/s | against MDP-Tetris |\n|---|---|---|")
    if peer:
        print(f"| MDP-Tetris, Dellacherie | {peer.speed:,.0f} | 1× |")
    for name in pieces:
        speed = pieces[name] / seconds[name]
        ratio = f"{speed / peer.speed:.1f}×" if peer else ""
        print(f"| {name} | {speed:,.0f} | {ratio} |")


def two_workers(scratch):
    seconds = Counter()
    for repeat in range(3):
        for workers in (1, 2):
            played = tetris_ne.evaluate("seed", height=10, games=400, workers=workers)
            seconds["evaluate", workers] += played.seconds
            stamps = []
            tetris_ne.train(
                "evolve",
                out=scratch / f"run-{repeat}-{workers}",
                settings={"search.generations": 4, "validation.budget": 20_000},
                workers=workers,
                on_generation=lambda _, stamps=stamps: stamps.append(time.perf_counter()),
            )
            seconds["train", workers] += stamps[-1] - stamps[1]
    print()
    for job in ("evaluate", "train"):
        print(f"two workers against one, {job}: {seconds[job, 1] / seconds[job, 2]:.2f}×")


def tensorflow():
    speeds = {}
    for backend, pieces in (("compiled", 4000), ("tensorflow", 200)):
        games = {"games": 256, "backend": backend, "workers": 1}
        tetris_ne.evaluate("best-10x20", max_pieces=20, **games)  # compiles
        start = time.process_time()
        played = tetris_ne.evaluate("best-10x20", max_pieces=pieces, **games)
        speeds[backend] = played.pieces / (time.process_time() - start)
        print(f"best-10x20 in 256 games, {backend}: {speeds[backend]:,.0f} pieces a core-second")
    print(f"TensorFlow is {speeds['compiled'] / speeds['tensorflow']:.0f} times slower")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--peer", type=Path, help="MDP-Tetris's play_games program")
    parser.add_argument("--players", nargs="+", default=PLAYERS, help="names or files")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--only", choices=("one-core", "workers", "tensorflow"))
    options = parser.parse_args()
    for player in ("seed", "dt20"):
        tetris_ne.evaluate(player, games=1, height=4)
    with tempfile.TemporaryDirectory() as scratch:
        if options.only in (None, "one-core"):
            peer = options.peer and Peer(options.peer, HEIGHT, Path(scratch))
            try:
                one_core(options.players, peer, options.rounds)
            finally:
                if peer:
                    peer.close()
        if options.only in (None, "workers"):
            two_workers(Path(scratch))
    if options.only in (None, "tensorflow"):
        tensorflow()


if __name__ == "__main__":
    main()
