import random

import pytest

import lvm
from tests.model.truth import truth, works
from tests.oracle import Oracle
from tests.strategies import random_formula


def linear_side(source):
    terms = [(source.choice("abcde"), source.choice("wxyz")) for _ in range(source.randint(1, 3))]
    free, gate = source.choice("abcde"), source.choice("abcde")
    text = f"~{gate} & {free} | " + " | ".join(f"{a} & {b}" for a, b in terms)
    return text, lambda up: (gate not in up and free in up) or any({*t} <= up for t in terms)


def monotone_side(source):
    case = random_formula(source, monotone=True, names="".join(source.sample("abcdwxyz", 8)))
    return case.text.removeprefix("lvm.parse('").removesuffix("')"), case.works


@pytest.mark.filterwarnings("ignore:the top is the last equation")
@pytest.mark.parametrize("side", [linear_side, monotone_side])
def test_cyclic_equations_mean_their_least_fixed_point(side):
    for seed in range(60):
        source = random.Random(seed)
        sides = {unknown: side(source) for unknown in "wxyz"}
        system = lvm.parse("\n".join(f"{name} = {text}" for name, (text, _) in sides.items()))

        def fixed_point(up, sides=sides):
            for _ in sides:
                up |= {name for name, (_, holds) in sides.items() if holds(up)}
            return "z" in up

        assert truth(system).table == Oracle(system.elements, fixed_point).table, seed


def test_a_ring_does_not_feed_itself():
    assert not truth(lvm.parse("x = a & y; y = b & x")).working


def test_the_top_is_system_else_the_last_line():
    assert lvm.parse("system = x & a; x = b; unused = c").elements == ("a", "b")
    assert lvm.parse("x = a; y = b").elements == ("b",)


@pytest.mark.parametrize("text", ["x = a\ny = ~y | x", "x = y & a\ny = x ^ b"])
def test_a_cycle_through_a_negation_is_refused(text):
    with pytest.raises(lvm.ModelError, match=r"line 2: 'y' depends on itself"):
        lvm.parse(text)


def test_negation_outside_a_cycle_and_double_negation_inside_it():
    system = lvm.parse("x = ~(~a & ~(b & y)); y = c | x; system = ~x")
    assert truth(system).table == truth(lvm.parse("~(a | b & c)")).table


def test_a_long_ring():
    size = 1500
    ring = "\n".join(f"f{i} = tie & f{i - 1}" for i in range(1, size))
    system = lvm.parse(f"f0 = g | tie & f{size - 1}\n{ring}")
    assert truth(system).minimal_paths() == {frozenset({"g", "tie"})}
    assert not works(system, {"tie"})
