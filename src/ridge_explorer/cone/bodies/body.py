"""What a body must provide. The solver, the app, links, files and commands all go by this."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np
from jax import Array
from numpy.typing import NDArray

from ridge_explorer import checks

Mesh = tuple[NDArray[np.float64], NDArray[np.int64]]  # vertices, and triangles that face outward


class Approach(NamedTuple):
    """Where a sector comes nearest to a solid. Each array has a leading axis for its two gaps."""

    gap: Array
    point: Array  # (3,) on the sector
    normal: Array  # (3,) the gradient of the distance from the solid, at the point
    curvature: Array  # (3, 3) its Hessian
    slides: Array  # (2, 3) conjugate directions in which the point is free to move, or zeros


class Solid(Protocol):
    """A curved body as a tuple of arrays, so that moving it compiles nothing."""

    def approach(self, tip: Array, next_tip: Array) -> Approach:
        """Two gaps to the triangle (apex, tip, next tip).

        Over all sectors, the least gap must be the distance to the sheet. Each gap must be
        smooth where it closes, so a solid that can touch a sector twice uses both.
        """

    def nearest(self) -> NDArray[np.float64]:
        """Its point that is nearest to the apex."""


class Dimension(NamedTuple):
    """One number of a body, as a person sets it: in degrees if it is an angle."""

    name: str
    meaning: str
    low: float
    high: float
    default: float
    angle: bool = False


class Body(ABC):
    """A rigid body, fixed in space above the disk. Any body pins ridges 0 and N/2 to ±e₁.

    A subclass is a frozen dataclass with one field for each of its `_dimensions`.
    """

    _kinds: ClassVar[dict[str, type["Body"]]] = {}
    _dimensions: ClassVar[tuple[Dimension, ...]] = ()

    def __init_subclass__(cls) -> None:
        Body._kinds[cls.__name__.lower()] = cls

    @property
    def _kind(self) -> str:
        return type(self).__name__.lower()

    def _faces(self) -> NDArray[np.float64] | None:
        """Planes through the apex that confine the front half and the back half of the rim."""
        return None

    def _solid(self) -> Solid | None:
        """The curved surface that no sector may enter."""
        return None

    def _thickness(self) -> float:
        """How far a sheet can move in one step without passing to the body's other side."""
        return math.inf

    @abstractmethod
    def _mesh(self, reach: float) -> Mesh:
        """The surface to draw. A body without end is cut off at `reach` from the apex."""

    def _settings(self) -> dict[str, float]:
        """The dimensions, with angles in degrees."""
        values = {d.name: (getattr(self, d.name), d.angle) for d in self._dimensions}
        return {name: math.degrees(x) if angle else x for name, (x, angle) in values.items()}

    def _arguments(self) -> dict[str, Any]:
        """The arguments that make this body again."""
        return {d.name: getattr(self, d.name) for d in self._dimensions}

    def _keep(self, **valid: float) -> None:
        """Store checked values in the frozen fields."""
        assert dataclasses.is_dataclass(self)
        for name, value in valid.items():
            object.__setattr__(self, name, value)


def kinds() -> Mapping[str, type[Body]]:
    """Every kind of body, by its lower-case name."""
    return Body._kinds


def any_kind() -> str:
    """The kinds in words, for an error."""
    return ", ".join(f"a {name.title()}" for name in sorted(kinds()))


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


def grid_mesh(points: NDArray[np.float64]) -> Mesh:
    """The surface through a grid of points, (rows, columns, 3)."""
    index = np.arange(points[..., 0].size).reshape(points.shape[:2])
    a, b, c, d = index[:-1, :-1], index[1:, :-1], index[1:, 1:], index[:-1, 1:]
    return points.reshape(-1, 3), np.stack([a, b, c, a, c, d], -1).reshape(-1, 3)
