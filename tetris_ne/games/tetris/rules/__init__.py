"""The rules of Tetris, in plain Python and NumPy."""
