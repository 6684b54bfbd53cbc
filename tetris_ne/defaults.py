"""Defaults that the commands and the Python API share. Importing this loads nothing else."""

BACKEND = "compiled"
GAMES = 100
SEED = 0
ESTIMATE_SECONDS = 60
