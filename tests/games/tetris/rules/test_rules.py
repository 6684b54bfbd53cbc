import definition
import numpy as np
import pytest
from common import needs_reference, reference, rough_board

import tetris_ne
from tetris_ne import InputError
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.play.scorer import Scorer
from tetris_ne.games.tetris.reading.positions import parse_position
from tetris_ne.games.tetris.rules import afterstates as batch
from tetris_ne.games.tetris.rules import turn as streams
from tetris_ne.games.tetris.rules.baselines import BASELINES
from tetris_ne.games.tetris.rules.pieces import PIECES, PLACEMENTS
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.support.seeds import MAX_SEED, _mix, draws_at, game_keys, private_seed


@needs_reference
def test_every_reference_placement_feature_and_choice():
    scorer = Scorer(BASELINES["dellacherie"], backend_named("compiled"))
    for case in reference("positions.jsonl"):
        found = scorer.describe(parse_position(case, Rules()))
        for placement in found["placements"]:
            if not placement["fatal"]:
                placement["features"] = placement.pop("outputs")
                del placement["score"]
        assert found["placements"] == case["placements"]
        alive = not all(placement["fatal"] for placement in case["placements"])
        assert found["choice"] == (case["dellacherie"] if alive else None)


@needs_reference
def test_the_seed_modules_are_the_reference_features():
    for case in reference("positions.jsonl"):
        found = tetris_ne.score("seed", case["board"], case["piece"], height=case["height"])
        for ours, theirs in zip(found["placements"], case["placements"], strict=True):
            if not theirs["fatal"]:
                landing, _, across, along, holes, wells, *_ = theirs["features"]
                across += 2 * (20 - case["height"])
                expected = [landing, theirs["lines"], across, (along - 10) / 2, holes, wells]
                assert ours["outputs"] == expected


def test_pieces_drop_as_the_definition_says():
    rng = np.random.default_rng(0)
    for _ in range(150):
        height, piece = int(rng.integers(4, 21)), int(rng.integers(7))
        board = tuple(rough_board(rng, height))
        many = batch.afterstates(batch.padded([board]), np.array([piece]), Rules(height))
        expected = list(definition.placements(board, PIECES[piece], height))
        assert len(expected) == len(PLACEMENTS[piece])
        assert many.legal[0].sum() == sum(boards is not None for boards in expected)
        for slot, boards in enumerate(expected):
            assert many.legal[0, slot] == bool(boards)
            assert not boards or many.boards[0, slot].tolist() == list(boards)


@pytest.mark.parametrize(
    ("name", "height", "mean", "error"),
    [
        ("dellacherie", 6, 74.4, 0.5),
        ("bcts", 6, 80.9, 0.6),
        ("dt10", 6, 90.3, 0.6),
        ("dt20", 6, 78.9, 0.6),
        ("dellacherie", 8, 449, 6),
    ],
)
def test_baselines_score_what_they_do_in_mdp_tetris(name, height, mean, error):
    result = tetris_ne.evaluate(name, height=height, games=1500 if height == 6 else 300)
    our_error = np.std(result.lines) / result.games**0.5
    assert abs(result.mean - mean) < 3.5 * np.hypot(error, our_error)


def test_streams_are_splitmix64():
    # The first outputs of the reference generator seeded with 1234567.
    outputs = _mix(np.array([1234567], np.uint64), np.arange(2))
    assert outputs.tolist() == [6457827717110365317, 3203168211198807973]


@pytest.mark.parametrize("pieces", ["standard", "sz", {"I": 3, "L": 1}])
def test_pieces_come_independently_with_their_odds(pieces):
    odds = np.array(Rules(20, pieces).odds)
    key = game_keys(0, np.zeros(1))
    drawn = streams.tables_of(Rules(20, pieces).dealer).pieces(0, draws_at(key, np.arange(200_000)))
    pairs = np.bincount(7 * drawn[::2] + drawn[1::2], minlength=49)
    expected = np.outer(odds, odds).ravel() / odds.sum() ** 2 * 100_000
    assert (np.abs(pairs - expected) <= 4.5 * np.sqrt(expected)).all()


def test_training_seeds_are_out_of_users_reach():
    assert private_seed(0, "fitness", 1) > MAX_SEED
    with pytest.raises(tetris_ne.InputError, match="seed"):
        tetris_ne.evaluate("seed", seed=MAX_SEED + 1)


@pytest.mark.parametrize(
    ("first", "second", "are_equal"),
    [
        ({"S": 1, "Z": 1}, "sz", True),
        ({"Z": 2, "I": 1}, {"I": 0.1, "O": 0, "Z": 0.2}, True),
        (dict.fromkeys("IOTZSJL", 3), "standard", True),
        ("bag", "standard", False),
        ({"Z": 2, "I": 1}, {"Z": 2.0000001, "I": 1}, False),
    ],
)
def test_rules_are_equal_if_they_mean_the_same(first, second, are_equal):
    assert len({Rules(pieces=first), Rules(pieces=second)}) == 2 - are_equal


def test_odds_that_are_no_number_are_named():
    with pytest.raises(InputError, match="the odds of S"):
        tetris_ne.evaluate("seed", pieces={"S": "many"})
