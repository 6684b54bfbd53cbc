"""Defaults that the commands and the Python API share. Importing this loads nothing else."""

BACKENDS = ("compiled", "tensorflow")
BACKEND = BACKENDS[0]
GAMES = 100
SEED = 0
ESTIMATE_SECONDS = 60
COMPARED_GAMES = 300
INSPECTED_MOVES = 3000
SHOWN_MODULES = 12
SHOWN_MOVES = 3
PAGE = "page.html"
