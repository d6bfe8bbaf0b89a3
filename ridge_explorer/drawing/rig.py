"""A film's rig as a picture shows it: jaws for each clamp, beads for each pin, and the forces."""

import math
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import pattern_of, places_of, supports_of
from ridge_explorer.film.rigging import rotation_of
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.film.terms.axes import turning
from ridge_explorer.film.terms.rig import site_of
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.rig import Clamp, Force
from ridge_explorer.space.surface import grid_mesh
from ridge_explorer.space.vectors import unit

# In radii of the smallest circle round the film.
JAW_HEIGHT, JAW_MARGIN, BEAD, BEAD_SPACING = 0.06, 0.04, 0.03, 0.16
MOST_BEADS = 48  # along one line


def solids_of(shape: Shape) -> Reals:
    """The triangles of all its supports, which face out: (k, 3, 3) in radii."""
    found = [np.zeros((0, 3, 3))]
    if isinstance(shape, FilmSolution):
        for support, place in zip(supports_of(shape.film), places_of(shape.film), strict=False):
            is_clamp = isinstance(support, Clamp)
            found.append(_jaws(shape, support, place) if is_clamp else _beads(shape, place))  # type: ignore[arg-type]
    return np.concatenate(found)


class Applied(NamedTuple):
    """A load where it now acts, in radii. Its `vector` is in its `unit`, "N" or "Pa"."""

    at: Reals
    vector: Reals
    unit: str


def loads_of(shape: Shape) -> list[Applied]:
    """Each that is not nothing. A pressure is shown at the point that it has moved furthest."""
    if not isinstance(shape, FilmSolution):
        return []
    found, point = [], iterate_of(shape)
    places = places_of(shape.film)[len(supports_of(shape.film)) :]
    for load, place in zip(shape.film.loads, places, strict=True):
        if isinstance(load, Force):
            found.append(Applied(_middles(shape, place)[1], np.array(load.newtons), "N"))
            continue
        site = site_of(point.elements, place)
        points, along_x, along_y = (x @ point.shape for x in (site.value, site.x, site.y))
        top = (load.pascals * points[:, 2]).argmax()
        normal = unit(np.cross(along_x[top], along_y[top]))
        found.append(Applied(points[top], load.pascals * normal, "Pa"))
    return [x for x in found if x.vector.any()]


def _middles(shape: FilmSolution, place: shapely.Geometry) -> tuple[Reals, Reals]:
    """The middle of a place on the flat film, and where that is now: each (3,)."""
    point = iterate_of(shape)
    site = site_of(point.elements, place)
    mean = site.shares @ site.value
    return mean @ point.elements.basis.flat(), mean @ point.shape


def _jaws(shape: FilmSolution, clamp: Clamp, place: shapely.Geometry) -> Reals:
    """A block on each face. They are rigid, so they go with the middle of their place."""
    film, size = shape.film, iterate_of(shape).elements.layout.radius
    margin = JAW_MARGIN * size / (4 if place.area else 1)
    area = place.buffer(margin, cap_style="square", join_style="mitre").simplify(margin / 20)
    gap = film.specimen.thickness_mm / film.radius_mm / 2
    far = gap + JAW_HEIGHT * size
    blocks = np.concatenate([_prism(area, gap, far), _prism(area, -far, -gap)])
    flat, now = _middles(shape, place)
    return np.asarray((blocks - flat) @ turning(pattern_of(film)) @ rotation_of(clamp) + now)


def _prism(area: shapely.Geometry, low: float, high: float) -> Reals:
    tiles = shapely.orient_polygons(shapely.get_parts(shapely.constrained_delaunay_triangles(area)))
    flat = shapely.get_coordinates(tiles).reshape(-1, 4, 2)[:, :3]
    found = [np.insert(flat, 2, high, 2), np.insert(flat, 2, low, 2)[:, ::-1]]
    for ring in shapely.get_rings(shapely.get_parts(shapely.orient_polygons(area))):
        points, faces = grid_mesh(np.stack([np.insert(ring.coords, 2, z, 1) for z in (high, low)]))
        found.append(points[faces])
    return np.concatenate(found)


def _beads(shape: FilmSolution, place: shapely.Geometry) -> Reals:
    """A ball at each point of a place, and a row of them along each line or round each area."""
    point = iterate_of(shape)
    size, flat = point.elements.layout.radius, []
    for part in shapely.get_parts(place.boundary if place.area else place):
        count = min(MOST_BEADS, math.ceil(part.length / (BEAD_SPACING * size)))
        shares = np.linspace(0, 1, count + 1)
        flat += list(part.interpolate(shares, normalized=True)) if count else [part]
    centres = point.elements.basis.sampling(shapely.get_coordinates(flat)) @ point.shape
    down, around = np.mgrid[0 : np.pi : 7j, 0 : 2 * np.pi : 11j]
    ball = [np.sin(down) * np.cos(around), np.sin(down) * np.sin(around), np.cos(down)]
    points, faces = grid_mesh(np.stack(ball, -1))
    return np.concatenate(centres[:, None, None] + BEAD * size * points[faces])
