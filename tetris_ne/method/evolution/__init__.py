"""The method of the judged fitness: modules evolve by what they would mend in close calls.

It knows no game. `game.py` says what it needs of one, and `generation.py` has its steps.
"""
