import io
import sys
import threading

import pytest

from lvm.cli import progress
from lvm.cli.program import COMMANDS, main
from lvm.model.progress import announce
from tests.support import tangle

TWO_PAIRS = "(a | b) & (c | d)"
EXACT = 2e-10 - 1e-20


def test_a_simulation_is_labelled_and_repeats(as_json, analyze, file_of):
    arguments = file_of(TWO_PAIRS), "--q", "1e-5", "--method", "simulate"
    result = as_json(*arguments)
    assert (result["approximate"], result["method"]) == (True, "simulate")
    assert 0.9 * EXACT < result["interval"][0] < result["interval"][1] < 1.1 * EXACT
    assert as_json(*arguments, "--seed", result["seed"]) == result
    status, output, _ = analyze(*arguments)
    assert status == 0
    assert all(words in output for words in ["not exact", "about 2e-10", "95 % confidence"])


def test_an_enclosure_is_labelled(as_json, analyze, file_of):
    arguments = file_of(TWO_PAIRS), "--q", "1e-5", "--method", "enclose"
    result = as_json(*arguments)
    assert (result["approximate"], result["method"]) == (True, "enclose")
    assert 0.99 * EXACT < result["lower"] <= EXACT <= result["upper"] < 1.01 * EXACT
    assert "guaranteed bounds" in analyze(*arguments)[1]


@pytest.mark.parametrize(("flag", "amount"), [("--time-limit", 0.1), ("--memory-limit", 5)])
def test_a_limit_names_its_flag(analyze, file_of, flag, amount):
    status, output, errors = analyze(file_of(tangle()), "--p", 0.9, flag, amount)
    assert (status, output, errors.count("\n")) == (3, "", 1)
    assert flag in errors


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_takes_limits(command, capsys):
    assert main([command, "--help"]) == 0
    assert {"--time-limit", "--memory-limit"} <= set(capsys.readouterr().out.split())


@pytest.mark.parametrize(
    "wrong",
    [
        ["--time-limit", "nan"],
        ["--memory-limit=-1"],
        ["--method", "guess"],
        ["--seed", "1"],
        ["--sets", "--method", "simulate"],
    ],
)
def test_bad_options_are_named(analyze, file_of, wrong):
    status, _, errors = analyze(file_of("a"), "--p", 0.5, *wrong)
    assert status == 2
    assert wrong[0].split("=")[0] in errors


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.drawn = threading.Event()

    def isatty(self):
        return True

    def write(self, text):
        count = super().write(text)
        if "1 of 2" in text:
            self.drawn.set()
        return count

    def screen(self):
        lines = []
        for line in self.getvalue().split("\n"):
            shown = ""
            for stroke in line.split("\r"):
                shown = stroke + shown[len(stroke) :]
            lines.append(shown.rstrip())
        return lines


def test_progress_shows_on_a_terminal_and_leaves_no_trace(monkeypatch):
    terminal = Terminal()
    monkeypatch.setattr(progress, "DELAY", 0)
    monkeypatch.setattr(progress, "TICK", 0.005)
    monkeypatch.setattr(sys, "stdout", terminal)
    monkeypatch.setattr(sys, "stderr", terminal)
    with progress.progress():
        announce("counting", "1 of 2")
        assert terminal.drawn.wait(60)
        print("ok")
        terminal.drawn.clear()
        assert terminal.drawn.wait(60)
    assert terminal.screen() == ["ok", ""]
