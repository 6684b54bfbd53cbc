"""One game move by move, with the reasons for each choice, for a terminal or a GIF."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rich.table import Table
from rich.text import Text

from tetris_ne.games.tetris.insight.explanation import Rated, rated_against
from tetris_ne.games.tetris.insight.reasons import MOST_REASONS, Reasoner
from tetris_ne.games.tetris.play.backends import Player, backend_of
from tetris_ne.games.tetris.play.ranking import ranked_moves
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.report.moves import PLACED, amount, move_cells, reason_in_short
from tetris_ne.games.tetris.rules import turn
from tetris_ne.games.tetris.rules.afterstates import lone_pieces
from tetris_ne.games.tetris.rules.colours import PALETTE, cleared, paint, pixels
from tetris_ne.games.tetris.rules.pieces import NO_MOVE, PIECES, SHAPES, SWAP, WIDTH
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS, plain_points
from tetris_ne.report.gif import font_of, in_a_palette
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import game_keys

_CELL = 30
_SMALL_CELL = 12
_WAITING_PIECE = 94  # the width of one, with its name
_MARGIN = 16
_PANEL = 330
_LINE = 42
_AMOUNT = 62  # the width of one
_INSET = 4
_DASH = 4
_DOT = 4
_BACKGROUND = (16, 18, 24)
_TEXT = (230, 233, 240)
_DIM = (140, 148, 165)
_FOR = (92, 200, 120)
_AGAINST = (232, 92, 92)
_HEADER = 66
_FOOTER = 52
_BAR = 240
Font = ImageFont.FreeTypeFont


@dataclass(frozen=True)
class Frame:
    """One move of a replay, with the totals so far."""

    painted: Array  # s′: the piece has locked, and full lines are still there
    piece: list[int]  # s′ − s
    pieces: int
    lines: int
    points: float | None  # in a scored game
    tetrises: int
    waiting: dict[str, int]  # the pieces "next" and "held", where there are such
    runner_up: Rated | None  # if there was a choice

    @property
    def tetris_rate(self) -> float:
        """Return the share of the lines so far that were cleared four at a time."""
        return TETRIS * self.tetrises / max(self.lines, 1)

    def __str__(self) -> str:
        points = "" if self.points is None else f"{self.points:,.12g} points, from "
        return f"{points}{self.lines:,} lines in {self.pieces:,} pieces."

    def in_a_terminal(self, status: str, in_colour: bool) -> Table:
        return frame_text(self, status, in_colour)

    def picture(self) -> Image.Image:
        lettering = tuple((_BACKGROUND, ink) for ink in (_TEXT, _DIM, _FOR, _AGAINST))
        return in_a_palette(_picture(self, font_of(13), font_of(22)), PALETTE.tolist(), lettering)


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    scorer = Scorer(player, backend_of(player))
    reasoner = Reasoner(player, scorer, rules)
    games = new_games(game_keys(seed, np.zeros(1)))[0]
    painted = np.zeros((rules.height, rules.width), np.uint8)
    while not turn.is_finished(games, rules)[0]:
        games = turn.after_dealing(games, rules)
        position = Position(games, rules)
        choice = scorer.choice(position)
        if choice == NO_MOVE:
            return
        if choice == SWAP:
            games = turn.after_swapping(games)
            continue
        slots = np.array([choice])
        piece = lone_pieces(games["rows"], games["piece"], slots, rules)[0].tolist()
        games = turn.after_placing(games, slots, rules)
        painted = paint(painted, piece, position["piece"])
        moves = ranked_moves(scorer, position)
        yield Frame(
            painted=painted,
            piece=piece,
            pieces=int(games["drawn"][0]),
            lines=int(games["lines"][0]),
            points=plain_points(games["points"][0]) if rules.scoring else None,
            tetrises=int(games["tetrises"][0]),
            waiting=position.named_pieces,
            runner_up=rated_against(moves, 1, reasoner) if len(moves) > 1 else None,
        )
        painted = cleared(painted)


def frame_text(frame: Frame, status: str, in_colour: bool) -> Table:
    """Return the board beside the totals, some lines of `status`, and the reasons for the move."""
    coming = "".join(f"   {name} {PIECES[piece]}" for name, piece in frame.waiting.items())
    panel = Text()
    if frame.points is not None:
        panel.append(f"points {frame.points:,.12g}   tetris rate {frame.tetris_rate:.0%}\n")
    panel.append(f"lines {frame.lines:,}   pieces {frame.pieces:,}{coming}\n{status}\n\n")
    if rated := frame.runner_up:
        panel.append(f"The runner-up, (), {words.outcome_of(rated)}.\n", "dim")
        for reason in rated.reasons:
            panel.append(
                f"{words.amount(reason.amount):>8}", "green" if reason.amount > 0 else "red"
            )
            panel.append(f"  {words.reason_in_short(reason)}{' at *' if reason.marks else ''}\n")
    view = Table.grid(padding=(0, 2))
    view.add_row(_board(frame, in_colour), panel)
    return view


def _board(frame: Frame, in_colour: bool) -> Text:
    """Return the board, with the runner-up's cells and the marks of its learned pattern."""
    rows, width = frame.painted.shape
    kinds = is_marked = np.zeros((rows, width), int)
    if frame.runner_up:
        kinds, is_marked = move_cells(frame.runner_up, width, rows)
    board = Text()
    for (y, x), cell in np.ndenumerate(frame.painted):
        letters = "  " if in_colour else "[]" if cell else " ."
        if kinds[y, x] == PLACED:
            letters = "[)" if cell and not in_colour else "()"
        if is_marked[y, x]:
            letters = f"{letters[0]}*"
        board.append(letters, "bright_white on #" + bytes(PALETTE[cell]).hex() if in_colour else "")
        if x == width - 1:
            board.append("\n")
    return board


