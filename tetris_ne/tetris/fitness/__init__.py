"""The fitnesses of Tetris, and its critic."""
