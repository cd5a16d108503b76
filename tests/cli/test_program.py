"""Exit statuses and messages, and the program as a process."""

import json
import os
import signal
import sys

import networkx as nx
import pytest

import lvm
from lvm.cli import main
from tests.support import finish, python, tangle

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "either a FILE or --example"),
        ("FORMULA --example bridge", "either a FILE or --example"),
        ("--example brige", "did you mean 'bridge'"),
        ("--example bridge --source 1", "--source applies to a file"),
        ("--example bridge --p 1.5", "'1.5' is not a probability"),
        ("--example bridge --q nan", "'nan' is not a probability"),
        ("--example bridge --p 0,9", "'0,9' is not a probability"),
        ("--example bridge --p 0.9 --q 0.1", "not allowed with"),
        ("--example bridge --time -1", "time must be zero or more"),
        ("--example bridge --js", "unrecognized arguments: --js"),
        ("absent.xml", "absent.xml"),
        ("FORMULA", "no data for elements 'a', 'b'"),
        ("FORMULA --json", "no data"),
        ("GRAPH --p 0.9", "source"),
        ("GRAPH --p 0.9 --source 0 --target 7", "'7' is not a node"),
        ("GRAPH --p 0.9 --terminals 0,,1", "commas"),
        ("GRAPH --p 0.9 --source 0 --target 1 --require most", "all, any or a number"),
    ],
)
def test_bad_input_is_one_line_and_status_2(analyze, file_of, arguments, message):
    files = {"FORMULA": file_of("a & b"), "GRAPH": file_of(nx.path_graph(3))}
    status, output, errors = analyze(*(files.get(word, word) for word in arguments.split()))
    assert (status, output, errors.count("\n")) == (2, "", 1)
    assert message in errors


def test_a_mistake_in_a_file_is_placed(analyze, file_of):
    status, _, errors = analyze(file_of("x = a\ny = (b"), "--p", 0.9)
    assert status == 2
    assert "model.txt" in errors
    assert "line 2" in errors


def test_a_limit_is_status_3(analyze, file_of):
    with lvm.limits(seconds=0.1):
        status, output, errors = analyze(file_of(tangle()), "--p", 0.9)
    assert (status, output, errors.count("\n")) == (3, "", 1)
    assert "time limit" in errors


def test_help_and_no_command(capsys):
    assert main(["analyze", "--help"]) == 0
    assert "--terminals" in capsys.readouterr().out
    assert main([]) == 2
    assert "--help" in capsys.readouterr().err


def test_a_terminal_that_knows_only_ascii(file_of):
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    process = python("-m", "lvm", "analyze", file_of("é | b"), "--p", 0.5, env=environment)
    status, output, errors = finish(process)
    assert (status, errors) == (0, "")
    assert r"\xe9, b" in output


@posix
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_a_closed_pipe_ends_it_quietly(form):
    reading, writing = os.pipe()
    os.close(reading)
    process = python("-m", "lvm", "analyze", "--example", "bridge", *form, stdout=writing)
    os.close(writing)
    assert finish(process) == (141, None, "")


@posix
@pytest.mark.parametrize("form", [[], ["--json"]])
def test_the_probability_comes_before_the_sets_and_ctrl_c_keeps_it(form):
    # Sets that never come: only a flushed probability lets the test go on.
    script = """
import signal, sys, time, lvm.cli, lvm.report.summary
signal.signal(signal.SIGINT, signal.default_int_handler)
def stall(system):
    print("stalled", file=sys.stderr, flush=True)
    time.sleep(100)
lvm.report.summary.minimal_cuts = stall
sys.exit(lvm.cli.main())
"""
    process = python("-c", script, "analyze", "--example", "bridge", "--sets", *form)
    process.stderr.readline()
    early = os.read(process.stdout.fileno(), 4096).decode()
    running = process.poll() is None
    process.send_signal(signal.SIGINT)
    status, late, errors = finish(process)
    assert running
    assert "0.978" in early
    assert (status, errors) == (130, "lvm-reliability: interrupted\n")
    if form:
        assert json.loads(early + late)["reliability"] == pytest.approx(0.97848)
