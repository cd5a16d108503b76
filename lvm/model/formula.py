"""Formula text: `parse`, and the grammar behind it."""

import re
import unicodedata
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from lvm.model.budget import Watch
from lvm.model.equations import Equation, least_solution
from lvm.model.errors import ModelError, warn
from lvm.model.expression import (
    Element,
    Expression,
    all_of,
    any_of,
    at_least,
    constant,
    negation,
    odd_of,
)
from lvm.model.roster import Roster
from lvm.model.system import System

_OPERATORS = {
    **dict.fromkeys(["&", "and", "∧"], "&"),
    **dict.fromkeys(["|", "or", "∨"], "|"),
    **dict.fromkeys(["^", "xor", "⊕"], "^"),
    **dict.fromkeys(["~", "not", "¬"], "~"),
    **dict.fromkeys(["'", "’", "′"], "'"),
    **{word: word for word in ["(", ")", ",", "=", ";", "atleast", "true", "false"]},
}
_HINTS = {"*": "&", "·": "&", "+": "|", "!": "~"}
_ENDS_OPERAND = {"name", "number", ")", "'", "true", "false"}
_BINARY = ("&", "^", "|")
_SPACE = re.compile(r"(?:[^\S\n]|\ufeff|#[^\n]*)*")
_WORD = re.compile(r"[^\s&|^~()',=;#\"∧∨⊕¬’′]+")
_PLAIN_NAME = re.compile(r"\w+(?:[.-]\w+)*")
_QUOTED = re.compile(r""""((?:[^"\\\n]|\\.)*)"|'((?:[^'\\\n]|\\.)*)'""")


def parse(text: str) -> System:
    """Return the system that works while a formula is true.

    Parameters
    ----------
    text
        A formula, or lines of ``name = formula``. From the tightest to the loosest, the
        operators are ``~ not`` and postfix ``'``; ``& and``; ``^ xor``; ``| or``. There is also
        ``atleast(k, ...)``. A name stands for "this element works"; quote it if it holds spaces
        or is a number. Equations may be cyclic, and mean their least solution. The top is the
        equation named ``system``, else the last line.

    Examples
    --------
    >>> import lvm
    >>> lvm.parse('"main pump" & atleast(2, a, b, c)').elements
    ('main pump', 'a', 'b', 'c')
    >>> ring = lvm.parse('''
    ...     left = g1 | tie & right
    ...     right = g2 | tie & left
    ...     system = left & right
    ... ''')
    >>> lvm.reliability(ring, 0.5)
    0.5
    """
    if not isinstance(text, str):
        raise ModelError(f"parse takes formula text, not a {type(text).__name__}")
    equations, top = equations_in(text)
    structure, elements = least_solution(equations, top)
    return System(structure, Roster(elements))


def equations_in(text: str) -> tuple[dict[str | None, Equation], str | None]:
    """The equations by name, unsolved, and the top one. A bare formula is named None."""
    equations: dict[str | None, Equation] = {}
    for statement in _statements(_tokens(text.replace("\r\n", "\n").replace("\r", "\n"))):
        first = statement[0]
        if None in equations:
            raise first.error("expected an operator before this: only one formula may lack a name")
        named = first.kind == "name" and statement[1].kind == "="
        name = first.text if named else None
        if name in equations:
            raise first.error(f"{name!r} is already defined on line {equations[name].line}")
        if name is None and "system" in equations:
            raise first.error("this formula has no name, and 'system' is already the top")
        body = statement[2:] if named else statement
        used = dict.fromkeys(token.text for token in body if token.kind == "name")
        equations[name] = Equation(_formula(body), tuple(used), first.line)
    if not equations:
        raise ModelError("the formula is empty")
    return equations, "system" if "system" in equations else _last(equations)


