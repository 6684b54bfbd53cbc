"""What a network has learned, and why it makes a move."""
