"""Weights on designed features, and every such feature against the definition."""

from pathlib import Path

import definition
import numpy as np
import pytest
from common import rough_board

import tetris_ne
from tetris_ne import InputError
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS

IDS = [1, 2, 3, 4, 5, 6, -1, -2, -14, 0, None, 7, *[8] * 10, *[9] * 9]


@pytest.mark.parametrize(
    ("name", "text", "same_as"),
    [
        ("w.dat", "0\n-1\n6\n1 -.5\n2 .5\n3 -.5\n4 -5e-1\n5 -2\n6 -0.5\n", "dellacherie"),
        ("w.txt", "0 -1 6 6 -1 9 5 -4 9 4 -1 9 3 -1 9 2 1 9 1 -1 9", "dellacherie"),
        (
            "w.dat",
            "0\r\n-1\r\n8\r\n1 -1.263 1\r\n2 .66\r\n3 -.922\r\n"
            "4 -1.977\r\n5 -1.308\r\n6 -1.049\r\n-1 -.161\r\n-2 -2.404",
            "bcts",
        ),
        (
            "w.yaml",
            "Landing_Height: -1\neroded-cells: 1\nrow transitions: -1\n"
            "column transitions: -1\nholes: -4\nwell sums: -1",
            "dellacherie",
        ),
        (
            "w.json",
            '{"landing height": -1, "eroded cells": 1, "row transitions": -1, '
            '"column transitions": -1, "holes": "-4", "well sums": -1}',
            "dellacherie",
        ),
    ],
    ids=range(5),
)
def test_a_file_of_weights_plays_as_its_baseline(name, text, same_as, tmp_path):
    (tmp_path / name).write_text(text)
    assert tetris_ne.evaluate(name, height=6).lines == tetris_ne.evaluate(same_as, height=6).lines


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("w.dat", "0\n-1\n1\n14 -1\n", "id 14 is not supported"),
        ("w.dat", "2\n-1\n1\n5 -1\n", "reward 2"),
        ("w.dat", "0\n2\n1\n5 -1\n", "lost games"),
        ("w.dat", "0\n-1\n3\n5 -1\n", "announces 3"),
        ("w.dat", "0\n-1\n2\n8 -1\n8 -1\n", "10 times"),
        ("w.dat", "0\n-1\n1\n5 -1,5\n", "comma"),
        ("w.yaml", "hoels: -1", "Did you mean 'holes'"),
    ],
)
def test_wrong_weights_are_refused_by_name(name, text, cause, tmp_path):
    (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        tetris_ne.evaluate(name)


def test_every_feature_follows_the_definition():
    rng = np.random.default_rng(0)
    for case in range(21):
        height, piece = int(rng.integers(4, 21)), PIECES[case % 7]
        board = rough_board(rng, height)
        found = tetris_ne.score(dict.fromkeys(ALL_FEATURES, 1), board, piece, height=height)
        for ours, boards in zip(
            found["placements"], definition.placements(board, piece, height), strict=True
        ):
            assert ours.get("outputs") == (boards and definition.features(*boards, height))


@pytest.mark.parametrize("rule", [-1, 0, 1])
def test_the_move_follows_the_rule_for_lost_games(rule, tmp_path):
    rng, suicides = np.random.default_rng(5), 0
    for case in range(40):
        height, piece = int(rng.integers(4, 17)), PIECES[case % 7]
        board, weights = rough_board(rng, height), rng.integers(-9, 10, len(IDS))
        weights[IDS.index(None)] = reward = case % 2
        lines = [
            f"{number} {w}" for number, w in zip(IDS, weights, strict=True) if number is not None
        ]
        (tmp_path / "w.dat").write_text("\n".join(map(str, [reward, rule, len(lines), *lines])))
        options = list(definition.placements(board, piece, height))
        scores = []
        for boards, (alone, locked, _) in zip(
            options, definition.placements(board, piece, 20), strict=True
        ):
            by_features = weights @ definition.features(
                *(boards or (alone, locked, locked)), height
            )
            scores.append(by_features if boards else {-1: -np.inf, 0: 0, 1: by_features}[rule])
        slot = int(np.argmax(scores))
        best = PLACEMENTS[PIECES.index(piece)][slot]
        choice = tetris_ne.score("w.dat", board, piece, height=height)["choice"]
        assert choice == (options[slot] and [best.rotation, best.column])
        suicides += choice is None and any(options)
    assert (suicides > 0) == (rule >= 0)


def test_a_name_that_a_spreadsheet_wrapped_in_its_cell_is_read(tmp_path):
    (tmp_path / "w.csv").write_text('"landing\nheight",-1\nholes,-4\n')
    players = tmp_path / "w.csv", {"landing height": -1, "holes": -4}
    assert len({str(tetris_ne.score(player, [3], "T")) for player in players}) == 1


def test_four_well_known_features_play_as_their_parts():
    named = {"aggregateHeight": -5, "complete_lines": 7, "holesWeight": -3, "Bumpiness": -2}
    parts = {f"height {x}": -5 for x in range(10)} | {"lines": 7, "holes": -3}
    parts |= {f"height difference {x}": -2 for x in range(9)}
    assert load_player(named).player == load_player(parts).player


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("w.csv", "feature,weight\nholes,-4\nwell sums,#REF!\n", "line 3.*#REF!"),
        ("w.csv", "hoels,-4\nwell sums,-1\n", "line 1.*Did you mean 'holes'"),
        ("w.csv", "holes,\nwell sums,-1\n", "line 1"),
        ("w.txt", "holes = -4\nholes = -1\n", "line 2.*repeated"),
        ("w.json", '{"height": -1, "holes": -1}', "Choose from.*aggregate height"),
        ("w.json", '{"holes": -1 // mine\n}', "no comments"),
        ("w.json", '// mine\n{"holes": -1}', "no comments"),
        ("w.json", '```json\n{"holes": -1}\n```', "Markdown fence"),
        ("n.json", '```json\n{"format": 1, "genes": []}\n```', "Markdown fence"),
        ("n.json", '/* mine */\n{"format": 1, "genes": []}', "no comments"),
        ("n.json", "[0.5, // mine\n0.5]", "no comments"),
    ],
)
def test_a_players_file_that_is_refused_names_the_cause(name, text, cause):
    Path(name).write_text(text)
    with pytest.raises(InputError, match=cause):
        load_player(name)
