import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import lvm
from tests.strategies import (
    chances,
    compositions,
    examples,
    formulas,
    graphs,
    plain_graphs,
    systems,
)
from tests.support import relatively

KINDS = {
    "formulas": formulas(),
    "plain graphs": plain_graphs(),
    "graphs": graphs(),
    "compositions": compositions(),
}


def check(case, **arguments):
    exact = case.oracle.reliability(**arguments)
    assert lvm.reliability(case.system, **arguments) == relatively(exact)
    assert lvm.unreliability(case.system, **arguments) == relatively(1 - exact)


@pytest.mark.parametrize("kind", KINDS)
@examples(100)
@given(data=st.data())
def test_against_enumeration(kind, data):
    case = data.draw(KINDS[kind])
    check(case, p=data.draw(chances(case.elements)))


@examples(80)
@given(systems(), st.data())
def test_relative_precision_at_both_ends(case, data):
    check(case, q=1e-12)
    check(case, p=1e-12)
    check(case, q=data.draw(chances(case.elements, [0, 1, 1e-12, 1e-25, 0.5, 1 - 2**-40])))


@examples(60)
@given(systems(), st.data())
def test_given_is_a_probability_of_one_or_zero(case, data):
    p = data.draw(chances(case.elements, [0, 1, 0.25, 0.625]))
    known = {element: bool(p[element]) for element in p if p[element] in (0, 1)}
    assert lvm.reliability(case.system.given(known), p) == relatively(case.oracle.reliability(p))


@examples(40)
@given(systems())
def test_one_array_call_gives_the_whole_truth_table(case):
    states = list(case.oracle.table)
    p = {element: [element in up for up in states] for element in case.elements}
    assert lvm.reliability(case.system, p).tolist() == list(case.oracle.table.values())


@examples(40)
@given(systems())
def test_arrays_broadcast(case):
    rows, columns = np.array([[0.25], [1.0]]), np.array([1e-9, 0.5, 1.0])
    special = case.system.elements[0] if case.elements else None
    named = {special: columns} if case.elements else {}
    result = lvm.unreliability(case.system, rows, q=named)
    assert result.shape == (2, 3 if named else 1)
    for (row, column), value in np.ndenumerate(result):
        q = dict.fromkeys(case.elements, 1 - rows[row, 0]) | dict.fromkeys(named, columns[column])
        assert value == relatively(case.oracle.unreliability(q=q))


def test_a_number_gives_a_float_and_an_array_its_shape():
    system = lvm.parse("a | b")
    assert type(lvm.reliability(system, np.float32(0.5))) is float
    assert type(lvm.unreliability(system, np.array(0.5))) is float
    assert lvm.reliability(system, [0.5]).shape == (1,)
    assert lvm.reliability(system, np.empty((0, 3))).shape == (0, 3)


def test_a_long_time_grid():
    times = np.linspace(0, 3, 200_001)
    ring = nx.cycle_graph(4)
    nx.set_edge_attributes(ring, 2.0, "failure_rate")
    result = lvm.unreliability(lvm.from_graph(ring, 0, 2), time=times)
    np.testing.assert_allclose(result, np.expm1(-4 * times) ** 2, rtol=1e-12)


def test_new_data_never_gives_an_old_answer():
    bare = lvm.parse("a | b")
    assert [lvm.reliability(bare.with_data(p)) for p in (0.5, 0.25, 0.5)] == [0.75, 0.4375, 0.75]


@pytest.mark.parametrize(("text", "value"), [("true", 1), ("false", 0)])
def test_a_system_without_elements(text, value):
    assert lvm.reliability(lvm.parse(text)) == value
    assert lvm.unreliability(lvm.parse(text), [0.5, 0.5]).tolist() == [1 - value] * 2


def test_a_large_voting_gate():
    system = lvm.atleast(90, (lvm.parse(f"x{i}") for i in range(110)))
    assert lvm.unreliability(system, q=0.01) == relatively(stats.binom.sf(20, 110, 0.01), 1e-10)


def test_only_a_system_is_taken():
    with pytest.raises(lvm.ModelError, match="expected a System, not a Graph"):
        lvm.reliability(nx.path_graph(2), 0.9)
