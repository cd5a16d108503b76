import tomllib
from importlib import import_module
from importlib.resources import files
from pathlib import Path

import pytest

import lvm
from tests.support import finish, python

HEAVY = {"scipy", "sympy", "pandas", "matplotlib", "networkx", "pyeda", "rich", "jinja2"}


def test_importing_and_solving_a_formula_load_nothing_heavy():
    script = "import sys, lvm, lvm.cli; lvm.reliability(lvm.parse('a'), 1); print(*sys.modules)"
    status, output, errors = finish(python("-c", script))
    assert status == 0, errors
    assert not HEAVY & set(output.split())


def test_public_names_exist_and_are_documented():
    assert all(getattr(lvm, name).__doc__ for name in lvm.__all__)
    assert files("lvm").joinpath("py.typed").is_file()


@pytest.mark.parametrize("name", ["blocks", "laws", "plot"])
def test_the_public_modules_can_be_imported_from(name):
    module = import_module(f"lvm.{name}")
    assert module is getattr(lvm, name)
    assert all(getattr(module, each).__doc__ for each in module.__all__)


def test_the_command_tells_the_version():
    status, output, _ = finish(python("-m", "lvm", "--version"))
    assert (status, output.split()) == (0, ["lvm-reliability", lvm.__version__])
    project = tomllib.loads(Path(__file__).parents[1].joinpath("pyproject.toml").read_text())
    assert project["project"]["version"] == lvm.__version__
