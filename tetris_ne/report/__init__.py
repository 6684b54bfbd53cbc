"""Plots, progress and the frame of an inspection."""
