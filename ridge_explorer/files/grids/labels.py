"""Telling the coordinates that label a grid's rows and columns from its angles."""

import re

import numpy as np

from ridge_explorer.sheet.grid_reading import Reals, Table, is_even

_AXIS = re.compile(r"(?<![a-z])[xy](?![a-z])")


def labelled(values: Reals) -> Table:
    """The grid without a first row or column of coordinates, whatever stands in its corner."""
    if min(values.shape) < 6:
        return Table(values)
    inner = values[1:, 1:]
    top, left = _is_label(values[0, 1:], inner), _is_label(values[1:, 0], inner.T)
    return Table(
        values[int(top) :, int(left) :],
        down=values[int(top) :, 0] if left else None,
        across=values[0, int(left) :] if top else None,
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


def _bend(line: Reals) -> float:
    """How far a line is from equal steps, in steps."""
    straight = np.linspace(line[0], line[-1], len(line))
    return float(np.abs(line - straight).max() / (np.abs(np.diff(line)).mean() + 1e-300))
