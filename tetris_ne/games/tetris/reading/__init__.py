"""Boards, positions and weights as people write them."""
