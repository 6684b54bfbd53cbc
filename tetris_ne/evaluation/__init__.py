"""How good is this player, and how sure are we? Private."""
