"""What plays 2048, and counts what its modules see."""
