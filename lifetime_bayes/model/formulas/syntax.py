"""Reading a formula. Each factor becomes a small tree, and gets a name of our own.

The text is read here and nowhere else: formulaic sees only those names and the operators between
them, and Python's compiler sees nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, NamedTuple, NoReturn

from ...data import DataError

ELEMENTARY = ("exp", "log", "log10", "log1p", "log2", "sqrt")
FUNCTIONS = ("C", "I", "arrhenius", "center", "inverse_power", "poly", "scale", *ELEMENTARY)
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")

MOST_TERMS, _MOST_OPERATIONS, _MOST_BRACKETS, _LONGEST = 500, 200, 30, 50_000

_COMPARE, _SUM, _PRODUCT, _SIGN, _POWER, _ATOM = range(6)
_RANKS = dict.fromkeys(COMPARISONS, _COMPARE) | {"+": _SUM, "-": _SUM}
_RANKS |= {"*": _PRODUCT, "/": _PRODUCT, "**": _POWER}
_CONSTANTS = {"True": True, "False": False, "None": None}
_CLOSERS = {"(": ")", "[": "]"}
_TOKEN = re.compile(
    r"""(?P<quoted>`(?:[^`]|``)++`)
    |(?P<text>'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+")
    |(?P<word>[0-9._]++[eE][+-][0-9]+|(?:[\w.]|[^\x00-\x7f\s])+)
    |(?P<sign>\*\*|[<>=!]=|%in%|\S)""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"""\\(?:[\\'"nrt]|x[0-9a-fA-F]{2}|u[0-9a-fA-F]{4}|U000[0-9a-fA-F]{5})""")


class Node(NamedTuple):
    """A column, a constant, a list, or an operator or function with its operands.

    The `label` is the text in Python's standard spacing, so equal expressions share it.
    """

    kind: str
    value: Any
    label: str
    parts: tuple[Node, ...] = ()
    rank: int = _ATOM

    def walk(self) -> Iterator[Node]:
        """Yield this node and all below it."""
        waiting = [self]
        while waiting:
            yield (node := waiting.pop())
            waiting += node.parts

    @property
    def columns(self) -> set[str]:
        """The covariates that the expression uses."""
        return {node.value for node in self.walk() if node.kind == "column"}

    def within(self, rank: int) -> str:
        """Return the label as an operand that must bind at least so tightly."""
        return self.label if self.rank >= rank else f"({self.label})"


@dataclass(frozen=True)
class Parsed:
    """A formula's factors by their generated names, and the formula in those names."""

    factors: dict[str, Node]
    skeleton: str

    @property
    def columns(self) -> list[str]:
        """The covariates that the formula uses."""
        return sorted(set().union(*(node.columns for node in self.factors.values())))


def too_large(what: str, limit: int, remedy: str) -> DataError:
    """Return the error for a formula beyond one of the limits."""
    return DataError(f"The formula has too many {what}: the limit is {limit:,}. {remedy}")


def _number(word: str) -> float | None:
    if not re.match(r"\.?[0-9]", word):
        return None
    for read in (lambda x: int(x, 0), float):
        try:
            float(value := read(word))
        except (ValueError, OverflowError):
            continue
        return value
    return None


class _Tokens:
    """A formula's tokens, with a place in them."""

    def __init__(self, formula: str) -> None:
        self.formula, self.place, self.depth = formula, 0, 0
        self.tokens = [(x.lastgroup, x[0]) for x in _TOKEN.finditer(formula)] + [("end", "")] * 2

    @property
    def next(self) -> str:
        return self.tokens[self.place][1]

    def take(self) -> tuple[str | None, str]:
        token = self.tokens[self.place]
        self.place += token[0] != "end"
        return token

    def accept(self, *texts: str) -> str:
        """Take the next token if it is one of these."""
        return self.take()[1] if self.next in texts else ""

    def unreadable(self, reason: str) -> NoReturn:
        raise DataError(f"Cannot read the formula {self.formula[:200]!r}: {reason}.")

    @contextmanager
    def nested(self) -> Iterator[None]:
        self.depth += 1
        if self.depth > _MOST_BRACKETS:
            raise too_large("brackets within brackets", _MOST_BRACKETS, "Simplify it.")
        yield
        self.depth -= 1


class _Expression:
    """Reads what stands inside a function or braces, with Python's order of operations."""

    def __init__(self, tokens: _Tokens, quoted: set[str]) -> None:
        self.tokens, self.quoted, self.operations = tokens, quoted, 0

    def refuse(self, text: str) -> NoReturn:
        if not text:
            self.tokens.unreadable("it ends before a bracket is closed")
        raise DataError(
            f"The formula cannot contain {text[:60]!r} there. It may use columns, numbers, "
            f"+ - * / **, comparisons and {', '.join(FUNCTIONS)}. Put a name with spaces or signs "
            "in backticks."
        )

    def expect(self, closer: str) -> None:
        if not self.tokens.accept(closer):
            self.refuse(self.tokens.next)

    def read(self, least: int = _COMPARE) -> Node:
        """Read operands for as long as the operators between them bind at least so tightly."""
        left = self._operand()
        while (rank := _RANKS.get(self.tokens.next, -1)) >= least:
            self.operations += 1
            if self.operations > _MOST_OPERATIONS:
                raise too_large("operations in a term", _MOST_OPERATIONS, "Make it a covariate.")
            sign = self.tokens.take()[1]
            with self.tokens.nested():
                right = self.read(_SIGN if rank == _POWER else rank + 1)
            if rank == _COMPARE and self.tokens.next in COMPARISONS:
                self.tokens.unreadable("write a range as a product, such as (1 < x) * (x < 3)")
            sides = (
                left.within(rank + (rank in (_COMPARE, _POWER))),
                right.within(rank + (rank != _POWER)),
            )
            left = Node("operator", sign, f" {sign} ".join(sides), (left, right), rank)
        return left

    def _operand(self) -> Node:
        kind, text = self.tokens.take()
        if kind == "quoted":
            self.quoted.add(name := text[1:-1].replace("``", "`"))
            return Node("column", name, text)
        if kind == "text":
            value = _ESCAPE.sub(lambda x: x[0].encode().decode("unicode_escape"), text[1:-1])
            return Node("constant", value, repr(value))
        if kind == "word":
            if self.tokens.accept("("):
                return self.call(text)
            if (constant := _CONSTANTS.get(text, _number(text))) is not None or text == "None":
                return Node("constant", constant, repr(constant))
            return Node("column", text, f"`{text}`" if text in self.quoted else text)
        with self.tokens.nested():
            if text in ("+", "-"):
                operand = self.read(_SIGN)
                return Node("sign", text, text + operand.within(_SIGN), (operand,), _SIGN)
            if text == "[":
                items = self._items("]")
                return Node("list", None, f"[{', '.join(x.label for x in items)}]", items)
            if text != "(":
                self.refuse(text)
            inner = self.read()
        self.expect(")")
        return inner

    def _items(self, closer: str) -> tuple[Node, ...]:
        tokens, items = self.tokens, []
        while not tokens.accept(closer):
            if closer == ")" and tokens.tokens[tokens.place + 1][1] == "=":
                name, _, value = tokens.take()[1], tokens.take(), self.read()
                items.append(Node("keyword", name, f"{name}={value.label}", (value,)))
            else:
                items.append(self.read())
            if not tokens.accept(",") and tokens.next != closer:
                self.refuse(tokens.next)
        return tuple(items)

    def call(self, name: str) -> Node:
        """Read a function's arguments, after its opening bracket."""
        if name not in FUNCTIONS and name not in (f"np.{x}" for x in ELEMENTARY):
            self.refuse(f"{name}()")
        with self.tokens.nested():
            items = self._items(")")
        label = f"{name}({', '.join(x.label for x in items)})"
        return Node("call", name.removeprefix("np."), label, items)


