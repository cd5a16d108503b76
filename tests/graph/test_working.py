import pytest

import lvm
from lvm.graph.matrix import connectivity_matrix
from lvm.graph.working import working
from tests.graph.test_matrix import BRIDGE

SYSTEM = lvm.from_graph(BRIDGE, 1, 4)


@pytest.mark.parametrize("method", ["search", "matrix", "substitution", "determinant"])
def test_the_last_step_lists_the_paths(method):
    *_, last = working(SYSTEM, method)
    assert last == ("Minimal paths: 4", ["{x1, x3}", "{x2, x4}", "{x1, x5, x4}", "{x2, x3, x5}"])


def test_powers_are_shown_until_they_stop_changing():
    steps = list(working(SYSTEM, "matrix"))
    assert steps[2] == ("Power 3 of C", [(connectivity_matrix(SYSTEM) ** 3).text()])
    assert steps[3].title.startswith("Power 4 of C is the same")


def test_substitution_drops_the_ring_that_feeds_itself():
    steps = dict(working(SYSTEM, "substitution"))
    assert steps["Substitute the equation of node 2"] == [
        "f[3] = x2 | x1 & x5 | (x4 | x3 & x5) & f[4]",
        "f[4] = x1 & x3 | (x4 | x3 & x5) & f[3]",
    ]


def test_the_determinant_has_the_free_terms_in_the_column_of_the_target():
    matrix, value = list(working(SYSTEM, "determinant", latex=True))[1].formulas
    assert [row.split(" & ")[-1][0] for row in matrix.splitlines()[2:6]] == ["1", "0", "0", "0"]
    assert value.count(r"\lor") == 3


def test_dualization_starts_from_the_paths():
    paths, cuts = working(lvm.parse("a & (b | c)"), "dualization")
    assert (paths.formulas, cuts.formulas) == (["{a, b}", "{a, c}"], ["{a}", "{b, c}"])
