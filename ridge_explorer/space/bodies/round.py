"""The ball and the rod. Seen along its axis a rod is a ball, so they share one gap."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import checks, wording
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.space.bodies.body import Approach, Body, Dimension, Skeleton
from ridge_explorer.space.surface import Mesh, grid_mesh
from ridge_explorer.space.vectors import dot, outer

RADIUS_RANGE = (0.01, 10.0)
FARTHEST = 20.0
RADII = " disk radii"


class Round(NamedTuple):
    """The points within `radius` of the line through `centre` along `axis`, which may be zero."""

    centre: Any
    axis: Any
    radius: Any

    def nearest(self) -> Reals:
        """The solid's point nearest to the origin. `centre` is the axis's nearest point."""
        return np.asarray(self.centre * (1 - self.radius / np.linalg.norm(self.centre)))

    def pierces(self, triangles: Reals) -> bool:
        """True if a rod's axis runs through one of the `triangles`, (m, 3, 3).

        Its gaps are to the edges, which a thin rod can clear all round.
        """
        arms = triangles - self.centre
        turns = np.cross(arms, np.roll(arms, -1, axis=1)) @ self.axis
        return bool(((turns > 0).all(1) | (turns < 0).all(1)).any())

    def approach(self, corners: Array) -> Approach:
        """The gaps to the triangle (a, b, c): to its edge ab, and to the rest.

        Seen along the axis, the solid is a disk about its centre. The nearest point of each edge
        is the foot of the perpendicular from the centre, clipped to the edge. For a ball the
        nearest point may also be inside the triangle.
        """

        def across(v: Array) -> Array:
            return v - dot(v, self.axis)[..., None] * jnp.asarray(self.axis)

        a, b, c = corners
        starts, edges = jnp.stack([a, b, a]), jnp.stack([b - a, c - b, c - a])
        offsets = self.centre - starts
        unclipped = dot(offsets, across(edges)) / (dot(edges, across(edges)) + 1e-30)
        along = jnp.clip(unclipped, 0, 1)[:, None]
        feet = starts + along * edges
        misses = across(offsets - along * edges)
        squares = dot(misses, misses)
        slides = edges * ((along > 0) & (along < 1))

        # The distance from a point to a triangle is smooth, so a ball needs only the second gap.
        is_ball = dot(self.axis, self.axis) == 0
        first = is_ball & (squares[0] < jnp.minimum(squares[1], squares[2]))
        last = is_ball & ~first & (squares[2] < squares[1])
        nearest = jnp.stack([first, ~first & ~last, last])[:, None]
        face = jnp.cross(edges[0], edges[2])
        sides = dot(jnp.cross(edges, offsets), face) * np.array([1, 1, -1])
        inside = is_ball & (sides.min() > 0)
        below = self.centre - dot(offsets[0], face) / dot(face, face) * face
        points = jnp.stack([feet[0], jnp.where(inside, below, (nearest * feet).sum(0))])
        one_way = jnp.stack([slides[0], jnp.where(inside, edges[0], (nearest * slides).sum(0))])
        other_way = jnp.stack([0 * a, inside * jnp.cross(face, edges[0])])

        # A rod can lie on ab and ac at once, so its second gap is to bc. Past the ends of bc
        # that gap is widened, to leave the force to the other edges.
        beyond = jnp.minimum(jnp.abs(unclipped[1] - along[1, 0]), 1)
        widened = jnp.where(is_ball, np.array([1.0, 0.0]), np.array([0.0, 1e-3]) * beyond**2)
        away = across(points - self.centre)
        distance = jnp.sqrt(dot(away, away) + 1e-12 * (dot(away, away) < 1e-12))
        normal = away / distance[:, None]
        tangent = jnp.eye(3) - outer(self.axis, self.axis) - outer(normal, normal)
        return Approach(
            gap=distance - self.radius + widened,
            point=points,
            normal=normal,
            curvature=tangent / distance[:, None, None],
            slides=jnp.stack([one_way, other_way], 1),
        )


def _radius_and_height(kind: str, radius: object, height: object) -> dict[str, float]:
    size = checks.real("radius", radius, *RADIUS_RANGE, unit=RADII)
    level = checks.real("height", height, -FARTHEST, FARTHEST, unit=RADII)
    if level <= size:
        raise InputError(
            f"{wording.name('height')} must be more than the radius, {size:g}; got {level:g}. Any "
            f"lower, and the {kind} touches the flat disk or its apex before the sheet has moved."
        )
    return {"radius": size, "height": level}


@dataclass(frozen=True)
class Ball(Body):
    """A ball of this `radius`, with its centre at (`x`, `y`, `height`), all in disk radii.

    >>> Ball(radius=0.2, height=0.55)
    Ball(radius=0.2, height=0.55, x=0.0, y=0.0)
    """

    radius: float
    height: float
    x: float = 0.0
    y: float = 0.0

    _can_rest = True
    _dimensions = (
        Dimension("radius", "The ball's radius", 0.02, 0.6, 0.2),
        Dimension("height", "The height of its centre above the table", 0.05, 1.2, 0.55),
        Dimension("x", "Its shift along the line of the pins", -0.6, 0.6, 0),
        Dimension("y", "Its shift toward one finger", -0.6, 0.6, 0),
    )

    def __post_init__(self) -> None:
        self._keep(
            **_radius_and_height("ball", self.radius, self.height),
            x=checks.real("x", self.x, -FARTHEST, FARTHEST, unit=RADII),
            y=checks.real("y", self.y, -FARTHEST, FARTHEST, unit=RADII),
        )

    def _solid(self) -> Round:
        return Round(np.array([self.x, self.y, self.height]), np.zeros(3), np.float64(self.radius))

    def _thickness(self) -> float:
        return self.radius

    def _skeleton(self, reach: float, floor: float) -> Skeleton:
        return Skeleton(self._solid().centre[None], np.array([[0, 0, 0]]), self.radius)

    def _mesh(self, reach: float) -> Mesh:
        polar, azimuth = np.mgrid[0 : np.pi : 19j, 0 : 2 * np.pi : 33j]
        ring = np.sin(polar)
        sphere = np.stack([ring * np.cos(azimuth), ring * np.sin(azimuth), np.cos(polar)], -1)
        return grid_mesh(self._solid().centre + self.radius * sphere)


@dataclass(frozen=True)
class Rod(Body):
    """A level rod that is longer than the disk is wide. Lengths are in disk radii.

    Args:
        radius: of the rod.
        height: of its axis above the table.
        offset: how far the axis passes to the side of the apex; toward +y at azimuth 0.
        azimuth: the angle from the x axis to the rod, in radians.

    >>> Rod(radius=0.15, height=0.55)
    Rod(radius=0.15, height=0.55, offset=0.0, azimuth=0.0)
    """

    radius: float
    height: float
    offset: float = 0.0
    azimuth: float = 0.0

    _can_rest = True
    _dimensions = (
        Dimension("radius", "The rod's radius", 0.02, 0.6, 0.15),
        Dimension("height", "The height of its axis above the table", 0.05, 1.2, 0.55),
        Dimension("offset", "Its shift toward one finger", -0.6, 0.6, 0),
        Dimension("azimuth", "Its angle to the line of the pins", -90, 90, 0, angle=True),
    )

    def __post_init__(self) -> None:
        self._keep(
            **_radius_and_height("rod", self.radius, self.height),
            offset=checks.real("offset", self.offset, -FARTHEST, FARTHEST, unit=RADII),
            azimuth=checks.angle("azimuth", self.azimuth, -math.pi, math.pi),
        )

    def _solid(self) -> Round:
        cos, sin = math.cos(self.azimuth), math.sin(self.azimuth)
        centre = np.array([-sin * self.offset, cos * self.offset, self.height])
        return Round(centre, np.array([cos, sin, 0.0]), np.float64(self.radius))

    def _thickness(self) -> float:
        return self.radius

    def _skeleton(self, reach: float, floor: float) -> Skeleton:
        centre, axis, _ = self._solid()
        ends = centre + reach * np.outer([-1, 1], axis)
        return Skeleton(ends, np.array([[0, 1, 1]]), self.radius)

    def _mesh(self, reach: float) -> Mesh:
        centre, axis, radius = self._solid()
        up, angle = np.array([0, 0, 1.0]), np.linspace(0, 2 * np.pi, 33)[:, None]
        ring = radius * (np.cos(angle) * up + np.sin(angle) * np.cross(up, axis))
        # Each rim comes twice, so that the caps are shaded apart from the side.
        rings = [(-1, 0), (-1, 1), (-1, 1), (1, 1), (1, 1), (1, 0)]
        return grid_mesh(np.stack([centre + end * reach * axis + r * ring for end, r in rings]))
