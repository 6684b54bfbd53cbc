"""Is it ever right to pass up a tetris? A network meets itself made to take every one.

Both play the network's own game. With hold, an I in the hold offers a tetris too.
"""

import argparse
from collections import Counter

import tetris_ne
from tetris_ne.env import Policy, action_mask, afterstates

I_PIECE = 0
SWAP = 34
CELLS_OF_A_TETRIS = 40


def tetrises(observation):
    """Return the actions with which an I would clear four lines."""
    with_an_i = observation | {"piece": I_PIECE}
    cells = afterstates(with_an_i).sum(axis=(1, 2))
    clears_four = cells[:, 1] - cells[:, 2] == CELLS_OF_A_TETRIS
    return (clears_four * action_mask(with_an_i)).nonzero()[0].tolist()


def offered(observation):
    """Return the actions that take a tetris now."""
    if observation["piece"] == I_PIECE:
        return tetrises(observation)
    can_fetch_an_i = observation.get("held") == I_PIECE and observation["can_swap"]
    return [SWAP] if can_fetch_an_i and tetrises(observation) else []


def taking_every_tetris(network, counts):
    policy = Policy(network)

    def agent(observation):
        action = policy(observation)
        taking = offered(observation)
        counts["offered"] += bool(taking) and taking != [SWAP]
        if not taking or action in taking:
            return action
        counts["overruled"] += 1
        return taking[0]

    return agent


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network")
    parser.add_argument("--games", type=int, default=1000)
    options = parser.parse_args()
    counts = Counter()
    forced = taking_every_tetris(options.network, counts)
    players = {"its own choice": options.network, "every tetris": forced}
    found = tetris_ne.compare(players, games=options.games, seed=2026, workers=1)
    print(*found.rows, *found.differences, sep="\n")
    print(f"it was overruled {counts['overruled']:,} times in {counts['offered']:,} tetrises")


if __name__ == "__main__":
    main()
