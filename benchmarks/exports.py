"""The time of a move in each kind of export, and how often float32 changes the move.

It needs the `dev` extra, for the runtimes.
"""

import statistics
import tempfile
import time
from pathlib import Path

import gymnasium
import numpy as np
import onnxruntime
from ai_edge_litert.interpreter import Interpreter

import tetris_ne
from tetris_ne.env import Policy
from tetris_ne.support.tensorflow import keras, tf

NETWORK = "best-10x20"
MOVES = 5000
# Each runtime's threads spin after a call, so the runtimes take turns in blocks of moves.
BLOCK = 250


def runtimes(folder):
    """Return functions from boards to scores, by the name of their runtime."""
    files = [folder / name for name in ("m.keras", "m.onnx", "m.tflite")]
    keras_file, onnx_file, lite_file = (str(tetris_ne.export(NETWORK, file)) for file in files)
    model = keras.models.load_model(keras_file)
    traced = tf.function(lambda boards: model([boards]))
    session = onnxruntime.InferenceSession(onnx_file)
    lite = Interpreter(lite_file).get_signature_runner()
    return {
        "Keras, under tf.function": lambda boards: traced(boards).numpy(),
        "ONNX Runtime": lambda boards: session.run(None, {"boards": boards})[0],
        "LiteRT": lambda boards: lite(boards=boards)["output_0"],
    }


def positions():
    """Return the afterstates and the legal moves of a game of the network."""
    policy = Policy(NETWORK)
    env = gymnasium.make("tetris_ne.env:TetrisNE-v0", afterstates=True)
    observation, info = env.reset(seed=0)
    boards = []
    masks = []
    for _ in range(MOVES):
        boards.append(info["afterstates"])
        masks.append(info["action_mask"])
        observation, *_, info = env.step(policy(observation))
    return np.array(boards), np.array(masks, bool)


def main():
    with tempfile.TemporaryDirectory() as folder:
        scorers = runtimes(Path(folder))
    boards, masks = positions()
    seconds = {name: [] for name in scorers}
    scores = {name: [] for name in scorers}
    for block in np.split(boards, MOVES // BLOCK):
        for name, scorer in scorers.items():
            for move in block:
                start = time.perf_counter()
                scores[name].append(scorer(move))
                seconds[name].append(time.perf_counter() - start)

    print(f"{NETWORK}, {MOVES} moves of 34 boards")
    legal = {name: np.where(masks, each, -np.inf) for name, each in scores.items()}
    exact, *_ = legal.values()
    for name, found in legal.items():
        milliseconds = 1000 * statistics.median(seconds[name])
        other_scores = (found != exact).any(axis=1).sum()
        other_moves = (found.argmax(axis=1) != exact.argmax(axis=1)).sum()
        differences = f"other scores in {other_scores}, another move in {other_moves}"
        print(f"{name}: {milliseconds:.1f} ms a move; {differences}")


if __name__ == "__main__":
    main()
