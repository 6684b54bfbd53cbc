"""A network of any game, and the files that hold one."""
