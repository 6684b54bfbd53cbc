"""Every reader gives a value or an InputError, and reads each layout back the same.

The examples are the same on every run. FUZZ_EXAMPLES=20000 tries many new ones instead.
"""

import contextlib
import io
import json
import os
from pathlib import Path

import layouts
import numpy as np
import pytest
from common import FIXTURES, ROOT, parse_grids
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import tetris_ne
from tetris_ne import InputError
from tetris_ne.api.playing import match_of
from tetris_ne.evaluation.players import load_player
from tetris_ne.games.tetris.evaluation.matches import TetrisMatchFile
from tetris_ne.games.tetris.reading.positions import read_positions
from tetris_ne.games.tetris.rules.afterstates import trimmed
from tetris_ne.games.tetris.rules.baselines import FEATURES
from tetris_ne.games.tetris.rules.rules import Rules
from tetris_ne.puzzles.grammatical import parse_bnf
from tetris_ne.puzzles.samegame_files import parse_board
from tetris_ne.puzzles.sudoku_files import read_grids
from tetris_ne.studies.design import Designer, read_design
from tetris_ne.studies.question import Question, question_of
from tetris_ne.support.text import read_text
from tetris_ne.training.config_file import dump_config, load_config
from tetris_ne.training.overrides import parse_settings
from tetris_ne.training.sets import members
from tetris_ne.training.state import Generation, history_text, parse_history