class _Formula:
    """Reads the operators between factors, and bounds the number of terms that they make."""

    def __init__(self, formula: str) -> None:
        self.tokens = _Tokens(formula)
        self.names: dict[tuple[bool, str], str] = {}
        self.factors: dict[str, Node] = {}

    def _refuse(self, text: str) -> NoReturn:
        formula = self.tokens.formula[:200]
        if text == "~":
            raise DataError(f"formula takes only the right side, as in 'a + b', not {formula!r}.")
        if text == "|":
            raise DataError("A formula cannot contain '|'. Give random intercepts as group=.")
        if text in ("/", "^", "-", "**", *COMPARISONS) or _number(text) is not None:
            raise DataError(
                f"In the formula {formula!r}, {text} is not arithmetic. Put a computed term inside "
                "I(), as in I(1 / x) or I(x**2)."
            )
        if not text:
            self.tokens.unreadable("it ends too soon")
        self.tokens.unreadable(
            f"{text[:60]} is out of place. Join terms with +, : or *, and put a name with spaces "
            "or signs in backticks"
        )

    def read(self, closer: str = "") -> tuple[str, int]:
        """Return the skeleton up to a closing bracket, and the most terms that it can have."""
        tokens, skeleton, total = self.tokens, "", 0
        while not skeleton or tokens.next in ("+", "-"):
            while tokens.accept("+"):
                pass
            if tokens.accept("-"):
                skeleton += " - 1" if tokens.accept("1") else self._refuse("-")
                continue
            text, size = self._product()
            skeleton, total = f"{skeleton} + {text}" if skeleton else text, total + size
        if tokens.next != closer:
            self._refuse(tokens.next)
        tokens.take()
        return skeleton, total

    def _product(self) -> tuple[str, int]:
        skeleton, total = self._interaction()
        while sign := self.tokens.accept("*", "%in%"):
            text, size = self._interaction()
            skeleton += f" {sign} {text}"
            total += size + total * size * (sign == "*")
        return skeleton, total

    def _interaction(self) -> tuple[str, int]:
        skeleton, total = self._factor()
        while self.tokens.accept(":"):
            text, size = self._factor()
            skeleton, total = f"{skeleton}:{text}", total * size
        return skeleton, total

    def _factor(self) -> tuple[str, int]:
        kind, text = self.tokens.take()
        if text in _CLOSERS:
            with self.tokens.nested():
                skeleton, size = self.read(_CLOSERS[text])
            return f"({skeleton})", size
        if text in ("0", "1"):
            return text, 1
        if text == "{" or (kind == "word" and self.tokens.accept("(")):
            node = self._expression(text)
        elif kind == "quoted" or (kind == "word" and text.strip("0123456789.")):
            name = text[1:-1].replace("``", "`") if kind == "quoted" else text
            node = Node("column", name, name)
        else:
            self._refuse(text)
        name = self.names.setdefault((node.kind == "column", node.label), f"f{len(self.names)}")
        self.factors[name] = node
        return name, 1

    def _expression(self, opener: str) -> Node:
        # A name has backticks throughout a label if it has them anywhere, so it is read twice.
        start, quoted = self.tokens.place, set[str]()
        for _ in range(2):
            self.tokens.place, reader = start, _Expression(self.tokens, quoted)
            if opener == "{":
                node = reader.read()
                reader.expect("}")
            else:
                node = reader.call(opener)
        return node


def parse(formula: str) -> Parsed:
    """Read the right side of a formula, refusing anything but terms and plain computation."""
    if not isinstance(formula, str):
        raise DataError(f"formula takes only the right side, as in 'a + b', not {formula!r}.")
    if len(formula) > _LONGEST:
        raise too_large("characters", _LONGEST, "Use fewer terms.")
    reader = _Formula(formula.strip().lstrip("~").strip() or "1")
    skeleton, size = reader.read()
    # The size counts a term again each time that it arises.
    if size > 2 * MOST_TERMS:
        raise too_large("terms", MOST_TERMS, "Name the interactions that matter, as in a:b.")
    return Parsed(reader.factors, skeleton)
