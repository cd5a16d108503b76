"""Expressions to and from pyeda and SymPy."""

import pytest
import sympy
from hypothesis import given
from pyeda import inter as eda
from sympy.logic import boolalg

import lvm
from tests.oracle import subsets
from tests.strategies import examples, systems

NAMES = ["E", "I", "S", "lambda", (1, 2), "main pump", "насос", "x[0]"]


def works(system, up):
    fixed = system.given({name: name in up for name in system.elements})
    return lvm.decompose(fixed, "cutting").reliability() == 1


@examples(25)
@given(systems())
def test_exports_have_the_truth_table(case):
    ours, theirs = lvm.to_sympy(case.system), lvm.to_pyeda(case.system)
    for up, state in list(case.oracle.table.items())[::5]:
        point = {str(name): name in up for name in case.elements}
        assert bool(ours.xreplace({sympy.Symbol(k): v for k, v in point.items()})) == state
        assert bool(theirs.restrict({eda.exprvar(k): int(v) for k, v in point.items()})) == state


@examples(25)
@given(systems())
def test_round_trips(case):
    expected = lvm.polynomial(case.system, "cutting")
    assert lvm.polynomial(lvm.from_sympy(lvm.to_sympy(case.system)), "cutting") == expected
    assert lvm.polynomial(lvm.from_pyeda(lvm.to_pyeda(case.system)), "cutting") == expected


@pytest.mark.parametrize(
    "gate", ["And", "Or", "Xor", "Nand", "Nor", "Xnor", "Equivalent", "ITE", "Exclusive", "Implies"]
)
def test_every_gate_of_sympy(gate):
    a, b, c = sympy.symbols("a b c")
    expr = getattr(boolalg, gate)(*((a, ~b | c) if gate == "Implies" else (a, ~b, c)))
    system = lvm.from_sympy(expr)
    for up in subsets("abc"):
        assert works(system, up) == bool(expr.subs({x: x.name in up for x in (a, b, c)}))


@pytest.mark.parametrize(
    "gate",
    ["And", "Or", "Xor", "Nand", "Nor", "Xnor", "Equal", "Unequal", "ITE", "OneHot", "Implies"],
)
def test_every_gate_of_pyeda(gate):
    a, b, c = map(eda.exprvar, "abc")
    expr = getattr(eda, gate)(*((a, ~b | c) if gate == "Implies" else (a, ~b, c)))
    for form in (expr, eda.expr2bdd(expr), eda.expr2truthtable(expr)):
        system = lvm.from_pyeda(form)
        for up in subsets("abc"):
            assert works(system, up) == bool(expr.restrict({x: x.name in up for x in (a, b, c)}))


def test_names_are_only_names():
    system = lvm.from_paths([NAMES[:4], NAMES[4:]])
    spelt = set(map(str, NAMES))
    assert set(lvm.from_sympy(lvm.to_sympy(system)).elements) == spelt
    assert set(lvm.from_pyeda(lvm.to_pyeda(system)).elements) == spelt
    assert lvm.polynomial(system, "tabular").free_symbols == set(map(sympy.Symbol, spelt))


def test_indexed_variables_and_constants():
    x = eda.exprvars("x", 2)
    assert set(lvm.from_pyeda(x[0] | x[1]).elements) == {"x[0]", "x[1]"}
    assert works(lvm.from_pyeda(eda.expr(1)), ())
    assert not works(lvm.from_sympy(sympy.false), ())
    assert lvm.to_sympy(lvm.parse("true")) is sympy.true
    assert lvm.to_pyeda(lvm.parse("false")).is_zero()


@pytest.mark.parametrize(
    "export", [lvm.to_sympy, lvm.to_pyeda, lambda s: lvm.polynomial(s, "mixed")]
)
def test_two_elements_never_become_one_symbol(export):
    with pytest.raises(lvm.ModelError, match="would both be the symbol 1"):
        export(lvm.from_paths([[1, "1"]]))


@pytest.mark.parametrize(
    ("convert", "value", "message"),
    [
        (lvm.from_sympy, "a & b", "found str"),
        (lvm.from_sympy, sympy.Symbol("a") + 1, "found Add"),
        (lvm.from_sympy, (sympy.Symbol("a") > 1) & sympy.Symbol("b"), "StrictGreaterThan"),
        (lvm.from_sympy, sympy.Symbol("a") & sympy.Dummy("a"), "two different symbols"),
        (lvm.from_pyeda, "a & b", "not a str"),
        (lvm.from_pyeda, eda.truthtable([eda.exprvar("a")], "1-"), "don't-care"),
    ],
)
def test_what_is_no_boolean_expression(convert, value, message):
    with pytest.raises(lvm.ModelError, match=message):
        convert(value)
