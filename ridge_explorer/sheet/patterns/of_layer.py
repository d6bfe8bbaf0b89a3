"""The director of a layer, from any of the ways in which it can be given, as a film reads it."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import Plane, Reals, sides_of
from ridge_explorer.sheet import raster
from ridge_explorer.sheet.directors.combed import Combed, added_angle
from ridge_explorer.sheet.directors.director import Director
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.directors.seams import seams_of
from ridge_explorer.sheet.patterns import true_size
from ridge_explorer.sheet.patterns.extension import Extension, extension_of
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.raster import Bounds, Raster

STEP = 1e-7  # radii, for a difference


def director_on(given: Any, region: shapely.Polygon, radius_mm: float) -> Extension:
    """A layer's director on an outline, which is in units of `radius_mm`."""
    if isinstance(given, Combed):
        return _Combed(director_on(given.base, region, radius_mm), given, radius_mm)
    if isinstance(given, Pattern):
        outline_mm = shapely.transform(region, lambda points: points * radius_mm)
        return extension_of(true_size.laid_on(given, outline_mm, radius_mm), region)
    if isinstance(given, Extension):
        return given
    if isinstance(given, Raster):
        doubled = Raster(np.cos(2 * given.values)), Raster(np.sin(2 * given.values))
        return _Picture(*doubled, region.bounds)
    x, y = radius_mm * np.moveaxis(raster.lattice(region.bounds, (9, 9)), -1, 0)
    if isinstance(given, str):
        _check_radians(Director(Formula(given), ()).values(x + 1j * y))
        return _Typed(Formula(given), radius_mm)
    if callable(given):
        _check_radians(raster.called("director", given, x, y))
        return _Called(given, radius_mm)
    return _Even(given)


def _check_radians(angles: Reals) -> None:
    """Large angles that are all whole multiples of 5 are degrees."""
    known = angles[np.isfinite(angles)]
    if known.any() and not (known % 5).any() and np.abs(known).max() > 5:
        allowed = 'in radians. In a formula write "90 deg", and in a function np.radians(90)'
        checks.refuse("director", known[np.abs(known).argmax()], allowed)


@dataclass(frozen=True)
class Turned:
    """A director to which one `angle` is added everywhere."""

    base: Extension
    angle: float

    @property
    def finest(self) -> float:
        """That of the base."""
        return self.base.finest

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        """The unit director, and the gradient of its angle."""
        director, gradient = self.base.at(points)
        return director * np.exp(1j * self.angle), gradient

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        """Those of the base."""
        return self.base.seams(region)


@dataclass(frozen=True)
class _Combed:
    base: Extension
    marks: Combed
    radius_mm: float

    @property
    def finest(self) -> float:
        return 0.0 if self.marks.defects else self.base.finest

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        director, gradient = self.base.at(points)
        angle, change = added_angle(self.marks, points * self.radius_mm)
        return director * np.exp(1j * angle), gradient + change * self.radius_mm

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return self.base.seams(region)


@dataclass(frozen=True)
class _Even:
    angle: float
    finest = 0.0

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        return np.full(points.shape, np.exp(1j * self.angle)), np.zeros(points.shape, complex)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return []


@dataclass(frozen=True)
class _Typed:
    formula: Formula
    radius_mm: float
    finest = 0.0

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        director, gradient = Director(self.formula, ()).at(points * self.radius_mm)
        return director, gradient * self.radius_mm

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return seams_of(self.at, region)


@dataclass(frozen=True)
class _Called:
    function: Callable[..., Any]
    radius_mm: float
    finest = 0.0

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        def angle(places: Plane) -> Reals:
            in_mm = places * self.radius_mm
            return raster.called("director", self.function, in_mm.real, in_mm.imag)

        return _with_gradient(angle, points)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return seams_of(self.at, region)


@dataclass(frozen=True)
class _Picture:
    """The cosine and the sine of twice the angle, which do not wrap."""

    cosine: Raster
    sine: Raster
    bounds: Bounds

    @property
    def finest(self) -> float:
        sides = sides_of(self.bounds)
        return float((sides / np.maximum(self.sine.values.shape[::-1], 16)).min())

    def at(self, points: Plane) -> tuple[Plane, Plane]:
        def angle(places: Plane) -> Reals:
            pairs = np.stack([places.real, places.imag], -1)
            return np.arctan2(*(x.at(pairs, self.bounds) for x in (self.sine, self.cosine))) / 2

        return _with_gradient(angle, points)

    def seams(self, region: shapely.Polygon) -> list[Reals]:
        return []


def _with_gradient(angle: Callable[[Plane], Reals], points: Plane) -> tuple[Plane, Plane]:
    """The director and ∇ψ. Of two one-sided differences the smaller is not across a seam."""
    steps = STEP * np.array([0, 1, -1, 1j, -1j]).reshape(-1, *[1] * points.ndim)
    angles = angle(points + steps)
    angles = np.where(np.isfinite(angles), angles, np.nan)
    turns = (angles[1:] - angles[0] + np.pi / 2) % np.pi - np.pi / 2
    x, y = (np.where(np.abs(a) < np.abs(b), a, -b) / STEP for a, b in (turns[:2], turns[2:]))
    return np.exp(1j * angles[0]), x + 1j * y
