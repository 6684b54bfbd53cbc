"""Every move of a position, against the definition of a pair."""

import definition
import numpy as np
import pytest

from tetris_ne.games.tetris.play import stepped as options
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.play.ranking import ranked_moves
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.play.stepped import Outlook
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.reading.weights import from_names
from tetris_ne.games.tetris.rules.pieces import PIECES
from tetris_ne.games.tetris.rules.rules import Rules

HEIGHT = 4
EXPAND = 3
# Under this player most moves tie.
WANTS_LINES = from_names({"lines": 1})


def crowded_board(rng):
    """Two rows beside a wide well, under one with scattered cells."""
    well = 0b111 << rng.integers(8)
    return [int(1023 & ~well)] * 2 + [int(rng.integers(1024) & ~well)]


def lines_of(boards):
    return boards[1].count(1023)


def moves_by_definition(rows, piece, seconds, swaps):
    """Return the outlook, score, swap and slot of each move of one piece."""
    firsts = enumerate(definition.placements(rows, PIECES[piece], HEIGHT))
    firsts = [(slot, boards) for slot, boards in firsts if boards]
    moves = []
    expanded = 0
    for slot, boards in sorted(firsts, key=lambda first: -lines_of(first[1])):
        replies = []
        for second in seconds:
            replies += filter(None, definition.placements(boards[2], PIECES[second], HEIGHT))
        outlook = Outlook.NO_ROOM
        if replies:
            expanded += 1
            outlook = Outlook.OPEN if expanded <= EXPAND else Outlook.NOT_EXPANDED
        score = lines_of(boards) + max(map(lines_of, replies), default=0)
        moves.append((outlook, score, swaps, slot))
    return moves


@pytest.mark.parametrize("at_once", [2, 1024])
def test_moves_rank_by_outlook_then_score_and_a_tie_is_no_swap(at_once, monkeypatch):
    monkeypatch.setattr(options, "_FIRST_MOVES_AT_ONCE", at_once)
    scorer = Scorer(WANTS_LINES, backend_named("compiled"))
    rules = Rules(HEIGHT, preview=1, expand=EXPAND, hold=True)
    rng = np.random.default_rng(0)
    outlooks = set()
    for _ in range(10):
        rows = crowded_board(rng)
        piece, known, held = rng.integers(7, size=3).tolist()
        expected = moves_by_definition(rows, piece, [known, held], swaps=False)
        expected += moves_by_definition(rows, held, [known, piece], swaps=True)
        expected.sort(key=lambda move: (-move[0], -move[1], *move[2:]))

        position = Position.on(tuple(rows), rules, piece=piece, next=known, held=held)
        moves = ranked_moves(scorer, position)
        assert [(move.outlook, move.score, move.swaps, move.slot) for move in moves] == expected
        outlooks |= {move.outlook for move in moves}
    assert outlooks == {Outlook.NO_ROOM, Outlook.NOT_EXPANDED, Outlook.OPEN}