def _last(equations: dict[str | None, Equation]) -> str | None:
    """The top by default. People who write from the top down mean another."""
    *others, last = equations
    used = {name for equation in equations.values() for name in equation.names}
    if last in used and (unused := [name for name in others if name not in used]):
        warn(
            f"the top is the last equation, {last!r}, so {unused[0]!r} plays no part: "
            "to make that the top, call it 'system'"
        )
    return last


def spelling(name: Hashable) -> str:
    """A name as it stands in a formula. One that no formula can hold is in Python's notation.

    >>> print(*map(spelling, ["pump", "main pump", "or", (1, 2)]))
    pump "main pump" "or" (1, 2)
    """
    if not isinstance(name, str) or not name.isprintable():
        return repr(name)
    reserved = name.lower() in _OPERATORS or name.replace(".", "").isdecimal()
    if _PLAIN_NAME.fullmatch(name) and not reserved:
        return name
    return '"' + re.sub(r'(["\\])', r"\\\1", name) + '"'


class _Token(NamedTuple):
    kind: str
    text: str
    line: int
    column: int

    def error(self, message: str) -> ModelError:
        return ModelError(f"line {self.line}, column {self.column}: {message}")

    def instead_of(self, expected: str) -> ModelError:
        found = "the end of the formula" if self.kind == "end" else repr(self.text)
        return self.error(f"expected {expected}, found {found}")


def _tokens(text: str) -> Iterator[_Token]:
    position, line, line_start, kind = 0, 1, 0, "\n"
    # An accented letter has several encodings that look alike: the first one met stands for all.
    names: dict[str, str] = {}
    watch = Watch("reading the formula", "shorten it")
    while True:
        watch()
        space = _SPACE.match(text, position)
        position = space.end() if space else position
        column = position - line_start + 1
        if position == len(text):
            yield _Token(";", "", line, column)
            return
        spelling = text[position]
        # An apostrophe negates what it follows; anywhere else it opens a quotation.
        if spelling == '"' or (spelling == "'" and kind not in _ENDS_OPERAND):
            quoted = _QUOTED.match(text, position)
            if not quoted or len(quoted[0]) == 2:
                problem = "a name cannot be empty" if quoted else "this quotation is never closed"
                raise _Token("name", spelling, line, column).error(problem)
            spelling = quoted[0]
            token = _Token("name", re.sub(r"""\\(["'\\])""", r"\1", spelling[1:-1]), line, column)
        else:
            if word := _WORD.match(text, position):
                spelling = word[0]
            token = _unquoted(spelling, line, column)
        if token.kind == "name" and not token.text.isascii():
            name = names.setdefault(unicodedata.normalize("NFC", token.text), token.text)
            token = token._replace(text=name)
        yield token
        kind = token.kind
        position += len(spelling)
        if kind == "\n":
            line, line_start = line + 1, position


def _unquoted(spelling: str, line: int, column: int) -> _Token:
    if kind := "\n" if spelling == "\n" else _OPERATORS.get(spelling.lower()):
        return _Token(kind, spelling, line, column)
    if re.fullmatch(r"\d+(\.\d+)?", spelling):
        return _Token("number", spelling, line, column)
    if not _PLAIN_NAME.fullmatch(spelling):
        # Many scripts spell with combining marks and joiners, which `\w` leaves out.
        letters = "".join("_" if _joins_letters(c) else c for c in spelling)
        plain = _PLAIN_NAME.match(letters)
        if (offset := plain.end() if plain else 0) < len(spelling):
            stray = spelling[offset]
            hint = f"write {_HINTS[stray]}" if stray in _HINTS else "quote a name that holds it"
            raise _Token("name", stray, line, column + offset).error(
                f"unexpected {stray!r}: {hint}"
            )
    return _Token("name", spelling, line, column)


def _joins_letters(character: str) -> bool:
    return unicodedata.category(character).startswith("M") or character in "\u200c\u200d"