fuzzed = settings(
    max_examples=int(os.environ.get("FUZZ_EXAMPLES", 40)),
    derandomize="FUZZ_EXAMPLES" not in os.environ,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
SOLVED = np.array(
    list("925631847618574293374982561749826135852413976163795482287359614491267358536148729"), int
).reshape(9, 9)
GRID = (SOLVED * (np.arange(81).reshape(9, 9) % 4 > 0)).tolist()
SOME_GENES = (np.arange(64).reshape(2, 32) / 64).tolist()
SOME_WEIGHTS = {"holes": -4.5, "aggregate height": -0.5, "lines": 1}


def npy(array):
    file = io.BytesIO()
    np.save(file, array)
    return file.getvalue()


def positions(path):
    return list(read_positions(read_text(path).splitlines(True), "positions", Rules()))


def evaluation(path):
    match = match_of(load_player("seed"), Rules(6), games=3, seed=0, max_pieces=None)
    match.rules = Rules(6, "bag")
    with TetrisMatchFile(path, match):
        for kept in Path().glob("*.kept*"):
            kept.unlink()


# For each kind of file: its names, its reader, and sound examples to damage.
READERS = {
    "config": (
        ["c.yaml"],
        lambda path: load_config(path, {}),
        [(ROOT / "configs" / f"{name}.yaml").read_text() for name in ("template", "from-seed")],
    ),
    "setting": (
        ["s"],
        lambda path: load_config("quick", parse_settings(read_text(path).split("\n"))),
        ["search.scales.taps=2\nfitness.pieces={S: 1, Z: 2}", "stages=[{}]\nstages.0.repeat=2"],
    ),
    "player": (
        ["p.json", "p.csv", "p.yaml", "p.dat"],
        load_player,
        [write(SOME_GENES) for write in layouts.GENES.values()]
        + [write(SOME_WEIGHTS) for write in layouts.WEIGHTS.values()]
        + [repr(np.array(SOME_GENES)), npy(SOME_GENES), "0 -1 2\n1 -1\n5 -4\n"]
        + [
            '{"format": 1, "game": {"height": 5, "pieces": {"S": "1"}}, "genes": [%s]}' % ([1] * 32)
        ],
    ),
    "positions": (
        ["p.jsonl"],
        positions,
        [
            json.dumps({"board": write([7, 1]), "piece": "T", "height": 8}, indent=indent)
            for write in layouts.BOARDS.values()
            for indent in (None, 1)
        ],
    ),
    "sudoku": (
        ["s.txt"],
        lambda path: list(read_grids(read_text(path).split("\n"))),
        [write(GRID) for write in layouts.SUDOKUS.values()] + ["|1 |  |\n|3 | 2|\n" * 2],
    ),
    "samegame": (
        ["s.txt"],
        lambda path: parse_board(read_text(path)),
        [write([[1, 2, 3, 1], [2, 2, 0, 1]]) for write in layouts.SAMEGAMES.values()],
    ),
    "grammar": (
        ["g.bnf"],
        lambda path: parse_bnf(read_text(path)),
        ["<a> ::= <b> \"|\" <a> # more\n | x\n<b> ::= GE_RANGE:3 | ''\n"],
    ),
    "history": (
        ["history.csv"],
        lambda path: parse_history(read_text(path)),
        [(FIXTURES / "format-2/judged/history.csv").read_text()],
    ),
    "evaluation": (["e.json"], evaluation, [(FIXTURES / "evaluation-1.json").read_text()]),
    "set of seeds": (["seeds.json"], lambda path: members(path.parent), ["[1, 2]"]),
    "study": (
        ["study.yaml"],
        lambda path: Designer(question_of(Question(path)), workers=1),
        ["config: quick\nseeds: 2\nset: {search.sigma: 0.1}\nvary:\n- search.method: [cma, de]\n"],
    ),
    "study's folder": (
        ["study.json"],
        lambda path: read_design(path.parent),
        [(FIXTURES / "study-1/study.json").read_text()],
    ),
}
AWKWARD = [
    *"\n\r\t ,;:=|#\"'\\/[]{}()<>&*!-+._e01\0²٣İß",
    *("#REF!", "nan", "inf", "1e999", "9" * 400, "null", "true", "[]", "{}", "''", "<<: ", "? "),
    *('"\\U99999999"', '"\\ud800"', "!!set ", "&a ", "*a", "---\n", "%YAML ", "```", "//", "::="),
]


@st.composite
def damaged(draw, examples):
    data = draw(st.sampled_from(examples))
    data = bytearray(data if isinstance(data, bytes) else data.encode())
    for _ in range(draw(st.integers(1, 4))):
        start = draw(st.integers(0, len(data)))
        length = draw(st.sampled_from([0, 0, 1, 1, 2, 3, 5, 20, 10_000]))
        words = st.sampled_from(AWKWARD) | st.text(max_size=3)
        data[start : start + length] = draw(words.map(str.encode) | st.binary(max_size=2))
    return bytes(data)


@pytest.mark.parametrize("kind", READERS)
@fuzzed
@given(data=st.data())
def test_a_reader_gives_a_value_or_an_input_error(kind, data):
    names, read, examples = READERS[kind]
    path = Path(data.draw(st.sampled_from(names)))
    anything = st.binary() | st.lists(st.sampled_from(AWKWARD)).map("".join).map(str.encode)
    path.write_bytes(data.draw(st.one_of(damaged(examples), damaged(examples), anything)))
    with contextlib.suppress(InputError):
        read(path)


VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats()
    | st.sampled_from([*AWKWARD, "S", "de"]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from("Sa0"), inner),
    max_leaves=4,
)


def places_in(value, path=()):
    yield path
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(min(len(value), 2)):
            yield from places_in(value[key], (*path, key))


DOCUMENTS = {
    "config": load_config("from-seed", {}).model_dump() | {"extends": "quick"},
    "player": json.loads(READERS["player"][2][-1]) | {"origin": {"run": "a"}},
    "positions": {"board": [7, 1], "piece": "T", "height": 8, "next": "I"},
    "samegame": [[1, 2], [2, 1]],
    "study": {"config": "quick", "games": 5, "set": {"seed": 2}, "vary": {"config": ["quick"]}},
    "study's folder": json.loads(READERS["study's folder"][2][0]),
    "evaluation": json.loads(READERS["evaluation"][2][0]),
}


@pytest.mark.parametrize("kind", DOCUMENTS)
@fuzzed
@given(data=st.data())
def test_a_value_of_any_type_in_any_place_gives_a_value_or_an_input_error(kind, data):
    holder = [json.loads(json.dumps(DOCUMENTS[kind]))]
    *parents, last = 0, *data.draw(st.sampled_from(list(places_in(holder[0]))))
    owner = holder
    for key in parents:
        owner = owner[key]
    owner[last] = data.draw(VALUES)
    (name, *_), read, _ = READERS[kind]
    Path(name).write_text(json.dumps(holder[0]))
    with contextlib.suppress(InputError):
        read(Path(name))


