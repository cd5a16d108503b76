import html
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lvm.model.markup import html_text, latex_name, plain_text


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("x8", "x_{8}"),
        ("a", "a"),
        ("x_8", r"{\text{x}\_\text{8}}"),
        ((1, 2), r"\text{(1, 2)}"),
        ("насос", r"\text{насос}"),
        ("50%", r"{\text{50}\%}"),
        (r"\alpha", r"{\backslash{}\text{alpha}}"),
    ],
)
def test_latex_names(name, latex):
    assert latex_name(name) == latex


def test_control_characters_are_spelt_out():
    assert plain_text("a\tb\x1b\u202e\ud800") == r"a\tb\x1b\u202e\ud800"
    assert plain_text("насос\u00a01") == "насос\u00a01"


@settings(derandomize=True, deadline=None)
@given(st.text("ab1 \\{}$%#&_^~<>\"'\n"))
def test_any_text_stays_text(text):
    assert html.unescape(html_text(text)) == plain_text(text)
    assert not set(html_text(text)) & set("<>\"'\n")
    commands = set(re.findall(r"\\([a-z]+)", latex_name(text)))
    assert commands <= {"text", "backslash", "hat", "sim"}
    bare = re.sub(r"\\.", "", latex_name(text))
    assert not set(bare) & set("$%#&^~\n")
    assert bare.count("{") == bare.count("}")
