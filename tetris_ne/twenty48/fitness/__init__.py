"""The judged fitness in 2048: its keys, its critic and its searches."""
