"""The rules of 2048, and its boards."""