def _statements(tokens: Iterator[_Token]) -> Iterator[list[_Token]]:
    """Split at `;` and at line ends, except in brackets or next to an operator."""
    statement: list[_Token] = []
    depth = 0
    line_end = None
    for token in tokens:
        if token.kind == "\n":
            if statement and depth <= 0 and statement[-1].kind in _ENDS_OPERAND:
                line_end = line_end or token
            continue
        end = token if token.kind == ";" else None if token.kind in _BINARY else line_end
        if end and statement:
            yield [*statement, end._replace(kind="end")]
            statement, depth = [], 0
        line_end = None
        if token.kind != ";":
            statement.append(token)
            depth += (token.kind == "(") - (token.kind == ")")


@dataclass
class _Bracket:
    """An open bracket: the operands so far at each level of precedence."""

    opening: _Token
    negated: bool = False
    k: int | None = None
    factors: list[Expression] = field(default_factory=list)
    odd: list[Expression] = field(default_factory=list)
    terms: list[Expression] = field(default_factory=list)
    arguments: list[Expression] = field(default_factory=list)

    def meet(self, operator: str) -> None:
        """Finish every level that binds tighter than `operator`."""
        if operator != "&":
            self.odd.append(all_of(self.factors))
            self.factors = []
        if operator not in ("&", "^"):
            self.terms.append(odd_of(self.odd))
            self.odd = []
        if operator not in _BINARY:
            self.arguments.append(any_of(self.terms))
            self.terms = []

    def value(self) -> Expression:
        count = len(self.arguments)
        if self.k is not None and self.k > count:
            raise self.opening.error(f"atleast asks for {self.k} of only {count}")
        result = self.arguments[0] if self.k is None else at_least(self.k, self.arguments)
        return negation(result) if self.negated else result


def _formula(tokens: list[_Token]) -> Expression:
    """Parse with a stack of brackets, as formulas may nest deeper than Python recurses."""
    stream = iter(tokens)
    brackets = [_Bracket(tokens[0])]
    while True:
        _read_operand(stream, brackets)
        for token in stream:
            bracket = brackets[-1]
            if token.kind == "'":
                bracket.factors[-1] = negation(bracket.factors[-1])
            elif token.kind in _BINARY or (token.kind == "," and bracket.k is not None):
                bracket.meet(token.kind)
                break
            elif token.kind == ")" and len(brackets) > 1:
                brackets.pop().meet(")")
                brackets[-1].factors.append(bracket.value())
            elif token.kind == ")":
                raise token.error("this bracket was never opened")
            elif token.kind != "end":
                raise token.instead_of("an operator such as & or |")
            elif len(brackets) > 1:
                raise bracket.opening.error("this bracket is never closed")
            else:
                bracket.meet("end")
                return bracket.value()


def _read_operand(stream: Iterator[_Token], brackets: list[_Bracket]) -> None:
    """Read up to the next name or constant, opening the brackets on the way."""
    negated = False
    for token in stream:
        if token.kind == "~":
            negated = not negated
        elif token.kind in ("(", "atleast"):
            brackets.append(_Bracket(token, negated, None if token.kind == "(" else _k(stream)))
            negated = False
        elif token.kind in ("name", "true", "false"):
            leaf = Element(token.text) if token.kind == "name" else constant(token.kind == "true")
            brackets[-1].factors.append(negation(leaf) if negated else leaf)
            return
        elif token.kind == "number":
            raise token.error(
                f'a bare number is ambiguous: write "{token.text}" for an element of that name, '
                "or true or false for a constant"
            )
        else:
            raise token.instead_of("a name or a bracket")


def _k(stream: Iterator[_Token]) -> int:
    """Read the ``(k,`` of ``atleast(k, ...)``."""
    if (token := next(stream)).kind != "(":
        raise token.instead_of("( after atleast")
    number = next(stream)
    if number.kind != "number" or not number.text.isdecimal() or len(number.text) > 18:
        raise number.instead_of("a whole number, as in atleast(2, a, b, c)")
    if (token := next(stream)).kind != ",":
        raise token.instead_of("a comma")
    return int(number.text)
