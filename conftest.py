"""Tests and examples open no window, and leave behind neither pictures nor files."""

import os
import sys

import pytest

os.environ["MPLBACKEND"] = "Agg"
# Tests run side by side, where the idle threads of a matrix library only take their cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# Its examples are those of the docstrings, which run where they are written.
collect_ignore = ["docs/reference.md"]


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture(autouse=True)
def _pages_run_in_an_empty_folder(request):
    if request.path.suffix == ".md":
        request.getfixturevalue("monkeypatch").chdir(request.getfixturevalue("tmp_path"))
