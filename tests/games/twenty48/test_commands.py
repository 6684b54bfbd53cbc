"""The commands on 2048, and what they say when two games are mixed."""

import json
import subprocess
import sys

import definition_2048 as defined
import numpy as np
import pytest
from common import TINY_2048, write_config
from PIL import Image

import tetris_ne
from tetris_ne.games.twenty48 import genes as g
from tetris_ne.games.twenty48 import known_features as habits
from tetris_ne.games.twenty48.known_features import FEATURES, features_of
from tetris_ne.games.twenty48.module import Module

MIXED = "The games share no player and no rule"


@pytest.mark.parametrize(
    "arguments",
    [
        "evaluate best-2048 --height 10",
        "evaluate greedy --hold",
        "evaluate small --game 2048",
        "evaluate dt20 --game 2048",
        "evaluate best-2048 --game tetris",
        "compare best-2048 small",
        "compare random dellacherie",
        "estimate best-2048",
        "estimate seed --game 2048",
        "explain best-2048 board.txt --piece T",
        "page best-2048",
        "bot best-2048",
        "solve --game 2048",
        "train 2048 --set fitness.height=8",
        "train 2048 --set network.start=small",
        "train quick --set network.start=best-2048",
        "study --vary game=2048,tetris",
        "study --vary game=tetris,2048",
        "study --vary config=quick,2048",
    ],
)
def test_a_mix_of_games_gets_the_one_message(cli, tmp_path, arguments):
    (tmp_path / "board.txt").write_text("####......\n")
    result = cli(*arguments.split())
    assert result.code == 2
    assert MIXED in " ".join(result.err.split())


def test_evaluate_saves_its_games_and_goes_on(cli):
    cli("evaluate", "greedy", "--games", 5, "--out", "games.json")
    more = cli("evaluate", "greedy", "--games", 9, "--out", "games.json", "--json")
    saved = json.loads(more.out)
    fresh = tetris_ne.evaluate("greedy", games=9)
    assert saved["points"] == fresh.points
    assert saved["reached"] == {str(tile): share for tile, share in fresh.reached.items()}
    assert "lines" not in saved
    assert "another player" in cli("evaluate", "random", "--out", "games.json").err


def test_compare_ranks_the_players(cli):
    shown = cli("compare", "random", "best-2048", "greedy", "--games", 50).out
    assert "points" in shown
    assert shown.index("best-2048") < shown.index("greedy") < shown.index("random")


def test_watch_shows_the_game_that_evaluate_plays(cli):
    played = tetris_ne.evaluate("greedy", games=1, seed=4)
    shown = cli("watch", "greedy", "--seed", 4, "--max-pieces", 9999).out
    assert f"{played.points[0]:,} points in {played.pieces:,} moves" in shown
    cli("watch", "best-2048", "--max-pieces", 5, "--gif", "game.gif")
    with Image.open("game.gif") as gif:
        assert gif.n_frames == 5


def test_a_study_and_its_plot(cli, tmp_path):
    config = write_config(tmp_path, TINY_2048 | {"search": {"population": 12, "generations": 1}})
    assert cli("study", config, "--seeds", 2, "--games", 20, "--out", "study").code == 0
    assert "points" in (tmp_path / "study" / "table.md").read_text()
    assert "points" in tetris_ne.plot("study").axes[0].get_ylabel()


def test_inspect_finds_that_the_seed_counts_tiles():
    found = tetris_ne.inspect("seed", game=2048, moves=300, top=1, ablate=True)
    assert found.start == "seed"
    assert (found.explained, found.same_move) == pytest.approx((1, 1))
    assert [each["weight"] for each in found.features] == pytest.approx([-1, 0, 0, 0, 0, 0])
    whole, without = found.ablation
    assert whole["mean"] == tetris_ne.evaluate("seed", game=2048, games=2000).mean
    assert without["mean"] != whole["mean"]
    assert "[k]" in found._repr_html_()


