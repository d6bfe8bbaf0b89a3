"""A grid of numbers as it stands in a file, with what the file says of it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals

SIDES = (16, 4096)  # the rows and the columns of a grid of angles
EVEN = 0.26  # of a step; rounded coordinates are this far from even at most


class Table(NamedTuple):
    """A grid, before it is turned to lie along x and y.

    Attributes:
        values: (rows, columns).
        axis: the coordinate that labels the rows, "x" or "y", if it is named.
        down: the rows' coordinates, if they are given.
        across: the columns'.
        mask: one that the same file holds.
        unit: of the angles, if it is named.
        interpolated: for scattered points, gives better `values`, in radians, from their unit.
        label_mm: the unit of the coordinates in mm, if it is named.
        pitch_mm: the distance between samples, if a title gives it.
        margins: the empty rows above and below, and the empty columns left and right.
        unlabelled: the values with a first row or column that was taken for labels by its looks.
        titles: for a map of heights, the lines of text above it.
        name: of its file.
        notes: what was left out or changed, a sentence each.
    """

    values: Reals
    axis: str | None = None
    down: Reals | None = None
    across: Reals | None = None
    mask: Reals | None = None
    unit: str | None = None
    interpolated: Callable[[str], Reals] | None = None
    label_mm: float | None = None
    pitch_mm: float | None = None
    margins: tuple[tuple[int, int], tuple[int, int]] = ((0, 0), (0, 0))
    unlabelled: Reals | None = None
    titles: tuple[str, ...] = ()
    name: str = ""
    notes: tuple[str, ...] = ()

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
