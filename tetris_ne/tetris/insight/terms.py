"""A player's words for what a move does. Each term stands for some of the known features.

Features of one term overlap, so a fit may well weigh them against each other. Their sum is sound.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Wording:
    """What is said of a move that has more of a known feature than another, or less."""

    feature: str
    is_good: bool  # in a player's eyes
    more: str
    less: str
    # For a difference of several, where that is worth counting.
    many_more: str = ""
    many_less: str = ""

    def of(self, difference: float) -> str:
        """Return the words for a move that has so much more of the feature."""
        one, many = (self.more, self.many_more) if difference > 0 else (self.less, self.many_less)
        return many.format(f"{abs(difference):g}") if many and abs(difference) != 1 else one


# Within a term, the plainest feature comes first. Aggregate height has no place: between the
# placements of one piece, it is the holes less the cells of the cleared lines.
TERMS = {
    "holes": (
        Wording(
            "holes",
            is_good=False,
            more="leaves a hole more",
            less="leaves a hole fewer",
            many_more="leaves {} holes more",
            many_less="leaves {} holes fewer",
        ),
        Wording("rows with holes", False, "has holes in more rows", "has holes in fewer rows"),
        Wording("hole depth", False, "buries holes deeper", "buries holes less deep"),
        Wording("column transitions", False, "scatters the holes", "keeps the holes together"),
    ),
    "lines": (
        Wording(
            "cleared lines",
            is_good=True,
            more="clears a line more",
            less="clears a line fewer",
            many_more="clears {} lines more",
            many_less="clears {} lines fewer",
        ),
        Wording("eroded cells", True, "clears more of the piece", "clears less of the piece"),
    ),
    "height": (
        Wording("landing height", False, "lands higher", "lands lower"),
        Wording("highest column", False, "leaves a higher peak", "leaves a lower peak"),
    ),
    "wells": (Wording("well sums", False, "leaves more or deeper wells", "leaves less of a well"),),
    "surface": (
        Wording("bumpiness", False, "leaves a bumpier surface", "leaves a flatter surface"),
        Wording("row transitions", False, "breaks up the rows more", "breaks up the rows less"),
        Wording("diversity", True, "leaves more kinds of step", "leaves fewer kinds of step"),
    ),
}


def words_for(term: str, differences: dict[str, float], amount: float) -> str:
    """Return what a move does under a term, from its `differences` in the known features.

    Where these disagree, the words are of one that a player would weigh as `amount` does.
    """
    changed = [each for each in TERMS[term] if differences[each.feature]]
    agreeing = [
        each
        for each in changed
        if ((differences[each.feature] > 0) == each.is_good) == (amount > 0)
    ]
    wording = (agreeing or changed)[0]
    return wording.of(differences[wording.feature])
