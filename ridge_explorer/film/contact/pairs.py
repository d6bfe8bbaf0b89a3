"""Finding the parts of a film that come near to each other or to a body, during a motion.

The points are the lattice's and then the body's. Each moves in a straight line from its `start` to
its `end`, (k, 3). Two sets of them cannot meet if one plane parts them at both times. That test is
put to patches, then to a patch and a facet, to two facets, and last to their corners and edges.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.film.contact.proximity import Four, between, nearest_place
from ridge_explorer.film.mesh.lattice import Lattice
from ridge_explorer.film.mesh.patches import Patches
from ridge_explorer.film.native import native
from ridge_explorer.film.triples import Triple, along, dot, minus, row, scaled

Sphere = tuple[Triple, Triple, float]  # its centre at the start and at the end, and its radius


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
    lattice: Lattice, start: Reals, end: Reals, thickness: float, shrinkage: float, skin: float
) -> Pairs:
    """The pairs of the film's own that may come within `skin` times their clearance.

    That is the `thickness`, or for elements that are near on the flat sheet, their distance there
    times the `shrinkage`. So those that share a vertex are left to the energy to keep apart.
    """
    patches, flat = lattice.patches, lattice.flat[lattice.corners]
    near = _near_elements(start, end, patches.points, lattice.corners, skin * thickness)
    clearance = np.minimum(thickness, shrinkage * _flat_gaps(flat, near))
    return _pairs_of(start, end, patches, patches, near, clearance, skin)


def with_body(lattice: Lattice, body: Patches, start: Reals, end: Reals, reach: float) -> Pairs:
    """The pairs of the film and a `body` that may come within `reach`, as their clearance."""
    near = _near_patches(start, end, lattice.patches.points, body.points, reach)
    return _pairs_of(start, end, lattice.patches, body, near, np.full(len(near), reach), 1.0)


def _pairs_of(
    start: Reals,
    end: Reals,
    one: Patches,
    other: Patches,
    near: Indices,
    clearance: Reals,
    skin: float,
) -> Pairs:
    """Those of some pairs of patches, once each."""
    found = _near_facets(start, end, *one[:2], *other[:2], near, skin * clearance)
    if not len(rows := _near_parts(start, end, *one, *other, near, skin * clearance, found)):
        return NO_PAIRS
    # Where a pair is on the border of several elements, the greatest of their clearances counts.
    keys = rows[:, :4:2] * len(start) + rows[:, 1:4:2]
    order = np.lexsort([-clearance[rows[:, 5]], keys[:, 1], 2 * keys[:, 0] + rows[:, 4]])
    rows = rows[order][np.diff(rows[order, :5], axis=0, prepend=-1).any(1)]
    return Pairs(rows[:, :4].copy(), rows[:, 4] > 0, clearance[rows[:, 5]])


@native
def _sphere(start: Reals, end: Reals, points: Indices) -> Sphere:
    first = last = (0.0, 0.0, 0.0)
    for point in points:
        first = along(first, 1 / len(points), row(start, point))
        last = along(last, 1 / len(points), row(end, point))
    square = 0.0
    for point in points:
        before, after = minus(row(start, point), first), minus(row(end, point), last)
        square = max(square, dot(before, before), dot(after, after))
    return first, last, math.sqrt(square)


@native
def _spheres_meet(one: Sphere, other: Sphere, margin: float) -> bool:
    first = minus(one[0], other[0])
    change = minus(minus(one[1], other[1]), first)
    share = min(max(-dot(first, change) / (dot(change, change) + 1e-300), 0.0), 1.0)
    least = along(first, share, change)
    return dot(least, least) < (one[2] + other[2] + margin) ** 2


@native
def _narrowest(start: Reals, end: Reals, one: Indices, other: Indices, axis: Triple) -> Triple:
    """The vector from the `other` set to the `one`, at either time, with least along an axis."""
    found, least = axis, math.inf
    for positions in (start, end):
        low, high, lowest, highest = math.inf, -math.inf, 0, 0
        for point in one:
            height = dot(row(positions, np.uintp(point)), axis)
            low, lowest = (height, point) if height < low else (low, lowest)
        for point in other:
            height = dot(row(positions, np.uintp(point)), axis)
            high, highest = (height, point) if height > high else (high, highest)
        if low - high < least:
            found, least = minus(row(positions, lowest), row(positions, highest)), low - high
    return found


@native
def _may_meet(
    start: Reals, end: Reals, one: Indices, other: Indices, axis: Triple, margin: float
) -> bool:
    """False if a plane keeps two sets a `margin` apart. Gilbert's steps improve its `axis`."""
    for _ in range(4):
        vector = _narrowest(start, end, one, other, axis)
        if dot(vector, axis) > margin * math.sqrt(dot(axis, axis)):
            return False
        way = minus(vector, axis)
        axis = along(axis, min(max(-dot(axis, way) / (dot(way, way) + 1e-300), 0.0), 1.0), way)
    return True


