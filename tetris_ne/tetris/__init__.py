"""Tetris: its rules, modules, kernel and critic, and all that only it has."""
