"""Names, numbers and units in messages, as their reader knows them.

One check serves Python, the command line and the app. Each front end sets its `Vocabulary` while
it works, so that the same message says `core_mm`, `--core-mm` or "Core".
"""

import contextlib
import decimal
import math
from collections.abc import Iterator, Mapping
from contextvars import ContextVar
from typing import Literal, TypeVar

T = TypeVar("T")
Rounding = Literal["nearest", "up", "down"]
_MODES = {
    "nearest": decimal.ROUND_HALF_EVEN,
    "up": decimal.ROUND_CEILING,
    "down": decimal.ROUND_FLOOR,
}
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M"}


class Vocabulary:
    """The words of Python. A front end overrides them."""

    degrees = False  # whether angles are given in degrees
    film = "rx.solve(rx.Film(pattern, specimen), obstacles=...)"  # how to ask for the film

    def name(self, argument: str) -> str:
        """What the reader calls an argument."""
        return argument

    def choice(self, argument: str, value: object) -> str:
        """How the reader gives an argument this value."""
        given = f"{argument}={value!r}"
        return f"Obstacles({given})" if argument == "body" else given


_VOCABULARY = ContextVar("vocabulary", default=Vocabulary())  # noqa: B039 (it has no state)
_RENAMED = ContextVar[Mapping[str, str]]("renamed", default={})  # noqa: B039 (it is only read)


@contextlib.contextmanager
def setting(variable: ContextVar[T], value: T) -> Iterator[None]:
    """Give a context variable a value for the length of a `with` block."""
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)


def using(vocabulary: Vocabulary) -> contextlib.AbstractContextManager[None]:
    """Word the messages of this thread or task in a vocabulary."""
    return setting(_VOCABULARY, vocabulary)


def renaming(names: Mapping[str, str]) -> contextlib.AbstractContextManager[None]:
    """Call some arguments by other names, as where two readers each have a `unit`."""
    return setting(_RENAMED, names)


def in_degrees() -> bool:
    """Whether the reader gives angles in degrees."""
    return _VOCABULARY.get().degrees


def the_film() -> str:
    """How the reader asks for the film in place of the cone."""
    return _VOCABULARY.get().film


def name(argument: str) -> str:
    """What the reader calls an argument."""
    return _VOCABULARY.get().name(_RENAMED.get().get(argument, argument))


def choice(argument: str, value: object) -> str:
    """How the reader gives an argument this value, such as `table=False` or `--no-table`."""
    return _VOCABULARY.get().choice(_RENAMED.get().get(argument, argument), value)


def number(value: float, digits: int = 10, rounding: Rounding = "nearest") -> str:
    """A number to so many significant digits, with an exponent only if it is extreme.

    A limit or a piece of advice is rounded toward its allowed side, so that typing it works.

    >>> number(50.0), number(5e-5), number(2 / 3, 3, "down"), number(1 / 3, 3, "up")
    ('50', '0.00005', '0.666', '0.334')
    """
    if not math.isfinite(value):
        return str(value)
    # The last two digits of a float are noise, which must not round 0.9 down to 0.899.
    exact = decimal.Decimal(f"{value + 0.0:.{max(digits, 14)}g}")
    rounded = exact.normalize(decimal.Context(digits, _MODES[rounding]))
    return format(rounded, "f" if -10 < rounded.adjusted() < 13 else "g")


def quantity(value: float, unit: str, digits: int = 3, rounding: Rounding = "nearest") -> str:
    """A value in an SI unit, with the prefix that suits it.

    >>> quantity(5e-5, "N"), quantity(0.99996, "N"), quantity(0, "J")
    ('50 µN', '1 N', '0 J')
    """
    rounded = float(number(value, digits, rounding))
    power = _power_of(rounded)
    return f"{number(rounded / 10.0**power, digits)} {_PREFIXES[power]}{unit}"


def with_error(value: float, error: float, unit: str) -> str:
    """A value and its error under one prefix.

    >>> with_error(6.3249e-5, 1.51e-6, "N")
    '63.2 ± 1.6 µN'
    """
    if math.isnan(error):
        return f"about {quantity(value, unit)}"
    power = _power_of(float(number(max(abs(value), error), 3)))
    spread = float(number(error / 10.0**power, 2, "up"))
    places = max(0, 1 - math.floor(math.log10(spread))) if spread else 0
    return f"{value / 10.0**power:.{places}f} ± {spread:.{places}f} {_PREFIXES[power]}{unit}"


def _power_of(value: float) -> int:
    if not value or not math.isfinite(value):
        return 0
    return min(max(3 * math.floor(math.log10(abs(value)) / 3), min(_PREFIXES)), max(_PREFIXES))
