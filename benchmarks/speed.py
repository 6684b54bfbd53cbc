"""Pieces a second, beside MDP-Tetris if you give the `play_games` program that you built."""

import argparse
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
from peer import Peer

import tetris_ne
from tetris_ne.engine.backends import backend_named
from tetris_ne.evaluation.players import load_player
from tetris_ne.evaluation.trials import Trial, run_trial
from tetris_ne.game.rules import Rules
from tetris_ne.network import genes as g

SEED = load_player("seed").player
COMPILED = backend_named("compiled")


def with_squares(rng, loops):
    """The seed and 58 random square filters on s″ that fire, light enough to keep it playing."""
    extra = rng.random((1000, g.GENES))
    extra[:, [g.INPUT, g.SHAPE]] = 0.9
    extra[:, g.LOOP] *= loops
    extra[:, g.BIAS] = rng.uniform(0.42, 0.5, len(extra))
    extra[:, g.WEIGHT] = rng.normal(0.5, 0.0005, len(extra))
    return np.vstack([SEED, extra[g.can_vary(g.decode(extra))][:58]])


def workloads(rng):
    """Each gives a player and its pieces for one slice. Lowering the player is timed too."""
    return {
        "the seed network": [(SEED, 300_000)],
        "64 modules: the seed and 58 square filters": [(with_squares(rng, False), 300_000)],
        "the same, a quarter of them loops of any direction": [(with_squares(rng, True), 150_000)],
        "16 modules of random genes": [(rng.random((16, g.GENES)), 20_000) for _ in range(5)],
        "best-10x20": [(load_player("best-10x20").player, 300_000)],
        "dt20": [(load_player("dt20").player, 300_000)],
    }


def timed(function, *arguments, **options):
    start = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - start


def one_core(peer, rounds):
    rng, pieces, seconds, done = np.random.default_rng(0), Counter(), Counter(), 0
    while done < rounds or (peer and peer.lines < 1_000_000):
        done += 1
        for name, players in workloads(rng).items():
            for player, budget in players:
                trial = Trial(Rules(20), budget=budget)
                seconds[name] += timed(run_trial, [player], trial, done, COMPILED, lambda _: None)
                pieces[name] += budget
            if peer:
                peer.run(1)
    print("| one core, height 20 | pieces/s | against MDP-Tetris |\n|---|---|---|")
    if peer:
        print(f"| MDP-Tetris, Dellacherie | {peer.speed:,.0f} | 1× |")
    for name in pieces:
        speed = pieces[name] / seconds[name]
        print(f"| {name} | {speed:,.0f} | {f'{speed / peer.speed:.1f}×' if peer else ''} |")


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
    parser.add_argument("--peer-height", type=int, default=20, help="lower ends its games sooner")
    parser.add_argument("--rounds", type=int, default=10)
    parser.add_argument("--only", choices=("one-core", "workers", "tensorflow"))
    options = parser.parse_args()
    for player in ("seed", "dt20"):
        tetris_ne.evaluate(player, games=1, height=4)
    with tempfile.TemporaryDirectory() as scratch:
        if options.only in (None, "one-core"):
            peer = options.peer and Peer(options.peer, options.peer_height, Path(scratch))
            try:
                one_core(peer, options.rounds)
            finally:
                if peer:
                    peer.close()
        if options.only in (None, "workers"):
            two_workers(Path(scratch))
    if options.only in (None, "tensorflow"):
        tensorflow()


if __name__ == "__main__":
    main()
