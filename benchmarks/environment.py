"""Steps a second of the Gymnasium environment, beside tetris-gymnasium's if that is installed."""

import time
from collections import Counter
from importlib.util import find_spec

import gymnasium
import numpy as np


def environments():
    name = "tetris_ne.env:TetrisNE-v0"
    found = {
        "tetris-ne": gymnasium.make(name),
        "tetris-ne with afterstates": gymnasium.make(name, afterstates=True),
    }
    if find_spec("tetris_gymnasium"):
        from tetris_gymnasium.wrappers.grouped import GroupedActionsObservations

        plain = gymnasium.make("tetris_gymnasium.envs:tetris_gymnasium/Tetris", gravity=False)
        found["tetris-gymnasium, grouped actions"] = GroupedActionsObservations(plain)
    return found


def main():
    rng, steps, seconds, found = np.random.default_rng(0), Counter(), Counter(), environments()
    for seed in range(5):
        for name, env in found.items():
            _, info = env.reset(seed=seed)
            start = time.perf_counter()
            while time.perf_counter() - start < 0.5:
                legal = np.flatnonzero(info["action_mask"])
                _, _, over, _, info = env.step(legal[int(rng.random() * len(legal))])
                if over:
                    _, info = env.reset()
                steps[name] += 1
            seconds[name] += time.perf_counter() - start
    for name in found:
        print(f"{steps[name] / seconds[name]:9,.0f} steps/s  {name}")


if __name__ == "__main__":
    main()
