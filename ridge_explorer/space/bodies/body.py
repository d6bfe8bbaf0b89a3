"""What every body is, and the functions through which the other packages read one."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import numpy as np
from jax import Array

from ridge_explorer import checks
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.space.surface import Mesh

UNMOVED = np.eye(4, 3, -1)  # the pose of a body that is where it was put


class Approach(NamedTuple):
    """Where a triangle comes nearest to a curved solid, in each of two gaps, in disk radii."""

    gap: Array  # (2,) the signed distance
    point: Array  # (2, 3) on the triangle
    normal: Array  # (2, 3) the gradient of the solid's signed distance there
    curvature: Array  # (2, 3, 3) the Hessian of that distance
    slides: Array  # (2, 2, 3) conjugate directions in which the point can move, or zero


class Solid(Protocol):
    """A curved body as the cone meets it: a tuple of arrays, so that moving it compiles nothing."""

    def approach(self, corners: Array) -> Approach:
        """Two gaps to a triangle, (3, 3): to its first edge, and to the rest.

        Over a mesh in which each inner edge is the first of some triangle, the least gap must be
        the distance to the mesh. Each gap must be smooth where it closes, so a solid that can
        touch a triangle twice uses both.
        """

    def nearest(self) -> Reals:
        """The point of the solid, (3,), that is nearest to the origin."""

    def pierces(self, triangles: Reals) -> bool:
        """True if the solid runs through one of the `triangles`, (m, 3, 3), unseen by any gap."""


class Skeleton(NamedTuple):
    """A body as all points within `radius` of some triangles, in disk radii."""

    points: Reals  # (k, 3)
    triangles: Indices  # (m, 3) their corners; an edge or a single point repeats a corner
    radius: float


class Dimension(NamedTuple):
    """One number of a body, as a person sets it: in degrees if it is an angle."""

    name: str
    meaning: str
    low: float
    high: float
    default: float
    angle: bool = False
    unit: str = ""  # for what is neither an angle nor a length in radii


class Footprint(NamedTuple):
    """Where a flat film lies: its least and greatest x and y, and its thickness, all in mm."""

    low: Reals
    high: Reals
    thickness: float


class Body(ABC):
    """The base of all rigid bodies. Lengths are in radii of the flat disk, whose centre is at 0.

    A subclass is a frozen dataclass with one field for each of its `_dimensions`.

    >>> import ridge_explorer as rx
    >>> rx.Ball.from_mm(rx.Specimen(radius_mm=10), radius=2, height=5.5)
    Ball(radius=0.2, height=0.55, x=0.0, y=0.0)
    """

    _kinds: ClassVar[dict[str, type["Body"]]] = {}
    _dimensions: ClassVar[tuple[Dimension, ...]] = ()
    _for_cone: ClassVar[bool] = True
    _can_rest: ClassVar[bool] = False  # whether it has a size, and can be `_raised`
    _pins: ClassVar[bool] = True  # whether the sheet closes on it like a hand
    _pose = UNMOVED  # as `pose` describes it; it is no part of the body's value

    def __init_subclass__(cls, listed: bool = True) -> None:
        if listed:  # its dimensions alone make it
            Body._kinds[cls.__name__.lower()] = cls

    @classmethod
    def from_mm(cls, specimen: Any, **dimensions: float) -> Self:
        """The body with these `dimensions`, whose lengths are in mm, beside a `specimen`."""
        radius = _radius_mm(specimen)
        for d in _lengths(cls):
            if d.name in dimensions:
                dimensions[d.name] = checks.real(d.name, dimensions[d.name], -1e6, 1e6) / radius
        return cls(**dimensions)

    def in_mm(self, specimen: Any) -> dict[str, float]:
        """The body's arguments by name, with its lengths in mm beside a `specimen`."""
        radius, own = _radius_mm(specimen), arguments_of(self)
        return own | {d.name: own[d.name] * radius for d in _lengths(type(self))}

    def _arguments(self) -> dict[str, Any]:
        return {d.name: getattr(self, d.name) for d in self._dimensions}

    def _over(self, film: Footprint) -> "Body":
        """The body set over the middle of the film, if it has no place of its own."""
        return self

    def _beside(self, radius_mm: float) -> "Body":
        """An equal body that knows the length of a radius, if it needs that."""
        return self

    def _lifted_clear(self, radius_mm: float) -> "Body":
        """Like `_beside`, for a body whose height is about to be chosen."""
        return self

    def _raised(self, rise: float) -> "Body":
        own: Any = self
        return dataclasses.replace(own, height=own.height + rise)  # type: ignore[no-any-return]

    def _faces(self) -> Reals | None:
        """For a wedge, the outward normals of its faces toward +y and −y. Both meet the x axis."""
        return None

    def _solid(self) -> Solid | None:
        """The curved surface that no sheet may enter."""
        return None

    def _thickness(self) -> float:
        """How far a sheet can move in one step without passing to the body's other side."""
        return math.inf

    def _skeleton(self, reach: float, floor: float) -> Skeleton:
        """The body cut off at `reach`, and below the `floor` if it stands on the table."""
        return Skeleton(*self._mesh(reach), 0.0)

    @abstractmethod
    def _mesh(self, reach: float) -> Mesh:
        """The surface to draw. A body without end is cut off at `reach` from the origin."""

    _keep = checks.store


