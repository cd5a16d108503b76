"""A name from a file is text wherever it is shown."""

import csv
import io

import pytest

from lvm.cli import main

NAMES = ["=1+1", "[bold]x[/]", r"\input{x}$_", "<b>&amp;", "@SUM(A1)"]


@pytest.fixture
def output(save, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    rows = (f"{name},s,{name}!,0.5\n" for name in NAMES)
    path = save("links.csv", "name,from,to,p\n" + "".join(rows))
    ends = ["--source", "s", "--target", ",".join(f"{name}!" for name in NAMES)]

    def run(command, *flags):
        assert main([command, str(path), *ends, *flags]) == 0
        return capsys.readouterr().out

    return run


@pytest.mark.parametrize("command", ["importance", "cuts", "explain", "load-points"])
def test_in_the_terminal(output, command):
    text = output(command)
    assert all(name in text for name in NAMES)


@pytest.mark.parametrize("command", ["importance", "cuts", "load-points"])
def test_in_a_spreadsheet(output, command):
    cells = [cell for row in csv.reader(io.StringIO(output(command, "--csv"))) for cell in row]
    assert any("=1+1" in cell for cell in cells)
    assert not any(cell.startswith(("=", "@")) for cell in cells)


def test_in_latex(output):
    text = output("explain", "--latex")
    assert "input" in text
    assert r"\input" not in text
