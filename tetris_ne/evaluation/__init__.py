"""How good is a player? Whole games, trials, intervals and tests."""
