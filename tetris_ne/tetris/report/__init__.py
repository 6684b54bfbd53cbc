"""Replays, explanations and inspections, as they are shown."""
