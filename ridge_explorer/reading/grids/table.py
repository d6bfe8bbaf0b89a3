"""A grid of numbers as it stands in a file, with what the file says of it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals

SIDES = (16, 4096)  # the rows and the columns of a grid of angles
EVEN = 0.26  # of a step; rounded coordinates are this far from even at most


class Table(NamedTuple):
    """A grid with whatever its file says of it, before it is turned to lie along x and y."""

    values: Reals  # (rows, columns)
    axis: str | None = None  # the coordinate that labels the rows, "x" or "y"
    down: Reals | None = None  # the coordinates of the rows
    across: Reals | None = None  # and those of the columns
    mask: Reals | None = None  # one that the same file holds
    unit: str | None = None  # of the angles
    # For scattered points: given the unit, it returns better `values`, in radians.
    interpolated: Callable[[str], Reals] | None = None
    label_mm: float | None = None  # the unit of the coordinates
    pitch_mm: float | None = None  # the distance between samples, from a title
    # The empty rows above and below, and the empty columns left and right.
    margins: tuple[tuple[int, int], tuple[int, int]] = ((0, 0), (0, 0))
    unlabelled: Reals | None = None  # the values with a row or column that only looked like labels
    titles: tuple[str, ...] = ()  # the lines of text above a map of heights
    name: str = ""  # of the file
    notes: tuple[str, ...] = ()  # what was left out or changed, a sentence each

    @property
    def rows(self) -> str | None:
        """What the labels say grows from row to row. Rows that count down are an image's."""
        if falls(self.down):
            return "x" if self.axis == "x" else "-y"
        return self.axis


def falls(coordinates: Reals | None) -> bool:
    """True for coordinates whose last is below their first."""
    return coordinates is not None and bool(coordinates[-1] < coordinates[0])


def are_counts(coordinates: Reals) -> bool:
    """True for labels that only number the rows or the columns, from 0 or 1."""
    return bool(coordinates.min() in (0, 1) and np.all(np.abs(np.diff(coordinates)) == 1))


def is_even(coordinates: Reals) -> bool:
    """True for equal steps, but for rounding."""
    straight = np.linspace(coordinates[0], coordinates[-1], len(coordinates))
    return bool(np.abs(coordinates - straight).max() < EVEN * abs(straight[1] - straight[0]))


def evenly(low: float, high: float, step: float) -> Reals:
    """As many coordinates, a `step` apart, as fit between two ends, and centred."""
    count = math.floor((high - low) / step - 1e-9) + 1
    return (low + high) / 2 + step * (np.arange(count) - (count - 1) / 2)
