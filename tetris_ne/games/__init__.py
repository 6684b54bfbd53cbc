"""The games. Each supplies what `game.py` declares, in its `interface.py`."""
