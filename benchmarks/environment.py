"""Steps a second of the Gymnasium environments, beside those of other packages if installed."""

import time
from collections import Counter
from importlib.util import find_spec

import gymnasium
import numpy as np

NAME, GAMES = "tetris_ne.env:TetrisNE-v0", 1024


def single(env):
    """A function that takes one step with a legal action, and returns the steps taken."""
    rng, state = np.random.default_rng(0), {"info": env.reset(seed=0)[1]}

    def step():
        legal = state["info"]["action_mask"].nonzero()[0]
        _, _, over, _, info = env.step(int(legal[int(rng.random() * len(legal))]))
        state["info"] = env.reset()[1] if over else info
        return 1

    return step


def vector(mode, **options):
    envs = gymnasium.make_vec(NAME, GAMES, mode, **options)
    noise, state = np.random.default_rng(0).integers(1, 100, (2 * GAMES, 34), np.int8), {"turn": 0}
    state["info"] = envs.reset(seed=0)[1]

    def step():
        state["turn"] = first = (state["turn"] + 1) % GAMES
        actions = (state["info"]["action_mask"] * noise[first : first + GAMES]).argmax(axis=1)
        state["info"] = envs.step(actions)[-1]
        return GAMES

    return step


def jumanji_batch():
    import jax
    import jumanji.wrappers

    env = jumanji.wrappers.AutoResetWrapper(jumanji.environments.Tetris(num_rows=20, num_cols=10))

    def legal_step(game, timestep):
        mask = timestep.observation.action_mask
        slot = jax.random.categorical(game.key, jax.numpy.log(mask.ravel() + 1e-9))
        return env.step(game, jax.numpy.array([slot // 10, slot % 10]))

    advance = jax.jit(jax.vmap(legal_step))
    state = list(jax.vmap(env.reset)(jax.random.split(jax.random.PRNGKey(0), GAMES)))

    def step():
        state[:] = jax.block_until_ready(advance(*state))
        return GAMES

    return step


def environments():
    found = {
        "one game": single(gymnasium.make(NAME)),
        "one game, with afterstates": single(gymnasium.make(NAME, afterstates=True)),
    }
    for words, mode in (("looped", "sync"), ("native", "vector_entry_point")):
        found[f"{GAMES:,} games, {words}"] = vector(mode)
        found[f"{GAMES:,} games, {words}, with afterstates"] = vector(mode, afterstates=True)
    if find_spec("jumanji"):
        found[f"jumanji, {GAMES:,} games"] = jumanji_batch()
    if find_spec("tetris_gymnasium"):
        from tetris_gymnasium.wrappers.grouped import GroupedActionsObservations

        plain = gymnasium.make("tetris_gymnasium.envs:tetris_gymnasium/Tetris", gravity=False)
        found["tetris-gymnasium, grouped actions"] = single(GroupedActionsObservations(plain))
    return found


def main():
    steps, seconds, found = Counter(), Counter(), environments()
    for _ in range(5):
        for name, step in found.items():
            step()  # the first may compile
            start = time.process_time()
            while time.process_time() - start < 0.3:
                steps[name] += step()
            seconds[name] += time.process_time() - start
    for name in found:
        print(f"| {name} | {steps[name] / seconds[name]:,.0f} |")


if __name__ == "__main__":
    main()
