"""Distances between flat triangles, and whether they meet as their corners move in straight lines.

Two triangles are nearest at a corner and a face, or at two edges. Either kind of pair is four
points, and the vector between its nearest places is a sum of them with weights w₀ + u A, for a u in
the unit triangle or the unit square.
"""

from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Reals

# The first of each is for a corner and a face, and the second for two edges.
_FIRST_WEIGHTS = np.array([[1.0, -1, 0, 0], [1, 0, -1, 0]])
_SLIDES = np.array([[[0.0, 1, -1, 0], [0, 1, 0, -1]], [[-1, 1, 0, 0], [0, 0, 1, -1]]])
_DOMAINS = np.array([[[0.0, 0], [1, 0], [0, 1], [0, 1]], [[0, 0], [1, 0], [1, 1], [0, 1]]])
_OPPOSED = np.array([[[0, 0, 0, 0], [1, 2, 3, 3]], [[0, 0, 1, 1], [2, 3, 2, 3]]])
ADVANCES = 12


class Nearest(NamedTuple):
    """Where k pairs are nearest.

    Attributes:
        distance: (k,).
        normal: its gradient by a point of weight 1, (k, 3).
        weights: of the four points, (k, 4).
        slides: the directions in which the weights are free to change, or zero, (k, 2, 4).
        softness: the second derivative of the softening along each two of those, (k, 2, 2).
    """

    distance: Reals
    normal: Reals
    weights: Reals
    slides: Reals
    softness: Reals


def nearest(points: Reals, edges: Flags, softening: Reals | float = 0.0) -> Nearest:
    """Minimise |r(u)|² + ε |u − ½|² for each pair of `points`, (k, 4, 3).

    The `softening` ε gives parallel edges one nearest place, so that the distance has a gradient.
    """
    kind, each = edges.astype(np.intp), np.arange(len(points))
    first, slides, starts = _FIRST_WEIGHTS[kind], _SLIDES[kind], _DOMAINS[kind]
    epsilon = softening * edges
    tangents = slides @ points
    metric = tangents @ tangents.swapaxes(1, 2) + epsilon[:, None, None] * np.eye(2)
    slope = np.einsum("kad,kd->ka", tangents, np.einsum("ki,kid->kd", first, points))
    slope -= epsilon[:, None] / 2

    sides = np.roll(starts, -1, axis=1) - starts
    pulled = sides @ metric
    shares = -(pulled * starts + sides * slope[:, None]).sum(2) / ((pulled * sides).sum(2) + 1e-300)
    shares = np.clip(shares, 0, 1)
    feet = starts + shares[..., None] * sides
    best = ((feet @ metric + 2 * slope[:, None]) * feet).sum(2).argmin(1)
    free = np.zeros((len(points), 2, 2))
    free[:, 0] = sides[each, best] * (np.abs(shares[each, best] - 0.5) < 0.5)[:, None]

    (a, c), (_, b) = metric.transpose(1, 2, 0)
    regular = a * b - c * c > 1e-13 * a * b
    # By substitution. Cramer's rule would tilt the normal of two edges that are nearly parallel.
    along = (c * slope[:, 1] - b * slope[:, 0]) / np.where(regular, a * b - c * c, 1)
    inner = np.stack([along, -(slope[:, 1] + c * along) / np.where(regular, b, 1)], 1)
    inside = regular & (inner.min(1) > 0) & (np.where(edges, inner.max(1), inner.sum(1)) < 1)
    u = np.where(inside[:, None], inner, feet[each, best])
    free[inside] = np.eye(2)

    weights = first + np.einsum("ka,kai->ki", u, slides)
    arms = np.einsum("ki,kid->kd", weights, points)
    distance = np.sqrt((arms**2).sum(1) + epsilon * ((u - 0.5) ** 2).sum(1) + 1e-300)
    softness = epsilon[:, None, None] * free @ free.swapaxes(1, 2)
    return Nearest(distance, arms / distance[:, None], weights, free @ slides, softness)


def distance_hessians(points: Reals, found: Nearest) -> Reals:
    """By the coordinates, (k, 12, 12). The Schur complement lets the nearest places slide."""
    distance, normal, weights, slides, softness = found
    tangents, arms = slides @ points, normal * distance[:, None]
    mixed = np.einsum("ki,kad->kaid", weights, tangents) + np.einsum("kai,kd->kaid", slides, arms)
    mixed = mixed.reshape(-1, 2, 12)
    metric = (
        tangents @ tangents.swapaxes(1, 2) + softness + ~slides.any(2, keepdims=True) * np.eye(2)
    )
    across = np.eye(3) - normal[:, :, None] * normal[:, None]
    fixed = np.einsum("ki,kj,kde->kidje", weights, weights, across).reshape(-1, 12, 12)
    sliding = mixed.swapaxes(1, 2) @ np.linalg.solve(metric, mixed)
    return np.asarray((fixed - sliding) / distance[:, None, None])


def first_approach(start: Reals, end: Reals, edges: Flags, clearance: Reals) -> Reals:
    """The share of a motion after which each pair has lost half its clearance, or 1.

    It is conservative advancement: no pair can meet while a plane still parts its two sides.
    """
    times, moving, least = np.zeros(len(start)), np.arange(len(start)), clearance / 2
    for advance in range(ADVANCES):
        motion = end[moving] - start[moving]
        points = start[moving] + times[moving, None, None] * motion
        found = nearest(points, edges[moving])
        if advance == 0:
            least = np.minimum(least, found.distance / 2)
        one, other = _OPPOSED[edges[moving].astype(np.intp)].swapaxes(0, 1)
        gaps, rates = (
            np.take_along_axis(heights, one, 1) - np.take_along_axis(heights, other, 1)
            for heights in np.einsum("skid,kd->ski", [points, motion], found.normal)
        )
        waits = ((gaps - least[moving, None] / 2) / np.maximum(-rates, 1e-100)).min(1)
        clear = found.distance > least[moving]
        times[moving] = np.minimum(1, times[moving] + clear * np.maximum(waits, 0))
        moving = moving[clear & (times[moving] < 1)]
        if not len(moving):
            break
    return times


def may_meet(one: Reals, other: Reals, margin: Reals, axes: Reals | None = None) -> Flags:
    """False where a plane keeps two sets of points a `margin` apart all through a motion.

    The sets are (k, 2, p, 3), at its start and its end. The plane's normal is tried along `axes`,
    or between the centres, and is improved by Gilbert's steps toward the nearest places.
    """
    axes = one.mean((1, 2)) - other.mean((1, 2)) if axes is None else axes
    result, left = np.zeros(len(one), bool), np.arange(len(one))
    for _ in range(4):
        each = np.arange(len(left))
        low, high = ((x @ axes[:, None, :, None])[..., 0] for x in (one, other))
        gaps = low.min(2) - high.max(2)
        when = gaps.argmin(1)
        corner = one[each, when, low[each, when].argmin(1)]
        way = corner - other[each, when, high[each, when].argmax(1)] - axes
        close = gaps.min(1) <= margin[left] * np.linalg.norm(axes, axis=1)
        share = np.clip(-(axes * way).sum(1) / ((way**2).sum(1) + 1e-300), 0, 1)
        left, one, other = left[close], one[close], other[close]
        axes = (axes + share[:, None] * way)[close]
    result[left] = True
    return result
