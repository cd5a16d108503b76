import csv
import io
import json

import pytest

import lvm
from lvm.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments, status=0):
        assert main(list(map(str, arguments))) == status
        output, errors = capsys.readouterr()
        return errors if status else output

    return run


def test_importance_is_the_same_as_csv_and_as_json(run):
    ask = "importance", "--example", "power-plant", "--q", "1e-9"
    rows = list(csv.DictReader(io.StringIO(run(*ask, "--csv"))))
    report = json.loads(run(*ask, "--json"), parse_constant=pytest.fail)
    table = lvm.importance(lvm.example("power-plant"), q=1e-9)
    assert [row["element"] for row in rows] == [f"x{number}" for number in "73412568"]
    assert report["unreliability"] == pytest.approx(1e-9, rel=1e-7, abs=0)
    for row, record in zip(rows, report["importance"], strict=True):
        for measure, value in table.loc[row["element"]].items():
            assert float(row[measure]) == record[measure] == pytest.approx(value, rel=1e-12, abs=0)


def test_infinite_worth_and_names_that_a_spreadsheet_would_run(run, file_of):
    ask = "importance", file_of('"=1+1" | b & c'), "--p", 0.5, "--measures", "risk-reduction-worth"
    assert run(*ask, "--csv").splitlines()[1] == "'=1+1,inf,"
    assert json.loads(run(*ask, "--json"))["importance"][0]["risk_reduction_worth"] is None
    assert "inf" in run(*ask)


def test_weight_needs_no_data(run, file_of):
    assert "0.75" in run("importance", file_of("a & (b | c)"), "--measures", "weight")
    assert "no data" in run("importance", file_of("a & (b | c)"), status=2)


def test_a_wide_table_cuts_no_number_short(run):
    table = lvm.importance(lvm.example("bridge"))
    output = run("importance", "--example", "bridge", "--measures", ",".join(table), "--rows", 1)
    assert all(f"{value:.4g}" in output for value in table.loc["x1"])
    assert "4 more" in output


def test_cuts_by_probability(run):
    report = json.loads(run("cuts", "--example", "power-plant", "--json", "--max-order", 2))
    assert (report["minimal_cuts"], report["by_order"]) == (8, {"1": 1, "2": 7})
    assert report["cuts"][0] == {
        "elements": ["x7"],
        "probability": pytest.approx(0.1),
        "labels": ["Load board"],
    }


def test_cuts_without_data(run, file_of):
    path = file_of('("x; y" | c) & a')
    assert list(csv.reader(io.StringIO(run("cuts", path, "--csv"))))[1:] == [
        ["1", "", "a", ""],
        ["2", "", '"x; y"; c', ""],
    ]


def test_billions_of_cuts_are_counted_but_not_printed_unasked(run, file_of):
    path = file_of(" | ".join(" & ".join(f"{row}{at}" for at in range(10)) for row in "abcdefghij"))
    assert "10,000,000,000" in run("cuts", path, "--q", 0.1)
    assert "--rows" in run("cuts", path, "--csv", status=3)
    assert len(run("cuts", path, "--csv", "--rows", 5).splitlines()) == 6


@pytest.mark.parametrize(
    "options",
    [["cuts", "--rows", "-1"], ["cuts", "--csv", "--json"], ["importance", "--measures", "x"]],
)
def test_bad_options(run, options):
    assert len(run(*options, "--example", "bridge", status=2).splitlines()) == 1