def _draw_reasons(draw: ImageDraw.ImageDraw, rated: Rated, x: int, font: Font) -> None:
    """Draw why the runner-up lost, with a bar for each reason's share."""
    draw.text((x, _MARGIN + 34), "Why not the dashed move? It", _DIM, font)
    if not rated.reasons:
        draw.text((x, _MARGIN + _HEADER), "ties, and comes later", _TEXT, font)
    total = sum(abs(reason.amount) for reason in rated.reasons) or 1
    for place, reason in enumerate(rated.reasons):
        y = _MARGIN + _HEADER + place * _LINE
        colour = _FOR if reason.amount > 0 else _AGAINST
        start = x + _AMOUNT
        draw.text((start - 8, y), amount(reason.amount).replace("-", "−"), colour, font, "ra")
        draw.text((start, y), reason_in_short(reason) + (" •" if reason.marks else ""), _TEXT, font)
        draw.rectangle(
            (start, y + 20, start + 2 + _BAR * abs(reason.amount) / total, y + 26), colour
        )


def _draw_runner_up(draw: ImageDraw.ImageDraw, frame: Frame, rated: Rated, top: int) -> None:
    """Outline the runner-up on the board, and put a dot on each mark of its learned pattern."""
    rows, width = frame.painted.shape
    kinds, is_marked = move_cells(rated, width, rows)
    for (row, column), kind in np.ndenumerate(kinds):
        left, upper = _MARGIN + column * _CELL, top + row * _CELL
        if kind == PLACED:
            _draw_dashed_square(draw, left + _INSET, upper + _INSET)
        if is_marked[row, column]:
            x, y = left + _CELL // 2, upper + _CELL // 2
            draw.ellipse((x - _DOT, y - _DOT, x + _DOT, y + _DOT), _TEXT, _BACKGROUND)


def _draw_dashed_square(draw: ImageDraw.ImageDraw, left: int, top: int) -> None:
    side = _CELL - 2 * _INSET
    for start in range(0, side, 2 * _DASH + 1):
        end = start + _DASH
        for edge in (0, side):
            draw.line((left + start, top + edge, left + end, top + edge), _TEXT)
            draw.line((left + edge, top + start, left + edge, top + end), _TEXT)


def _draw_waiting(draw: ImageDraw.ImageDraw, frame: Frame, right: int, font: Font) -> None:
    """Draw the next and the held piece, each lying flat after its name."""
    for place, (name, piece) in enumerate(reversed(frame.waiting.items())):
        start = right - 4 * _SMALL_CELL - place * _WAITING_PIECE
        middle = _MARGIN + _SMALL_CELL
        draw.text((start - 6, middle), name, _DIM, font, anchor="rm")
        rows = min((shape.rows for shape in SHAPES[piece]), key=len)
        for y, row in enumerate(rows):
            bottom = middle + len(rows) * _SMALL_CELL // 2 - y * _SMALL_CELL
            for x in (x for x in range(WIDTH) if row >> x & 1):
                left = start + x * _SMALL_CELL
                box = (left, bottom - _SMALL_CELL, left + _SMALL_CELL, bottom)
                draw.rectangle(box, tuple(PALETTE[1 + piece]), _BACKGROUND)


def _picture(frame: Frame, small: Font, large: Font) -> Image.Image:
    board = Image.fromarray(pixels(frame.painted, _CELL))
    footer = 0 if frame.points is None else _FOOTER
    height = max(board.height, _HEADER + MOST_REASONS * _LINE - 8 + footer) + 2 * _MARGIN
    picture = Image.new("RGB", (board.width + _PANEL + 3 * _MARGIN, height), _BACKGROUND)
    picture.paste(board, (_MARGIN, height - _MARGIN - board.height))
    draw = ImageDraw.Draw(picture)
    x = board.width + 2 * _MARGIN + 6
    for y, row in enumerate(frame.piece):
        for column in (column for column in range(WIDTH) if row >> column & 1):
            left = _MARGIN + column * _CELL
            bottom = height - _MARGIN - y * _CELL
            draw.rectangle((left, bottom - _CELL, left + _CELL, bottom), None, _TEXT, 2)
    draw.text((x, _MARGIN - 2), f"{frame.lines:,} lines", _TEXT, large)
    if frame.points is not None:
        draw.text((x, height - _MARGIN - 24), f"{frame.points:,.12g} points", _TEXT, large, "ls")
        draw.text((x, height - _MARGIN), f"tetris rate {frame.tetris_rate:.0%}", _DIM, small, "ls")
    _draw_waiting(draw, frame, picture.width - _MARGIN, small)
    if frame.runner_up:
        _draw_runner_up(draw, frame, frame.runner_up, top=height - _MARGIN - board.height)
        _draw_reasons(draw, frame.runner_up, x, small)
    return picture