def saved(data, name, text):
    Path(name).write_bytes(data.draw(st.sampled_from(list(layouts.ENCODINGS.values())))(text))
    return Path(name)


def layout(data, ways):
    return ways[data.draw(st.sampled_from(sorted(ways)))]


SEEDS = st.integers(0, 2**32)


@fuzzed
@given(st.data(), SEEDS, st.integers(1, 5), st.sampled_from([1, 3, 17]))
def test_genes_read_back(data, seed, modules, digits):
    genes = np.random.default_rng(seed).random((modules, 32)).round(digits)
    path = saved(data, "genes", layout(data, layouts.GENES)(genes.tolist()))
    np.testing.assert_array_equal(tetris_ne.load_network(path).genes, genes)


@fuzzed
@given(
    st.data(),
    st.dictionaries(
        st.sampled_from([*FEATURES, "aggregate height", "bumpiness", "height 3"]),
        st.integers(-99_999, 99_999).map(lambda number: number / 100),
        min_size=2,
    ),
    st.sampled_from(sorted(layouts.WEIGHTS)),
)
def test_weights_read_back(data, weights, suffix):
    path = saved(data, f"weights{suffix}", layouts.WEIGHTS[suffix](weights))
    assert load_player(path).player == load_player(weights).player


@fuzzed
@given(st.data(), st.lists(st.integers(1, 1022), max_size=20), st.sampled_from([None, 2]))
def test_positions_read_back(data, rows, indent):
    position = {"board": layout(data, layouts.BOARDS)(rows), "piece": "L"}
    path = saved(data, "positions", (json.dumps(position, indent=indent) + "\n") * 2)
    assert [(list(trimmed(each.rows.tolist())), each["piece"]) for each in positions(path)] == [
        (rows, 6)
    ] * 2


@fuzzed
@given(st.data(), SEEDS, st.integers(1, 3))
def test_sudokus_read_back(data, seed, count):
    shown = np.random.default_rng(seed).random((count, 9, 9)) < 0.25
    # A first or last row without givens cannot be told from a spacer or a rule.
    shown[:, [0, -1], 0] = True
    shown[:, 0, 1] = False
    grids = (SOLVED * shown).tolist()
    path = saved(data, "sudokus", "".join(map(layout(data, layouts.SUDOKUS), grids)))
    assert [grid.tolist() for grid in read_grids(read_text(path).split("\n"))] == grids
    assert [grid.tolist() for grid in parse_grids(read_text(path))] == grids


@fuzzed
@given(st.data(), SEEDS, st.integers(4, 12), st.integers(1, 12))
def test_samegame_boards_read_back(data, seed, width, height):
    board = np.random.default_rng(seed).integers(4, size=(height, width))
    path = saved(data, "board", layout(data, layouts.SAMEGAMES)(board.tolist()))
    found = parse_board(read_text(path)).T[::-1].ravel()
    np.testing.assert_array_equal(found == found[:, None], board.ravel() == board.reshape(-1, 1))


REALS = st.floats(-1e12, 1e12).map(lambda number: float(f"{number:.6g}"))
TEXTS = st.text("+-=@'\", ;.ab", max_size=6).map(str.strip)


@fuzzed
@given(st.lists(st.tuples(REALS, st.none() | REALS, st.integers(0, 2**50), TEXTS), max_size=4))
def test_a_history_reads_back(cells):
    rows = [
        Generation(number, 1, 6, best, best, validated, 0.5, pieces, validated, np.inf, arrivals)
        for number, (best, validated, pieces, arrivals) in enumerate(cells, start=1)
    ]
    assert parse_history(history_text(rows)) == rows


@fuzzed
@given(
    st.data(), st.text("ab é#:'\"-1.", min_size=1), st.floats(1e-9, 1), st.integers(0, 2**63 - 1)
)
def test_a_config_reads_back(data, name, sigma, seed):
    config = load_config(
        "from-seed", {"name": f"n{name}"[:40], "search.sigma": sigma, "seed": seed}
    )
    assert load_config(saved(data, "config.yaml", dump_config(config)), {}) == config
