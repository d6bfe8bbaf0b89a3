"""Laying a grid that has a size in mm on a film's outline, at that size."""

import functools
from dataclasses import replace

import numpy as np
import shapely

from ridge_explorer import wording
from ridge_explorer.checks import InputError
from ridge_explorer.reading.questions import question
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.field import DirectorField, field_of_grid
from ridge_explorer.sheet.grid import Grid, Lattice
from ridge_explorer.sheet.patterns import Pattern, grid_of

REACH = 2.5  # spacings; an outline may be this far from the nearest sample


def laid_on(pattern: Pattern, outline: regions.Outline | None, radius_mm: float) -> Pattern:
    """The pattern whose samples are where their labels say, in units of this specimen's radius.

    The labels' origin is the film's if the samples then cover its outline. Otherwise the middle
    of the samples is put on the middle of the outline. Any other pattern is returned as it is.

    Raises:
        InputError: if the samples are too few to cover the outline, or if their size is in doubt.
    """
    if not isinstance(pattern, DirectorField) or not (grid := grid_of(pattern)):
        return pattern
    if grid.in_mm is None:
        if isinstance(outline, shapely.Polygon):
            _check_labels(grid, radius_mm)
        return pattern
    if not (fitted := _fitted(grid, outline, radius_mm)):
        return pattern
    return replace(
        pattern, angle=fitted.angle, hub=fitted.hub, core=fitted.core, seams=fitted.seams
    )


def notes(grid: Grid, radius_mm: float) -> list[str]:
    """How far a grid that lies on a film was moved from where its labels say."""
    if grid.in_mm is None:
        return []
    shift = grid.points[0, 0] * radius_mm - grid.in_mm.first
    moved = f"It is moved by ({shift.real:.4g}, {shift.imag:.4g}) mm, onto the middle of the film."
    return [moved] if abs(shift) > grid.in_mm.spacing else []


def _check_labels(grid: Grid, radius_mm: float) -> None:
    """An outline in mm needs the grid's size, which labels with no unit may put in doubt."""
    span, scaled = grid.source.label_span, grid.spacing * radius_mm * (len(grid.angles) - 1)
    if span is not None and all(abs(x * span / scaled - 1) > 0.05 for x in (1, radius_mm)):
        raise question(
            f"The labels of {grid.source.name or 'the grid'} run over {span:.4g} along x, but have "
            f"no unit. Fitted to the specimen, that would be {scaled:.4g} mm.",
            [("length_unit", "mm"), ("pitch_mm", float(f"{grid.spacing * radius_mm:.6g}"))],
        )


@functools.lru_cache(maxsize=4)
def _fitted(grid: Grid, outline: regions.Outline | None, radius_mm: float) -> DirectorField | None:
    """The field of the grid in its right place, or None if it is there already."""
    assert grid.in_mm
    places = grid.in_mm.places(grid.angles.shape)[grid.known]
    shift = _shift(grid, places, outline, radius_mm)
    wanted = Lattice((grid.in_mm.first + shift) / radius_mm, grid.in_mm.spacing / radius_mm)
    corners = wanted.places(grid.angles.shape)[[0, -1], [0, -1]]
    if np.abs(corners - grid.points[[0, -1], [0, -1]]).max() < 1e-9:
        return None
    return _field(grid, wanted)


@functools.lru_cache(maxsize=4)
def _field(grid: Grid, in_radii: Lattice) -> DirectorField:
    """One object for one place, so that equal films share their meshes."""
    return field_of_grid(replace(grid, in_radii=in_radii), 1.0)


def _shift(
    grid: Grid,
    places: np.typing.NDArray[np.complex128],
    outline: regions.Outline | None,
    radius_mm: float,
) -> complex:
    """What is added to the samples' `places`, in mm."""
    from scipy.spatial import KDTree  # slow to import

    assert grid.in_mm
    low, high = (complex(f(places.real), f(places.imag)) for f in (np.min, np.max))
    middle, spacing = (low + high) / 2, grid.in_mm.spacing
    if outline is None or outline == "mask":  # the labels' origin is kept if it is well inside
        inside = (
            abs(middle.real) < 0.4 * (high - low).real
            and abs(middle.imag) < 0.4 * (high - low).imag
        )
        return 0j if inside else -middle
    area = (
        outline if isinstance(outline, shapely.Polygon) else shapely.Point(0, 0).buffer(radius_mm)
    )
    rim = shapely.get_coordinates(area.exterior.segmentize(area.length / 500))
    left, bottom, right, top = area.bounds
    samples = KDTree(np.c_[places.real, places.imag])
    for shift in (0j, complex(left + right, bottom + top) / 2 - middle):
        if samples.query(rim - (shift.real, shift.imag))[0].max() <= REACH * spacing:
            return shift
    sizes = (
        wording.number(x, 4)
        for x in (right - left, top - bottom, (high - low).real, (high - low).imag)
    )
    raise InputError(
        "The outline is {} × {} mm, and the grid's samples do not cover it: they span {} × {} mm. "
        "Check {}, or use {}.".format(
            *sizes, wording.name("rows"), wording.choice("outline", "mask")
        )
    )
