import json
from collections import Counter
from functools import partial

import definition
import numpy as np
import pytest
from common import EACH_BACKEND, TINY, lively_genes, rough_board

import tetris_ne
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS
from tetris_ne.games.tetris.rules.records import new_games
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.games.tetris.rules.turn import after_dealing, after_locking, tables_of
from tetris_ne.support.seeds import game_keys


def dealt(rules, games, count):
    state, pieces = new_games(game_keys(0, np.arange(games)))[0], []
    for _ in range(count):
        state = after_dealing(state, rules)
        pieces.append([state["piece"], state["next"]])
        state = after_locking(state, state["rows"], rules)
    return np.array(pieces)


def test_each_seven_pieces_are_an_even_shuffle():
    bags = dealt(Rules(pieces="bag"), 2100, 14)[:, 0].T.reshape(-1, 7)
    assert (np.sort(bags, axis=1) == np.arange(7)).all()
    for place in range(6):
        pairs = Counter(map(tuple, bags[:, place : place + 2].tolist()))
        assert len(pairs) == 42 and 55 < min(pairs.values()) <= max(pairs.values()) < 145


def test_a_draw_scaled_to_the_pieces_left_in_the_bag_is_the_rank_of_the_one_that_comes():
    bag = tables_of(Rules(pieces="bag").dealer)
    for state in range(127):
        left = [piece for piece in range(7) if not state >> piece & 1]
        edges = np.arange(1, len(left)) * 2**32 // len(left)
        draws = np.concatenate([[0, 2**32 - 1], edges - 1, edges, edges + 1])
        assert bag.pieces(state, draws).tolist() == [left[d * len(left) >> 32] for d in draws]


@pytest.mark.parametrize("pieces", ["standard", "bag"])
def test_a_preview_shows_the_next_piece_of_the_same_game(pieces):
    plain, seen = dealt(Rules(20, pieces), 5, 30), dealt(Rules(20, pieces, preview=1), 5, 30)
    assert (seen[:, 0] == plain[:, 0]).all() and (seen[:-1, 1] == plain[1:, 0]).all()


@pytest.mark.parametrize(
    ("kind", "backend"),
    [
        ("dt10", "compiled"),
        *(pytest.param("network", *each.values, marks=each.marks) for each in EACH_BACKEND),
    ],
)
def test_the_move_with_a_preview_is_the_first_of_the_best_pair(kind, backend):
    rng, differs = np.random.default_rng(0), 0
    genes = np.vstack([tetris_ne.load_network("seed").genes[[0, 1, 4]], lively_genes(rng, 1)])
    genes[3, [0, 1, 22, 31]] = 0.5, 0.1, 0.48, 0.51  # a row filter on s′, which sees cleared lines
    for case in range(8):
        height, (piece, known) = int(rng.integers(4, 7)), rng.choice(PIECES, 2)
        board, expand = rough_board(rng, height - 1), [None, 3][case % 2]
        if kind == "network":
            player, worth = tetris_ne.Network(genes), partial(definition.score, genes.tolist())

            def lasting(after):
                return definition.score(genes[1:].tolist(), [None, after, after])
        else:
            player, weights = kind, np.array(BASELINES[kind].weights)

            def worth(boards, height=height, weights=weights):
                return weights @ definition.features(*boards, height)[:9]

            def lasting(after, height=height, weights=weights):
                return weights[2:] @ definition.features([1], after, after, height)[2:9]

        slot = definition.move(board, piece, known, height, worth, lasting, expand or 34)
        ask = partial(tetris_ne.score, player, board, piece, height=height, backend=backend)
        placement = None if slot is None else PLACEMENTS[PIECES.index(piece)][slot]
        choice = ask(next=known, expand=expand)["choice"]
        assert choice == (placement and [placement.rotation, placement.column])
        differs += choice != ask()["choice"]
    assert differs


@pytest.mark.parametrize(
    "rules", [{"height": 5, "pieces": "bag"}, {"height": 4, "preview": 1, "expand": 2}]
)
def test_splitting_keeps_the_bag_and_the_piece_that_was_seen(rules):
    played = tetris_ne.evaluate("seed", games=4000, **rules)
    assert tetris_ne.estimate("seed", seconds=1, **rules).mean == pytest.approx(
        played.mean, rel=0.1
    )
    assert played.mean > 1.25 * tetris_ne.evaluate("seed", games=4000, height=rules["height"]).mean


def test_a_network_records_its_rules_and_results_name_them(cli):
    rules = {"height": 4, "pieces": "bag", "preview": 1, "expand": 2}
    run = tetris_ne.train(
        TINY | {"fitness": rules | {"budget": 50}}, settings={"search.generations": 1}
    )
    assert run.best.game == rules
    words = "height 4, bag pieces, preview 1, expand 2"
    assert words in cli("evaluate", run.folder, "--as-trained", "--games", 2).out
    assert "next " in cli("watch", run.folder, "--max-pieces", 1).out


def test_an_endless_game_gets_a_lower_bound(cli):
    words = ["dt10", "--height", 11, "--pieces", "bag", "--preview", 1, "--expand", 2]
    result = cli("estimate", *words, "--seconds", 0.1, "--json")
    found = json.loads(result.out)
    assert found["lower_bound"] and found["ci95"] == [found["mean"], None]
    assert 1000 < found["mean"] < found["pieces"] and "practically endless" in result.err
