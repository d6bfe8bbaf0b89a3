"""A film and its layers as closed solids, with the thickness that each has in each place."""

from collections.abc import Sequence

import numpy as np

from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.drawing.film_surface import facet_zones
from ridge_explorer.film.definition import stack_of
from ridge_explorer.film.solution import FilmSolution, iterate_of
from ridge_explorer.solving.shapes import surface_of
from ridge_explorer.space.surface import Mesh
from ridge_explorer.space.vectors import unit


def solid_of(shape: FilmSolution, layers: Sequence[int]) -> Mesh:
    """The closed surface of some layers together, in radii.

    Over each triangle of the film stands a pile of prisms, cut at every height at which a zone has
    a face. The surface is those sides of the prisms that no other prism touches.
    """
    stack, surface = stack_of(shape.film), surface_of(shape)
    lows, highs = (stack.faces[np.add(layers, k)].round(12) for k in (0, 1))
    covers = stack.covers[list(layers)]
    bottoms, tops = np.where(covers, lows, np.inf).min(0), np.where(covers, highs, -np.inf).max(0)
    levels = np.unique([x[covers.any(0)] for x in (bottoms, tops)])
    is_full = (bottoms[:, None] <= levels[:-1]) & (levels[1:] <= tops[:, None])
    # With an empty pile for the boundary's face −1, and an empty prism under and over each pile.
    is_full = np.pad(is_full[facet_zones(shape)], [(0, 1), (1, 1)])

    def at(points: Indices, level: Indices) -> Indices:
        return points * len(levels) + level

    faces = []
    for way in (1, -1):
        facet, level = np.nonzero(np.diff(is_full.astype(int)) == -way)
        faces.append(at(surface.triangles[facet, ::way], level[:, None]))
    ends, sides = surface.edges()
    for way in (1, -1):
        own, other = is_full[sides[:, ::way].T, 1:-1]
        edge, level = np.nonzero(own & ~other)
        corners = ends[edge, ::way][:, [0, 0, 1, 0, 1, 1]]
        faces.append(at(corners, np.add.outer(level, [1, 0, 0, 1, 0, 1])).reshape(-1, 3))
    used, numbers = np.unique(np.concatenate(faces), return_inverse=True)
    point, level = np.divmod(used, len(levels))
    vertices = surface.points[point] + levels[level, None] * _fibres(shape)[point]
    return vertices, numbers.reshape(-1, 3)


def layer_solids(shape: FilmSolution) -> dict[str, Mesh]:
    """Each layer's, from the bottom up, by a name such as "layer_0"."""
    return {f"layer_{k}": solid_of(shape, [k]) for k in range(len(shape.film.layers))}


def facet_maps(shape: FilmSolution) -> tuple[Reals, Reals]:
    """The sides from each triangle's first corner: flat, (m, 2, 2), and in space, (m, 2, 3)."""
    point, triangles = iterate_of(shape), shape.triangles
    flat, space = (x[triangles] for x in (point.elements.lattice.flat, point.points))
    return flat[:, 1:] - flat[:, :1], space[:, 1:] - space[:, :1]


def _fibres(shape: FilmSolution) -> Reals:
    """What a unit of flat height becomes at each point: the normal, over the stretch of area."""
    flat, space = facet_maps(shape)
    normals = np.cross(space[:, 0], space[:, 1])
    sums = np.zeros((len(shape.points_mm), 5))
    areas = np.c_[normals, np.linalg.det(flat), np.linalg.norm(normals, axis=1)]
    np.add.at(sums, shape.triangles, areas[:, None])
    return np.asarray(unit(sums[:, :3]) * sums[:, 3:4] / sums[:, 4:])
