"""`help()` teaches: every public function has an example, and those in doctest's form are right."""

import doctest
import inspect
import shutil
from importlib import import_module

import pytest
from matplotlib import pyplot

from tests.interface.surface import PACKAGES
from tests.support import ROOT

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in map(import_module, PACKAGES)
    for name in module.__all__
    if callable(getattr(module, name))
}


def test_every_public_function_has_an_example():
    functions = {name: value.__doc__ or "" for name, value in PUBLIC.items() if inspect.isfunction(value)}
    assert [
        name for name, text in functions.items() if "example" not in text.lower() and ">>>" not in text
    ] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_the_examples_give_what_they_show(package, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    runner = doctest.DocTestRunner()
    for name, value in PUBLIC.items():
        if name.rpartition(".")[0] == package:
            for example in doctest.DocTestFinder().find(value):
                runner.run(example)
    pyplot.close("all")
    assert runner.failures == 0
