"""The method, which knows no game. docs/training.md gives it in equations.

Read `policy_iteration.py` first. It names the steps of a generation, and the file of each.
`direct_search.py` is the classic alternative, in which whole networks play for their fitness.
"""
