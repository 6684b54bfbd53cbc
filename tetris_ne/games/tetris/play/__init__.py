"""Which move does a player make?"""
