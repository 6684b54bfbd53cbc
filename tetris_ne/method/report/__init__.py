"""Plots and progress, and how a game and an inspection are shown."""
