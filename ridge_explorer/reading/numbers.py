"""Numbers in the cells of a table, with a decimal point or comma and any mark of thousands."""

import functools
import math
import re
from collections.abc import Sequence

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading.questions import Option, question

DECIMALS = ("point", "comma")
DECIMAL = Option("decimal", "Decimal mark", "What parts a whole number from its decimals", DECIMALS)
MISSING = ("", "nan", "-nan", "inf", "-inf", "na", "n/a", "#n/a", "null", "none", "indeterminate")
WORDS = dict.fromkeys([*MISSING, "infinity", "-infinity"], math.nan) | {"true": 1.0, "false": 0.0}
_NUMBER = re.compile(
    r"'?([-+]?)(\d[\d.,' ]*?|[.,]\d+)(?:(?:[ed]| ?[x×*] ?10\^)([-+]?\d+))?(?: ?(?:°|deg|rad))?"
)
_DIGITS = (
    re.compile(r"(\d+|[1-9]\d{0,2}([,' ]\d{3})+)(\.\d*)?|\.\d+"),
    re.compile(r"(\d+|[1-9]\d{0,2}([.' ]\d{3})+)(,\d+)?|,\d+"),
)
_CLEANING = str.maketrans("", "", ",' "), str.maketrans(",", ".", ".' ")


@functools.lru_cache(maxsize=1 << 14)
def _readings(cell: str) -> tuple[float | None, float | None]:
    """A cell's value with each of the `DECIMALS`, or None where it is no number with that one."""
    cell = cell.strip().lower()
    if not (match := _NUMBER.fullmatch(cell)):
        return WORDS.get(cell), WORDS.get(cell)
    sign, digits, exponent = match.groups("0")
    point, comma = (
        float(f"{sign}{digits.translate(cleaning)}e{exponent}") if form.fullmatch(digits) else None
        for form, cleaning in zip(_DIGITS, _CLEANING, strict=True)
    )
    return point, comma


def is_word(cell: str) -> bool:
    """True for a cell that is no number, and does not say that there is none."""
    return _readings(cell) == (None, None)


def is_number(cell: str) -> bool:
    """True for a finite number."""
    point, comma = _readings(cell)
    return math.isfinite(point if point is not None else math.nan if comma is None else comma)


def words_among(cells: Sequence[str]) -> list[int]:
    """The indices of those that are words."""
    try:
        np.fromiter(map(float, cells), float, len(cells))  # the usual case, many times faster
    except ValueError:
        return [k for k, cell in enumerate(cells) if is_word(cell)]
    return []


def values_of(cells: Sequence[str], decimal: str | None, separator: str) -> Reals:
    """The numbers of cells that hold no words, with NaN for those that have none.

    A cell such as 1,500 is read with the `decimal` mark, or else with the one that the other cells
    use. If they do not tell, the table's `separator` may: semicolons go with decimal commas.

    >>> values_of(["1,500", "0.7"], None, ",").tolist()
    [1500.0, 0.7]
    """
    if decimal is None or checks.one_of("decimal", decimal, DECIMALS) == "point":
        try:
            return _finite(np.fromiter(map(float, cells), float, len(cells)))
        except ValueError:
            pass
    point, comma = np.array([_readings(cell) for cell in cells], float).reshape(-1, 2).T
    only_point, only_comma = np.isnan(comma) & ~np.isnan(point), np.isnan(point) & ~np.isnan(comma)
    unclear = np.flatnonzero(np.abs(point - comma) > 0).tolist()
    if decimal is not None:
        if (wrong := only_comma if decimal == "point" else only_point).any():
            raise InputError(
                f"{cells[int(wrong.argmax())]!r} is no number with a decimal {decimal}."
            )
    elif only_point.any() != only_comma.any():
        decimal = "point" if only_point.any() else "comma"
    elif len(unclear) and not only_point.any() and not any("," in cells[k] for k in unclear):
        decimal = "point"
    elif len(unclear) and (separator != ";" or only_point.any()):
        at = unclear[0]
        raise question(
            f"{cells[at]!r} could be {point[at]:g} or {comma[at]:g}, and the other numbers do not "
            "tell which.",
            [("decimal", mark) for mark in DECIMALS],
        )
    first, second = (point, comma) if decimal == "point" else (comma, point)
    return _finite(np.asarray(np.where(np.isnan(first), second, first), float))


def _finite(values: Reals) -> Reals:
    return np.where(np.isfinite(values), values, np.nan)
