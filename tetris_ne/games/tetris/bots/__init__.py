"""A player in another program's game."""
