"""The critic: a small network that values boards. It only teaches, and is no part of a player."""
