"""Files that the product both writes and reads lose nothing that a user put in them."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from common import JUDGED, TINY, assert_same_run, read_history

import tetris_ne


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    folder = tmp_path_factory.mktemp("trained")
    tetris_ne.train(TINY, out=folder / "whole")
    tetris_ne.train(TINY, out=folder / "run", settings={"search.generations": 4})
    return folder


@pytest.fixture
def run(trained):
    """A run of four generations, beside a `whole` one of six."""
    shutil.copytree(trained, ".", dirs_exist_ok=True)
    return Path("run")


def table(rows, separator=","):
    return "".join(separator.join(row) + "\r\n" for row in rows)


def in_german(rows):
    return table([[cell.replace(".", ",") for cell in row] for row in rows], ";")


def with_thousands(rows):
    return table([rows[0], *([*row[:7], f'"{int(row[7]):,}"', *row[8:]] for row in rows[1:])])


EDITS = {
    "unicode text": lambda rows: table(rows, "\t").encode("utf-16"),
    "german": lambda rows: in_german(rows).encode("utf-8-sig"),
    "quoted": lambda rows: table([[f'"{cell}"' for cell in row] for row in rows]).encode(),
    "columns moved": lambda rows: table([row[::-1] for row in rows]).encode(),
    "sorted": lambda rows: table([rows[0], *rows[:0:-1]]).encode(),
    "no last line end": lambda rows: table(rows).rstrip().encode(),
    "thousands": lambda rows: with_thousands(rows).encode(),
    "a column": lambda rows: table([["note", *rows[0]], *(["ok", *r] for r in rows[1:])]).encode(),
    "a column without a name": lambda rows: table(
        [rows[0], *([*r, "1"] for r in rows[1:])]
    ).encode(),
    "a title": lambda rows: table([["My run"], *rows]).encode(),
    "a total": lambda rows: table([*rows, ["total", "=SUM(B2:B5)"]]).encode(),
}


@pytest.mark.parametrize("edit", EDITS)
def test_a_history_from_a_spreadsheet_is_kept_and_the_run_loses_no_row(edit, run):
    path = run / "history.csv"
    edited = EDITS[edit](list(csv.reader(path.read_text().splitlines())))
    path.write_bytes(edited)
    tetris_ne.resume(run, generations=6)
    assert_same_run(Path("whole"), run)
    kept = [path.read_bytes() for path in run.glob("*.kept*")]
    assert kept == [edited]


def test_a_history_that_is_no_text_is_kept_each_time(run, caplog):
    for generations, data in ((5, b"PK\3\4\0\0\0one"), (6, b"PK\3\4\0\0\0two")):
        (run / "history.csv").write_bytes(data)
        tetris_ne.resume(run, generations=generations)
    assert (run / "history.kept.csv").read_bytes().endswith(b"one")
    assert (run / "history.kept-2.csv").read_bytes().endswith(b"two")
    assert "a copy is kept as history.kept-2.csv" in caplog.text


def test_a_history_that_is_edited_while_the_run_goes_is_kept(run):
    def edit(row):
        if row.generation == 5:
            path = run / "history.csv"
            path.write_text("My notes\n" + path.read_text(), encoding="utf-16")

    tetris_ne.resume(run, generations=6, on_generation=edit)
    assert_same_run(Path("whole"), run)
    assert (run / "history.kept.csv").read_text("utf-16").startswith("My notes")


def test_no_cell_of_the_history_is_taken_for_a_formula():
    arrivals = []
    folder = tetris_ne.train(
        JUDGED,
        settings={"search.generations": 6, "network.modules": 20},
        on_generation=lambda row: arrivals.append(row.arrivals),
    ).folder
    assert any(text.startswith(("+", "-")) for text in arrivals)
    with (folder / "history.csv").open() as file:
        assert not [row for row in csv.DictReader(file) if row["arrivals"].startswith(("+", "-"))]
    assert [row.arrivals for row in read_history(folder)] == arrivals


def with_a_note(text):
    return json.dumps(json.loads(text) | {"note": "for chapter 3"})


def with_another_weight(text):
    network = json.loads(text)
    network["genes"][0][31] = 0.1
    return json.dumps(network)


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("config.yaml", lambda text: "# for chapter 3\n" + text),
        ("best.json", with_a_note),
        ("start.json", with_a_note),
        ("latest.json", with_another_weight),
        ("best.json", lambda text: text[:100]),
        ("scores.json", with_a_note),
    ],
)
def test_an_edited_file_of_a_run_is_kept_before_it_is_replaced(name, edit, run, cli):
    cli("resume", run)
    assert not list(run.glob("*.kept*"))
    edited = edit((run / name).read_text())
    (run / name).write_text(edited)
    assert cli("resume", run, "--generations", 6).code == 0
    assert [path.read_text() for path in run.glob("*.kept*")] == [edited]
    assert_same_run(Path("whole"), run)


def test_every_damaged_state_is_kept(run):
    for generations, data in ((5, b"one"), (6, b"two")):
        (run / "state.npz").write_bytes(data)
        tetris_ne.resume(run, generations=generations)
    assert sorted(path.read_bytes() for path in run.glob("state.damaged*")) == [b"one", b"two"]


def test_a_saved_evaluation_keeps_a_users_keys_and_refuses_wrong_games(cli):
    words = ["evaluate", "seed", "--height", 5, "--games", 3, "--out", "games.json"]
    cli(*words)
    saved = Path("games.json").read_text()
    Path("games.json").write_text(with_a_note(saved))
    assert cli(*words).code == 0
    assert Path("games.kept.json").read_text() == with_a_note(saved)
    for wrong in ({"lines": [1.5, 2, 3]}, {"pieces": [7]}, {"lines": [-1, 2, 3]}):
        text = json.dumps(json.loads(saved) | wrong)
        Path("games.json").write_text(text)
        assert "a right value for each game" in cli(*words).err
        assert Path("games.json").read_text() == text
