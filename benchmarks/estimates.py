"""Checks `estimate`: whether its intervals cover played means, and when its rate is steady."""

import argparse
from itertools import pairwise

import numpy as np

import tetris_ne
from tetris_ne.evaluation.players import load_player
from tetris_ne.evaluation.statistics import ratio_interval
from tetris_ne.games.tetris.evaluation.splitting import Ensemble
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.words import rounded

PLAYED_SEED = 2026
FIRST_ROUNDS = 50
ENSEMBLE_SIZE = 400


def in_words(mean, interval):
    low, high = interval
    return f"{rounded(mean)} ({rounded(low)} to {rounded(high)})"


def coverage(player, options):
    """Print the estimates of several seeds beside the mean of played games."""
    common = {"height": options.height, "workers": options.workers}
    estimates = [
        tetris_ne.estimate(player, seconds=options.seconds, seed=seed, **common)
        for seed in range(options.seeds)
    ]
    played = tetris_ne.evaluate(player, games=options.games, seed=PLAYED_SEED, **common)
    pooled = 1 / np.mean([1 / each.mean for each in estimates])
    covering = sum(each.ci95[0] < played.mean < each.ci95[1] for each in estimates)
    print(f"{player}, height {options.height}")
    print(f"  {options.games:,} games played: {in_words(played.mean, played.ci95)}")
    for each in estimates:
        print(f"  estimated: {in_words(each.mean, each.ci95)}")
    print(f"  pooled {rounded(pooled)}; {covering} of {len(estimates)} cover the played mean")


def drift(player, options):
    """Print the mean that each stretch of rounds would give, each twice as long as the last."""
    backend = backend_named("compiled")([load_player(player).player])
    rules = Rules(options.height)
    flows = np.zeros((options.seeds, options.rounds, 2))
    for seed in range(options.seeds):
        ensemble = Ensemble(players=1, size=ENSEMBLE_SIZE, seed=seed)
        for number in range(options.rounds):
            flows[seed, number] = ensemble.play_round(backend, rules, lambda _: None)[:, 0]
    bounds = [FIRST_ROUNDS]
    while bounds[-1] < options.rounds:
        bounds.append(min(2 * bounds[-1], options.rounds))
    print(f"{player}, height {options.height}")
    for first, last in pairwise(bounds):
        cleared, deaths = flows[:, first:last].sum(axis=1).T
        mean = cleared.sum() / deaths.sum()
        print(f"  rounds {first} to {last}: {in_words(mean, ratio_interval(cleared, deaths))}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("players", nargs="+")
    parser.add_argument("--height", type=int, default=10)
    parser.add_argument("--games", type=int, default=1000)
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--rounds", type=int, help="show the drift over so many rounds instead")
    options = parser.parse_args()
    check = drift if options.rounds else coverage
    for player in options.players:
        check(player, options)


if __name__ == "__main__":
    main()
