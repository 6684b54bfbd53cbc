"""Why one move scores less than another: a player's terms, and the learned pattern that is left.

The score is fitted to the features of `terms.py`, among the best few moves of real decisions. The
features overlap, so a free fit would give some of them the wrong sign. Here a hole can only count
against a move, and whatever the fit then leaves is the learned pattern.
"""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from tetris_ne.games.tetris.evaluation.decisions import sample_decisions
from tetris_ne.games.tetris.insight.terms import (
    A_TETRIS,
    Feature,
    counts_of,
    counts_of_placements,
    features_under,
)
from tetris_ne.games.tetris.network.genes import AFTER, LOCKED, decode
from tetris_ne.games.tetris.network.sentences import firing_cells, sentence_of
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.board_values import BoardValues
from tetris_ne.games.tetris.play.ranking import Move
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook
from tetris_ne.games.tetris.play.stretches import Stretches, genes_and_weights, in_a_game
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.rules.afterstates import cells, with_walls
from tetris_ne.games.tetris.rules.baselines import Baseline
from tetris_ne.games.tetris.rules.pieces import ROWS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.networks.genes import GENES
from tetris_ne.support.arrays import Array, Floats
from tetris_ne.support.pool import unwatched

LEARNED_PATTERN = "learned pattern"
# The sample is always the same, so that a position has the same reasons wherever they are shown.
_DECISIONS = 3000
_SEED = 0
_BEST_MOVES = 5  # of each decision. People ask about those, and blunders would rule the fit
_DECIMALS = 6  # past these, an amount is the fit's rounding
# The largest gap to the best move that has each name, in usual gaps.
GRADES = {"close": 1, "worse": 6, "a blunder": 10**9}


@dataclass(frozen=True)
class Reason:
    """A part of the difference between a move's score and that of the best."""

    name: str  # a term, or what is left; no two reasons of a move share one
    text: str  # of the move, as in "leaves a hole more"
    amount: float  # below 0 if it speaks against the move
    module: int | None = None  # that has the largest part in a learned pattern
    sentence: str | None = None  # of that module
    # The cells near the pieces, as column and row, where it fires after only one of the two moves.
    marks: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Fit:
    """How a player in effect weighs the features."""

    features: Sequence[Feature]
    weights: Floats  # [feature]
    explained: float  # the share of the score's variance, on decisions that the fit did not see
    usual_gap: float  # the median action gap of the runner-up
    novelty: Floats  # [module]: the share of its variance that no mix of the features explains

    def grade(self, gap: float) -> str:
        """Return the name for a move that scores so much less than the best."""
        return next(name for name, most in GRADES.items() if gap <= most * self.usual_gap)


def fit_of(player: Player, rules: Rules) -> Fit:
    """Return the fit of a player in a game."""
    if isinstance(player, BoardValues):  # whose score is the lines, and those still to come
        lines = [each for each in features_under(rules) if each.kind == "lines"]
        return Fit(lines, np.ones(1), explained=0.0, usual_gap=1.0, novelty=np.zeros(0))
    key = player.tobytes() if isinstance(player, np.ndarray) else player
    return _fitted(key, rules.bare.changed(scoring=rules.scoring))


