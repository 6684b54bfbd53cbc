"""Which modules explain the verdicts, and at what weights? Least squares that know no game.

A judge of any game can use it. For each close call it needs a verdict, which is how much better the
rival was than the choice, and each module's *difference*: its output on the rival less that on the
choice. Private.
"""
