"""Why one move scores less than another: a player's terms, and the learned pattern that is left."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.evaluation.decisions import Covariances
from tetris_ne.games.tetris.evaluation.decisions import sample_decisions
from tetris_ne.games.tetris.insight.known_features import KNOWN_FEATURES, features_in, features_of
from tetris_ne.games.tetris.network.genes import AFTER, LOCKED, PIECE, decode
from tetris_ne.games.tetris.network.sentences import firing_cells, sentence_of
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.ranking import Move
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook
from tetris_ne.games.tetris.rules.afterstates import cells, with_walls
from tetris_ne.games.tetris.rules.baselines import MOVE_FEATURES, Baseline
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.genes import GENES
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import unwatched

LEARNED_PATTERN = "learned pattern"
# The sample is always the same, so that a position has the same reasons wherever they are shown.
_MOVES = 2000
_SEED = 0
_DECIMALS = 6  # past these, an amount is the fit's rounding
_LASTS = ~np.isin(KNOWN_FEATURES, MOVE_FEATURES)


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


MOST_REASONS = len(TERMS) + 1
TERM_FEATURES = [each.feature for term in TERMS.values() for each in term]
_IN_TERMS = [KNOWN_FEATURES.index(name) for name in TERM_FEATURES]


@dataclass(frozen=True)
class Reason:
    """A part of the difference between a move's score and that of the best."""

    name: str  # a term, or what is left; no two reasons of a move share one
    text: str  # of the move, as in "leaves a hole more"
    amount: float  # below 0 if it speaks against the move
    module: int | None = None  # that has the largest part in a learned pattern
    sentence: str | None = None  # of that module
    # The cells of s′, as column and row from the bottom, where it fires after only one of the two.
    marks: tuple[tuple[int, int], ...] = ()


class Reasoner:
    """A fit of one player's outputs to the known features, by which it compares moves."""

    def __init__(self, player: Player, scorer: Scorer, rules: Rules) -> None:
        self._player = player
        self._rules = rules
        self._weights = scorer.scores(np.eye(len(scorer.weights)))
        self._mixes = np.zeros((len(KNOWN_FEATURES), len(self._weights)))  # [feature, module]
        if isinstance(player, BoardValues):
            self._mixes[KNOWN_FEATURES.index("cleared lines"), 0] = 1
        else:
            self._mixes[_IN_TERMS] = term_mixes(player, rules)

    def reasons(self, move: Move, best: Move) -> list[Reason]:
        """Return reasons that add up to a move's score less the best's, the worst for it first."""
        gap = move.score - best.score
        if move.outlook == Outlook.NO_ROOM and best.outlook != Outlook.NO_ROOM:
            return [Reason("next piece", "leaves no room for the next piece", gap)]
        differences = self._features(move) - self._features(best)
        by_name = dict(zip(KNOWN_FEATURES, differences.tolist(), strict=True))
        parts = dict(zip(KNOWN_FEATURES, differences * (self._mixes @ self._weights), strict=True))
        reasons = []
        for term, wordings in TERMS.items():
            if amount := round(float(sum(parts[each.feature] for each in wordings)), _DECIMALS):
                reasons.append(Reason(term, words_for(term, by_name, amount), amount))
        left = gap - sum(reason.amount for reason in reasons)
        if round(left, _DECIMALS - 1):
            reasons.append(self._what_is_left(move, best, differences, left))
        return sorted(reasons, key=lambda reason: reason.amount)

    def _features(self, move: Move) -> Floats:
        """Return the known features of a move, added up over a pair as its outputs are."""
        if move.second is None:
            alone: Floats = features_of(move.boards[None], self._rules)[0]
            return alone
        at_rest = move.boards[[PIECE, AFTER, AFTER]]
        boards = np.stack([move.boards, at_rest, move.second.boards])
        first, resting, second = features_of(boards, self._rules)
        of_the_pair: Floats = first - resting * _LASTS + second
        return of_the_pair

    def _what_is_left(self, move: Move, best: Move, differences: Floats, amount: float) -> Reason:
        """Return the reason for all that the terms leave, shown by the module with most of it."""
        if isinstance(self._player, BoardValues):
            more = "more" if amount > 0 else "fewer"
            return Reason("lines still to come", f"has {more} lines still to come", amount)
        quality = "better" if amount > 0 else "worse"
        if isinstance(self._player, Baseline):
            return Reason("other features", f"is {quality} by its other features", amount)
        reason = Reason(LEARNED_PATTERN, f"has a {quality} learned pattern", amount)
        changes = move.outputs - best.outputs
        unexplained = self._weights * (changes - differences @ self._mixes) * np.sign(amount)
        unexplained = unexplained.round(_DECIMALS)
        takes_part = (unexplained > 0) & (self._weights * changes * amount > 0)
        modules = decode(self._player)
        for index in sorted(np.flatnonzero(takes_part).tolist(), key=lambda i: -unexplained[i]):
            if marks := _marks(modules[index], move, best, self._rules):
                sentence = sentence_of(modules[index], self._rules)
                return replace(reason, module=index, sentence=sentence, marks=marks)
        return reason


def term_mixes(player: Floats | Baseline, rules: Rules) -> Floats:
    """Return the mix of TERM_FEATURES that is nearest to each output, [feature, module]."""
    key = player.tobytes() if isinstance(player, np.ndarray) else player
    return _fitted_mixes(key, rules.bare)


@functools.lru_cache(maxsize=4)  # a caller often asks about many boards in a row
def _fitted_mixes(key: bytes | Baseline, rules: Rules) -> Floats:
    """Return the `term_mixes` of a baseline, or of a network by the bytes of its genes."""
    player = np.frombuffer(key).reshape(-1, GENES) if isinstance(key, bytes) else key
    played = sample_decisions(player, rules, _MOVES, _SEED, unwatched)
    blocks = [played.outputs(player, unwatched), features_in(played, unwatched)]
    covariances = Covariances(blocks, played.legal)
    own, known = covariances.columns
    return covariances.mixes(own, of=known[_IN_TERMS])


def _marks(module: Array, move: Move, best: Move, rules: Rules) -> tuple[tuple[int, int], ...]:
    differs = _firing(module, move, rules) != _firing(module, best, rules)
    if module["input"] == AFTER:  # a row that either move clears has nothing to compare
        for each in (move, best):
            differs[each.boards[LOCKED] == rules.full_row] = False
    return tuple((x, y) for y, x in np.argwhere(differs[: rules.height, : rules.width]).tolist())


def _firing(module: Array, move: Move, rules: Rules) -> Array:
    """Return where a module fires after a move, as bool [row of s′ from the bottom, column]."""
    board = cells(with_walls(move.boards, rules))[module["input"]]
    firing = firing_cells(module, board)[::-1]
    if module["input"] != AFTER:
        return firing
    # The rows of s″ go back to where they were before lines cleared.
    kept = np.flatnonzero(move.boards[LOCKED] != rules.full_row)
    before_clearing = np.zeros_like(firing)
    before_clearing[kept] = firing[: len(kept)]
    return before_clearing