@functools.lru_cache(maxsize=8)  # a caller often asks about many boards in a row
def _fitted(key: bytes | Baseline | Stretches, rules: Rules) -> Fit:
    """Return the fit of a player, or of a plain network by the bytes of its genes."""
    player = np.frombuffer(key).reshape(-1, GENES) if isinstance(key, bytes) else key
    scorer = Scorer(player, backend_of(player))
    played = sample_decisions(player, rules.bare, _DECISIONS, _SEED, unwatched)
    outputs = played.outputs(player, unwatched)
    scores = np.where(played.legal, scorer.weighted(outputs), -np.inf)
    best = np.argsort(-scores, axis=1, kind="stable")[:, :_BEST_MOVES]
    each = np.arange(len(best))[:, None]
    best = np.where(played.legal[each, best], best, best[:, :1])  # where there are fewer
    scores = scores[each, best]
    gaps = scores[:, 0] - scores[:, 1]
    features = features_under(rules)
    counts = counts_of_placements(features, np.concatenate(played.boards[each, best]), rules)
    # Only differences from the best move matter, and wide gaps should not outweigh all others.
    usual_gap = float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0
    emphasis = (scores[:, :1] - scores[:, 1:] + usual_gap)[..., None] ** -0.5
    blocks = counts.reshape(*best.shape, -1), scores[..., None], outputs[each, best]
    design, wanted, of_modules = (
        np.concatenate((block[:, 1:] - block[:, :1]) * emphasis) for block in blocks
    )
    known = _for_a_tetris(player) * np.array([each.data == A_TETRIS for each in features])
    unknown = wanted - design @ known[:, None]
    seen = len(design) // 2
    of_half = _signed_fit(features, design[:seen], unknown[:seen])
    errors = unknown[seen:, 0] - design[seen:] @ of_half
    left = of_modules - design @ np.linalg.lstsq(design, of_modules)[0]
    return Fit(
        features=features,
        weights=known + _signed_fit(features, design, unknown),
        explained=max(1 - float(_share(errors, wanted[seen:, 0])), 0.0),
        usual_gap=usual_gap,
        novelty=_share(left, of_modules).round(_DECIMALS),
    )


def _for_a_tetris(player: Player) -> float:
    """Return what a network's own term adds for a tetris, beyond a triple's rate for its lines.

    The fit could otherwise give that to features that overlap.
    """
    if not isinstance(player, Stretches):
        return 0.0
    triple, tetris = player.weights[0, -2:]
    return max(float(tetris - max(4 * triple / 3, 0)), 0.0)


def _share(part: Floats, whole: Floats) -> Floats:
    """Return the ratio of two sums of squares, or 0 where the whole has none."""
    squares = np.square(whole).sum(axis=0)
    share: Floats = np.square(part).sum(axis=0) / np.where(squares, squares, 1)
    return share


def _signed_fit(features: Sequence[Feature], design: Floats, wanted: Floats) -> Floats:
    """Return the least-squares weights, each of its feature's sign if that has one."""
    from scipy.optimize import nnls  # which takes a third of a second

    signs = np.array([each.sign for each in features])
    units = np.eye(len(features))
    # Those of the columns add up to 0, or together they would count the lines that do not clear.
    contrasts = units[signs == 0] - units[signs == 0].mean(axis=0)
    signed = np.vstack([np.diag(signs)[signs != 0], contrasts, -contrasts])
    orthogonal, triangle = np.linalg.qr(design)
    sizes, _ = nnls(triangle @ signed.T, orthogonal.T @ wanted[:, 0], maxiter=100 * len(signed))
    weights: Floats = sizes @ signed
    return weights


