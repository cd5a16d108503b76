import contextlib
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

import lvm
from tests.model.truth import truth, works
from tests.strategies import examples, formulas


@examples(60)
@given(formulas())
def test_a_formula_means_what_it_says(case):
    assert truth(case.system).table == case.oracle.table


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("a | b & c", "a | (b & c)"),
        ("a ^ b & c", "a ^ (b & c)"),
        ("a | b ^ c", "a | (b ^ c)"),
        ("~a & b", "(~a) & b"),
        ("not a and b OR c Xor d", "((~a) & b) | (c ^ d)"),
        ("¬a ∧ b ∨ c ⊕ d", "((~a) & b) | (c ^ d)"),
        ("a' & (b | c)’", "~a & ~b & ~c"),
        ("~a'", "a"),
        ("a'' & ~~b", "a & b"),
        ("~atleast(2, a, b, c)'", "a & b | a & c | b & c"),
        ("atleast(2, a, a, b)", "a | a & b"),
        ("atleast(0, a)", "a | ~a"),
        ("atleast(2, true, a, false, b)", "a | b"),
        ("a ^ a ^ b ^ true", "~b | a & ~a"),
        ("'a' & \"b\"'", "a & ~b"),
        ("\ufeffa &  # why\r\n\r\n b\r\n | c\r\n", "a & b | c"),
        ("(a\n&\nb\n)", "a & b"),
        ("x = a | b; x & c", "(a | b) & c"),
    ],
)
def test_spelling_and_precedence(text, meaning):
    assert truth(lvm.parse(text)).table == truth(lvm.parse(meaning)).table


@pytest.mark.parametrize("name", ["насос_1", "泵", "पंप", "G-1.a", "2a", "android", "Ω", "\u2126"])
def test_names_in_any_script_come_back_as_written(name):
    assert lvm.parse(f"{name} & x").elements == (name, "x")


def test_quoted_names():
    text = r""" "main pump" & '12' & "and" & "say \"hi\"" & "a # b" & "it's" """
    assert lvm.parse(text).elements == ("main pump", "12", "and", 'say "hi"', "a # b", "it's")


def test_names_that_differ_only_in_unicode_form_are_one_element():
    apart = unicodedata.normalize("NFD", "clé")
    assert lvm.parse(f'clé & {apart} & "{apart}"').elements == ("clé",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" # nothing\n", "empty"),
        ("a &", "line 1, column 4: expected a name"),
        ("a b", "column 3: expected an operator"),
        ("a\nb", "line 2, column 1: expected an operator"),
        ("x = a\ny = (b | c", "line 2, column 5: this bracket is never closed"),
        ("a)", "never opened"),
        ("()", "expected a name"),
        ("(a, b)", "expected an operator"),
        ("a * b", "write &"),
        ("a+b", r"column 2.*write \|"),
        ("a & 1", "bare number"),
        ('"a', "never closed"),
        ('""', "cannot be empty"),
        ("atleast(3, a, b)", "3 of only 2"),
        ("atleast(1.5, a, b)", "whole number"),
        ("atleast(a, b)", "whole number"),
        ("atleast(1)", "comma"),
        ("atleast", "after atleast"),
        ("x = a\nx = b", "already defined on line 1"),
        ("system = a\nb", "already the top"),
        ("x = y = a", "expected an operator"),
        (b"a", "not a bytes"),
    ],
)
def test_mistakes_are_named_and_placed(text, message):
    with pytest.raises(lvm.ModelError, match=message):
        lvm.parse(text)


@examples(300)
@given(st.lists(st.sampled_from([*"ab&|^~'\"(),=;#\n 2\\", "atleast(", "true"]), max_size=12))
def test_any_text_gives_a_system_or_a_model_error(pieces):
    with contextlib.suppress(lvm.ModelError):
        assert truth(lvm.parse("".join(pieces))).table


def test_nesting_deeper_than_python_recurses():
    system = lvm.parse("(a & (b | " * 3000 + "c" + "))" * 3000)
    assert works(system, {"a", "c"})
    assert not works(system, {"a"})


def test_a_long_text_obeys_limits():
    with pytest.raises(lvm.LimitError, match="time limit"), lvm.limits(seconds=0):
        lvm.parse("a & " * 5000 + "a")
