"""The folded fan as a surface: meshes for the exports, and the points that lie on it."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.results.folded import FoldedFan
from ridge_explorer.sheet.patterns.blueprint import director_lines
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import (
    area_stretch,
    developed,
    director_at,
    outline_of,
    pattern,
    proto_ridge_lines,
)
from ridge_explorer.sheet.specimen import Specimen, core_of
from ridge_explorer.solving.shapes import FlatSheet, thickness_mm
from ridge_explorer.space.surface import Surface
from ridge_explorer.space.vectors import unit

RINGS = 8  # of cells that carry fields, since a director may turn along a ridge
APART = 1e-4  # of a ridge's length
NUDGE = 1e-5  # disk radii


def with_hole(shape: FoldedFan, specimen: Specimen) -> Surface:
    """The sectors outside the core, since no plate of any thickness comes to a point."""
    from scipy.spatial import KDTree  # slow to import

    core = core_of(specimen, shape.sheet)
    # Nearer to the apex than `least`, the mitred joints of a sector would cross on its hollow side.
    setback = thickness_mm(shape, specimen) / specimen.radius_mm / 2 * np.tan(shape.folds / 2)
    width = 2 * math.tan(shape._fan.sector_angle / 2)
    least = 1.05 * np.abs(setback + np.roll(setback, 1)).max() / width
    inner = max(core * math.sqrt(area_stretch(shape.sheet)) / math.sqrt(shape.mu), least)
    if inner > 0.95 * shape.lengths.min():
        raise InputError(
            f"No solid fits this shape: with a thickness of {specimen.thickness_mm:g} mm and a "
            f"core of {core * specimen.radius_mm:g} mm, its hole would take in the rim. Make "
            "either smaller."
        )
    # Where two fingers meet, their ridges coincide. Readers join equal vertices, which would
    # leave edges with four faces, so one of the two ridges is made a hair shorter.
    twins = KDTree(shape.ridges).query_pairs(APART / 10, output_type="ndarray")
    rays = shape.ridges * (1 - APART * np.bincount(twins[:, 1], minlength=shape.n))[:, None]
    points = np.concatenate([rays * inner, rays * shape.lengths[:, None]])
    rings = np.arange(len(points)).reshape(2, -1)
    return Surface(points, np.zeros((0, 3), np.intp), quadrilaterals=_between(rings))


def with_fields(shape: FoldedFan) -> Surface:
    """Point 0 is the apex. The other points, and the cells, run round one ring after another."""
    n, levels = shape.n, np.arange(1, RINGS + 1)[:, None, None] / RINGS
    return Surface(
        points=np.concatenate([np.zeros((1, 3)), (levels * shape._tips).reshape(-1, 3)]),
        triangles=shape._surface().triangles,
        point_fields={"fold": np.append(0, np.tile(shape.folds, RINGS))},
        cell_fields={
            "director": _directors(shape).reshape(-1, 3),
            "sector": np.tile(np.arange(n), RINGS),
        },
        quadrilaterals=_between(1 + np.arange(RINGS * n).reshape(RINGS, n)),
    )


def _between(rings: Indices) -> Indices:
    """The quadrilaterals between rings of points, (rings, n), from the inside out."""
    ahead = np.roll(rings, -1, axis=1)
    return np.stack([rings[:-1], rings[1:], ahead[1:], ahead[:-1]], -1).reshape(-1, 4)


def _directors(shape: FoldedFan) -> Reals:
    """The deformed director at the middle of each cell, (RINGS, n, 3)."""
    sheet, normals = pattern(shape.sheet), kinematics.sector_normals(shape.ridges)
    if not isinstance(sheet, DirectorField):
        (along, across), outward = sheet.director_on_ridge, kinematics.sector_middles(shape.ridges)
        return np.tile(along * outward + across * np.cross(normals, outward), (RINGS, 1, 1))
    flat = _middles(sheet, shape.n)
    angle = director_at(sheet, flat)
    step = NUDGE * np.stack([np.cos(angle), np.sin(angle)], -1)
    before, after = placed(shape, np.stack([flat - step, flat + step]))
    return unit(np.cross(normals, np.cross(after - before, normals)))


def _middles(field: DirectorField, n: int) -> Reals:
    """The points of the flat disk that become the middles of the cells, (RINGS, n, 2)."""
    ridges, levels = field.proto_ridges(n), (np.arange(RINGS) + 0.5) / RINGS
    on_ridges = np.transpose(
        [
            np.interp(levels * distances[-1], distances, points @ [1, 1j])
            for distances, points in zip(ridges.distances, ridges.points, strict=True)
        ]
    )
    middles = (on_ridges + np.roll(on_ridges, -1, axis=1)) / 2
    return np.stack([middles.real, middles.imag], -1)


def placed(shape: FoldedFan, points: Reals) -> Reals:
    """Where points (..., 2) of the flat disk are in space, (..., 3)."""
    return on_cone(shape.ridges, shape._fan.sector_angle, *developed(shape.sheet, points))


def on_cone(ridges: Reals, sector_angle: float, distance: Reals, share: Reals) -> Reals:
    """The points at a `distance` from the apex and a `share` of the way round from ridge 0."""
    n = len(ridges)
    whole, part = np.divmod(np.asarray(share * n), 1)
    sector, part = whole.astype(int) % n, part[..., None]
    direction = np.sin((1 - part) * sector_angle) * ridges[sector]
    direction += np.sin(part * sector_angle) * ridges[(sector + 1) % n]
    return np.asarray(np.asarray(distance)[..., None] * direction / np.sin(sector_angle))


def to_rim(lengths: Reals, sector_angle: float, share: Reals) -> Reals:
    """From the apex to the triangles' straight rim, a `share` of the way round from ridge 0."""
    whole, part = np.divmod(np.asarray(share * len(lengths)), 1)
    a, b = (lengths.take(whole.astype(int) + k, mode="wrap") for k in (0, 1))
    inverse = np.sin((1 - part) * sector_angle) / a + np.sin(part * sector_angle) / b
    return np.asarray(np.sin(sector_angle) / inverse)


def flat_sheet(shape: FoldedFan, specimen: Specimen) -> FlatSheet:
    """The disk with the specimen's core. Off the disk the director is that of the nearest rim."""
    sheet, radius = pattern(shape.sheet), specimen.radius_mm
    core = core_of(specimen, sheet)
    outline = outline_of(sheet, core)

    def lines() -> dict[str, Sequence[Reals]]:
        ridges = list(proto_ridge_lines(sheet, shape.n))
        director = director_lines(replace(sheet, core=core))
        return {
            "proto-ridges": ridges[1:],
            "director": director,
            "reference-proto-ridge": ridges[:1],
            "outline": [],
        }

    return FlatSheet(
        bounds=(-1, -1, 1, 1),
        area_mm2=math.pi * radius**2 * (1 - core**2),
        label=f"R = {radius:g} mm, λ₁ = {sheet.lambda1:.6g}, μ = {shape.mu:.6g}",
        contains=outline.contains,
        director_at=lambda points: director_at(sheet, outline.within_rim(points)),
        lines=lines,
        circles=outline.circles,
    )
