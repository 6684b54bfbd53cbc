"""`explain`: the best moves of a board, and why the others lost."""

import io
import json
import sys
from pathlib import Path

import definition
import numpy as np
import pytest
from common import lively_genes, rough_board

import tetris_ne
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.play.ranking import ranked_moves
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.reading.positions import Position
from tetris_ne.games.tetris.report.replay import replay
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.pieces import NO_PIECE, PIECES, SWAP
from tetris_ne.games.tetris.rules.rules import Rules

PICTURE = "#.......##\n##..#.####\n###.######\n"
BOARD = [0b1111110111, 0b1111010011, 0b1100000001]
FUMEN = "v115@HhA8GeD8BeA8AeG8AeF8JeAgH"


def amounts(move):
    return {reason["name"]: reason["amount"] for reason in move["reasons"]}


@pytest.mark.parametrize(
    "rules",
    [{}, {"hold": True}, {"preview": 1}, {"preview": 1, "expand": 2, "hold": True}],
    ids=str,
)
@pytest.mark.parametrize("name", ["random", "seed", "dt20"])
def test_the_first_of_the_ranked_moves_is_the_one_that_the_kernel_plays(name, rules):
    rng = np.random.default_rng(5)
    players = {"random": lively_genes(rng, 12), "seed": tetris_ne.load_network("seed").genes}
    scorer = Scorer((players | BASELINES)[name], backend_named("compiled"))
    game = Rules(7, **rules)
    for _ in range(25):
        piece, coming, held = rng.integers(7, size=3).tolist()
        coming = coming if game.preview else NO_PIECE
        is_held = game.hold and (not game.preview or rng.random() < 0.7)
        board = tuple(rough_board(rng, 7))
        position = Position.on(
            board, game, piece=piece, next=coming, held=held if is_held else NO_PIECE
        )
        firsts = [SWAP if move.swaps else move.slot for move in ranked_moves(scorer, position)]
        assert [*firsts, -1][0] == scorer.choice(position)


def test_the_seeds_reasons_follow_its_features_by_their_definition():
    found = tetris_ne.explain("seed", BOARD, "T", top=34, height=10)
    placements = list(definition.placements(BOARD, "T", 10))
    slots = [
        (each["rotation"], each["column"])
        for each in tetris_ne.score("seed", BOARD, "T")["placements"]
    ]
    features = [
        np.array(definition.features(*placements[slots.index((m["rotation"], m["column"]))], 10))
        for m in found.moves
    ]
    for move, own in zip(found.moves, features, strict=True):
        landing, _, _, _, holes, *_ = own - features[0]
        texts = [reason["text"] for reason in move["reasons"]]
        assert ("leaves a hole more" in texts) == (holes == 1)
        assert ("lands higher" in texts) == (landing > 0)
        assert amounts(move).get("height", 0) == pytest.approx(-landing, abs=0.05)
    assert len(found.moves) == found.count == 34


@pytest.mark.parametrize(
    "keys", [{}, {"next": "S"}, {"held": "I"}, {"next": "Z", "held": "O", "expand": 1}], ids=str
)
@pytest.mark.parametrize("player", ["best-10x10", {"holes": -4, "height 3": -1}], ids=str)
def test_reasons_add_up_to_the_gap_and_no_name_comes_twice(player, keys):
    found = tetris_ne.explain(player, BOARD, "L", top=68, height=5, **keys)
    best = found.moves[0]
    for move in found.moves:
        assert sum(amounts(move).values()) == pytest.approx(move["score"] - best["score"], abs=1e-4)
        assert len(amounts(move)) == len(move["reasons"])
    assert best["reasons"] == [] and found.count > 10


def test_a_learned_pattern_is_marked_where_its_module_fires():
    notch = tetris_ne.Module(shape="row", taps="+-+.......", bias=-1.5, weight=-9)
    network = tetris_ne.Network.from_modules([*tetris_ne.load_network("seed").modules, notch])
    own = tetris_ne.explain(network, [0b1], "I", move=(0, 2), top=1, height=8).moves[-1]
    (learned,) = (reason for reason in own["reasons"] if reason["name"] == "learned pattern")
    assert (own["own"], learned["module"], learned["amount"] < -4) == (True, 6, True)
    assert learned["marks"] == [[x, 0] for x in range(6)]  # the best move ends in column 4


def test_watch_gives_the_reasons_that_explain_gives():
    network = tetris_ne.load_network("best-10x10")
    frames = replay(network.genes, Rules(6), seed=1)
    for _ in range(4):
        frame = next(frames)
    move = frame.runner_up.move
    before = (move.boards[1] ^ move.boards[0]).tolist()
    second = tetris_ne.explain(network, before, PIECES[move.piece], height=6).moves[1]
    assert [(each.text, each.amount) for each in frame.runner_up.reasons] == [
        (each["text"], each["amount"]) for each in second["reasons"]
    ]
    assert second["reasons"]


