import math
from concurrent.futures import ThreadPoolExecutor

import pytest

import lvm
from lvm.model.budget import Watch, current_budget


def test_an_inner_block_only_tightens():
    with lvm.limits(seconds=100, memory_mb=1000):
        with lvm.limits(seconds=1000, memory_mb=10):
            assert (current_budget().seconds, current_budget().memory_mb) == (100, 10)
        assert current_budget().memory_mb == 1000
    assert current_budget().seconds_left() == math.inf


def test_a_budget_ends_with_its_block_even_on_an_error():
    with pytest.raises(lvm.LimitError) as caught, lvm.limits(seconds=0):
        Watch("counting", "count less", every=1)()
    assert "counting passed the time limit of 0 s" in str(caught.value)
    assert "count less" in str(caught.value)
    Watch("counting", "count less", every=1)()


def test_memory_is_counted_from_the_start_of_the_block():
    with lvm.limits(memory_mb=20):
        watch = Watch("hoarding", "hoard less", every=1)
        watch()
        hoard = b"x" * (64 * 2**20)
        with pytest.raises(lvm.LimitError, match="memory limit of 20 MB"):
            watch(len(hoard))


def test_a_budget_belongs_to_its_thread():
    with ThreadPoolExecutor(1) as pool, lvm.limits(seconds=0):
        assert pool.submit(current_budget).result().seconds == math.inf


@pytest.mark.parametrize("value", [-1, math.nan, "10"])
@pytest.mark.parametrize("name", ["seconds", "memory_mb"])
def test_bad_limits(name, value):
    with pytest.raises(lvm.ModelError, match=name), lvm.limits(**{name: value}):
        pass
