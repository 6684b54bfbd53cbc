"""Moves a second in 2048 on one core, beside TDL2048 if you give the program that you built."""

import argparse
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np

import tetris_ne

PEER_NETWORK = ("-n", "4x6patt")


def peer_round(program, weights, thousands):
    """Return the peer's moves a second and its mean score, as it reports them."""
    command = [program, *PEER_NETWORK, "-i", weights, "-e", str(thousands)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    speed = re.search(r"summary \d+ms ([\d.]+)ops", printed)[1]
    return float(speed), float(re.findall(r"total: +avg=(\d+)", printed)[-1])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", default="best-2048")
    parser.add_argument("--peer", type=Path, help="TDL2048's program")
    parser.add_argument("--training", type=int, default=20, help="the peer's, in 1,000 games")
    parser.add_argument("--rounds", type=int, default=5)
    options = parser.parse_args()

    tetris_ne.evaluate(options.network, games=1)  # compiles
    ours = []
    theirs = []
    with tempfile.TemporaryDirectory() as scratch:
        weights = Path(scratch, "peer.w")
        if options.peer:
            training = [options.peer, *PEER_NETWORK, "-t", str(options.training), "-o", weights]
            subprocess.run(training, capture_output=True, check=True)
        for seed in range(options.rounds):
            played = tetris_ne.evaluate(options.network, games=2000, seed=seed, workers=1)
            ours.append((played.pieces / played.seconds, played.mean))
            if options.peer:
                theirs.append(peer_round(options.peer, weights, thousands=2))

    speed, mean = np.mean(ours, axis=0)
    print(f"{options.network}: {speed:,.0f} moves/s, for {mean:,.0f} points a game")
    if theirs:
        peer_speed, peer_mean = np.mean(theirs, axis=0)
        print(f"TDL2048: {peer_speed:,.0f} moves/s, for {peer_mean:,.0f} points a game")
        print(f"ours against theirs: {speed / peer_speed:.2f}×")


if __name__ == "__main__":
    main()
