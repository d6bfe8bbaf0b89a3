"""Whether a closed cone passes through itself, and which side of it a point is on."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.space.vectors import unit
from ridge_explorer.tolerances import CROSSING_DEPTH

BLOCKS = 128  # the rim is searched in at most this many stretches
AT_ONCE = 2**16  # pairs of sectors, so that memory is bounded however the rim is coiled


def crosses_itself(ridges: Reals, folds: Reals, compartments: Indices | None = None) -> bool:
    """True if two sectors pass through each other. Touching is not crossing.

    `ridges` are unit vectors, (n, 3), and `folds` their fold angles in radians, (n,). Sectors in
    different `compartments`, (n,), are known to be parted by a wall.
    """
    sharpest = float(np.abs(folds).max())
    if sharpest > np.pi + CROSSING_DEPTH:
        return True
    # Unless a wall parts the halves, the two ridges that glide on the other can cross in it.
    if compartments is not None and compartments[0] == compartments[-1]:
        compartments = None
    if compartments is not None and len(ridges) <= BLOCKS and _all_apart(ridges, compartments):
        return False
    for i, k in _close_sectors(ridges, sharpest):
        if compartments is not None:
            together = compartments[i] == compartments[k]
            i, k = i[together], k[together]
        if len(i) and _any_cross(ridges, i, k):
            return True
    return False


def _all_apart(ridges: Reals, compartments: Indices) -> bool:
    """A quick test that no two sectors of one compartment are near enough to meet."""
    cosine = max(-1.0, min(1.0, ridges[0].dot(ridges[1])))
    middles = ridges + np.concatenate([ridges[1:], ridges[:1]])  # their squares are 2 + 2 cos δ
    nearest = middles.dot(middles.T.copy()).take(_rivals(compartments.tobytes())).max(initial=-4)
    return bool(nearest < (2 + 2 * cosine) * math.cos(min(np.pi, 1.01 * math.acos(cosine))))


@functools.lru_cache(16)
def _rivals(compartments: bytes) -> Indices:
    """The flat indices of the pairs of sectors, not neighbours, that share a compartment."""
    where = np.frombuffer(compartments, int)
    together = np.triu(where[:, None] == where, 2)
    return np.flatnonzero(together)


def cut_through(ridges: Reals, i: Indices, k: Indices) -> Flags:
    """Whether each sector `i` plainly passes through its sector `k`."""
    return np.asarray(_ends_over_planes(ridges, kinematics.sector_normals(ridges), i, k)[-1] == 4)


def _ends_over_planes(
    ridges: Reals, normals: Reals, i: Indices, k: Indices
) -> tuple[Any, Any, Any, Any]:
    """For sector pairs: their 4 ridges, opposite planes and heights, and how many say "cross"."""
    n = len(ridges)
    # Two arcs cross when each enters the other's plane, and their senses are opposite. With
    # equal senses the planes meet on one arc and on the antipode of the other.
    ends, planes = np.stack([k, (k + 1) % n, i, (i + 1) % n]), np.stack([i, i, k, k])
    heights = np.einsum("abc,abc->ab", normals[planes], ridges[ends])
    sides = heights * [[1], [-1], [-1], [1]]
    return ends, planes, heights, (sides * np.sign(sides.sum(0)) > CROSSING_DEPTH).sum(0)


def _any_cross(ridges: Reals, i: Indices, k: Indices) -> bool:
    normals = kinematics.sector_normals(ridges)
    ends, planes, heights, clear = _ends_over_planes(ridges, normals, i, k)
    if (clear == 4).any():
        return True
    # A ridge that lies on a sector has passed through it if its neighbours are on opposite sides.
    lying = (clear == 3) & (np.abs(heights) <= CROSSING_DEPTH)
    neighbours = ridges[np.stack([ends[lying] - 1, (ends[lying] + 1) % len(ridges)])]
    before, after = np.einsum("abc,bc->ab", neighbours, normals[planes[lying]])
    through = (before * after < 0) & (np.minimum(np.abs(before), np.abs(after)) > CROSSING_DEPTH)
    # Where two crests touch, a neighbour may pass that plane only beyond the sector's edge.
    edges = ridges[np.stack([planes[lying], (planes[lying] + 1) % len(ridges)])]
    own = normals[np.stack([ends[lying] - 1, ends[lying]])]
    through &= np.abs(np.einsum("abc,dbc->adb", edges, own)).min((0, 1)) > CROSSING_DEPTH / 100
    return bool(through.any()) or _crosses_at_a_ridge(ridges, normals, i, k)


def winds_twice(ridges: Reals, sectors: Indices) -> bool:
    """True if the rim's winding number takes three values beside some `sectors`.

    A simple curve has two. This finds where layers that lie on each other have changed their
    order, though no two sectors plainly cut. It costs O(N) for each sector.
    """
    following, normals = np.roll(ridges, -1, axis=0), kinematics.sector_normals(ridges)[sectors]
    along = np.array([0.02, 0.5, 0.98])[:, None, None]
    on_rim = unit((1 - along) * ridges[sectors] + along * following[sectors])
    beside = 10 * CROSSING_DEPTH * normals
    eyes = -np.concatenate([on_rim + beside, on_rim - beside]).reshape(-1, 3)
    crossed, cosines = np.cross(ridges, following).T, 1 + (ridges * following).sum(1)
    # The solid angle of the rim, by Van Oosterom and Strackee's formula, jumps by 4π across it.
    angles = [
        2 * np.arctan2(some @ crossed, cosines + some @ (ridges + following).T).sum(1)
        for some in np.array_split(eyes, 1 + len(eyes) * len(ridges) // AT_ONCE)
    ]
    return bool(np.ptp(np.concatenate(angles)) > 6 * np.pi)


def is_beneath(ridges: Reals, point: Reals) -> bool:
    """True if the ray to `point` is on the side of the cone that faced the table.

    Seen from the opposite ray, the rim sweeps out the area of the side that `point` is not on.
    """
    following = np.roll(ridges, -1, axis=0)
    return bool(kinematics.solid_angles(ridges, following, -unit(point)).sum() > 0)


def _crosses_at_a_ridge(ridges: Reals, normals: Reals, i: Indices, k: Indices) -> bool:
    """Whether the rim crosses itself just where two ridges coincide, as mirror images do."""
    same = np.abs(ridges[i] - ridges[k]).max(1) < 10 * CROSSING_DEPTH
    i, k, n = i[same], k[same], len(ridges)
    before, after = normals[i - 1], normals[i]
    valley = np.einsum("ij,ij->i", before, ridges[(i + 1) % n]) > 0

    def height(ridge: Reals) -> Reals:
        both = np.einsum("aij,ij->ai", np.stack([before, after]), ridge)
        return np.asarray(np.where(valley, both.min(0), both.max(0)))

    arrives, leaves = height(ridges[k - 1]), height(ridges[(k + 1) % n])
    clear = np.minimum(np.abs(arrives), np.abs(leaves)) > 100 * CROSSING_DEPTH
    return bool(np.any(clear & (arrives * leaves < 0)))


def _close_sectors(ridges: Reals, sharpest: float) -> Iterator[tuple[Indices, Indices]]:
    """The pairs of sectors, not neighbours, that are near enough to meet, some at a time."""
    n = len(ridges)
    middles, size = kinematics.sector_middles(ridges), -(-n // BLOCKS)
    sector_angle = math.acos(max(-1, min(1, ridges[0] @ ridges[1])))
    centres = middles[np.minimum(np.arange(size // 2, n + size // 2, size), n - 1)]
    reach = min(np.pi, (2 * (size // 2) + 1.001) * sector_angle)
    a, b = np.divmod(np.flatnonzero(centres @ centres.T.copy() >= math.cos(reach)), len(centres))
    # A stretch that turns by less than a right angle cannot come back to itself.
    own = 1 if 2 * size * sharpest < np.pi / 2 else -1
    apart = (b - a > own) & (b - a < len(centres) - own)
    if size == 1:
        apart &= (b - a > 1) & (b - a < n - 1)
        yield a[apart], b[apart]
        return
    a, b, within, most = a[apart], b[apart], np.arange(size), max(1, AT_ONCE // size**2)
    for first in range(0, len(a), most):
        some = slice(first, first + most)
        i, k = np.broadcast_arrays(
            a[some, None, None] * size + within[:, None], b[some, None, None] * size + within
        )
        keep = (k < n) & (k - i > 1) & (k - i < n - 1)
        yield i[keep], k[keep]
