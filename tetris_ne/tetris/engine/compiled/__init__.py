"""The Numba kernel, explained in docs/kernel.md. Private."""
