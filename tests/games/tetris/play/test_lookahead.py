import functools
from functools import partial

import definition
import numpy as np
import pytest
from common import EACH_BACKEND, TINY, lively_genes, rough_board

import tetris_ne
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS


def looking_ahead(rows, piece, chances, held, looked_past, worth, lasting, *size):
    """How good the best placement is, and its slot. It is read from docs/rules.md."""
    firsts = [each for each in enumerate(definition.placements(rows, piece, *size)) if each[1]]
    firsts.sort(key=lambda first: -worth(first[1]))
    ranks = []
    for slot, boards in firsts:
        if len(ranks) == looked_past:
            break
        replies = {
            second: max(
                (
                    worth(each)
                    for choice in {second, held} - {None}
                    for each in definition.placements(boards[2], choice, *size)
                    if each
                ),
                default=None,
            )
            for second in chances
        }
        fitting = {second: chances[second] for second in chances if replies[second] is not None}
        if survival := sum(fitting.values()):
            mean = sum(chance * replies[second] for second, chance in fitting.items()) / survival
            ranks.append((survival, worth(boards) - lasting(boards[2]) + mean, -slot))
    if ranks:
        return max(ranks)[:2], -max(ranks)[2]
    return ((0, worth(firsts[0][1])), firsts[0][0]) if firsts else None


def judges(genes, width=10):
    def lasting(after):
        return definition.score(genes[1:].tolist(), [None, after, after], width)

    return lambda boards: definition.score(genes.tolist(), boards, width), lasting


@pytest.mark.parametrize("backend", EACH_BACKEND)
@pytest.mark.parametrize("held", [None, "L"])
def test_the_move_has_the_best_chance_to_go_on_and_then_the_best_mean_reply(backend, held):
    rng, differs, chances = np.random.default_rng(0), 0, {"I": 1, "T": 2, "S": 5}
    genes = np.vstack([tetris_ne.load_network("seed").genes[[0, 1, 4]], lively_genes(rng, 1)])
    genes[3, [0, 1, 22, 31]] = 0.5, 0.1, 0.48, 0.51  # a row filter on s′, which sees cleared lines
    for _ in range(8):
        height, piece = int(rng.integers(4, 7)), rng.choice(list(chances))
        board, player = rough_board(rng, height - 1), (3, *judges(genes), height)
        best = looking_ahead(board, piece, chances, held, *player)
        swapped = held and looking_ahead(board, held, chances, piece, *player)
        swaps = bool(swapped and (not best or swapped[0] > best[0]))
        keys = {"height": height, "pieces": chances, "held": held, "backend": backend}
        ask = partial(tetris_ne.score, tetris_ne.Network(genes), board, piece, **keys)
        found = ask(lookahead=3)
        assert found.get("swap", False) == swaps
        piece, best = (held, swapped) if swaps else (piece, best)
        placement = best and PLACEMENTS[PIECES.index(piece)][best[1]]
        assert found["choice"] == (placement and [placement.rotation, placement.column])
        differs += found["choice"] != ask()["choice"]
    assert differs


def test_the_mean_on_a_narrow_board_is_that_of_its_linear_equations():
    genes, chances = tetris_ne.load_network("seed").genes[[0, 1, 4]], {"O": 1, "L": 1, "T": 2}
    worth, lasting = judges(genes, 4)
    worth = functools.cache(worth)
    boards, moves = [(0,) * 20], []
    for board in boards:  # which grows meanwhile
        for piece, chance in chances.items():
            judge = (lambda each: worth(tuple(map(tuple, each)))), lasting
            if best := looking_ahead(board, piece, chances, None, 2, *judge, 4, 4):
                _, locked, after = list(definition.placements(board, piece, 4, 4))[best[1]]
                boards += {tuple(after)} - set(boards)
                moves.append((board, tuple(after), chance / 4, locked.count(15)))
    equations, lines = np.eye(len(boards)), np.zeros(len(boards))
    for board, after, chance, cleared in moves:
        equations[boards.index(board), boards.index(after)] -= chance
        lines[boards.index(board)] += chance * cleared
    exact = np.linalg.solve(equations, lines)[0]
    play = partial(tetris_ne.evaluate, tetris_ne.Network(genes), width=4, height=4, games=20_000)
    assert play(pieces=chances, lookahead=2).mean == pytest.approx(exact, rel=0.025)
    assert play(pieces=chances).mean < 0.95 * exact


@pytest.mark.parametrize("backend", EACH_BACKEND[1:])
@pytest.mark.parametrize("rules", [{"pieces": "bag"}, {"pieces": "nes", "hold": True}])
def test_both_backends_make_the_same_moves_with_every_dealer(backend, rules):
    play = partial(tetris_ne.evaluate, "seed", height=5, games=16, max_pieces=40, lookahead=2)
    assert play(backend=backend, **rules).scores == play(**rules).scores


def test_splitting_estimates_the_mean_of_a_player_that_looks_ahead():
    played = tetris_ne.evaluate("seed", games=3000, height=5, lookahead=3).mean
    estimated = tetris_ne.estimate("seed", seconds=1, height=5, lookahead=3).mean
    assert estimated == pytest.approx(played, rel=0.1)
    assert played > 1.1 * tetris_ne.evaluate("seed", games=3000, height=5).mean


def test_it_is_named_with_each_score_and_is_not_saved_as_the_networks_game(cli):
    settings = {"search.generations": 1, "validation.lookahead": 2}
    assert "lookahead" not in tetris_ne.train(TINY, settings=settings).best.game
    game = ["--height", 5, "--lookahead", 2]
    for words in (["evaluate", "seed"], ["compare", "seed", "dt10"]):
        assert "lookahead 2" in cli(*words, *game, "--games", 5).out
    assert cli("watch", "seed", *game, "--max-pieces", 2).code == 0
    assert "preview 0" in cli("evaluate", "seed", *game, "--preview", 1).err
