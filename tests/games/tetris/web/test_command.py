"""`tetris-ne page`, without a browser."""

import json
import re
import webbrowser
from pathlib import Path

import pytest

import tetris_ne


def contents_of(file):
    return json.loads(re.search('id="contents">(.*?)</script>', Path(file).read_text())[1])


def test_two_large_networks_fit_a_megabyte_in_their_own_games_and_the_first_ones(cli, monkeypatch):
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    result = cli("page", "best-10x10", "best-10x20", "--hold", "--open")
    contents = contents_of("page.html")
    assert (result.code, result.out) == (0, "Wrote page.html\n")
    assert opened == [Path("page.html").absolute().as_uri()]
    assert "no browser was found" in result.err
    assert Path("page.html").stat().st_size < 1_000_000
    games = [(each["name"], each["rules"]["height"]) for each in contents["networks"]]
    visiting = ("best-10x20, in the game of best-10x10", 10)
    assert games == [("best-10x10", 10), ("best-10x20", 20), visiting]
    assert all(each["rules"]["hold"] for each in contents["networks"])


def test_names_differ_and_tell_no_folder(tmp_path):
    for folder in ("one", "two"):
        (tmp_path / folder).mkdir()
        tetris_ne.load_network("seed").save(tmp_path / folder / "mine.json")
    file = tetris_ne.page([tmp_path / "one/mine.json", tmp_path / "two/mine.json"], height=4)
    assert [network["name"] for network in contents_of(file)["networks"]] == ["mine", "mine (2)"]
    assert tmp_path.name not in file.read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["dt20"], "not a network"),
        (["seed", "--out", "kept.json"], "must end in .html"),
        (["seed", "--height", "4", "--out", "missing/page.html"], "cannot write"),
    ],
)
def test_bad_input_is_named_and_nothing_is_lost(cli, arguments, cause):
    Path("kept.json").write_text("{}")
    result = cli("page", *arguments)
    assert result.code == 2
    assert cause in result.err
    assert Path("kept.json").read_text() == "{}"


def test_networks_that_differ_only_in_a_term_for_clears_have_other_addresses():
    ids = set()
    for tetris in (0, 5):
        keys = {"format": 2, "genes": tetris_ne.load_network("seed").genes.tolist()}
        Path("mine.json").write_text(json.dumps(keys | {"clears": [0, 0, 1, tetris]}))
        file = tetris_ne.page("mine.json", out="page.html", height=6)
        ids.add(contents_of(file)["networks"][0]["id"])
    assert len(ids) == 2
