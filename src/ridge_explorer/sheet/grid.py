"""A director that is known on a square lattice: its samples, their unit and their places."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ridge_explorer import checks

SIDES = (16, 1024)
UNITS = ("radians", "degrees")
ROWS = ("x", "y", "-y")


def wrapped(angle: Any) -> Any:
    """The difference of two directors, which are lines, within ±π/2."""
    return (angle + np.pi / 2) % np.pi - np.pi / 2


@dataclass(frozen=True, eq=False)
class Grid:
    """Samples of the director's angle, NaN where there is no sheet. Rows run along x."""

    angles: NDArray[np.float64]

    @functools.cached_property
    def points(self) -> NDArray[np.complex128]:
        """x + iy of each sample, scaled so that the sheet is the unit disk."""
        i, j = np.mgrid[: self.angles.shape[0], : self.angles.shape[1]]
        known, places = np.isfinite(self.angles), i + 1j * j
        if known.all():
            return np.asarray((places - places.mean()) / ((min(known.shape) - 1) / 2))
        rows, columns = i[known], j[known]
        places -= complex(rows.min() + rows.max(), columns.min() + columns.max()) / 2
        inscribed = (min(np.ptp(rows), np.ptp(columns)) + 1) / 2
        return np.asarray(places / min(inscribed, np.abs(places[known]).max()))

    @property
    def spacing(self) -> float:
        """Between samples, in disk radii."""
        return float(abs(np.diff(self.points[0, :2])[0]))


def read(angles: ArrayLike, mask: ArrayLike | None, unit: str | None, rows: str) -> Grid:
    """A checked grid in radians."""
    checks.one_of("rows", rows, ROWS)
    values = _table("angles", angles)
    if mask is not None:
        inside = _table("mask", mask)
        if inside.shape != values.shape:
            checks.refuse("mask", inside.shape, f"a grid of the angles' shape, {values.shape}")
        values[~(inside > 0)] = np.nan
    values[np.abs(values) > 1e6] = np.nan
    values = {"x": values, "y": values.T, "-y": values[::-1].T}[rows]
    if np.isfinite(values).sum() < 100:
        raise ValueError("The grid must have at least 100 angles inside its mask.")
    meant = _unit_of(values) if unit is None else checks.one_of("unit", unit, UNITS)
    grid = Grid(np.radians(values) if meant == "degrees" else values)
    radii = np.abs(grid.points)
    cover = np.isfinite(values)[(radii > 0.3) & (radii < 1 - grid.spacing)].mean()
    if cover < 0.98 or grid.spacing > 0.14:
        raise ValueError(
            f"The sheet must fill a disk at least {SIDES[0]} samples across, but for a hole at its "
            f"centre. This one fills {cover:.0%} of a disk {2 / grid.spacing:.0f} samples across."
        )
    return grid


def _table(name: str, values: ArrayLike) -> NDArray[np.float64]:
    allowed = f"a grid of real numbers with {SIDES[0]} to {SIDES[1]} rows and columns"
    try:
        table = np.asarray(values)
    except ValueError:
        checks.refuse(name, values, allowed)
    if table.dtype.kind not in "biuf":
        checks.refuse(name, f"values of type {table.dtype}", allowed)
    if table.ndim != 2 or not SIDES[0] <= min(table.shape) <= max(table.shape) <= SIDES[1]:
        checks.refuse(name, table.shape, allowed)
    return table.astype(float)


def _unit_of(values: NDArray[np.float64]) -> str:
    """Degrees read as radians are rough or huge. Radians read as degrees are only nearly even."""
    largest, spread = np.nanmax(np.abs(values)), np.nanmax(values) - np.nanmin(values)
    rough = np.nanmedian(np.abs(wrapped(np.diff(values)))) > 0.3
    if largest > 8 * np.pi or (rough and largest > 2 * np.pi):
        return "degrees"
    steps = np.abs(np.diff(values))
    wraps = (np.abs(wrapped(steps[steps > 2.5])) < 0.3).sum() >= len(values) / 8
    if largest == 0 or (not rough and wraps):
        return "radians"
    raise ValueError(
        f"These angles could be in degrees or in radians: they span {spread:.3g} and reach "
        f"{largest:.3g}. Which are they? Set the unit to 'degrees' or 'radians'."
    )