@pytest.mark.parametrize(
    "text",
    [
        PICTURE,
        "\n```\n" + PICTURE.replace("\n", "\r\n") + "```\n\n",
        "|#.......##|\n|##..#.####|\n|###.######|\n+----------+",
        "1,0,0,0,0,0,0,0,1,1\n1,1,0,0,1,0,1,1,1,1\n1,1,1,0,1,1,1,1,1,1",
        json.dumps(BOARD),
        f"```json\n{BOARD}\n```\n",
        json.dumps(PICTURE.split(), indent=1),
        json.dumps({"board": BOARD, "piece": "I"}),
        f"Look at https://fumen.zui.jp/?{FUMEN}\n",
    ],
)
def test_a_board_is_read_as_people_paste_it(text, cli):
    Path("board.txt").write_text(text, newline="")
    found = json.loads(cli("explain", "dt20", "board.txt", "--piece", "t", "--json").out)
    assert found["moves"] == tetris_ne.explain("dt20", BOARD, "T").moves
    best = found["moves"][0]
    assert [best["rotation"], best["column"]] == tetris_ne.score("dt20", BOARD, "T")["choice"]


def test_it_draws_three_moves_and_ones_own_from_standard_input(cli, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(PICTURE.encode("utf-16"))))
    shown = cli("explain", "seed", "-", "--piece", "O", "--move", "0,4", "--plot", "moves.svg").out
    assert ["best", "move", "2", "move", "3"] in map(str.split, shown.splitlines())
    assert shown.count("no spins") == 1 and "0 1 2 3 4 5 6 7 8 9" in shown
    assert "yours: move" in shown and "leaves a hole more" in shown and shown.count("O O") == 8
    assert "<svg" in Path("moves.svg").read_text()


@pytest.mark.parametrize(
    ("text", "words", "cause"),
    [
        ("\n#.......##\n##..#.###\n", "--piece T", "b.txt, line 3: board row 2 from the top must"),
        ("+----------+\n|#.......##|\n|##########|", "--piece T", "line 3: board row 0 is full"),
        ("#.........\n..........\n##........", "--piece T", "line 2: board row 1 is empty"),
        ("#.........\n" * 5, "--piece T --height 4", "line 1: board has cells above"),
        ("\n\nv115@HhA8Ge", "--piece T", "line 3: the fumen code"),
        ('{"board":\n[1,}', "--piece T", "line 2"),
        ("\n", "--piece T", "holds no board"),
        (PICTURE, "", "--piece"),
        (PICTURE, "--piece Q", "Q"),
        (PICTURE, "--piece T --preview 1", "--next"),
        (PICTURE, "--piece O --move 1,0", "the rotation of O"),
        (PICTURE, "--piece O --move 0,9", "its column in rotation 0"),
        (PICTURE, "--piece O --move left", "a rotation and a column"),
        (PICTURE, "--piece I --move 0,0 --height 4", "fatal"),
    ],
)
def test_what_cannot_be_read_gets_the_line_and_the_cause(text, words, cause, cli):
    Path("b.txt").write_text(text)
    result = cli("explain", "seed", "b.txt", *words.split())
    assert result.code == 2 and cause in result.err


def test_a_lost_board_and_a_blind_swap_are_told():
    lost = tetris_ne.explain("seed", [0b0101010101] * 4, "O", height=4)
    assert lost.moves == [] and "the game ends here" in str(lost) and lost.plot()
    blind = tetris_ne.explain("seed", BOARD, "O", hold=True)
    assert blind.swap and "into the empty hold" in str(blind) and not blind.moves[0]["swap"]


def test_a_name_stays_text_in_a_notebook():
    network = tetris_ne.Network(tetris_ne.load_network("seed").genes, {"run": '"><b>$x^$'})
    for shown in (tetris_ne.explain(network, BOARD, "T"), tetris_ne.inspect(network, moves=100)):
        assert "<b>" not in shown._repr_html_() and "&lt;b&gt;" in shown._repr_html_()


@pytest.mark.parametrize("name", ["best-nes", "best-marathon", "best-nes-12"])
@pytest.mark.parametrize("well", ["left", "right"])
def test_the_shipped_players_for_points_take_a_tetris_that_leaves_a_fair_board(name, well):
    board = ["..##......", "#####..##.", *["#########."] * 4]
    board = [row[::-1] for row in board] if well == "left" else board
    shown = {"best-nes": {"next": "T"}, "best-marathon": {"held": "T"}}.get(name, {})
    assert tetris_ne.explain(name, board, "I", top=1, **shown).moves[0]["points"] >= 800
