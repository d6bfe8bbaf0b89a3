"""Distances between flat triangles, and whether they meet as their corners move in straight lines.

Two triangles are nearest at a corner and a face, or at two edges. Either kind of pair is four
points, and the vector between its nearest places is a sum of them with weights w₀ + u A, for a u in
the unit triangle or the unit square.
"""

import math
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Reals
from ridge_explorer.film.native import native
from ridge_explorer.film.triples import Triple, along, dot, minus, row, scaled

# The first of each is for a corner and a face, and the second for two edges.
_FIRST_WEIGHTS = np.array([[1.0, -1, 0, 0], [1, 0, -1, 0]])
_SLIDES = np.array([[[0.0, 1, -1, 0], [0, 1, 0, -1]], [[-1, 1, 0, 0], [0, 0, 1, -1]]])
_DOMAINS = np.array([[[0.0, 0], [1, 0], [0, 1], [0, 1]], [[0, 0], [1, 0], [1, 1], [0, 1]]])
INSIDE, AT_A_CORNER = 4, 5  # of the domain of u; its sides are 0 to 3
ADVANCES = 12

Four = tuple[Triple, Triple, Triple, Triple]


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
    return Nearest(*_nearest(points, edges, np.where(edges, softening, 0.0)))


@native
def nearest_place(points: Four, edges: bool, epsilon: float) -> tuple[Triple, float, float, int]:
    """For one pair: the vector between its nearest places, their u, and where in its domain."""
    p0, p1, p2, p3 = points
    start = minus(p0, p2) if edges else minus(p0, p1)
    one, two = (minus(p1, p0), minus(p2, p3)) if edges else (minus(p1, p2), minus(p1, p3))
    a, b, c = dot(one, one) + epsilon, dot(two, two) + epsilon, dot(one, two)
    g, h = dot(one, start) - epsilon / 2, dot(two, start) - epsilon / 2
    if a * b - c * c > 1e-13 * a * b:
        # By substitution. Cramer's rule would tilt the normal of two nearly parallel edges.
        u = (c * h - b * g) / (a * b - c * c)
        v = -(h + c * u) / b
        if min(u, v) > 0 and (max(u, v) if edges else u + v) < 1:
            return along(along(start, u, one), v, two), u, v, INSIDE
    kind, least, u, v, place = int(edges), math.inf, 0.0, 0.0, AT_A_CORNER
    for side in range(4):
        x, y = _DOMAINS[kind, side, 0], _DOMAINS[kind, side, 1]
        dx, dy = _DOMAINS[kind, (side + 1) % 4, 0] - x, _DOMAINS[kind, (side + 1) % 4, 1] - y
        px, py = a * dx + c * dy, c * dx + b * dy
        share = -(px * x + py * y + dx * g + dy * h) / (px * dx + py * dy + 1e-300)
        x, y = x + min(max(share, 0.0), 1.0) * dx, y + min(max(share, 0.0), 1.0) * dy
        value = (a * x + c * y + 2 * g) * x + (c * x + b * y + 2 * h) * y
        if value < least:
            least, u, v, place = value, x, y, side if 0 < share < 1 else AT_A_CORNER
    return along(along(start, u, one), v, two), u, v, place


@native
def _four(points: Reals) -> Four:
    return row(points, 0), row(points, 1), row(points, 2), row(points, 3)


@native
def _nearest(points: Reals, edges: Flags, epsilon: Reals) -> tuple[Reals, ...]:
    count, free = len(points), np.empty((2, 2))
    distances, normals, weights = np.empty(count), np.empty((count, 3)), np.empty((count, 4))
    slides, softness = np.empty((count, 2, 4)), np.empty((count, 2, 2))
    for k in range(count):
        kind = int(edges[k])
        arm, u, v, place = nearest_place(_four(points[k]), edges[k], epsilon[k])
        soft = epsilon[k] * ((u - 0.5) ** 2 + (v - 0.5) ** 2)
        distances[k] = math.sqrt(dot(arm, arm) + soft + 1e-300)
        normals[k, 0], normals[k, 1], normals[k, 2] = scaled(1 / distances[k], arm)
        for a in range(2):
            for b in range(2):
                free[a, b] = place == INSIDE and a == b
            if place < INSIDE:
                free[0, a] = _DOMAINS[kind, (place + 1) % 4, a] - _DOMAINS[kind, place, a]
        for i in range(4):
            first, second = _SLIDES[kind, 0, i], _SLIDES[kind, 1, i]
            weights[k, i] = _FIRST_WEIGHTS[kind, i] + u * first + v * second
            for a in range(2):
                slides[k, a, i] = free[a, 0] * first + free[a, 1] * second
        for a in range(2):
            for b in range(2):
                softness[k, a, b] = epsilon[k] * (free[a, 0] * free[b, 0] + free[a, 1] * free[b, 1])
    return distances, normals, weights, slides, softness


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


@native
def between(start: Four, end: Four, share: float) -> Four:
    """The points at a `share` of their way."""
    return (
        along(start[0], share, minus(end[0], start[0])),
        along(start[1], share, minus(end[1], start[1])),
        along(start[2], share, minus(end[2], start[2])),
        along(start[3], share, minus(end[3], start[3])),
    )


@native
def first_approach(start: Reals, end: Reals, edges: Flags, clearance: Reals) -> Reals:
    """The share of a motion after which each pair has lost half its clearance, or 1.

    It is conservative advancement: no pair can meet while a plane still parts its two sides.
    """
    times = np.zeros(len(start))
    for k in range(len(start)):
        first, last, least = _four(start[k]), _four(end[k]), clearance[k] / 2
        own = 2 if edges[k] else 1  # the points of the first side
        for advance in range(ADVANCES):
            points = between(first, last, times[k])
            arm = nearest_place(points, edges[k], 0.0)[0]
            distance = math.sqrt(dot(arm, arm) + 1e-300)
            least = least if advance else min(least, distance / 2)
            if distance <= least:
                break
            wait = math.inf
            for i in range(own):
                for j in range(own, 4):
                    gap = dot(minus(points[i], points[j]), arm) / distance
                    motion = minus(minus(last[i], first[i]), minus(last[j], first[j]))
                    wait = min(wait, (gap - least / 2) / max(-dot(motion, arm) / distance, 1e-100))
            times[k] = min(1.0, times[k] + max(wait, 0.0))
            if times[k] == 1:
                break
    return times
