import os
import select
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest
from common import COMMAND, wait_until

from tetris_ne.games.tetris.bots import netris
from tetris_ne.games.tetris.bots.adviser import Adviser
from tetris_ne.games.tetris.reading.weights import from_names

NETRIS = shutil.which("netris") or shutil.which("/usr/games/netris")
WANTS_LINES = Adviser(from_names({"lines": 1}))


def rows(pictures, player=0):
    """The lines that show some rows, in which X is the stack and o the falling piece."""
    numbers = {".": "0", "X": "3", "o": "-5"}
    lines = [
        f"RowUpdate {player} {y} {' '.join(map(numbers.get, picture))}"
        for y, picture in pictures.items()
    ]
    return [*lines, "TimeStamp 0.1"]


def commands(*lines):
    version, *rest = netris.converse(WANTS_LINES, ["Version 1", "BeginGame", *lines])
    assert version == "Version 1"
    return rest


FLAT_I = ["NewPiece 7", *rows({0: "XXXXXXX.XX", 17: "...oooo..."})]
UPRIGHT_I = rows(dict.fromkeys(range(15, 19), ".....o...."))


def test_it_waits_for_the_whole_piece_and_for_each_turn():
    assert commands("NewPiece 1", *rows({19: "....ooo..."})) == ["Down 1"]
    falls_unturned = rows({17: "..........", 16: "...oooo..."})
    assert commands(*FLAT_I, *falls_unturned) == ["Rotate 7"]
    turned = commands(*FLAT_I, *UPRIGHT_I, "TimeStamp 0.2")
    assert turned == ["Rotate 7", "Right 7", "Right 7", "Drop 7"]


def test_it_does_not_aim_past_a_tower():
    tower = dict.fromkeys(range(1, 16), "......X...") | {0: "XXXXXXXX.X", 15: ".....oX..."}
    assert "Right 7" not in commands("NewPiece 7", *UPRIGHT_I[:-1], *rows(tower))


def test_it_passes_on_the_pause_key_and_asks_again_after_a_pause():
    found = commands(*FLAT_I, "UserKey 112 Pause", "Pause 1 0", "Pause 0 0", "TimeStamp 0.2")
    assert found == ["Rotate 7", "Pause 7", "Rotate 7"]


def test_it_ignores_the_opponent_and_broken_lines_and_ends_on_exit(caplog):
    noise = ["", "Hello 1", "RowUpdate 0 3 x", *rows({20: "X" * 10}), *rows({0: "." * 10}, 1)]
    assert commands(*FLAT_I, *noise, *UPRIGHT_I) == commands(*FLAT_I, *UPRIGHT_I)
    assert "line 9" in caplog.text and "no row 20" in caplog.text
    assert commands("Exit", *FLAT_I) == []


@pytest.mark.parametrize("pause", ["Pause 1 0", "Pause 0 1"])
def test_it_waits_during_a_pause_and_passes_on_the_keys_that_do_not_steer(pause):
    keys = ["UserKey 102 Faster", "UserKey 106 Left", "UserKey 12 Redraw"]
    paused = ["NewPiece 1", pause, *rows({19: "....ooo..."}), "TimeStamp 0.2", *keys]
    assert commands(*paused) == ["Faster 1", "Redraw 1"]
    assert commands(*paused, "Pause 0 0", "TimeStamp 0.3")[2:] == ["Down 1"]


def test_it_says_once_that_it_cannot_play_the_fair_mode():
    lines = [*rows({19: "....XXX..."}), "TimeStamp 0.2", "UserKey 112 Pause"]
    assert commands(*lines) == ["Message tetris-ne cannot play with -F", "Pause 0"]


@pytest.mark.skipif(not NETRIS, reason="netris is not installed: apt-get install netris")
def test_it_plays_a_real_game():
    # The board holds 50 pieces, so 150 take at least 40 lines.
    robot = "tee heard | " + shlex.join([*COMMAND, "bot", "--protocol", "netris"])
    heard = Path("heard")
    heard.touch()
    screen, terminal = os.openpty()
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), terminal)
    words = [NETRIS, "-i", "0.03", "-s", "1", "-r", robot]
    with subprocess.Popen(words, env=os.environ | {"TERM": "xterm"}, **streams) as game:

        def has_placed_them():
            while select.select([screen], [], [], 0)[0]:
                os.read(screen, 65536)  # or the game would wait for room to draw
            return "NewPiece 151" in heard.read_text()

        try:
            wait_until(has_placed_them, seconds=90)
        finally:
            game.kill()
            os.close(screen)
            os.close(terminal)
