"""Puzzles with known answers, for checking search methods. The trainer never imports them."""
