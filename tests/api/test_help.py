"""`help()` is enough to use each public name."""

import dataclasses
import doctest
import inspect
import re

import pytest
from common import uses_tensorflow

import tetris_ne
import tetris_ne.env

PUBLIC = {
    name: getattr(package, name)
    for package in (tetris_ne, tetris_ne.env)
    for name in package.__all__
    if name != "__version__"
}


@pytest.mark.parametrize(
    "name",
    [pytest.param(name, marks=uses_tensorflow) if name == "export" else name for name in PUBLIC],
)
def test_its_example_runs(name):
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, dict(PUBLIC), name, None, 0)
    outcome = doctest.DocTestRunner().run(example)
    assert outcome.attempted and not outcome.failed


def arguments_of(thing):
    if dataclasses.is_dataclass(thing):
        return {field.name for field in dataclasses.fields(thing)}
    if "Attributes:" in thing.__doc__:  # a result, which only the API makes
        return set(re.findall(r"self\.([a-z]\w*)", inspect.getsource(thing.__init__)))
    return set(inspect.signature(thing).parameters)


@pytest.mark.parametrize("name", sorted(PUBLIC.keys() - {"InputError", "TetrisError", "Optimizer"}))
def test_it_explains_each_argument_and_no_other(name):
    explained = re.findall(r"^    \**(\w+): ", inspect.getdoc(PUBLIC[name]), re.M)
    assert set(explained) == arguments_of(PUBLIC[name])
