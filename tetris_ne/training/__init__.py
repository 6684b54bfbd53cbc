"""A run: its config, the loop over its generations, and its folder."""
