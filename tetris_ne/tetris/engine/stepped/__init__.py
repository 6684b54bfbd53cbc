"""Play in NumPy, a move of many games at a time, for any way to score afterstates."""
