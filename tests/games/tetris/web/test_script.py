"""The page's script against Python, the reference data and the cell-by-cell definition."""

import json

import definition
import definition_nes
import numpy as np
import pytest
from browser import trimmed
from common import lively_genes, needs_reference, reference, rough_board, with_stretches
from pasted_boards import BOARDS, FUMEN_POSITIONS, NUMBERS, UNREADABLE, fumen_games

import tetris_ne
from tetris_ne.games.tetris.network.genes import decode
from tetris_ne.games.tetris.web.page import _definition

pytestmark = pytest.mark.early
PIECES = "IOTZSJL"
IMPORTS = """
  const { setup } = await import("page/setup.js");
  const { player, rules } = setup;
  const { landingsOf, padded } = await import("page/game/board.js");
"""
RULES = {
    "plain": {"height": 6},
    "narrow": {"width": 4, "height": 8, "pieces": "sz"},
    "odds": {"width": 7, "height": 6, "pieces": {"I": 0.3, "S": 2, "T": 1}, "line_limit": 9},
    "nes": {"pieces": "nes", "scoring": "nes"},
    "hold": {"width": 6, "height": 5, "pieces": "bag", "hold": True, "scoring": "guideline"},
    "preview": {"width": 5, "height": 4, "preview": 1, "scoring": [0.5, 0, 90, 160]},
    "expand": {"width": 6, "height": 5, "preview": 1, "expand": 1},
    "all": {"width": 5, "height": 4, "pieces": "bag", "preview": 1, "expand": 3, "hold": True},
}


def mixed_network():
    """The seed, with modules of every kind at weights that change some of its moves."""
    genes = lively_genes(np.random.default_rng(1), 40)
    genes[:, 31] = 0.5 + (genes[:, 31] - 0.5) / 100
    return tetris_ne.Network(np.vstack([tetris_ne.load_network("seed").genes, genes]))


def in_page(tab, body, given=None):
    return tab.evaluate(f"async (given) => {{ {IMPORTS} {body} }}", given)


def games_in_page(tab, seed, games, most_pieces):
    body = """
      const { newGame } = await import("page/game/turn.js");
      const { turnOf } = await import("page/player/playing.js");
      return Array.from({ length: given.games }, (_, number) => {
        let game = newGame(BigInt(given.seed), number, rules);
        for (let turn; game.pieces < given.mostPieces && (turn = turnOf(player, game, rules)); ) {
          game = turn.after;
        }
        return { ...game, key: 0 };
      });
    """
    return in_page(tab, body, {"seed": str(seed), "games": games, "mostPieces": most_pieces})


@pytest.mark.parametrize("rules", RULES.values(), ids=RULES)
def test_whole_games_and_their_reasons_are_those_of_evaluate_and_explain(visit, rules):
    network = mixed_network()
    tab = visit(tetris_ne.page(network, **rules).absolute())
    seed = 2**63 - 1
    count = 2 if rules.get("scoring") == "nes" else 12
    ours = tetris_ne.evaluate(network, games=count, seed=seed, max_pieces=1000, **rules)
    games = games_in_page(tab, seed, count, 1000)
    assert not ours.truncated
    assert [game["lines"] for game in games] == ours.lines
    assert [game["points"] for game in games] == (ours.points or ours.lines)
    assert sum(game["pieces"] for game in games) == ours.pieces

    positions = games_in_page(tab, 5, 4, 7) + games_in_page(tab, 6, 2, 0) + games[:2]
    for position in positions:
        assert_same_explanation(tab, network, position, rules)


@pytest.mark.parametrize("rules", [{"taps": 30}, {"taps": 12, "preview": 1, "expand": 1}])
def test_games_under_gravity_with_weights_for_each_stretch_are_ours_too(visit, rules):
    network = with_stretches(tetris_ne.load_network("small"), [20, 131])
    tab = visit(tetris_ne.page(network, **rules).absolute())
    ours = tetris_ne.evaluate(network, games=1, seed=1, **rules)
    games = games_in_page(tab, 1, 1, 2000)
    assert [game["points"] for game in games] == ours.points and min(ours.lines) > 131
    for position in games_in_page(tab, 5, 2, 30) + games_in_page(tab, 1, 1, 340):
        assert_same_explanation(tab, network, position, rules)


@needs_reference
def test_the_placements_under_gravity_are_the_reference_ones(visit, page_of):
    body = """
      return given.map(({ board, piece, lines, taps }) => {
        const position = { board: padded(board), lines };
        const landings = landingsOf(position, "IOTZSJL".indexOf(piece), { ...rules, taps });
        return landings.map((landing) => landing.boards[0]);
      });
    """
    cases = reference("nes-moves.jsonl")
    for case, found in zip(cases, in_page(visit(page_of("seed")), body, cases), strict=True):
        expected = [definition_nes.cells(case["piece"], *each) for each in case["placements"]]
        rows = [
            [sum(1 << x for x, at in cells if at == y) for y in range(20)] for cells in expected
        ]
        assert sorted(found) == sorted(rows)


