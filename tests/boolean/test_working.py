"""The steps, and their display as text, LaTeX and HTML."""

import re
from xml.etree import ElementTree

import networkx as nx
import pytest

import lvm
from lvm.boolean.methods import METHODS
from tests.boolean.helpers import BRIDGE, POWER_PLANT, grid, true_states
from tests.oracle import subsets

bridge, plant = lvm.parse(BRIDGE), lvm.parse(POWER_PLANT)
AWKWARD = ["<b>&", "$a_{1}$ %", "\\input", "line\nbreak\x1b[2J", "{y}"]


def test_the_tree_of_cutting():
    text = lvm.decompose(plant, "cutting", variables=["x8", "x3", "x4"]).text()
    assert "│  ├─ cut on x3, which stands twice" in text
    assert "│  │  ├─ if x3 x4 x8: y = x7 (x1 | x2) (x5 | x6), read-once (term 1)" in text
    assert "P = p3 p4 p7 p8 (1 - q1 q2) (1 - q5 q6)" in text
    assert text.endswith("2 R^4 + 2 R^6 - 5 R^7 + 2 R^8")


@pytest.mark.parametrize("method", ["cutting", "scheme-logical", "hypotheses"])
def test_each_branch_states_the_function_under_its_hypothesis(method):
    states = list(subsets(plant.elements))
    working = true_states(plant, states)
    branches = [step for step in lvm.decompose(plant, method).steps if step.kind == "branch"]
    assert branches
    for step in branches:
        assumed = true_states(step.data["hypothesis"].system, states)
        assert true_states(step.data["function"].system, states) & assumed == working & assumed


@pytest.mark.parametrize("method", ["orthogonalization", "disjoint-products"])
def test_the_products_of_the_steps_are_the_terms(method):
    result = lvm.decompose(plant, method)
    shown = [term for step in result.steps if step.kind == "product" for term in step.data["terms"]]
    assert list(map(str, shown)) == list(map(str, result.terms[1:]))


def test_the_table_marks_its_cancelled_columns():
    result = lvm.decompose(bridge, "tabular")
    columns = result.steps[-1].data["table"].columns
    assert len(columns) == 15
    cancelled = [column.term for column in columns if column.cancelled]
    assert sorted(term.coefficient for term in cancelled) == [-1, -1, 1, 1]
    assert {term.working for term in cancelled} == {frozenset(bridge.elements)}
    assert "x5        · · × × ·  ×  ×  ×  ×  ×  ×   ×   ×   ×   ×" in result.text()
    assert "line-through" in result._repr_html_()


def test_a_larger_table_is_shown_merged():
    two_of_four = lvm.parse("atleast(2, a, b, c, d)")
    columns = lvm.decompose(two_of_four, "tabular").steps[-1].data["table"].columns
    assert [column.term.coefficient for column in columns] == [1] * 6 + [-2] * 4 + [3]


def test_a_contact_scheme():
    scheme = lvm.decompose(lvm.parse("a & (b | c & ~d)"), "scheme-logical").steps[0].data["scheme"]
    assert str(scheme).split("\n") == [
        "o─[a]──┬─[b]───────┬─o",
        "       └─[c]──[d']─┘",
    ]


def test_a_mixed_form_has_boolean_exponents():
    result = lvm.decompose(bridge, "mixed", keep=["x3", "x4", "x5"])
    assert "P = 1 - q1^(x3 | x4 x5) q2^(x4 | x3 x5)" in result.text()
    assert r"q_{1}^{x_{3} \vee x_{4} x_{5}}" in result.latex()


def test_links_get_letters_on_the_page_and_keep_their_names_as_data():
    result = lvm.decompose(lvm.from_graph(nx.path_graph(3), 0, 2), "orthogonalization")
    assert "x1 = (0, 1), x2 = (1, 2)" in result.text()
    assert "K1 = x1 x2" in result.text()
    assert str(result.steps[1]) == "K1 = (0, 1) (1, 2)"
    text = lvm.decompose(lvm.from_paths([["x1", (1, 2)]]), "cutting").text()
    assert "x2 = (1, 2)" in text


def test_a_long_working_is_cut_short_and_says_so():
    result = lvm.decompose(grid(3, 3), "orthogonalization")
    assert "cut short at 5 steps" in result.text(5)
    assert f"({len(result.terms) - 5} more)" in result.text(5)
    assert "cut short" not in result.text(None)
    with pytest.raises(lvm.ModelError, match="max_steps"):
        result.text(-1)


@pytest.mark.parametrize("method", METHODS)
def test_names_stay_text(method):
    paths = [(0, 2), (1, 3), (0, 4, 3), (1, 4, 2)]
    result = lvm.decompose(lvm.from_paths([AWKWARD[i] for i in path] for path in paths), method)
    assert "\x1b" not in result.text()
    page = ElementTree.fromstring(result._repr_html_())
    assert "<b>&" in "".join(page.itertext())
    latex = result.latex()
    assert "\\input" not in latex
    bare = re.sub(r"\\.", "", latex)
    assert not re.search("[$%#]", bare)
    assert bare.count("{") == bare.count("}")
    assert result._repr_latex_() == f"$${latex}$$"
