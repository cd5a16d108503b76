import json

import networkx as nx
import pytest

from lvm.cli import main


@pytest.fixture
def analyze(capsys, monkeypatch):
    """Runs `analyze` in this process; returns its status, output and errors."""
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    # What is skipped must not depend on how busy the machine is.
    monkeypatch.setattr("lvm.report.summary.SECONDS", 600)

    def run(*arguments):
        status = main(["analyze", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


@pytest.fixture
def as_json(analyze):
    def run(*arguments):
        status, output, errors = analyze(*arguments, "--json")
        assert (status, errors) == (0, "")
        return json.loads(output, parse_constant=pytest.fail)

    return run


@pytest.fixture
def file_of(tmp_path):
    """Writes formula text or a graph, and returns the path."""

    def write(model):
        path = tmp_path / ("model.txt" if isinstance(model, str) else "model.graphml")
        if isinstance(model, str):
            path.write_text(model, encoding="utf-8")
        else:
            nx.write_graphml(model, path)
        return path

    return write
