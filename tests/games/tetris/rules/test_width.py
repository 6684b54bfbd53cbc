import json

import definition
import numpy as np
import pytest
from common import EACH_BACKEND, JUDGED, TINY, lively_genes
from gymnasium.utils.env_checker import check_env
from PIL import Image

import tetris_ne
from tetris_ne.env import Policy, TetrisEnv, action_mask
from tetris_ne.games.tetris.play.backends import backend_named
from tetris_ne.games.tetris.rules.afterstates import padded
from tetris_ne.games.tetris.rules.baselines import ALL_FEATURES, Baseline
from tetris_ne.games.tetris.rules.pieces import PIECES
from tetris_ne.games.tetris.rules.records import games_on
from tetris_ne.games.tetris.rules.rules import Rules

SEED = tetris_ne.load_network("seed").genes
WIDTHS = range(4, 10)


def narrow_board(rng, width, tallest):
    """Rows that lack a cell or a few, so that pieces often clear lines."""
    well, full = 1 << int(rng.integers(width)), 2**width - 1
    gaps = [
        int(rng.integers(full)) * (rng.random() < 0.4) for _ in range(rng.integers(tallest + 1))
    ]
    return [full & ~well & ~gap or 1 for gap in gaps]


def cases(seed, count):
    """Yield rules, a board, a piece and the placements that the definition gives."""
    rng = np.random.default_rng(seed)
    for case in range(count):
        width, height = WIDTHS[case % len(WIDTHS)], int(rng.choice([4, 6, 13, 20]))
        rows, piece = narrow_board(rng, width, height), PIECES[case % 7]
        options = list(definition.placements(rows, piece, height, width))
        yield Rules(height, width=width), rows, piece, options


def check_move(backend, rules, rows, piece, options, worth):
    game = games_on(padded([rows]), piece=PIECES.index(piece))
    backend.advance(game[None], rules, lambda _: None)
    best = max(filter(None, options), key=worth, default=None)
    assert game["deaths"][0] == (best is None)
    if best:
        assert game["rows"][0].tolist() == best[2]
        assert game["lines"][0] == best[1].count(2**rules.width - 1)
    return game["lines"][0]


@pytest.mark.parametrize("name", EACH_BACKEND)
def test_outputs_follow_the_definition(name):
    genes = lively_genes(np.random.default_rng(0), 60)
    backend = backend_named(name)([genes])
    for rules, _, _, options in cases(1, 12):
        for boards in list(filter(None, options))[-1:]:
            expected = [definition.output(g, boards, rules.width) for g in genes.tolist()]
            assert backend.outputs(np.array([boards]), rules)[:, 0].tolist() == expected


def test_the_kernel_makes_the_move_that_the_definition_does():
    rng, cleared = np.random.default_rng(2), set()
    for case, (rules, rows, piece, options) in enumerate(cases(3, 90)):
        genes = lively_genes(rng, 3)
        if case % 5 < 3:  # reward lines, so that the move is often a clear
            genes[0] = SEED[1]
            genes[0, 31], genes[1:, 31] = 1, rng.normal(0.5, 0.002, 2)

        def worth(boards, genes=genes, width=rules.width):
            return definition.score(genes.tolist(), boards, width)

        backend = backend_named("compiled")([genes])
        cleared.add(check_move(backend, rules, rows, piece, options, worth))
    assert cleared >= {0, 1, 2, 3}


def test_a_baseline_counts_its_features_on_the_real_width():
    rng = np.random.default_rng(4)
    for rules, rows, piece, options in cases(5, 90):
        weights = rng.integers(-9, 10, len(ALL_FEATURES))
        backend = backend_named("compiled")([Baseline(tuple(weights.tolist()))])

        def features(boards, rules=rules):
            return definition.features(*boards, rules.height, rules.width)

        check_move(backend, rules, rows, piece, options, lambda b, w=weights: w @ features(b))
        if legal := list(filter(None, options)):
            assert backend.outputs(np.array(legal), rules).T.tolist() == list(map(features, legal))


# Measured with MDP-Tetris: the mean of Dellacherie's player, and its standard error.
@pytest.mark.parametrize(
    ("width", "height", "mean", "error"),
    [
        (4, 5, 9.69, 0.02),
        (5, 5, 10.90, 0.02),
        (6, 10, 93.7, 0.8),
        (7, 12, 292, 8),
        (8, 8, 130.7, 1.8),
        (9, 7, 116.9, 1.6),
    ],
)
def test_dellacherie_scores_what_it_does_in_mdp_tetris(width, height, mean, error):
    games = int(400_000 / mean)
    lines = tetris_ne.evaluate("dellacherie", width=width, height=height, games=games).lines
    assert abs(np.mean(lines) - mean) < 3 * np.hypot(error, np.std(lines) / games**0.5)


