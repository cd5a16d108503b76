"""SCRAM as an oracle, and pieces of Open-PSA text."""

import shutil
import subprocess
from xml.etree import ElementTree

import pytest

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="needs the scram program")
TIME = "<system-mission-time/>"


def scram(*paths, time=8760):
    """The probability of each top event, to the six digits that SCRAM prints."""
    flags = ["--bdd", "--probability", "true", "--ccf", "true", "-l", "1", "--mission-time", time]
    run = subprocess.run(["scram", *map(str, [*flags, *paths])], capture_output=True, timeout=100)
    assert not run.returncode, run.stderr.decode()
    results = ElementTree.fromstring(run.stdout).findall("results/sum-of-products")
    return {r.get("name"): pytest.approx(float(r.get("probability")), 6e-6, 0) for r in results}
