"""What a network has learned about 2048."""
