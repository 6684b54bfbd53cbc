"""Imports TensorFlow and Keras without their start-up noise."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator
from typing import Any

from tetris_ne.errors import TetrisError

__all__ = ["keras", "quiet", "tf"]
# Keras reads its backend once, on import. Other programs that this one starts keep the user's.
_users_backend = os.environ.get("KERAS_BACKEND")


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Hide standard error at its descriptor, since noise from C++ obeys no log level."""
    with contextlib.ExitStack() as stack:
        with contextlib.suppress(OSError):  # nowhere to write: noise is better than failure
            sink = stack.enter_context(tempfile.TemporaryFile())
            sys.stderr.flush()
            original = os.dup(2)
            stack.callback(os.close, original)
            stack.callback(os.dup2, original, 2)
            os.dup2(sink.fileno(), 2)
        yield


os.environ.setdefault("TF_CPP_MIN_LOG_LEVEL", "3")
os.environ["KERAS_BACKEND"] = "tensorflow"
try:
    with quiet():
        import keras
        import tensorflow as tf

        # The first use of XLA and of the devices prints too.
        tf.function(tf.negative, jit_compile=True, autograph=False)(tf.zeros(1))
except ImportError as error:
    raise TetrisError(
        f"--backend tensorflow and export need TensorFlow, which cannot be imported ({error}). "
        "It is installed with tetris-ne only where it has a wheel; all else works without it"
    ) from None
finally:
    os.environ["KERAS_BACKEND"] = _users_backend or "tensorflow"
if keras.backend.backend() != "tensorflow":
    raise TetrisError(
        f"Keras was already loaded with the backend {keras.backend.backend()}; "
        "set KERAS_BACKEND=tensorflow before importing it"
    )


def scoring_model(boards: Any, outputs: Any, weights: Any, score_type: str, name: str) -> Any:
    """Return a model of two layers: `modules`, from boards to outputs, and `score`, which learns.

    Both models have the one input, so that a user's own can begin with the output of `modules`.
    """
    modules = keras.Model(boards, outputs, name="modules")
    # The default initialiser is saved with arguments that older releases of Keras do not know.
    score = keras.layers.Dense(
        1, use_bias=False, dtype=score_type, name="score", kernel_initializer="zeros"
    )
    scores = score(modules(boards))
    score.set_weights([weights[:, None]])
    return keras.Model(boards, keras.ops.squeeze(scores, axis=1), name=name)