def assert_same_explanation(tab, network, position, rules):
    body = """
      const { distinct, rankedMoves, swapsUnseen } = await import("page/player/ranking.js");
      const { reasonsFor } = await import("page/player/reasons.js");
      const { outcomeOf } = await import("page/views/words.js");
      const moves = distinct(rankedMoves(player, given, rules));
      const rated = moves.map((move) => ({
        ...move.placement,
        score: move.score,
        swap: move.swaps,
        outcome: outcomeOf(move, moves[0]),
        reasons: reasonsFor(player, move, moves[0], rules),
      }));
      return { swap: swapsUnseen(given, rules) || Boolean(moves[0]?.swaps), moves: rated };
    """
    found = in_page(tab, body, position)
    seen = {key: position[key] for key in ("next", "held") if position[key] >= 0}
    seen |= {"lines": position["lines"]} if "taps" in rules else {}
    ours = tetris_ne.explain(network, position["board"], position["piece"], top=68, **seen, **rules)
    assert found["swap"] == ours.swap
    for its, our in zip(found["moves"], ours.moves, strict=True):
        for key in ("rotation", "column", "score", "swap"):
            assert its[key] == our[key]
        assert not its["outcome"].startswith("is ") or its["outcome"][3:6] in our["grade"] + "not"
        assert len(its["reasons"]) == len(our["reasons"])
        for reason in our["reasons"]:
            (same,) = [each for each in its["reasons"] if each["name"] == reason["name"]]
            rows = enumerate(same.get("marks", []))
            marks = [[x, y] for y, row in rows for x in range(10) if row >> x & 1]
            assert (same["text"], same.get("module")) == (reason["text"], reason["module"])
            assert same["amount"] == pytest.approx(reason["amount"], abs=1e-5), reason
            assert marks == reason["marks"]


def test_ties_go_to_the_first_placement_and_the_piece_in_hand(visit):
    """The seed's holes alone leave most moves tied."""
    network = tetris_ne.Network(tetris_ne.load_network("seed").genes[4:5])
    rules = {"height": 8, "hold": True, "preview": 1, "expand": 2}
    games = games_in_page(visit(tetris_ne.page(network, **rules).absolute()), 0, 8, 300)
    ours = tetris_ne.evaluate(network, games=8, max_pieces=300, **rules)
    assert [game["lines"] for game in games] == ours.lines
    assert sum(game["pieces"] for game in games) == ours.pieces


def outputs_in_page(tab, cases):
    """Each case's output by the definition, and by the fast sum."""
    body = """
      const { outputOf } = await import("page/player/modules.js");
      const { Player } = await import("page/player/player.js");
      return JSON.parse(given).map(({ module, board, piece, rotation, column }) => {
        const landing = landingsOf({ board: padded(board) }, "IOTZSJL".indexOf(piece), rules).find(
          ({ placement }) => placement.rotation === rotation && placement.column === column,
        );
        const alone = new Player({
          modules: [module],
          stretches: [{ weights: [1], clears: [0, 0, 0, 0, 0] }],
        });
        return [outputOf(module, landing.boards, rules), alone.score(landing, rules)];
      });
    """
    modules = [_definition(decode(np.array([case["genes"]]))[0]) for case in cases]
    given = [case | {"module": module} for case, module in zip(cases, modules, strict=True)]
    return in_page(tab, body, json.dumps(given))


@needs_reference
def test_the_reference_modules(visit, page_of):
    cases = reference("modules.jsonl")
    expected = [[case["output"]] * 2 for case in cases]
    assert outputs_in_page(visit(page_of("seed")), cases) == expected


def test_modules_on_a_narrow_board_are_as_defined(visit, page_of):
    rng = np.random.default_rng(2)
    cases = []
    expected = []
    for genes in lively_genes(rng, 200).tolist():
        board = [row & 0b011111 or 1 for row in rough_board(rng, tallest=16)]
        piece = PIECES[rng.integers(7)]
        boards = next(definition.placements(board, piece, 20, width=6))
        cases.append({"genes": genes, "board": board, "piece": piece, "rotation": 0, "column": 0})
        expected.append([definition.output(genes, boards, width=6)] * 2)
    assert outputs_in_page(visit(page_of("seed", width=6)), cases) == expected


def test_pasted_boards_are_read_and_refused_as_in_python(visit, page_of):
    body = """
      const { pastedPosition } = await import("page/game/pasted.js");
      const { causeOf } = await import("page/errors.js");
      try {
        return pastedPosition(given, rules);
      } catch (error) {
        return causeOf(error);
      }
    """
    tab = visit(page_of("seed"))
    for name, board in BOARDS.items():
        assert trimmed(in_page(tab, body, as_text(board))["board"]) == NUMBERS, name
    for code, (rows, pieces) in [*FUMEN_POSITIONS.items(), *fumen_games(30)]:
        found = in_page(tab, body, code)
        assert trimmed(found.pop("board")) == rows
        assert {key: PIECES[number] for key, number in found.items() if number >= 0} == pieces
    for board, cause in UNREADABLE:
        assert cause in in_page(tab, body, as_text(board))


def as_text(board):
    return board if isinstance(board, str) else "\n".join(board)
