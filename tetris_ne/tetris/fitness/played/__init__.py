"""The played fitness: a candidate is a whole network, and its score is the lines that it clears."""
