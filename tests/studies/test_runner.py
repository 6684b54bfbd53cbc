"""A run on a worker, whether or not that sees the folder."""

import pickle
import shutil
from functools import partial
from pathlib import Path

import pytest
from common import BRIEF, assert_same_run

import tetris_ne
from tetris_ne.studies import runner
from tetris_ne.support.pool import Pool
from tetris_ne.training.progress import Listener
from tetris_ne.training.runs import train_and_test


class PickledPool(Pool):
    """This stands for a cluster: tasks and results are pickled, and run on several threads."""

    is_local = False

    def submit(self, task):
        sent = pickle.dumps(task)
        return super().submit(lambda tell: pickle.loads(pickle.dumps(pickle.loads(sent)(tell))))


@pytest.mark.parametrize("is_shared", [True, False])
def test_a_worker_goes_on_from_the_folder_and_fills_it(is_shared, monkeypatch):
    monkeypatch.setattr(runner, "threadpool_limits", lambda _: None)
    if not is_shared:
        monkeypatch.setattr(runner.Token, "is_in_sight", lambda _: False)
    whole = tetris_ne.train(BRIEF, settings={"search.generations": 4})
    tetris_ne.train(BRIEF, out="a")
    Path("a/notes.txt").write_text("mine")
    shutil.copytree("a", "b")

    runs = [(Path(name), partial(train_and_test, 4)) for name in "ab"]
    with PickledPool(2) as pool:
        endings = list(runner.do_runs(Path(), runs, pool, Listener()))

    for ending in endings:
        assert (ending.result.run.folder == ending.folder.absolute()) == is_shared
        assert_same_run(whole.folder, ending.folder)
        assert tetris_ne.load_run(ending.folder).generations == 4
    assert {ending.folder.name for ending in endings} == {"a", "b"}
    assert Path("a/notes.txt").read_text() == "mine"


def test_a_copy_of_the_folder_is_not_taken_for_the_folder():
    with runner.token_in(Path()) as earlier:
        copied = earlier.path.read_text()
    with runner.token_in(Path()) as token:
        assert token.is_in_sight()
        token.path.write_text(copied)
        assert not token.is_in_sight()
