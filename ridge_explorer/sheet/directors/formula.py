"""A director's angle as a typed formula. The text is parsed here and never run as Python."""

import math
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, NoReturn

import jax.numpy as jnp
from jax import Array

from ridge_explorer import checks
from ridge_explorer.checks import InputError

LONGEST = 400
DEEPEST = 24
MOST_OPERATIONS = 60  # the time to compile second derivatives grows faster than their number

Term = Callable[[Array, Array], Any]

_NAMES: dict[str, Term] = {
    "x": lambda x, y: x,
    "y": lambda x, y: y,
    "r": lambda x, y: jnp.sqrt(x * x + y * y),
    "theta": lambda x, y: jnp.arctan2(y, x),
    "pi": lambda x, y: math.pi,
    "e": lambda x, y: math.e,
}
_FUNCTIONS = (
    *("sin", "cos", "tan", "asin", "acos", "atan", "atan2", "sinh", "cosh", "tanh"),
    *("sqrt", "exp", "log", "abs", "sign", "floor"),
)
_SPELLINGS = {
    **dict.fromkeys("θϑ", "theta"),
    **dict.fromkeys("×·⋅", "*"),
    **dict.fromkeys("−–", "-"),
    **{f"arc{name[1:]}": name for name in ("asin", "acos", "atan", "atan2")},
    **{"π": "pi", "ln": "log", "**": "^", "÷": "/", "√": "sqrt", "deg": "°"},
}
_OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": jnp.add,
    "-": jnp.subtract,
    "*": jnp.multiply,
    "/": jnp.true_divide,
}
_SUFFIXES: dict[str, Callable[[Any], Any]] = {
    "°": jnp.deg2rad,
    "²": jnp.square,
    "³": lambda a: a * a * a,
}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_TOKEN = re.compile(rf"{_NUMBER}|[A-Za-z_][A-Za-z0-9_]*|\*\*|\S")


@dataclass(frozen=True)
class Formula:
    """A function of (x, y). Equal texts are equal functions, so they share compiled programs."""

    text: str
    _term: Term = field(init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not isinstance(self.text, str) or not self.text.strip() or len(self.text) > LONGEST:
            checks.refuse("formula", self.text, f"a text of 1 to {LONGEST} characters")
        object.__setattr__(self, "_term", _Parser(self.text).whole())

    def __call__(self, x: Array, y: Array) -> Array:
        return jnp.asarray(self._term(x, y), float)

    def __reduce__(self) -> tuple[Any, ...]:
        return Formula, (self.text,)


def _power(base: Any, exponent: Any) -> Any:
    # A whole power has a derivative at a negative base too.
    whole = isinstance(exponent, float) and exponent.is_integer() and abs(exponent) < 100
    return jnp.power(jnp.asarray(base, float), int(exponent) if whole else exponent)


class _Parser:
    """Recursive descent, with the usual precedence. A product needs no sign, as in 2θ."""

    def __init__(self, text: str) -> None:
        self.text, self.depth, self.operations = re.sub(r"\s", " ", text), 0, 0
        found = [(match[0].lower(), match.start()) for match in _TOKEN.finditer(text)]
        self.tokens = [(_SPELLINGS.get(token, token), at) for token, at in found]
        self.tokens.append(("", len(text)))

    @property
    def next(self) -> str:
        return self.tokens[0][0]

    def take(self) -> str:
        return self.tokens.pop(0)[0]

    def fail(self, what: str) -> NoReturn:
        at = self.tokens[0][1]
        first = max(0, at - 30)
        place = f"{self.text[first : at + 30]}\n{' ' * (at - first)}^"
        raise InputError(f"The formula {what} at character {at + 1}:\n{place}")

    def apply(self, function: Callable[..., Any], *terms: Term) -> Term:
        self.operations += 1
        if self.operations > MOST_OPERATIONS:
            self.fail(f"has more than {MOST_OPERATIONS} operations")
        return lambda x, y: function(*(term(x, y) for term in terms))

    def expect(self, token: str) -> None:
        if self.next != token:
            self.fail(f"needs {token!r}")
        self.take()

    def whole(self) -> Term:
        term = self.sum()
        if self.next:
            hint = " (write decimals with a point)" if self.next == "," else ""
            self.fail(f"cannot go on with {self.next!r}{hint}")
        return term

    def sum(self) -> Term:
        term = self.product()
        while self.next in ("+", "-"):
            term = self.apply(_OPERATORS[self.take()], term, self.product())
        return term

    def product(self) -> Term:
        term = self.signed()
        while self.next in ("*", "/", "(") or self.next[:1].isalpha():
            sign = self.take() if self.next in ("*", "/") else "*"
            term = self.apply(_OPERATORS[sign], term, self.signed())
        return term

    def signed(self) -> Term:
        self.depth += 1
        if self.depth > DEEPEST:
            self.fail(f"is nested more than {DEEPEST} deep")
        if self.next in ("+", "-"):
            term = self.apply(operator.neg if self.take() == "-" else operator.pos, self.signed())
        else:
            term = self.atom()
            while self.next in _SUFFIXES:
                term = self.apply(_SUFFIXES[self.take()], term)
            if self.next == "^":
                self.take()
                term = self.apply(_power, term, self.signed())
        self.depth -= 1
        return term

    def atom(self) -> Term:
        if re.fullmatch(_NUMBER, self.next):
            if not math.isfinite(value := float(self.next)):
                self.fail("has a number that is too large")
            self.take()
            return lambda x, y: value
        if self.next in _NAMES:
            return _NAMES[self.take()]
        if self.next in _FUNCTIONS:
            name = self.take()
            self.expect("(")
            arguments = [self.sum()]
            if name == "atan2":
                self.expect(",")
                arguments.append(self.sum())
            self.expect(")")
            return self.apply(getattr(jnp, name), *arguments)
        if self.next == "(":
            self.take()
            term = self.sum()
            self.expect(")")
            return term
        if self.next[:1].isalpha() or self.next[:1] == "_":
            known = ", ".join([*_NAMES, *_FUNCTIONS])
            self.fail(f"may use {known}, but has {self.next[:20]!r}")
        self.fail("needs a number, a name or '('")
