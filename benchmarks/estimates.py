"""Checks `estimate` against played games, and how often its interval covers."""

import argparse

import numpy as np

import tetris_ne


def in_words(result):
    return f"{result.mean:,.0f} ({result.ci95[0]:,.0f} to {result.ci95[1]:,.0f})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("players", nargs="+")
    parser.add_argument("--height", type=int, default=10)
    parser.add_argument("--games", type=int, default=1000, help="0 plays none")
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--seconds", type=float, default=2)
    parser.add_argument("--workers", type=int)
    options = parser.parse_args()
    common = {"height": options.height, "workers": options.workers}
    for player in options.players:
        estimates = [
            tetris_ne.estimate(player, seconds=options.seconds, seed=seed, **common)
            for seed in range(options.seeds)
        ]
        rates = np.array([1 / each.mean for each in estimates])
        # Each interval is tried on the pooled result of the other seeds.
        others = (len(rates) - 1) / (rates.sum() - rates) if len(rates) > 1 else [np.nan]
        covered = sum(e.ci95[0] < x < e.ci95[1] for e, x in zip(estimates, others, strict=True))
        print(f"{player}, height {options.height}: first estimate {in_words(estimates[0])}")
        print(f"  pooled {1 / rates.mean():,.0f}, covered by {covered} of {len(rates)} intervals")
        if options.games:
            played = tetris_ne.evaluate(player, games=options.games, seed=2026, **common)
            print(f"  {options.games:,} games played: {in_words(played)}", flush=True)


if __name__ == "__main__":
    main()