@native
def _middle(sphere: Sphere) -> Triple:
    return along(scaled(0.5, sphere[0]), 0.5, sphere[1])


@native
def _near_elements(
    start: Reals, end: Reals, points: Indices, corners: Indices, margin: float
) -> Indices:
    """The pairs that share no vertex, and whose spheres come within a `margin`: (k, 2)."""
    spheres = [_sphere(start, end, own) for own in points]
    swept = np.empty((4, len(points)))  # a sphere round each one's whole motion
    for e in range(len(points)):
        swept[0, e], swept[1, e], swept[2, e] = _middle(spheres[e])
        way = minus(spheres[e][1], spheres[e][0])
        swept[3, e] = spheres[e][2] + (math.sqrt(dot(way, way)) + margin) / 2
    found, room = [0][:0], np.empty(len(points))
    for e in range(len(points)):
        x, y, z, radius = swept[0, e], swept[1, e], swept[2, e], swept[3, e]
        for f in range(e):
            arm = swept[0, f] - x, swept[1, f] - y, swept[2, f] - z
            room[f] = dot(arm, arm) - (swept[3, f] + radius) ** 2
        for f in range(e):
            if room[f] < 0 and _spheres_meet(spheres[e], spheres[f], margin):
                shared = False
                for i in range(9):
                    shared |= corners[e, i // 3] == corners[f, i % 3]
                if not shared:
                    found.append(e)
                    found.append(f)
    return np.array(found).reshape(-1, 2)


@native
def _near_patches(start: Reals, end: Reals, one: Indices, other: Indices, margin: float) -> Indices:
    spheres, found = [_sphere(start, end, own) for own in other], [0][:0]
    for e in range(len(one)):
        sphere = _sphere(start, end, one[e])
        for f in range(len(other)):
            if _spheres_meet(sphere, spheres[f], margin):
                found.append(e)
                found.append(f)
    return np.array(found).reshape(-1, 2)


@native
def _flat_gaps(corners: Reals, pairs: Indices) -> Reals:
    """The distances of pairs of triangles of the plane, (m, 3, 2), which do not overlap."""
    squares = np.full(len(pairs), math.inf)
    for k in range(len(pairs)):
        for turn in range(2):
            e, f = pairs[k, turn], pairs[k, 1 - turn]
            for j in range(3):
                x, y = corners[f, j, 0], corners[f, j, 1]
                dx, dy = corners[f, j - 1, 0] - x, corners[f, j - 1, 1] - y
                inverse = 1 / (dx * dx + dy * dy)
                for i in range(3):
                    u, v = corners[e, i, 0] - x, corners[e, i, 1] - y
                    share = min(max((u * dx + v * dy) * inverse, 0.0), 1.0)
                    squares[k] = min(squares[k], (u - share * dx) ** 2 + (v - share * dy) ** 2)
    return np.asarray(np.sqrt(squares))


@native
def _axis(start: Reals, end: Reals, sphere: Sphere, facet: Indices) -> Triple:
    """From the nearest place on a facet to the centre of a sphere, halfway through."""
    first = sphere[0], row(start, facet[0]), row(start, facet[1]), row(start, facet[2])
    last = sphere[1], row(end, facet[0]), row(end, facet[1]), row(end, facet[2])
    return nearest_place(between(first, last, 0.5), False, 0.0)[0]


@native
def _near_facets(
    start: Reals,
    end: Reals,
    points: Indices,
    facets: Indices,
    other_points: Indices,
    other_facets: Indices,
    near: Indices,
    margins: Reals,
) -> Indices:
    """The number of a `near` pair of patches, and a facet of each that may meet: (k, 3)."""
    found, known, own, other = [0][:0], -1, np.empty(3, np.intp), np.empty(3, np.intp)
    whole, spheres = _sphere(start, end, points[0]), [_sphere(start, end, points[0])] * len(facets)
    is_split = False
    for k in range(len(near)):
        e, f, margin = near[k, 0], near[k, 1], margins[k]
        if e != known:
            known, whole, is_split = e, _sphere(start, end, points[e]), False
        axis = minus(_middle(whole), _middle(_sphere(start, end, other_points[f])))
        if not (margin > 0 and _may_meet(start, end, points[e], other_points[f], axis, margin)):
            continue
        for j in range(len(other_facets)):
            for corner in range(3):
                other[corner] = other_points[f, other_facets[j, corner]]
            sphere = _sphere(start, end, other)
            if not _spheres_meet(whole, sphere, margin):
                continue
            if not _may_meet(start, end, points[e], other, _axis(start, end, whole, other), margin):
                continue
            for i in range(len(facets)):
                if is_split and not _spheres_meet(spheres[i], sphere, margin):
                    continue
                for corner in range(3):
                    own[corner] = points[e, facets[i, corner]]
                if not is_split:
                    spheres[i] = _sphere(start, end, own)
                if _may_meet(start, end, own, other, _axis(start, end, spheres[i], other), margin):
                    found.extend((k, i, j))
            is_split = True
    return np.array(found).reshape(-1, 3)


@native
def _four(positions: Reals, a: int, b: int, c: int, d: int) -> Four:
    return row(positions, a), row(positions, b), row(positions, c), row(positions, d)


@native
def _near_parts(
    start: Reals,
    end: Reals,
    points: Indices,
    facets: Indices,
    owned: Flags,
    other_points: Indices,
    other_facets: Indices,
    other_owned: Flags,
    near: Indices,
    margins: Reals,
    near_facets: Indices,
) -> Indices:
    """The six corners and faces and the nine pairs of edges of each two facets that may meet.

    A row is their points, 1 for two edges, and the number of their patches: (k, 6). A facet that
    repeats a point is an edge or a point, and has fewer.
    """
    found, both, four = [0][:0], np.empty((2, 3), np.intp), np.empty(4, np.intp)
    for k, i, j in near_facets:
        for corner in range(3):
            both[0, corner] = points[near[k, 0], facets[i, corner]]
            both[1, corner] = other_points[near[k, 1], other_facets[j, corner]]
        for part in range(15):
            edges, p, q = part >= 6, part // 3, part % 3
            if edges:
                if not (owned[i, p + 1] and other_owned[j, q + 3]):
                    continue
                a, b = min(both[0, p - 2], both[0, p - 3]), max(both[0, p - 2], both[0, p - 3])
                c, d = min(both[1, q], both[1, q - 1]), max(both[1, q], both[1, q - 1])
                a, b, c, d = (a, b, c, d) if a < c else (c, d, a, b)
            else:
                if not (other_owned[j, q] if p else owned[i, q]):
                    continue
                x, y, z = both[1 - p, 0], both[1 - p, 1], both[1 - p, 2]
                a, b, d = both[p, q], min(x, y, z), max(x, y, z)
                c = x + y + z - b - d
            if a == b or b == c or c == d:
                continue
            four[0], four[1], four[2], four[3] = a, b, c, d
            halfway = between(_four(start, a, b, c, d), _four(end, a, b, c, d), 0.5)
            axis, split = nearest_place(halfway, edges, 0.0)[0], 2 if edges else 1
            if _may_meet(start, end, four[:split], four[split:], axis, margins[k]):
                found.extend((a, b, c, d, int(edges), k))
    return np.array(found).reshape(-1, 6)
