"""Plays games on a backend, over threads or a cluster. Private."""
