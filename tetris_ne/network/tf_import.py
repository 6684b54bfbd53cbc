"""Imports TensorFlow and Keras without their start-up noise."""

import contextlib
import os
import sys
import tempfile
from collections.abc import Iterator

__all__ = ["keras", "tf"]


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """The noise comes from C++ before any log level applies, so it is caught at the descriptor."""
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
os.environ.setdefault("KERAS_BACKEND", "tensorflow")
with _quiet():
    import keras
    import tensorflow as tf

    # The first use of XLA and of the devices prints too.
    tf.function(tf.negative, jit_compile=True, autograph=False)(tf.zeros(1))
