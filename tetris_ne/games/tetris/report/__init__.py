"""Inspections, explanations and replays, as text and as pictures."""
