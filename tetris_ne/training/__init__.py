"""Configs, fitness, the generation loop and the run folder. Private."""
