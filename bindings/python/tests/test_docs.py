"""Docstrings describe every argument, and every example runs."""

import doctest
import inspect
import re
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import scanstat

PROJECT = Path(__file__).parents[1]

FUNCTIONS = [
    scanstat.ScanDistribution,
    *(member for name, member in inspect.getmembers(scanstat.ScanDistribution) if name[0] != "_"),
    *filter(inspect.isfunction, (getattr(scanstat, name) for name in scanstat.__all__)),
]
each_function = pytest.mark.parametrize("function", FUNCTIONS, ids=lambda f: f.__name__)


def assert_examples_run(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, None)
    failed, attempted = doctest.DocTestRunner(verbose=False).run(test)
    assert attempted
    assert not failed


@each_function
def test_docstring_examples(function):
    assert_examples_run(function.__doc__, function.__name__)


@each_function
def test_docstrings_list_the_arguments_in_order(function):
    section = inspect.getdoc(function).partition("Parameters\n")[2].partition("\n\n")[0]
    arguments = [name for name in inspect.signature(function).parameters if name != "self"]
    assert re.findall(r"^(\w+) : ", section, re.MULTILINE) == arguments


def test_readme(monkeypatch, tmp_path):
    readme = (PROJECT / "README.md").read_text("utf-8")
    blocks = re.findall(r"```python\n(.*?)```", readme, re.DOTALL)
    assert blocks
    (tmp_path / "examples").symlink_to(PROJECT / "../../examples")
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})
    plt.close("all")
