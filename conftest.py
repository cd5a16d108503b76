"""What tests and examples share: their pictures open no window, and do not pile up."""

import os
import sys

import pytest

os.environ["MPLBACKEND"] = "Agg"
# Tests run side by side, where the idle threads of a matrix library only take their cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")
