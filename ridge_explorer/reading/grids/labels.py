"""Telling the coordinates that label a grid's rows and columns from its angles."""

import re

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.reading.grids.table import Table, is_even

_AXIS = re.compile(r"(?<![a-z])[xy](?![a-z])")


def labelled(values: Reals, has_title: bool = False) -> Table:
    """The grid without a first row or column of coordinates. Its corner may have had a title."""
    if min(values.shape) < 6:
        return Table(values)
    inner, has_corner = values[1:, 1:], bool(np.isfinite(values[0, 0]))
    top, left = _is_label(values[0, 1:], inner), _is_label(values[1:, 0], inner.T)
    if not has_corner and (top or left or has_title):  # labels on both sides leave it empty
        top, left = is_monotonic(values[0, 1:]), is_monotonic(values[1:, 0])
    # Labels stand on one side. A rim of other values all round is a margin off the sheet.
    if has_corner and all(_stands_apart(x) for x in (values[::-1], values.T[::-1])):
        top = left = False
    return Table(
        values[int(top) :, int(left) :],
        down=values[int(top) :, 0] if left and (top or has_corner) else None,
        across=values[0, int(left) :] if top and (left or has_corner) else None,
        unlabelled=values if has_corner and (top or left) else None,
    )


def axis_named(text: str) -> str | None:
    """The first of x and y that a label names: that of the rows, in a corner such as y\\x."""
    found = _AXIS.search(text.lower())
    return found[0] if found else None


def coordinates(labels: list[str]) -> Reals | None:
    """The numbers in labels such as "x = 0.5 mm", if they all have one and they run one way."""
    found = [re.search(r"[-+]?\d*[.,]?\d+(?:e[-+]?\d+)?", label.lower()) for label in labels]
    values = np.array([float(x[0].replace(",", ".")) if x else np.nan for x in found])
    return values if len(values) > 1 and is_monotonic(values) else None


def is_monotonic(values: Reals) -> bool:
    """True if each is above the last, or each below."""
    steps = np.diff(values)
    return bool((steps > 0).all() or (steps < 0).all())


def _is_label(line: Reals, rest: Reals) -> bool:
    """Coordinates run one way, and the lines after them do not continue them as a field would."""
    if not is_monotonic(line):
        return False
    pairs = np.abs([line - rest[0], rest[0] - rest[1]])
    pairs = pairs[:, np.isfinite(pairs).all(0)]
    if pairs.shape[1] < len(line) / 2:  # then the sheet is narrower than this line
        return True
    jump, usual = np.median(pairs, axis=1)
    if is_even(line):
        return bool(jump > 4 * usual or _bend(rest[0]) > 20 * _bend(line) + 0.1)
    return bool(jump > 10 * usual + 3 * np.abs(np.diff(line)).max())


def _stands_apart(values: Reals) -> bool:
    """True if the first row is nowhere near the second, which the third goes on from."""
    jump, usual = np.abs([values[0] - values[1], values[1] - values[2]])[:, 1:-1]
    return bool(np.mean(jump > 10 * np.nan_to_num(usual) + 0.1) > 0.8)


def _bend(line: Reals) -> float:
    """How far a line is from equal steps, in steps."""
    straight = np.linspace(line[0], line[-1], len(line))
    return float(np.abs(line - straight).max() / (np.abs(np.diff(line)).mean() + 1e-300))
