"""Reference values and public data, which live outside the project in `LVM_DATA`."""

import json
import os
from pathlib import Path

import pytest

_REASON = "needs the reference data: set LVM_DATA to the folder that holds cases/ and data/"


def _find(*parts):
    root = os.environ.get("LVM_DATA")
    path = Path(root, *parts) if root else None
    return path if path and path.exists() else None


def data_path(*parts):
    """A file of public data; skips the calling test without it."""
    return _find("data", *parts) or pytest.skip(_REASON)


def reference(name):
    """A whole file of reference values; skips the calling test without it."""
    path = _find("cases", f"{name}.json") or pytest.skip(_REASON)
    return json.loads(path.read_text(encoding="utf-8"))


def cases(name, key="cases", keep=lambda case: True):
    """The entries of a reference file as test parameters, or one that is skipped."""
    if not _find("cases", f"{name}.json"):
        return [pytest.param(None, marks=pytest.mark.skip(reason=_REASON))]
    return [pytest.param(case, id=case["name"]) for case in reference(name)[key] if keep(case)]