def _radius_mm(specimen: Any) -> float:
    """The radius of a `Specimen`, whose class is in a package that this one does not import."""
    if not hasattr(specimen, "radius_mm"):
        checks.refuse("specimen", specimen, "a Specimen")
    return float(specimen.radius_mm)


def _lengths(kind: type[Body]) -> list[Dimension]:
    return [d for d in kind._dimensions if not (d.angle or d.unit)]


def kinds() -> Mapping[str, type[Body]]:
    """Every kind of body, by its lower-case name."""
    return Body._kinds


def any_kind() -> str:
    """The kinds of body in words, for an error message."""
    return ", ".join([*(f"a {name.title()}" for name in sorted(kinds())), "a MeshBody"])


def build(kind: str, settings: Mapping[str, float]) -> Body:
    """A body from dimensions as a person sets them. Those left out take their defaults."""
    body = kinds()[checks.one_of("body", kind, kinds())]
    arguments = {}
    for d in body._dimensions:
        value = settings.get(d.name, d.default)
        if d.angle:
            value = checks.degrees(d.name, value, d.low, d.high)
        arguments[d.name] = value
    return body(**arguments)


def kind_of(body: Body | None) -> str:
    """The name of a body among the `kinds`, or "none"."""
    return type(body).__name__.lower() if body else "none"


def dimensions_of(kind: type[Body]) -> tuple[Dimension, ...]:
    """The numbers that make a body of this kind."""
    return kind._dimensions


def arguments_of(body: Body) -> dict[str, Any]:
    """The arguments that make this body again."""
    return body._arguments()


def sizes_of(body: Body | None) -> dict[str, float]:
    """The body's dimensions as a person sets them, with angles in degrees."""
    values = {d: getattr(body, d.name) for d in (body._dimensions if body else ())}
    return {d.name: math.degrees(x) if d.angle else x for d, x in values.items()}


def faces_of(body: Body | None) -> Reals | None:
    """The normals of a wedge's two faces, (2, 3), or None for any other body."""
    return body._faces() if body else None


def solid_of(body: Body | None) -> Solid | None:
    """The surface of a curved body, or None for any other."""
    return body._solid() if body else None


def thickness_of(body: Body | None) -> float:
    """How far a sheet can move in one step without passing to the body's other side."""
    return body._thickness() if body else math.inf


def skeleton_of(body: Body, reach: float, floor: float) -> Skeleton:
    """The body as a film meets it. One that stands on the table leaves room below the `floor`."""
    skeleton = body._skeleton(reach, floor)
    return skeleton._replace(points=_in_pose(body, skeleton.points))


def mesh_of(body: Body, reach: float) -> Mesh:
    """The surface to draw. A body without end is cut off at `reach` from the origin."""
    vertices, triangles = body._mesh(reach)
    return _in_pose(body, vertices), triangles


def _in_pose(body: Body, points: Reals) -> Reals:
    return np.asarray(points @ body._pose[1:] + body._pose[0])


def bounds_of(body: Body) -> Reals:
    """The body's least and greatest coordinates, (2, 3), with a rod cut off at one radius."""
    points = mesh_of(body, 1.0)[0]
    return np.array([points.min(0), points.max(0)])


def can_rest(body: Body | type[Body]) -> bool:
    """True for an object that can lie on a film."""
    return body._can_rest


def lifted_clear(body: Body, radius_mm: float) -> Body:
    """A body that `can_rest`, moved straight up or down until it is clear of the table."""
    return body._lifted_clear(radius_mm)


def raised(body: Body, rise: float) -> Body:
    """A body that `can_rest`, moved up by `rise` disk radii."""
    return body._raised(rise)


def is_grabbed(body: Body | None) -> bool:
    """True for a body on which a pinned sheet closes, as against one that it carries."""
    return body is not None and body._pins


def suits_cone(body: Body | None) -> bool:
    """False for a body that only a film can meet."""
    return body is None or body._for_cone


def over(body: Body, film: Footprint) -> Body:
    """The body, set over the middle of a film if nothing else has given it a place there."""
    return body._over(film)


def beside(body: Body, radius_mm: float) -> Body:
    """The body as it stands beside a specimen. Raises InputError if it plainly does not fit."""
    return body._beside(radius_mm)


def is_thin(body: Body | None) -> bool:
    """True for a body of open planes, which is drawn as glass."""
    return body is not None and (body._faces() is not None or not body._pins)
