"""One game move by move, with the reasons for each choice, for a terminal or a GIF."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np
from PIL import Image, ImageDraw, ImageFont
from rich.console import Group
from rich.table import Table
from rich.text import Text

from tetris_ne.games.tetris.insight.explanation import Rated, rated_against
from tetris_ne.games.tetris.insight.reasons import Reason, reasoner_in
from tetris_ne.games.tetris.network.genes import PIECE
from tetris_ne.games.tetris.play.backends import Player
from tetris_ne.games.tetris.play.ranking import Move, distinct, ranked_moves
from tetris_ne.games.tetris.play.scorer import scorer_in
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report import moves as words
from tetris_ne.games.tetris.rules import turn
from tetris_ne.games.tetris.rules.afterstates import cells
from tetris_ne.games.tetris.rules.colours import PALETTE, cleared, paint, pixels
from tetris_ne.games.tetris.rules.pieces import NO_MOVE, PIECES, SHAPES, SWAP, WIDTH
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.scorings import TETRIS
from tetris_ne.games.tetris.rules.speeds import level_at
from tetris_ne.report.gif import font_of, in_a_palette
from tetris_ne.support.arrays import Array
from tetris_ne.support.seeds import game_keys
from tetris_ne.support.words import counted

_CELL = 30
_SMALL_CELL = 12
_WAITING_PIECE = 94  # the width of one, with its name
_MARGIN = 16
_PANEL = 340
_LINE = 22
_BAR = 62  # the width of the longest
_MOST_REASONS = 5
_COMPARED_ROWS = 10  # of the two small pictures, from their top
_LEAST_HEIGHT = 430
_DOT = 3
_BACKGROUND = (16, 18, 24)
_TEXT = (230, 233, 240)
_DIM = (140, 148, 165)
_FOR = (92, 200, 120)
_AGAINST = (232, 92, 92)
Font = ImageFont.FreeTypeFont


@dataclass(frozen=True, kw_only=True)
class Frame:
    """One move of a replay, with the totals so far."""

    rules: Rules
    painted: Array  # s′: the piece has locked, and full lines are still there
    game: Array  # its GAME record after the move
    waiting: dict[str, int]  # the pieces "next" and "held", where there are such
    played: Move | None = None
    runner_up: Rated | None = None  # if there was a choice
    ending: str = ""  # why the game ends here

    @property
    def totals(self) -> list[str]:
        """Return the lines so far, and in a scored game the points and the tetris rate."""
        lines = int(self.game["lines"])
        rate = TETRIS * self.game["tetrises"] / max(lines, 1)
        points = [f"{self.game['points']:,.12g} points", f"tetris rate {rate:.0%}"]
        points += [f"level {level_at(lines)}"] if self.rules.taps else []
        return [counted(lines, "line"), *(points if self.rules.scoring else [])]

    @property
    def pieces(self) -> str:
        """Return the pieces so far."""
        return counted(int(self.game["drawn"]), "piece")

    def __str__(self) -> str:
        lines, *points = self.totals
        opening = f"{points[0]}, from " if points else ""
        return f"{opening}{lines} in {self.pieces}. {self.ending}".strip()

    def compared(self) -> dict[str, tuple[Move, list[Reason]]]:
        """Return the played move and the runner-up by their headings, with the reasons of each."""
        if not (self.played and self.runner_up):
            return {}
        runner_up = self.runner_up.move, words.shown_reasons(self.runner_up)
        return {
            "played: a tuck" if self.played.is_a_tuck else "played": (self.played, []),
            "runner-up": runner_up,
        }

    def in_a_terminal(self, status: str, in_colour: bool) -> Table:
        return _as_text(self, status, in_colour)

    def picture(self) -> Image.Image:
        lettering = tuple((_BACKGROUND, ink) for ink in (_TEXT, _DIM, _FOR, _AGAINST))
        return in_a_palette(_picture(self, font_of(13), font_of(22)), PALETTE.tolist(), lettering)


def replay(player: Player, rules: Rules, seed: int) -> Iterator[Frame]:
    """Yield the moves of game 0 of a seed, until it ends."""
    games = new_games(game_keys(seed, np.zeros(1)))[0]
    painted = np.zeros((rules.height, rules.width), np.uint8)
    while not turn.is_finished(games, rules)[0]:
        games = turn.after_dealing(games, rules)
        position = Position(games, rules)
        scorer = scorer_in(player, position)
        reasoner = reasoner_in(player, position)
        choice = scorer.choice(position)
        frame = partial(Frame, rules=rules, waiting=position.named_pieces)
        if choice == NO_MOVE:
            ending = f"The game ends: the {PIECES[position['piece']]} fits nowhere."
            waiting = {"no room": position["piece"]}
            yield frame(painted=painted, game=games[0], waiting=waiting, ending=ending)
            return
        if rules.hold and choice == SWAP:
            games = turn.after_swapping(games)
            continue
        played, *others = distinct(ranked_moves(scorer, position))
        games = turn.after_placing(games, np.array([choice]), rules)
        painted = paint(painted, played.boards[PIECE].tolist(), position["piece"])
        yield frame(
            painted=painted,
            game=games[0],
            played=played,
            runner_up=rated_against(others[0], played, 2, reasoner) if others else None,
            ending="The game ends at its line limit." if turn.is_finished(games, rules)[0] else "",
        )
        painted = cleared(painted)


def _why_not(rated: Rated) -> list[str]:
    opening = f"The runner-up {words.outcome_of(rated)}."
    return [opening, f"Beside the played one, {words.subject_of(rated)}" if rated.reasons else ""]


def _as_text(frame: Frame, status: str, in_colour: bool) -> Table:
    """Return the board beside the totals, some lines of `status`, and the reasons for the move."""
    waiting = [f"{name} {PIECES[piece]}" for name, piece in frame.waiting.items()]
    panel = Text("   ".join([*frame.totals, frame.pieces, *waiting]))
    panel.append(f"\n{status}\n{frame.ending}\n")
    pictures = Table.grid(padding=(0, 2))
    if rated := frame.runner_up:
        panel.append(" ".join(_why_not(rated)) + "\n", "dim")
        for reason, size in words.weighed(rated)[:_MOST_REASONS]:
            panel.append(f"{words.bar(reason, size):>5}", "green" if reason.amount > 0 else "red")
            panel.append(f"  {words.reason_in_words(reason)}{' at *' if reason.marks else ''}\n")
        rows = words.shown_rows((move for move, _ in frame.compared().values()), frame.rules)
        pictures.add_row(
            *(
                Text("\n".join([heading, *words.board_lines(*each, frame.rules, rows)]))
                for heading, each in frame.compared().items()
            )
        )
    board = Text()
    for row in frame.painted:
        for cell in row:
            letters = "  " if in_colour else "[]" if cell else " ."
            board.append(letters, "on #" + bytes(PALETTE[cell]).hex() if in_colour else "")
        board.append("\n")
    view = Table.grid(padding=(0, 2))
    view.add_row(board, Group(panel, pictures))
    return view


def _draw_reasons(draw: ImageDraw.ImageDraw, rated: Rated, x: int, y: int, font: Font) -> None:
    """Draw why the runner-up lost."""
    draw.multiline_text((x, y), "\n".join(_why_not(rated)), _DIM, font)
    for place, (reason, size) in enumerate(words.weighed(rated)[:_MOST_REASONS], start=2):
        top = y + place * _LINE
        colour = _FOR if reason.amount > 0 else _AGAINST
        draw.text((x + _BAR - 8, top), words.bar(reason, size), colour, font, "ra")
        draw.text((x + _BAR, top), reason.text + (" •" if reason.marks else ""), _TEXT, font)


def _draw_compared(draw: ImageDraw.ImageDraw, frame: Frame, x: int, y: int, font: Font) -> int:
    """Draw the two moves side by side, and return where they end. A second piece is hollow."""
    rows = words.shown_rows((move for move, _ in frame.compared().values()), frame.rules)
    rows = max(rows, _COMPARED_ROWS)
    cell = _SMALL_CELL * _COMPARED_ROWS // rows
    for place, (heading, (move, reasons)) in enumerate(frame.compared().items()):
        left = x + place * _PANEL // 2
        draw.text((left, y), heading, _DIM, font)
        kinds, is_marked = words.move_cells(move, reasons, frame.rules, rows)
        first, second = (tuple(PALETTE[1 + each.piece]) for each in (move, move.placements[-1]))
        fills = {words.FILLED: _DIM, words.PLACED: first}
        for (row, column), kind in np.ndenumerate(kinds):
            corner = np.array([left + column * cell, y + _LINE + row * cell])
            outline = second if kind == words.SECOND else None
            draw.rectangle(
                [*corner, *(corner + cell - 2)], fills.get(kind, tuple(PALETTE[0])), outline, 2
            )
            if is_marked[row, column]:
                draw.circle((corner + cell // 2 - 1).tolist(), _DOT, _TEXT, _BACKGROUND)
        for column in range(frame.rules.width):
            foot = left + (column + 0.5) * cell, y + _LINE + rows * cell
            draw.text(foot, str(column), _DIM, font_of(min(cell, 10)), "ma")
    return y + 2 * _LINE + _SMALL_CELL * _COMPARED_ROWS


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
    height = max(board.height + 2 * _MARGIN, _LEAST_HEIGHT)
    picture = Image.new("RGB", (board.width + _PANEL + 3 * _MARGIN, height), _BACKGROUND)
    picture.paste(board, (_MARGIN, height - _MARGIN - board.height))
    draw = ImageDraw.Draw(picture)
    x = board.width + 2 * _MARGIN + 6
    for y, column in np.argwhere(cells(frame.played.boards[PIECE])[::-1]) if frame.played else ():
        left = _MARGIN + column * _CELL
        bottom = height - _MARGIN - y * _CELL
        draw.rectangle((left, bottom - _CELL, left + _CELL, bottom), None, _TEXT, 2)
    lines, *points = frame.totals
    draw.text((x, _MARGIN - 2), lines, _TEXT, large)
    draw.text((x, _MARGIN + 28), ", ".join(points), _TEXT, small)
    draw.text((x, height - _MARGIN), frame.ending, _TEXT, small, "ls")
    _draw_waiting(draw, frame, picture.width - _MARGIN, small)
    if frame.runner_up:
        y = _draw_compared(draw, frame, x, _MARGIN + 56, small)
        _draw_reasons(draw, frame.runner_up, x, y, small)
    return picture
