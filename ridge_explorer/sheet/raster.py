"""Numbers on a lattice that fills the box round an outline, from an array or from a function."""

import functools
import hashlib
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ridge_explorer import checks, runtime
from ridge_explorer.arrays import Reals

MOST_SIDE = 4096
SAMPLES = 40_000  # of a function; a step in it is then about 0.5% of the film wide

Bounds = tuple[float, float, float, float]  # left, bottom, right and top


@dataclass(frozen=True, eq=False, repr=False)
class Raster:
    """`values` as in a picture: the first row is the top of the box, and columns run along x.

    The outermost samples lie on the box, and between samples it is bilinear.
    """

    values: Reals

    @classmethod
    def of(cls, name: str, grid: Any) -> "Raster":
        """A user's grid. A sample that is NaN or masked takes the value of the nearest."""
        allowed = f"a grid of numbers with 1 to {MOST_SIDE} rows and columns"
        try:
            values: Reals = np.ma.filled(np.ma.asarray(grid, float), np.nan)
        except (TypeError, ValueError):
            checks.refuse(name, grid, allowed)
        if values.ndim != 2 or not 0 < min(values.shape) <= max(values.shape) <= MOST_SIDE:
            checks.refuse(name, values.shape, allowed)
        if (missing := ~np.isfinite(values)).all():
            checks.refuse(name, math.nan, allowed)
        if missing.any():
            nearest = scipy.ndimage.distance_transform_edt(missing, None, False, True)
            values = values[tuple(nearest)]
        return cls(np.array(values))

    def at(self, points: Reals, bounds: Bounds) -> Reals:
        """At points, (..., 2), when it fills these `bounds`."""
        left, bottom, right, top = bounds
        rows = (top - points[..., 1]) / (top - bottom) * (len(self.values) - 1)
        columns = (points[..., 0] - left) / (right - left) * (self.values.shape[1] - 1)
        found = scipy.ndimage.map_coordinates(
            self.values, [rows.ravel(), columns.ravel()], order=1, mode="nearest"
        )
        return np.asarray(found.reshape(rows.shape))

    def resized(self, shape: tuple[int, ...]) -> Reals:
        """The values on another lattice of the same box."""
        box = (0.0, 0.0, 1.0, 1.0)
        return self.values if shape == self.values.shape else self.at(lattice(box, shape), box)

    @functools.cached_property
    def digest(self) -> str:
        """What tells it from any other."""
        return hashlib.sha256(repr(self.values.shape).encode() + self.values.tobytes()).hexdigest()

    def __array__(self, dtype: Any = None, copy: Any = None) -> Reals:
        return np.array(self.values, dtype)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Raster) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        (rows, columns), values = self.values.shape, self.values
        return f"<{rows} × {columns} samples from {values.min():.4g} to {values.max():.4g}>"


def lattice(bounds: Bounds, shape: tuple[int, ...] | None = None) -> Reals:
    """The places of a raster's samples, (rows, columns, 2). By default its cells are square."""
    left, bottom, right, top = bounds
    step = math.sqrt((right - left) * (top - bottom) / SAMPLES)
    sides = (top - bottom, right - left)
    rows, columns = shape or (min(MOST_SIDE, 2 * math.ceil(x / step / 2) + 1) for x in sides)
    x, y = np.meshgrid(np.linspace(left, right, columns), np.linspace(top, bottom, rows))
    return np.stack([x, y], -1)


def called(name: str, function: Callable[..., Any], x: Reals, y: Reals) -> Reals:
    """A user's function of the arrays x and y, as an array of their shape."""
    allowed = "a function of the NumPy arrays x and y, in mm, that gives a number for each point"
    try:
        with np.errstate(all="ignore"), runtime.own_settings():
            return np.array(np.broadcast_to(np.asarray(function(x, y), float), x.shape))
    except (TypeError, ValueError) as error:
        checks.refuse(name, function, f"{allowed} ({str(error).splitlines()[0]})")
