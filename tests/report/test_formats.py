import json
import math
from decimal import Decimal

import numpy as np
import pytest

from lvm.report import text
from lvm.report.strict_json import encode


def test_json_of_awkward_values():
    value = [math.nan, -math.inf, np.float64(0.1), np.int64(3), True, ("é\n", None), frozenset()]
    encoded = encode(value)
    assert encoded.isascii()
    assert json.loads(encoded) == [None, None, 0.1, 3, True, ["é\n", None], "frozenset()"]


def test_a_count_too_long_for_str():
    assert json.loads(encode(3**20_000), parse_int=Decimal) == 3**20_000


@pytest.mark.parametrize("control", ["\x00", "\n", "\x1b", "\x7f", "\x9b", "\u202e", "\udc80"])
def test_controls_are_spelt_out_and_letters_kept(control):
    assert text.name((f"я{control}", 1)) == f"(я{ascii(control)[1:-1]}, 1)"


@pytest.mark.parametrize("q", [1e-300, 1e-17, 4e-13, 6e-13, 1e-11])
def test_only_certainty_reads_as_one(q):
    assert text.probability(1 - q, q) != "1"
