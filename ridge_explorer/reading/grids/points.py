"""A list of x, y and angle, one point to a line, as a grid."""

import math
import re

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import units
from ridge_explorer.reading.grids import angle_units
from ridge_explorer.reading.grids.labels import axis_named
from ridge_explorer.reading.grids.table import SIDES, Table, evenly
from ridge_explorer.reading.questions import question

MOST_COLUMNS = 15  # any wider table is a grid
MOST_SCATTERED = 300_000  # points that are on no lattice; they must be triangulated
ANGLE = re.compile("angle|theta|orient|azimuth|director|phi|psi|[θφψ]")


def is_list(values: Reals) -> bool:
    """True for a table that is too narrow for a grid, and long enough for a list."""
    return values.shape[1] <= MOST_COLUMNS and len(values) >= max(100, 5 * values.shape[1])


def from_columns(values: Reals, header: list[str], variable: str | None) -> Table:
    """The grid of a list. With no `header`, its three columns are x, y and the angle."""
    width = values.shape[1]
    names = [name.lower() for name in header] if len(header) == width else [""] * width
    axes = [None if ANGLE.search(name) else axis_named(name.replace("_", " ")) for name in names]
    named = axes.count("x") == axes.count("y") == 1
    if width < 3 or (width > 3 and not named):
        raise InputError(
            f"The file is a list with {width} number(s) to a line, not a grid. A list needs the "
            "columns x, y and angle: just those three, or under a header that names them."
        )
    x, y = (axes.index("x"), axes.index("y")) if named else (0, 1)
    others = [column for column in range(width) if column not in (x, y)]
    if variable is not None:
        checks.one_of("variable", str(variable).lower(), [names[column] for column in others])
        others = [names.index(variable.lower())]
    likely = others if len(others) == 1 else [k for k in others if ANGLE.search(names[k])]
    if len(likely) != 1:
        raise question("Which column has the angles?", [("variable", header[k]) for k in others])
    name = names[likely[0]]
    unit = "degrees" if re.search(r"\bdeg|_deg|°", name) else None
    unit = "radians" if re.search(r"\brad|_rad", name) else unit
    named_units = (units.split(names[k])[1] for k in (x, y))
    own = [found.scale for found in named_units if found and found.kind == "length"]
    along_y = values[:, y] * (own[1] / own[0] if len(own) == 2 else 1)
    table = from_points(values[:, x], along_y, values[:, likely[0]], unit)
    return table._replace(label_mm=own[0] if own else None)


def from_points(x: Reals, y: Reals, angles: Reals, unit: str | None = None) -> Table:
    """The grid of points in any order. Its rows follow y, so that an image's can be turned over."""
    placed = np.isfinite(x + y)
    x, y, angles = x[placed], y[placed], angles[placed]
    (across, column), (down, row) = (np.unique(v, return_inverse=True) for v in (x, y))
    if min(len(across), len(down)) < SIDES[0]:
        raise InputError(
            f"The list has {len(across)} value(s) of x and {len(down)} of y, so it is not a grid. "
            f"It needs at least {SIDES[0]} of each."
        )
    if len(across) * len(down) > 4 * len(x) or max(len(across), len(down)) > SIDES[1]:
        return _scattered(np.stack([y, x], 1), angles, unit)
    values = np.full((len(down), len(across)), np.nan)
    values[row, column] = angles
    if (clash := np.isfinite(angles) & (values[row, column] != angles)).any():
        at = clash.argmax()
        raise InputError(f"The list has two different angles at (x, y) = ({x[at]:g}, {y[at]:g}).")
    return Table(values, "y", down, across, unit=unit)


def _scattered(places: Reals, angles: Reals, unit: str | None) -> Table:
    """Interpolated on a lattice of about as many points, and NaN far from any."""

    places, angles = places[np.isfinite(angles)], angles[np.isfinite(angles)]
    if not 100 <= len(places) <= MOST_SCATTERED:
        raise InputError(
            f"A list of points that lie on no lattice may have 100 to {MOST_SCATTERED:,} angles; "
            f"this one has {len(places):,}."
        )
    spans = np.ptp(places, axis=0)
    step = max(math.sqrt(spans.prod() / len(places)), spans.max() / SIDES[1])
    down, across = (evenly(axis.min(), axis.max(), step) for axis in places.T)
    lattice = np.stack(np.meshgrid(down, across, indexing="ij"), -1)
    distance, nearest = scipy.spatial.KDTree(places).query(lattice)
    near = distance < 2 * step

    def interpolated(unit: str) -> Reals:
        try:
            doubled = scipy.interpolate.griddata(
                places, np.exp(2j * angle_units.in_radians(angles, unit)), lattice
            )
        except scipy.spatial.QhullError:
            raise InputError("The points of the list lie on one line.") from None
        return np.where(near, np.angle(doubled) / 2, np.nan)

    notes = ("The points lie on no lattice, so they were interpolated on one.",)
    nearest_values = np.where(near, angles[nearest], np.nan)
    return Table(nearest_values, "y", down, across, None, unit, interpolated, notes=notes)
