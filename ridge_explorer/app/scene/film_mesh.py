"""The arrays that draw a film, with its thickness, and the cone beside it. Plain NumPy."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np
import scipy
import shapely

from ridge_explorer.app.scene.buffers import vertex_normals
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.drawing import sketch
from ridge_explorer.drawing.colouring import COLOURINGS
from ridge_explorer.film.blueprint import blueprint_of
from ridge_explorer.film.definition import Film, region_of, stretched
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.film.rest_state import activated_thickness
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.sheet.patterns.blueprint import segments
from ridge_explorer.solving.shapes import surface_with_fields
from ridge_explorer.space.surface import Mesh, Surface

EDGE = "#6b5a34"
MATCHED = 48  # points of the rim, by which the cone is laid on the film


class Faces(NamedTuple):
    """The upper face, the lower face and the edge as one `mesh`, with a row for each vertex."""

    mesh: Mesh
    normals: Reals
    colours: Reals


def faces_of(shape: FilmSolution, colour: str) -> Faces:
    """The film as a solid. The `colour` is "face" or one of `COLOURINGS`."""
    point = iterate_of(shape)
    middle, facets = point.points, point.elements.lattice.facets
    normals = vertex_normals((middle, facets))
    offsets = activated_thickness(shape.film) / 2 * normals
    upper, lower, count = middle + offsets, middle - offsets, len(middle)
    a, b = _boundary(point.elements).T
    edge = np.stack([upper[a], lower[a], lower[b], upper[b]], 1)
    outward = np.cross(middle[b] - middle[a], normals[a])
    walls = 2 * count + 4 * np.arange(len(a))[:, None] + [0, 1, 2, 0, 2, 3]
    if colour in COLOURINGS:
        paints = [_painted(shape, colour)] * 2
    else:
        paints = [
            np.tile(sketch.rgb(x), (count, 1)) for x in (sketch.UPPER_FACE, sketch.LOWER_FACE)
        ]
    return Faces(
        (
            np.concatenate([upper, lower, edge.reshape(-1, 3)]),
            np.concatenate([facets, facets[:, ::-1] + count, walls.reshape(-1, 3)]),
        ),
        np.concatenate([normals, -normals, outward.repeat(4, 0)]),
        np.concatenate([*paints, np.tile(sketch.rgb(EDGE), (4 * len(a), 1))]),
    )


def director_lines(shape: FilmSolution) -> Reals:
    """Segments on both faces, (k, 2, 3)."""
    point = iterate_of(shape)
    value, x, y = (
        rows @ point.shape for rows in _director_rows(point.elements, stretched(shape.film, 1.0))
    )
    normals = np.cross(x, y)
    offsets = (
        0.5 * activated_thickness(shape.film) * normals / np.linalg.norm(normals, axis=1)[:, None]
    )
    return np.concatenate([value + offsets, value - offsets]).reshape(-1, 2, 3)


def extent(film: Film) -> tuple[Reals, float]:
    """The centre of the flat film, (3,), and how far it reaches from there."""
    circle = shapely.minimum_bounding_circle(region_of(film))
    x, y = circle.centroid.coords[0]
    return np.round([x, y, 0.0], 3), round((circle.bounds[2] - circle.bounds[0]) / 2, 3)


def laid_on(cone: Surface, shape: FilmSolution) -> Surface:
    """A fan, turned or mirrored so that its rim is nearest to that of a round film.

    Nothing holds either, so which way they lie and where their folds are means nothing.
    """
    point = iterate_of(shape)
    rim = _rim_rows(point.elements) @ point.shape
    tips, count = cone.points[1:], len(cone.points) - 1
    index = np.arange(count)[:, None] + np.arange(MATCHED) * count // MATCHED
    arms = tips[index % count] - tips.mean(0)
    u, sizes, v = np.linalg.svd(arms.swapaxes(1, 2) @ (rim - rim.mean(0)))
    # The rim of a cone that has lost angle is a circle, and fits as well with its apex turned away.
    turns = np.concatenate([u @ v, u * [1, 1, -1] @ v])
    hub = point.points[np.linalg.norm(point.elements.lattice.flat, axis=1).argmin()]
    fits = np.concatenate([sizes.sum(1), sizes @ [1, 1, -1]])
    best = turns[np.argmax(fits - tips.mean(0) @ turns @ (hub - rim.mean(0)))]
    return Surface((cone.points - tips.mean(0)) @ best + rim.mean(0), cone.triangles)


def _painted(shape: FilmSolution, colour: str) -> Reals:
    colouring, surface = COLOURINGS[colour], surface_with_fields(shape)
    values = surface.point_fields[colouring.field] * colouring.factor
    stops = np.linspace(*colouring.limits(surface), 3)
    channels = np.array([sketch.rgb(x) for x in colouring.colours]).T
    return np.stack([np.interp(values, stops, x) for x in channels], 1)


@functools.lru_cache(maxsize=1)
def _boundary(on: Elements) -> Indices:
    ends, sides = Surface(on.lattice.flat, on.lattice.facets).edges()
    return ends[sides[:, 1] < 0]


@functools.lru_cache(maxsize=2)  # the solver may be a mesh ahead of the picture
def _director_rows(on: Elements, film: Film) -> list[scipy.sparse.csr_array]:
    """The matrices that give the place and the two tangents at the ends of the segments."""
    lines = tuple(np.concatenate([x[:-1:2], x[-1:]]) for x in blueprint_of(film).director)
    points = segments(lines).reshape(-1, 2)
    elements = on.basis.locate(points)
    functions = on.basis.at(elements, points[:, None], 3)[:, 0]
    return [on.basis.rows(elements, functions[:, i]) for i in range(3)]


@functools.lru_cache(maxsize=1)
def _rim_rows(on: Elements) -> scipy.sparse.csr_array:
    polar = np.linspace(0, 2 * np.pi, MATCHED, endpoint=False)
    return on.basis.sampling(np.c_[np.cos(polar), np.sin(polar)])
