import json
import subprocess
from functools import cache

import definition
import numpy as np
import pytest
from common import COMMAND, rough_board, run
from front_end import FrontEnd, cells_of, move

import tetris_ne
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.bots import tbp
from tetris_ne.games.tetris.bots.adviser import FOOTPRINTS, Adviser
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS

EMPTY = [[None] * 10] * 40


@cache
def adviser(name="best-10x20"):
    return Adviser(load_player(name).player)


def in_this_process(name="best-10x20"):
    """Return a function that sends a message to a new bot, and returns its replies."""
    bot = tbp._Bot(adviser(name))

    def send(message):
        reply = bot.answer(message["type"], json.loads(json.dumps(message)))
        return [reply] if reply else []

    return send


def replies(*lines):
    lines = [each if isinstance(each, str) else json.dumps(each) for each in lines]
    return [json.loads(line) for line in tbp.converse(adviser(), lines)][1:]


def checked_suggestions(game):
    """Return the bot's moves, which must be all the legal ones, each once."""
    moves = game.suggest()
    suggested = [frozenset(cells_of(each)) for each in moves]
    assert len(set(suggested)) == len(suggested)
    assert set(suggested) == set(map(frozenset, game.legal_cells()))
    assert {each["spin"] for each in moves} == {"none"}
    return moves


@pytest.mark.parametrize(("name", "shown"), [("best-10x20", 6), ("dt10", 2), ("seed", 1)])
def test_it_survives_garbage_and_moves_that_are_not_its_own(name, shown):
    game = FrontEnd(in_this_process(name), shown=shown)
    game.start()
    held = set()
    for turn in range(1, 81):
        moves = checked_suggestions(game)
        game.play(moves[4 if turn % 15 == 0 else 0])
        held.add(game.hold)
        if turn % 20 == 0:
            game.send({"type": "stop"})
            game.add_garbage(2)
            game.start()
    assert game.lines > 25 and not any(game.rows()[14:])
    assert len(held) > 4 if shown > 1 else held == {None}


def test_a_player_for_points_makes_tetrises_and_digs_out_of_garbage():
    game = FrontEnd(in_this_process("best-marathon"))
    game.add_garbage(8)
    game.start()
    clears = []
    for _ in range(120):
        before = game.lines
        game.play(game.suggest()[0])
        clears.append(game.lines - before)
    assert 4 * clears.count(4) > game.lines / 2
    assert game.lines > 44 and not any(game.rows()[14:])


def test_its_first_suggestion_is_the_move_of_the_simulator():
    game = FrontEnd(in_this_process(), seed=1)
    game.start()
    for turn in range(30):
        moves = game.suggest()
        piece, coming = game.queue[:2]
        rows = game.rows()[:20]
        found = tetris_ne.score("best-10x20", rows, piece, next=coming, held=game.hold, hold=True)
        placed = (game.hold or coming) if found["swap"] else piece
        assert moves[0]["location"]["type"] == placed
        if found["choice"]:
            known = [[each.rotation, each.column] for each in PLACEMENTS[PIECES.index(placed)]]
            alone = list(definition.placements(rows, placed, 20))[known.index(found["choice"])][0]
            cells = {(x, y) for y, row in enumerate(alone) for x in range(10) if row >> x & 1}
            assert cells_of(moves[0]) == cells
        game.play(moves[turn % 3])


def test_with_one_piece_in_sight_it_can_look_ahead_as_the_simulator_does():
    rng, player = np.random.default_rng(0), load_player("small").player
    firsts = {0: [], 3: []}
    for _ in range(30):
        rows, piece = tuple(rough_board(rng, 8)), int(rng.integers(7))
        for lookahead, found in firsts.items():
            found.append(Adviser(player, lookahead).ranked(rows, piece)[0])
            choice = tetris_ne.score("small", rows, piece, height=20, lookahead=lookahead)["choice"]
            slot = [[each.rotation, each.column] for each in PLACEMENTS[piece]].index(choice)
            assert found[-1] == FOOTPRINTS[piece][slot]
    assert firsts[0] != firsts[3]


def test_with_one_piece_in_sight_the_order_is_that_of_the_scores():
    game = FrontEnd(in_this_process("dt10"), shown=1)
    game.queue = ["L"]
    game.add_garbage(3)
    game.start()
    rows = game.rows()[:20]
    scores = [each["score"] for each in tetris_ne.score("dt10", rows, "L")["placements"]]
    pieces = [boards[0] for boards in definition.placements(rows, "L", 20)]
    suggested = []
    for each in game.suggest():
        alone = [sum(1 << x for x, y in cells_of(each) if y == row) for row in range(20)]
        suggested.append(scores[pieces.index(alone)])
    assert suggested == sorted(scores, reverse=True)


def test_it_follows_a_piece_that_is_tucked_under_an_overhang():
    game = FrontEnd(in_this_process())
    game.board[0] = [None] * 4 + ["G"] * 6
    game.board[1] = ["G"] + [None] * 9
    game.queue[:2] = "T", "I"
    game.start()
    game.play(move("I", "south", 2, 0) | {"spin": "full"})
    assert (game.rows()[:2], game.hold) == ([1, 0], "T")
    checked_suggestions(game)