class Reasoner:
    """Compares the moves of one player in one game."""

    def __init__(self, player: Player, rules: Rules) -> None:
        self.fit = fit_of(player, rules)
        self._player = player
        self._rules = rules

    def reasons(self, move: Move, best: Move) -> list[Reason]:
        """Return reasons that add up to a move's score less the best's, the worst for it first."""
        gap = move.score - best.score
        if move.outlook == Outlook.NO_ROOM and best.outlook != Outlook.NO_ROOM:
            return [Reason("next piece", "leaves no room for the next piece", gap)]
        differences = self._counts(move) - self._counts(best)
        parts = differences * self.fit.weights
        terms = [each.term for each in self.fit.features]
        reasons = []
        if to_come := move.to_come - best.to_come:
            words = f"does {'better' if to_come > 0 else 'worse'} with the pieces that may come"
            reasons.append(Reason("pieces to come", words, to_come))
        for term in dict.fromkeys(terms):
            own = np.flatnonzero(np.array(terms) == term)
            if amount := round(float(parts[own].sum()), _DECIMALS):
                # The words are of the plainest feature if it agrees, and else of the weightiest.
                agrees = differences[own[0]] * self.fit.features[own[0]].sign * amount > 0
                place = own[0 if agrees else (parts[own] * amount).round(_DECIMALS).argmax()]
                words = self.fit.features[place].words(differences[place])
                reasons.append(Reason(term, words, amount))
        left = gap - sum(reason.amount for reason in reasons)
        if round(left, _DECIMALS - 1):
            reasons.append(self._what_is_left(move, best, left))
        return sorted(reasons, key=lambda reason: reason.amount)

    def _counts(self, move: Move) -> Floats:
        picture, pieces = move.drawn(self._rules)
        clears = [(each.boards[LOCKED] == self._rules.full_row).sum() for each in move.placements]
        drawing = pieces[None], picture[None], np.array([clears])
        counts: Floats = counts_of(self.fit.features, *drawing, self._rules)[0]
        return counts

    def _what_is_left(self, move: Move, best: Move, amount: float) -> Reason:
        """Return the reason for all that the terms leave, shown by the module with most of it."""
        if isinstance(self._player, BoardValues):
            more = "more" if amount > 0 else "fewer"
            return Reason("lines still to come", f"has {more} lines still to come", amount)
        quality = "better" if amount > 0 else "worse"
        if isinstance(self._player, Baseline):
            return Reason("other features", f"is {quality} by its other features", amount)
        reason = Reason(LEARNED_PATTERN, f"has a {quality} learned pattern", amount)
        modules = decode(genes_and_weights(self._player)[0])
        changes = ((move.outputs - best.outputs) * self.fit.novelty)[: len(modules)]
        parts = modules["weight"] * changes * np.sign(amount)
        for index in np.argsort(-parts, kind="stable")[: (parts > 0).sum()].tolist():
            if marks := _marks(modules[index], move, best, self._rules):
                sentence = sentence_of(modules[index], self._rules)
                return replace(reason, module=index, sentence=sentence, marks=marks)
        return reason


def reasoner_in(player: Player, position: Position) -> Reasoner:
    """Return the reasoner of a player, with the weights and the speed that it has in a position."""
    return Reasoner(in_a_game(player, position["lines"], position.rules), position.rules)


def _marks(module: Array, move: Move, best: Move, rules: Rules) -> tuple[tuple[int, int], ...]:
    pictures, pieces = zip(*(each.drawn(rules) for each in (move, best)), strict=True)
    placed = np.bitwise_or.reduce(np.concatenate(pieces))[:ROWS]
    around = np.lib.stride_tricks.sliding_window_view(np.pad(cells(placed)[::-1], 1), (3, 3))
    differs = _firing(module, move, rules) != _firing(module, best, rules)
    differs &= around.any(axis=(2, 3))
    if module["input"] == AFTER:  # a row that either move clears has nothing to compare
        differs[(np.array(pictures)[:, :ROWS] == rules.full_row).any(axis=0)] = False
    return tuple((x, y) for y, x in np.argwhere(differs[: rules.height, : rules.width]).tolist())


def _firing(module: Array, move: Move, rules: Rules) -> Array:
    """Return where a module fires in a move's picture, as bool [row from the bottom, column]."""
    picture, pieces = move.drawn(rules)
    boards = np.stack([np.bitwise_or.reduce(pieces)[:ROWS], picture[:ROWS], move.after])
    firing = firing_cells(module, cells(with_walls(boards, rules))[module["input"]])[::-1]
    if module["input"] != AFTER:
        return firing
    # The rows of s″ go back to where they were before lines cleared.
    kept = np.flatnonzero(picture[:ROWS] != rules.full_row)
    before_clearing = np.zeros_like(firing)
    before_clearing[kept] = firing[: len(kept)]
    return before_clearing