@pytest.mark.parametrize("width", [4, 7])
def test_the_environment_follows_the_definition(width):
    env, policy = TetrisEnv(width=width, height=6, afterstates=True), Policy("seed")
    check_env(env, skip_render_check=True)
    (observation, info), over = env.reset(seed=3), False
    while not over:
        rows = (observation["board"][::-1] @ (1 << np.arange(width))).tolist()
        piece = PIECES[observation["piece"]]
        expected = list(filter(None, definition.placements(rows, piece, 6, width)))
        assert (action_mask(observation) == info["action_mask"]).all()
        pictures = np.array([[definition.grid(each) for each in boards] for boards in expected])
        pictures[:, 1:, :, width:] = 1
        shown = info["afterstates"][info["action_mask"] == 1]
        np.testing.assert_array_equal(shown.transpose(0, 3, 1, 2), pictures)
        scored = tetris_ne.score("seed", observation["board"], piece)["placements"]
        assert sum(not each["fatal"] for each in scored) == len(expected)
        observation, _, over, _, info = env.step(policy(observation))
    assert [info["lines"]] == tetris_ne.evaluate(
        "seed", width=width, height=6, games=1, seed=3
    ).lines


def test_score_reads_narrow_boards_and_lists_only_their_placements(cli, tmp_path):
    forms = [[7, 1], ["X...", "XXX."], ["1000", "1110"], [[1, 0, 0, 0], [1, 1, 1, 0]]]
    lines = [json.dumps({"board": board, "piece": "I", "width": 4}) for board in forms]
    (tmp_path / "boards.jsonl").write_text("\n".join(lines))
    first, *others = map(json.loads, cli("score", "seed", "boards.jsonl").out.splitlines())
    assert others == [first] * 3
    expected = [
        [row for row in boards[2] if row] for boards in definition.placements([7, 1], "I", 20, 4)
    ]
    assert [each["after"] for each in first["placements"]] == expected
    for board, cause in (([15], "is full"), ([16], "0 to 15"), (["X" * 9 + "."], "4 cells")):
        with pytest.raises(tetris_ne.InputError, match=cause):
            tetris_ne.score("seed", board, "I", width=4)
    with pytest.raises(tetris_ne.InputError, match="give its width"):
        tetris_ne.score("seed", ["XX.."], "I")


@pytest.mark.parametrize(
    "config",
    [TINY, JUDGED, {"search": {"method": "critic", "population": 4}, "fitness": {"games": 1}}],
    ids=["played", "judged", "critic"],
)
def test_every_fitness_trains_on_a_narrow_board(config):
    settings = {"fitness.width": 5, "fitness.height": 6, "search.generations": 1}
    run = tetris_ne.train(config, settings=settings)
    assert tetris_ne.load_network(run.folder).game == {
        "width": 5,
        "height": 6,
        "pieces": "standard",
    }
    played = tetris_ne.evaluate(run.latest, as_trained=True, games=500)
    assert run.history[-1].validated == pytest.approx(played.mean, rel=0.4)


def test_inspect_and_watch_show_the_narrow_board(cli):
    game = ["--width", 4, "--height", 6]
    shown = cli("inspect", "seed", *game, "--moves", 300, "--plot", "modules.png").out
    for words in ("is holes", "is landing height", "is well sums", "|######", "width 4, height 6"):
        assert words in shown
    assert cli("watch", "seed", *game, "--max-pieces", 1).out.startswith(" . . . .  1 line ")
    for width in (4, 10):
        cli("watch", "seed", "--width", width, "--max-pieces", 2, "--gif", f"{width}.gif")
    with Image.open("4.gif") as narrow, Image.open("10.gif") as wide:
        assert wide.width - narrow.width == 6 * 30


def test_a_saved_evaluation_knows_its_width(cli):
    words = ["evaluate", "seed", "--height", 5, "--games", 2, "--out", "games.json"]
    cli(*words, "--width", 4)
    assert "width 4, not 10" in cli(*words).err
    assert "from 4 to 10" in cli(*words, "--width", 3).err
