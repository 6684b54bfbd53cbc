"""Which modules explain the verdicts, and at what weights? Least squares that know no game.

A judge of any game can use it. For each call it needs each module's *difference*: its output on the
rival less that on the choice. A close call also has a verdict, which is how much better the rival
was. A clear call has none, and only holds a network to the margin that it has. Private.
"""
