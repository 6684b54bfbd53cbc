"""The trainer, with all that serves any game. `interface.py` says what it needs of one."""
