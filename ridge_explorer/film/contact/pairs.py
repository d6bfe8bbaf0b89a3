"""Finding the parts of a film that come near to each other or to a body, during a motion.

A `motion` is the lattice's points and then the body's, at the start and at the end: (2, k, 3).
"""

from typing import Any, NamedTuple

import numpy as np
import scipy

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.film.contact.proximity import may_meet, nearest
from ridge_explorer.film.mesh.lattice import Lattice
from ridge_explorer.film.mesh.triangles import NEXT

CHUNK = 500  # pairs of elements at a time, which bounds the memory
PAIRS_AT_ONCE = 50_000  # of triangles, likewise
FEW_TRIANGLES = 20  # so few are each tried against every element


class Pairs(NamedTuple):
    """A corner and a face, or two edges, to each row.

    Attributes:
        points: their four numbers, (k, 4).
        edges: True for two edges.
        clearance: the distance at which their faces touch.
    """

    points: Indices
    edges: Flags
    clearance: Reals

    def rows(self, chosen: Any) -> "Pairs":
        """Some of the pairs."""
        return Pairs(self.points[chosen], self.edges[chosen], self.clearance[chosen])


NO_PAIRS = Pairs(np.zeros((0, 4), np.intp), np.zeros(0, bool), np.zeros(0))


def joined(parts: list[Pairs]) -> Pairs:
    """The pairs of all the `parts`."""
    return Pairs(*(np.concatenate(x) for x in zip(NO_PAIRS, *parts, strict=True)))


def within_film(
    lattice: Lattice, motion: Reals, thickness: float, shrinkage: float, skin: float
) -> Pairs:
    """The pairs of the film's own that may come within `skin` times their clearance.

    That is the `thickness`, or for elements that are near on the flat sheet, their distance there
    times the `shrinkage`. So those that share a vertex are left to the energy to keep apart.
    """
    sets = motion[:, lattice.points_of].swapaxes(0, 1)
    centres, radii = _spheres(sets)
    middles = centres.mean(1)
    swept = radii + np.linalg.norm(centres[:, 0] - middles, axis=1)
    near = scipy.spatial.KDTree(middles).query_ball_point(middles, 2 * swept + skin * thickness)
    one, other = np.repeat(np.arange(len(near)), [len(x) for x in near]), np.concatenate(near)
    rank = np.argsort(np.argsort(swept))  # the larger of two is sure to have found the smaller
    reach = radii[one] + radii[other] + skin * thickness
    kept = (rank[one] > rank[other]) & (_least_length(centres[one] - centres[other]) < reach)
    one, other = one[kept], other[kept]
    clearance = shrinkage * lattice.flat_gaps(one, other, thickness / shrinkage)
    one, other, clearance = one[clearance > 0], other[clearance > 0], clearance[clearance > 0]
    kept = may_meet(sets[one], sets[other], skin * clearance)
    one, other, clearance = one[kept], other[kept], clearance[kept]
    if not len(one):
        return NO_PAIRS

    facets = motion[:, lattice.facets].swapaxes(0, 1)
    centres, radii = _spheres(facets)
    numbers, found = np.arange(len(facets)).reshape(len(sets), -1), []
    for first in range(0, len(one), CHUNK):
        some = slice(first, first + CHUNK)
        e, f, clear = one[some], other[some], clearance[some]
        a, b = numbers[e][:, :, None], numbers[f][:, None]
        reach = radii[a] + radii[b] + skin * clear[:, None, None]
        pair, i, j = np.nonzero(_least_length(centres[a] - centres[b]) < reach)
        a, b, clear = numbers[e[pair], i], numbers[f[pair], j], clear[pair]
        kept = may_meet(facets[a], facets[b], skin * clear, _axes(facets[a], facets[b]))
        found.append((lattice.facets[a[kept]], lattice.facets[b[kept]], clear[kept]))
    return _of_triangles(*map(np.concatenate, zip(*found, strict=True)))


