"""Soft light, found here for each picture, since a shadow map is slow with no graphics card."""

import functools

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.space.surface import Mesh
from ridge_explorer.space.vectors import unit

LAMP = unit(np.array([0.16, -0.52, 0.84]))  # the direction toward it
TABLE_RADIUS = 1.2
RINGS, SPOKES = 13, 64  # of the table's mesh
CELLS = 64  # along each side of the grid that the shadow falls on
SAMPLES = 4000
BLURS = (0.05, 0.13)  # of the shadow of what is near the table, and of what is far above it
NEAR = 0.3  # the height at which one gives way to the other
PATCHES = 48  # round a fan, for the light that it takes from itself


@functools.cache
def table_points() -> Reals:
    """The corners of the table's mesh, from the centre outward, (RINGS, SPOKES, 2)."""
    angle = 2 * np.pi * np.arange(SPOKES) / SPOKES
    radius = TABLE_RADIUS * np.linspace(0, 1, RINGS) ** 0.7
    return np.asarray(radius[:, None, None] * np.stack([np.cos(angle), np.sin(angle)], 1))


def cover(mesh: Mesh) -> Reals:
    """How many layers of a mesh hide the lamp from each cell, for each blur, (2, CELLS, CELLS)."""
    vertices, faces = mesh
    height = np.maximum(vertices[:, 2:], 0)
    cast = np.c_[vertices[:, :2] - height * LAMP[:2] / LAMP[2], height]
    a = cast[faces[:, 0]]
    b, c = cast[faces[:, 1]] - a, cast[faces[:, 2]] - a
    areas = np.cumsum(np.abs(b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0])) / 2
    shares, toward_b, toward_c = _samples()
    face = np.minimum(np.searchsorted(areas, shares * areas[-1]), len(faces) - 1)
    points = a[face] + toward_b * b[face] + toward_c * c[face]
    x, y = np.clip(np.rint(_in_cells(points[:, :2])), 0, CELLS - 1).astype(int).T
    near, each = np.exp(-points[:, 2] / NEAR), areas[-1] / SAMPLES / _cell() ** 2
    counts = [np.bincount(x * CELLS + y, each * w, CELLS**2) for w in (near, 1 - near)]
    return np.reshape(counts, (2, CELLS, CELLS))


def shadow(covered: Reals) -> Reals:
    """The darkness from 0 to 1 at each of the `table_points`, (RINGS, SPOKES), from a `cover`."""
    blurs, corners, weights = _filters()
    near, far = blurs @ covered @ blurs
    darkness = 1 - np.exp(-1.6 * near - 0.9 * far)
    return np.asarray((darkness.ravel()[corners] * weights).sum(0))


def openness(tips: Reals, normals: Reals) -> Reals:
    """The share of the sky that a fan leaves to the inner part of each ridge, (2 faces, n)."""
    n = len(tips)
    some = np.arange(min(n, PATCHES)) * n // min(n, PATCHES)
    rays, facing = tips[some], normals[some]
    area = np.linalg.norm(rays - np.roll(rays, 1, 0), axis=1) * np.linalg.norm(rays, axis=1)
    # A form factor from a point to a patch. Each plane holds the apex, so a radius only scales it.
    above, square = facing @ rays.T, (rays**2).sum(1)
    here, there = 0.4, np.array([0.2, 0.5, 0.83])[:, None, None]
    apart = here**2 * square[:, None] + there**2 * square - 2 * here * there * (rays @ rays.T)
    factor = (here * there**2 / (3 * np.pi * (apart + 0.015) ** 2)).sum(0) * area * np.abs(above.T)
    hidden = np.array([(factor * np.maximum(side * above, 0)).sum(1) for side in (1, -1)])
    return np.array([np.interp(np.arange(n), some, x, period=n) for x in np.exp(-1.3 * hidden)])


def _cell() -> float:
    return 2.4 * TABLE_RADIUS / (CELLS - 1)  # what falls beyond the table heaps up out of reach


def _in_cells(points: Reals) -> Reals:
    return points / _cell() + (CELLS - 1) / 2


@functools.cache
def _samples() -> tuple[Reals, Reals, Reals]:
    """Evenly spread shares of a mesh's area, and for each a point of a triangle."""
    k = np.arange(SAMPLES)[:, None] + 0.5
    out, along = np.sqrt(k * 0.6180339887 % 1), k * 0.4142135624 % 1
    return k.ravel() / SAMPLES, out * along, out * (1 - along)


@functools.cache
def _filters() -> tuple[Reals, Indices, Reals]:
    """A Gaussian matrix for each blur, and the four cells round each table point with weights."""
    apart = _cell() * (np.arange(CELLS)[:, None] - np.arange(CELLS))
    widths = np.array(BLURS)[:, None, None]
    blurs = np.exp(-((apart / widths) ** 2) / 2) * _cell() / (widths * np.sqrt(2 * np.pi))
    whole, part = np.divmod(_in_cells(table_points()), 1)
    steps = np.array([(0, 0), (0, 1), (1, 0), (1, 1)])[:, None, None]
    return blurs, (whole + steps).astype(int) @ [CELLS, 1], np.abs(1 - steps - part).prod(-1)
