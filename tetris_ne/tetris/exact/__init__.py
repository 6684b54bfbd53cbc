"""Exact means of small games: of perfect play, and of any player."""