@pytest.mark.parametrize("garbage", [17, 18, 19, 20, 21, 25, 36, 38, 39])
def test_it_answers_with_every_legal_move_on_a_tall_stack(garbage):
    game = FrontEnd(in_this_process(), seed=garbage)
    game.add_garbage(garbage // 2)
    game.add_garbage(garbage - garbage // 2)
    game.queue[1] = "I"
    game.start()
    game.play(checked_suggestions(game)[0])


def test_it_neither_jumps_a_tower_nor_lands_inside_one():
    game = FrontEnd(in_this_process())
    for y in range(30):
        game.board[y][7] = "G"
    game.start()
    assert max(x for each in checked_suggestions(game) for x, _ in cells_of(each)) == 6


def test_it_digs_itself_out_from_above_row_20():
    game = FrontEnd(in_this_process(), seed=3)
    for _ in range(6):
        game.add_garbage(4)
    game.start()
    for _ in range(120):
        game.play(game.suggest()[0])
    assert not any(game.rows()[16:])


def test_it_takes_boards_that_no_game_of_ours_gives():
    game = FrontEnd(in_this_process())
    game.board[0] = ["G"] * 10
    game.board[5][2] = "X"
    game.start()
    game.play(checked_suggestions(game)[0])
    checked_suggestions(game)


START = {"type": "start", "hold": None, "queue": ["T", "O"], "board": EMPTY}
SUGGEST = {"type": "suggest"}


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('{"type": "sugg', "not valid JSON"),
        pytest.param("[" * 9999, "nested", id="deep"),
        ("7", "'type' is missing"),
        ({"type": "new_piece"}, "'piece' is missing"),
        ({"type": "play", "move": None}, "'location' is missing"),
        ({"type": "play", "move": move("T", "up", 4, 0)}, "orientation"),
        ({"type": "play", "move": move("T", "north", 4, 10**9)}, "y must be"),
        ({"type": "play", "move": move("T", "south", 4, 0)}, "overlap"),
        ({"type": "play", "move": move("T", "north", 4, 1)}, "rest on nothing"),
        ({"type": "play", "move": move("L", "north", 4, 0)}, "not the present piece"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "",
)
def test_a_broken_line_is_named_and_changes_nothing(line, cause, caplog):
    before, after = replies(START, SUGGEST, line, SUGGEST)
    assert before == after and before["moves"]
    assert "line 3" in caplog.text and cause in caplog.text


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"queue": "TO"}, "list of pieces"),
        ({"queue": ["T", "Q"]}, "unknown piece 'Q'"),
        ({"hold": 3}, "unknown piece 3"),
        ({"board": EMPTY * 2}, "40 rows"),
        ({"board": [[None] * 9] * 40}, "10 cells"),
        ({"board": [[0] * 10] * 40}, "null or a letter"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_start_is_named_and_ends_the_game_before(keys, cause, caplog):
    before, between, after = replies(START, SUGGEST, START | keys, SUGGEST, START, SUGGEST)
    assert between["moves"] == []
    assert before == after and before["moves"]
    assert "line 3" in caplog.text and cause in caplog.text


def test_solid_rows_stay_and_are_a_floor():
    solid = [["G"] * 10] * 2 + [[None] * 2 + ["G"] * 8] + EMPTY[3:]
    lines = [START | {"queue": ["O", "I"], "board": solid}]
    lines += [{"type": "play", "move": move("O", "north", 0, 2)}, SUGGEST]
    (raised,) = replies(*lines)
    left = [["O"] * 2 + [None] * 8, *EMPTY[1:]]  # the O cleared its one line
    (on_the_floor,) = replies(START | {"queue": ["I"], "board": left}, SUGGEST)
    expected = [{(x, y + 2) for x, y in cells_of(each)} for each in on_the_floor["moves"]]
    assert [cells_of(each) for each in raised["moves"]] == expected


def test_what_it_does_not_know_is_ignored_in_silence(caplog):
    lines = [{"type": "garbage"}, {"type": ["suggest"]}, "", START | {"randomizer": {"é": "“"}}]
    assert replies(*lines, SUGGEST | {"depth": 3}) == replies(START, SUGGEST)
    assert not caplog.text


def test_a_front_end_that_asks_too_soon_is_not_left_waiting(caplog):
    found = replies(SUGGEST, START | {"queue": []}, SUGGEST, START, {"type": "stop"}, SUGGEST)
    assert found == [{"type": "suggestion", "moves": []}] * 3
    assert "no piece" in caplog.text


def test_the_command_speaks_only_the_protocol_and_ends_on_quit():
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "bot"], **pipes) as bot:

        def send(message):
            bot.stdin.write(json.dumps(message).encode() + b"\r\n")
            bot.stdin.flush()
            has_reply = message["type"] in ("rules", "suggest")
            return [json.loads(bot.stdout.readline())] if has_reply else []

        info = json.loads(bot.stdout.readline())
        assert info.keys() == {"type", "name", "version", "author", "features"}
        bot.stdin.write(b"\xff\xfe\x00\n")
        assert send({"type": "rules", "randomizer": "seven_bag"}) == [{"type": "ready"}]
        game = FrontEnd(send)
        game.start()
        for _ in range(10):
            game.play(checked_suggestions(game)[0])
        send({"type": "quit"})
        assert bot.wait(60) == 0
        assert bot.stdout.read() == b""
        assert b"line 1 is not valid JSON" in bot.stderr.read()


def test_the_command_ends_with_its_input_and_refuses_what_it_cannot_load(cli):
    ended = run("bot", "seed", input='{"type": "rules"}')
    assert (ended.returncode, ended.stdout.splitlines()[1:]) == (0, ['{"type": "ready"}'])
    for words, cause in ((["nobody"], "nobody"), (["--protocol", "tpb"], "'tbp'")):
        refused = cli("bot", *words)
        assert (refused.code, refused.out) == (2, "") and cause in refused.err