def with_body(
    lattice: Lattice, motion: Reals, triangles: Indices, clearance: float, reach: float
) -> Pairs:
    """The pairs of the film and a body's `triangles` that may come within `reach`."""

    def near(film: Indices, body: Indices) -> Flags:
        one, other = motion[:, film].swapaxes(0, 1), motion[:, body].swapaxes(0, 1)
        return may_meet(one, other, np.full(len(one), reach), _axes(one, other))

    if len(triangles) > FEW_TRIANGLES:
        facet, triangle = _near_by_spheres(motion, lattice.facets, triangles, reach)
        facets, body = lattice.facets[facet], triangles[triangle]
    else:
        element, triangle = np.mgrid[: len(lattice.points_of), : len(triangles)].reshape(2, -1)
        kept = near(lattice.points_of[element], triangles[triangle])
        facets = lattice.facets_of[element[kept]].reshape(-1, 3)
        body = np.repeat(triangles[triangle[kept]], lattice.facets_of.shape[1], axis=0)
    parts = range(0, len(body), PAIRS_AT_ONCE)
    flags = [near(facets[k : k + PAIRS_AT_ONCE], body[k : k + PAIRS_AT_ONCE]) for k in parts]
    kept = np.concatenate([np.zeros(0, bool), *flags])
    return _of_triangles(facets[kept], body[kept], np.full(kept.sum(), clearance))


def _near_by_spheres(
    motion: Reals, facets: Indices, triangles: Indices, reach: float
) -> tuple[Indices, Indices]:
    """The facets and the body's triangles whose bounding spheres come within `reach`."""
    (moving, own), (others, sizes) = (
        _spheres(motion[:, x].swapaxes(0, 1)) for x in (facets, triangles)
    )
    middles = moving.mean(1)
    swept = own + np.linalg.norm(moving[:, 0] - middles, axis=1) + reach
    swept += np.linalg.norm(others[:, 1] - others[:, 0], axis=1).max()
    found, classes = [], np.ceil(np.log2(sizes + 1e-9))
    for size in np.unique(classes):  # or one large triangle would widen every search
        some = np.flatnonzero(classes == size)
        near = scipy.spatial.KDTree(others[some, 0]).query_ball_point(
            middles, swept + sizes[some].max()
        )
        a = np.repeat(np.arange(len(near)), [len(x) for x in near])
        b = some[np.concatenate(near).astype(np.intp)]
        kept = _least_length(moving[a] - others[b]) < own[a] + sizes[b] + reach
        found.append((a[kept], b[kept]))
    facet, triangle = map(np.concatenate, zip(*found, strict=True))
    return facet, triangle


def _spheres(sets: Reals) -> tuple[Reals, Reals]:
    centres = sets.mean(2)
    return centres, np.sqrt(((sets - centres[:, :, None]) ** 2).sum(3).max((1, 2)))


def _least_length(vectors: Reals) -> Reals:
    """Of vectors that change linearly between two values, (..., 2, 3)."""
    start, change = vectors[..., 0, :], vectors[..., 1, :] - vectors[..., 0, :]
    toward, square = np.einsum("...d,...d", start, change), np.einsum("...d,...d", change, change)
    least = start + np.clip(-toward / (square + 1e-300), 0, 1)[..., None] * change
    return np.asarray(np.sqrt(np.einsum("...d,...d", least, least)))


def _axes(sets: Reals, triangles: Reals) -> Reals:
    """From the nearest place on each triangle to the centre of its set, halfway through."""
    points = np.concatenate([sets.mean((1, 2))[:, None], triangles.mean(1)], 1)
    found = nearest(points, np.zeros(len(points), bool))
    return np.asarray(found.normal * found.distance[:, None])


def _of_triangles(one: Indices, other: Indices, clearance: Reals) -> Pairs:
    """The six corners and faces and the nine pairs of edges of each two triangles, once each.

    A triangle that repeats a point is an edge or a point, and has fewer.
    """
    rows = [np.c_[a[:, i], np.sort(b)] for a, b in ((one, other), (other, one)) for i in range(3)]
    for i, j in np.ndindex(3, 3):
        a, b = np.sort(one[:, [i, NEXT[i]]]), np.sort(other[:, [j, NEXT[j]]])
        rows.append(np.where(a[:, :1] < b[:, :1], np.c_[a, b], np.c_[b, a]))
    points, edges = np.concatenate(rows), np.repeat(np.arange(15) >= 6, len(one))
    pairs = Pairs(points, edges, np.tile(clearance, 15)).rows(np.diff(points).all(1))
    # Where a pair is on the border of several elements, the greatest of their clearances counts.
    pairs = pairs.rows(np.lexsort([-pairs.clearance, *pairs.points.T, pairs.edges]))
    return pairs.rows(np.diff(np.c_[pairs.points, pairs.edges], axis=0, prepend=-1).any(1))
