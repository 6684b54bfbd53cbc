"""2048 as the trainer sees it: a module for each part of `method/interface.py`."""
