"""The judged fitness under `fitness.recipe: 1`. It is kept as it is, for the runs that began so.

Its searches start from present modules and random patterns, and see one generation's calls. Its
least squares only propose a step, and nothing checks that the step helped.
"""