def test_inspect_writes_its_figure_and_its_table(cli, tmp_path):
    result = cli("inspect", "best-2048", "--top", 2, "--plot", "m.png", "--table", "t.md")
    assert "the largest tile is in a corner" in result.out
    assert "roughness" in (tmp_path / "t.md").read_text()
    assert (tmp_path / "m.png").stat().st_size > 10_000


def test_habits_and_features_of_a_snake():
    snake = np.array([[0, 0, 5, 6], [0, 0, 4, 7], [0, 0, 3, 8], [0, 1, 1, 9]]).reshape(1, 16)
    other = np.array([[0, 0, 1, 6], [0, 0, 3, 7], [0, 0, 4, 8], [0, 1, 5, 9]]).reshape(1, 16)
    follows = [
        [bool(habits.follows(board, path)[0]) for path in habits.PATHS.values()]
        for board in (snake, other)
    ]
    assert follows == [[1, 1, 0, 1, 1, 0], [1, 1, 0, 1, 0, 1]]
    along = [9, 8, 7, 6, 5, 4, 3, 1, 1]
    order = sum(2.0 ** (level - 9 - place) for place, level in enumerate(along))
    assert dict(zip(FEATURES, features_of(snake)[:, 0], strict=True)) == {
        "tiles": 9,
        "equal neighbours": 1,
        "roughness": (1 + 3 + 5 + 8) + 3 + 4,
        "lines out of order": 0,
        "largest in a corner": 1,
        "snake order": order,
    }


def holds(tap, tile, k):
    """Read one cell of a module's filter as a person would."""

    def size(text):
        return k / int(text[2:]) if "/" in text else k * int(text[:-1] or 1)

    def has(part):
        if part.startswith(("<", ">=")):
            return tile > 0 and (tile < size(part.lstrip("<>="))) == part.startswith("<")
        low, _, high = part.partition("..")
        return tile == 0 if part == "0" else size(low) <= tile <= size(high or low)

    words = {"tile": tile > 0, "not k": tile != k}
    return words[tap] if tap in words else any(map(has, tap.split("|")))


def test_a_module_does_what_its_words_say():
    rng = np.random.default_rng(0)
    for genes in rng.random((200, 32)):
        module = Module(genes)
        taps = [tap for row in module.taps for tap in row]
        needed = module.threshold.split()[0]
        for levels in defined.random_boards(rng, 6):
            cells = np.ravel(defined.as_tiles(levels)).tolist()
            anchor = cells[taps.index("[k]")] if "[k]" in taps else None
            k = anchor or max(cells[0], 2)
            pairs = zip(taps, cells, strict=True)
            matches = [holds(tap, tile, k) for tap, tile in pairs if tap not in (".", "[k]")]
            is_enough = all(matches) if needed == "all" else sum(matches) >= int(needed)
            matches_as_defined, share = defined.tests_of(genes)
            assert defined.fires(matches_as_defined(cells, k), share) == (is_enough and anchor != 0)


@pytest.mark.parametrize(
    ("from_top", "skip", "span", "slope", "words"),
    [
        (0, 0, 1, 0, "every k"),
        (1, 0, 0, 1, "k = top"),
        (0, 0.55, 1, 0, "k from 8 up"),
        (1, 0.45, 0.25, 0, "k from top/2 to top/8"),
        (1, 0, 1, 1, "k from top to top/8, halving at each size"),
        (0, 0, 1, 0.5, "k from 2 to 256, halving at every second size"),
        (0, 0, 0.15, 0.5, "k from 2 to 4"),
    ],
)
def test_the_sizes_in_words(from_top, skip, span, slope, words):
    genes = np.zeros(32)
    genes[[g.FROM_TOP, g.SKIP, g.SPAN, g.SLOPE]] = from_top, skip, span, slope
    assert Module(genes).sizes == words


def test_tetris_loads_no_kernel_of_2048():
    script = (
        "import sys, tetris_ne; tetris_ne.evaluate('seed', height=4, games=1);"
        "print([name for name in sys.modules if 'twenty48.engine' in name])"
    )
    ended = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert ended.stdout == "[]\n"
