"""What has a network learned, and why did it make this move?"""
