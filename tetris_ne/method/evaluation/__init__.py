"""How good a player is, by whole games."""
