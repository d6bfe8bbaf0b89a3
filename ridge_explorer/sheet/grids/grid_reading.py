"""From a table of numbers as a laboratory keeps it to a `Grid`: axes, background and unit."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import units
from ridge_explorer.reading.grids import ROWS, angle_units
from ridge_explorer.reading.grids.table import SIDES, Table, are_counts, evenly, falls, is_even
from ridge_explorer.sheet.grids.grid import Grid, Lattice, Source

FINEST = 1024  # samples to a side; a finer grid is thinned
FEWEST = 100  # samples on the sheet
HUGE = 1e6  # an instrument's mark for "no value"
FEW_LEVELS = 8  # a pattern of no more angles is made of uniform patches


def read(
    angles: Table | ArrayLike,
    mask: Table | ArrayLike | None,
    unit: str | None,
    rows: str | None,
    length_unit: str | None = None,
    pitch_mm: float | None = None,
) -> Grid:
    """A checked grid in radians, with x along its rows and both coordinates rising."""
    table = _checked("angles", angles)
    mask = table.mask if mask is None else mask
    inside = None if mask is None else _checked("mask", mask)
    if inside is not None:
        table, inside = _match_shapes(table, inside)
    chosen = checks.one_of("rows", rows, ROWS) if rows is not None else table.rows or "x"
    unit = table.unit if unit is None else unit
    if table.interpolated:
        unit = unit or angle_units.unit_of(table.values)
        radians = table.interpolated(unit)
        table = table._replace(values=radians * angle_units.HALF_TURNS[unit] / np.pi)
    values, x, y = _oriented(table, chosen)
    notes = list(table.notes)
    if table.axis and table.axis != chosen[-1]:
        notes.append(
            f"The labels say that the rows follow {table.axis}, but they are read as told."
        )
    if inside is not None:
        values = np.where(_oriented_mask(inside, table, chosen) > 0, values, np.nan)
    every = math.ceil(max(values.shape) / FINEST)
    values = np.where(np.abs(values) <= HUGE, values, np.nan)[::every, ::every]
    x, y = (None if labels is None else labels[::every] for labels in (x, y))

    blank = _background_value(values) if mask is None else None
    measured = values if blank is None else _without_background(values, blank)
    if (count := np.isfinite(measured).sum()) < FEWEST:
        raise InputError(
            f"The grid must have at least {FEWEST} angles on the sheet; it has {count}."
        )
    unit = angle_units.unit_of(measured) if unit is None else unit
    radians = angle_units.in_radians(values, unit)
    if blank is not None:
        radians[_background(radians, values == blank)] = np.nan
        notes.append(f"The value {blank:g} round the edge is taken for background, not for sheet.")
    if x is not None and y is not None and not _is_square_lattice(x, y):
        radians, x, y = _on_square_lattice(radians, x, y)
        notes.append("The samples are not evenly spaced in x and y, so they were interpolated.")
    labelled = _lattice(x, y, radians.shape)
    in_mm = _true_lattice(table, labelled, radians.shape, every, length_unit, pitch_mm)
    counts = all(are_counts(own) for own in (table.down, table.across) if own is not None)
    span = None if in_mm or counts or not labelled else labelled.spacing * (len(radians) - 1)
    assumed = rows is None and table.rows is None
    return Grid(radians, Source(table.name, chosen, assumed, unit, tuple(notes), span), in_mm)


def _lattice(x: Reals | None, y: Reals | None, shape: tuple[int, ...]) -> Lattice | None:
    """Where the labels x and y put the samples, in their own unit. An axis with none is centred."""
    if (known := y if x is None else x) is None:
        return None
    step = float(np.ptp(known)) / (len(known) - 1)
    first = (
        -step * (n - 1) / 2 if own is None else own[0] for own, n in zip((x, y), shape, strict=True)
    )
    return Lattice(complex(*first), step)


def _true_lattice(
    table: Table,
    labelled: Lattice | None,
    shape: tuple[int, ...],
    every: int,
    length_unit: str | None,
    pitch_mm: float | None,
) -> Lattice | None:
    """The lattice in mm, from the arguments or else the file, with one sample in `every` kept."""
    checks.not_both(length_unit=length_unit, pitch_mm=pitch_mm)
    if length_unit is not None and not labelled:
        raise InputError(
            f"The grid has no labels to give a unit to. Use {wording.name('pitch_mm')}."
        )
    size = table.label_mm if length_unit is None else units.length("length_unit", length_unit).scale
    if pitch_mm is None and labelled and size:
        return Lattice(size * labelled.first, size * labelled.spacing)
    if (pitch := table.pitch_mm if pitch_mm is None else pitch_mm) is None:
        return None
    step = every * checks.real("pitch_mm", pitch, 1e-7, 1e4)
    return Lattice(-step * complex(shape[0] - 1, shape[1] - 1) / 2, step)


def _match_shapes(angles: Table, mask: Table) -> tuple[Table, Table]:
    """A grid and its mask have one shape, which settles what is a margin and what is a label."""

    def readings(table: Table) -> list[Table]:
        bare = table._replace(down=None, across=None)
        whole = table.values if table.unlabelled is None else table.unlabelled
        padded = np.pad(whole, table.margins, constant_values=np.nan)
        return [table, bare._replace(values=whole), bare._replace(values=padded)]

    pairs = ((x, y) for x in readings(angles) for y in readings(mask))
    turned = angles.rows and mask.rows and (angles.rows == "x") != (mask.rows == "x")
    alike = (x for x in pairs if x[0].values.shape == x[1].values.shape and not turned)
    return next(alike, (angles, mask))


def stored(radians: Reals, name: str, in_mm: Lattice | None, in_radii: Lattice | None) -> Grid:
    """The grid of a saved shape. Its unit and its axes were settled when it was first read."""
    angles = _checked("angles", radians).values
    if (count := np.isfinite(angles).sum()) < FEWEST or max(angles.shape) > FINEST:
        raise InputError(f"a grid of the shape {angles.shape} has {count} angles")
    return Grid(angles, Source(name, unit=""), in_mm, in_radii)


def _checked(name: str, given: Table | ArrayLike) -> Table:
    allowed = f"a grid of real numbers with {SIDES[0]} to {SIDES[1]} rows and columns"
    values = given.values if isinstance(given, Table) else checks.concrete(name, given)
    try:
        array: Reals = np.ma.asarray(values)
    except ValueError:
        checks.refuse(name, values, allowed)
    if array.dtype.kind not in "biuf":
        checks.refuse(name, f"values of type {array.dtype}", allowed)
    if array.ndim != 2 or not SIDES[0] <= min(array.shape) <= max(array.shape) <= SIDES[1]:
        checks.refuse(name, array.shape, allowed)
    plain = np.ma.filled(array.astype(float), np.nan)
    return given._replace(values=plain) if isinstance(given, Table) else Table(plain)


def _oriented(table: Table, rows: str) -> tuple[Reals, Reals | None, Reals | None]:
    """The values with x down and y across, and those two coordinates, all rising."""
    values = table.values[::-1] if rows == "-y" or falls(table.down) else table.values
    values = values[:, ::-1] if falls(table.across) else values
    down, across = (None if x is None else np.sort(x) for x in (table.down, table.across))
    if down is not None and rows == "-y" and not falls(table.down):
        down = -down[::-1]
    return (values, down, across) if rows == "x" else (values.T, across, down)


def _oriented_mask(mask: Table, angles: Table, rows: str) -> Reals:
    """A mask lies as the angles do, unless both have labels of their own."""
    own = mask.rows is not None and angles.rows is not None and mask.rows != angles.rows
    like = mask if own else angles._replace(values=mask.values)
    inside = _oriented(like, mask.rows or rows if own else rows)[0]
    if inside.shape != _oriented(angles, rows)[0].shape:
        allowed = f"a grid of the angles' shape, {angles.values.shape}"
        checks.refuse("mask", mask.values.shape, allowed)
    return inside


def _background_value(values: Reals) -> float | None:
    """The value that fills the corners, if the sheet stands out from it with a sharp edge."""

    corners = values[[0, 0, -1, -1], [0, -1, 0, -1]]
    blank = values == corners[0]
    if not (corners == corners[0]).all() or not (sheet := ~blank & np.isfinite(values)).any():
        return None
    steps = np.abs(np.diff(np.where(sheet, values, np.nan), axis=0))
    edge = np.abs(values[sheet & scipy.ndimage.binary_dilation(blank)] - corners[0])
    if not edge.size or not np.isfinite(steps).any():
        return None
    # A field that fades to one angle has no such edge, and wedges of that angle reach inward.
    levels = np.unique(values[sheet])
    if len(levels) <= FEW_LEVELS:
        apart = (blank & _enclosed(sheet)).sum() < 0.05 * sheet.sum()
    else:
        apart = np.median(edge) > 3 * max(np.nanmedian(steps), np.diff(levels).min())
    return float(corners[0]) if apart else None


def _enclosed(sheet: Flags) -> Flags:
    """The cells that have sheet on both sides, along their row or along their column."""
    counts = [np.cumsum(sheet, axis) for axis in (0, 1)]
    down, across = counts[0] < counts[0][-1:], counts[1] < counts[1][:, -1:]
    return np.asarray(sheet | (down & (counts[0] > 0)) | (across & (counts[1] > 0)))


def _without_background(values: Reals, blank: float) -> Reals:
    """The values with NaN for the `blank` one, unless that may be an angle within the sheet."""
    sheet = (values != blank) & np.isfinite(values)
    low, high = values[sheet].min(), values[sheet].max()
    plausible = abs(blank - (low + high) / 2) < 0.6 * (high - low)
    return np.where(_enclosed(sheet) if plausible else sheet, values, np.nan)


def _background(radians: Reals, blank: Flags) -> Flags:
    """The `blank` cells, but for those within the sheet where that value is the true angle."""

    sheet = ~blank & np.isfinite(radians)
    distance, nearest = scipy.ndimage.distance_transform_edt(~sheet, return_indices=True)
    fits = np.abs(angle_units.wrapped(radians[tuple(nearest)] - radians)) < 0.15
    return np.asarray(blank & ~(fits & _enclosed(sheet) & (distance < 0.03 * len(sheet) + 1)))


def _is_square_lattice(x: Reals, y: Reals) -> bool:
    steps = [np.ptp(axis) / (len(axis) - 1) for axis in (x, y)]
    return is_even(x) and is_even(y) and math.isclose(*steps, rel_tol=0.005)


def _on_square_lattice(radians: Reals, x: Reals, y: Reals) -> tuple[Reals, Reals, Reals]:
    """With its new x and y. It is interpolated as e^{2iψ}, which does not wrap."""

    ratio = max(np.ptp(x), np.ptp(y)) / min(np.ptp(x), np.ptp(y))
    if ratio > 20:
        raise InputError(
            f"The coordinates span {wording.number(np.ptp(x), 3)} in x and "
            f"{wording.number(np.ptp(y), 3)} in y. Give both in one unit."
        )
    step = max(math.sqrt(np.ptp(x) * np.ptp(y) / radians.size), max(np.ptp(x), np.ptp(y)) / FINEST)
    axes = [evenly(axis.min(), axis.max(), step) for axis in (x, y)]
    interpolant = scipy.interpolate.RegularGridInterpolator(
        (x, y), np.exp(2j * radians), bounds_error=False
    )
    return np.angle(interpolant(tuple(np.meshgrid(*axes, indexing="ij")))) / 2, axes[0], axes[1]
