"""Laying a grid that has a size in mm on a film's outline, at that size."""

import functools
from dataclasses import replace

import numpy as np
import scipy
import shapely

from ridge_explorer import wording
from ridge_explorer.arrays import Plane, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.reading.drawings import Outline
from ridge_explorer.reading.notes import Doubt
from ridge_explorer.reading.questions import question
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.grids.grid import Grid, Lattice
from ridge_explorer.sheet.patterns.field import DirectorField, field_of_grid
from ridge_explorer.sheet.patterns.pattern import Pattern, grid_of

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


def registered(drawing: Outline, pattern: Pattern | None) -> Outline:
    """A DXF's outline back in its own coordinates, if a grid's labels are plainly in those too.

    That is so if the samples cover it there, and centring both would give it other samples.
    """
    grid = grid_of(pattern)
    if not (grid and grid.in_mm and any(drawing.origin_mm)):
        return drawing
    own = shapely.transform(drawing.polygon_mm, lambda points: points + drawing.origin_mm)
    shift = _shift(grid, drawing.polygon_mm)
    alike = shift is not None and abs(shift + complex(*drawing.origin_mm)) < grid.in_mm.spacing / 2
    if alike or not _covers(grid, own, 0j):
        return drawing
    return Outline(own, (*drawing.notes, "Its own origin is kept, as that of the grid's labels."))


def notes(pattern: Pattern, polygon_mm: shapely.Polygon, radius_mm: float) -> list[str]:
    """How far a grid that lies on a film was moved from where its labels say."""
    if not (grid := grid_of(pattern)) or grid.in_mm is None:
        return []
    shift = grid.points[0, 0] * radius_mm - grid.in_mm.first
    if abs(shift) <= grid.in_mm.spacing:
        return []
    moved = f"The grid is moved by ({shift.real:.4g}, {shift.imag:.4g}) mm, onto the film's middle."
    low, high = _bounds(grid)
    sides = sides_of(polygon_mm.bounds)
    spare = np.array([(high - low).real, (high - low).imag]) - sides
    if spare.max() <= 2 * REACH * grid.in_mm.spacing:
        return [moved]
    keep = wording.choice("keep_origin", True)
    return [Doubt(f"{moved} It could lie elsewhere. To keep a drawing's coordinates, give {keep}.")]


def _check_labels(grid: Grid, radius_mm: float) -> None:
    """Ask for the grid's size if its labels have no unit, and disagree with the specimen's."""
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
    low, high = _bounds(grid)
    middle, sides = (low + high) / 2, high - low
    shift: complex | None
    if outline is None or outline == "mask":  # the labels' origin is kept if it is well inside
        inside = abs(middle.real) < 0.4 * sides.real and abs(middle.imag) < 0.4 * sides.imag
        shift = 0j if inside else -middle
    else:
        disk = shapely.Point(0, 0).buffer(radius_mm)
        shift = _shift(grid, area := outline if isinstance(outline, shapely.Polygon) else disk)
    if shift is None:
        sizes = (*sides_of(area.bounds), sides.real, sides.imag)
        own, span = (" × ".join(wording.number(x, 4) for x in sizes[k : k + 2]) for k in (0, 2))
        raise InputError(
            f"The outline is {own} mm, and the grid's samples do not cover it: they span {span} "
            f"mm. Check {wording.name('rows')}, or use {wording.choice('outline', 'mask')}."
        )
    wanted = Lattice((grid.in_mm.first + shift) / radius_mm, grid.in_mm.spacing / radius_mm)
    corners = wanted.places(grid.angles.shape)[[0, -1], [0, -1]]
    if np.abs(corners - grid.points[[0, -1], [0, -1]]).max() < 1e-9:
        return None
    return _field(grid, wanted)


@functools.lru_cache(maxsize=4)
def _field(grid: Grid, in_radii: Lattice) -> DirectorField:
    """The grid's field on a lattice. It is cached so that equal films share their meshes."""
    return field_of_grid(replace(grid, in_radii=in_radii), 1.0)


def _sample_points(grid: Grid) -> Plane:
    """x + iy in mm of the samples that are on the sheet."""
    assert grid.in_mm
    return grid.in_mm.places(grid.angles.shape)[grid.known]


@functools.lru_cache(maxsize=2)  # the app asks for the notes at each refresh
def _bounds(grid: Grid) -> tuple[complex, complex]:
    """The lower left and upper right corners, x + iy in mm, of the samples on the sheet."""
    places = _sample_points(grid)
    low, high = (complex(end(places.real), end(places.imag)) for end in (np.min, np.max))
    return low, high


def _shift(grid: Grid, area: shapely.Polygon) -> complex | None:
    """What to add to the samples' places so that they cover an area: 0, or what centres them."""
    left, bottom, right, top = area.bounds
    centring = (complex(left + right, bottom + top) - sum(_bounds(grid))) / 2
    return next((shift for shift in (0j, centring) if _covers(grid, area, shift)), None)


def _covers(grid: Grid, area: shapely.Polygon, shift: complex) -> bool:

    assert grid.in_mm
    places, rim = _sample_points(grid) + shift, area.exterior.segmentize(area.length / 500)
    distances = scipy.spatial.KDTree(np.c_[places.real, places.imag]).query(
        shapely.get_coordinates(rim)
    )[0]
    return bool(distances.max() <= REACH * grid.in_mm.spacing)
