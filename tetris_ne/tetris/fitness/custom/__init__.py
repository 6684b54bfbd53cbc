"""A user's own fitness: a function from a network and a seed to a number."""
