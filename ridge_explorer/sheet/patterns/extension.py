"""A pattern's director, extended from the unit disk to a film's outline, without its stretch."""

import functools
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import previews
from ridge_explorer.sheet.directors.director import Angle, Director, Plane
from ridge_explorer.sheet.directors.seams import seams_of
from ridge_explorer.sheet.grids import grid_quality
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern


@runtime_checkable
class Extension(Protocol):
    """A director at points x + iy in specimen radii. Equal extensions are the same pattern."""

    @property
    def finest(self) -> float:
        """The shortest length, in radii, that the director resolves; 0 for a formula."""

    def __hash__(self) -> int: ...

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        """The unit director m, and the gradient ∇ψ of its angle, both as complex numbers."""

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        """The polylines, (k, 2), within the `region` across which the director jumps."""


@dataclass(frozen=True)
class _Spiral:
    alpha: float
    finest = 0.0

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        inverse = points / (np.abs(points) ** 2 + 1e-300)
        return np.exp(1j * (np.angle(points) + self.alpha)), 1j * inverse

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return []


@dataclass(frozen=True)
class _Function:
    angle: Angle
    finest = 0.0

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        return Director(self.angle, ()).at(points)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return seams_of(self.at, region)


@dataclass(frozen=True)
class _Samples:
    """A grid, interpolated bilinearly in m², which does not wrap, and continued off its mask."""

    grid: Grid

    @property
    def finest(self) -> float:
        return 3 * self.grid.spacing

    @functools.cached_property
    def _tables(self) -> tuple[Plane, Plane]:

        grid = self.grid
        doubled = np.exp(2j * grid.angles[tuple(grid.nearest_known())])
        smooth = scipy.ndimage.gaussian_filter(doubled, max(1, 0.01 / grid.spacing), mode="nearest")
        x, y = ((x / (smooth + 1e-300)).imag / 2 for x in np.gradient(smooth, grid.spacing))
        return doubled, x + 1j * y

    def at(self, points: Plane) -> tuple[Plane, Plane]:

        index = (points - self.grid.points[0, 0]) / self.grid.spacing
        doubled, gradient = (
            scipy.ndimage.map_coordinates(table, [index.real, index.imag], order=1, mode="nearest")
            for table in self._tables
        )
        return np.exp(0.5j * np.angle(doubled)), gradient

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return []


_samples = functools.lru_cache(maxsize=2)(_Samples)


def extension_of(pattern: Pattern, region: shapely.Polygon) -> Extension:
    """The pattern's director on a `region`. A grid gives its smooth fit, or else its samples.

    Raises:
        InputError: if the `region` reaches beyond a grid.
    """
    if isinstance(pattern, Hedgehog):
        return _Spiral(pattern.alpha)
    if not isinstance(fit := pattern.angle, Fit):
        return fit if isinstance(fit, Extension) else _Function(fit)
    grid, edge = fit.grid, shapely.get_coordinates(region.segmentize(0.05)) @ [1, 1j]
    if not grid_quality.fault(fit) and np.abs(edge).max() <= 1 + grid.spacing:
        return _Function(fit)

    known = scipy.spatial.KDTree(grid.points[grid.known][:, None].view(float))
    rim = shapely.get_coordinates(region.exterior.segmentize(0.05))
    if (distances := known.query(rim)[0]).max() > 2.5 * grid.spacing:
        x, y = rim[distances.argmax()]
        raise InputError(
            f"The outline reaches to (x, y) = ({x:.3g}, {y:.3g}) radii, where the grid has no "
            'samples. Use a smaller one, or the outline "mask".'
        )
    return _samples(grid)


def director_strokes(director: Extension, region: shapely.Geometry) -> Reals:
    """Short lines along the director all over a region, (k, 2, 2), for a small picture."""
    left, bottom, right, top = region.bounds
    step = max(right - left, 1.5 * (top - bottom)) / 22
    x, y = np.mgrid[left + step / 2 : right : step, bottom + step / 2 : top : step]
    points = (x + 1j * y)[shapely.contains_xy(region, x, y)]
    angles = np.angle(director.at(points)[0])
    return previews.director(points[np.isfinite(angles)], angles[np.isfinite(angles)], step)
