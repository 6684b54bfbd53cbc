"""Tetris, one placement at a time."""
