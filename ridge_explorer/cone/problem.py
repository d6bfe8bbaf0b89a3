"""The problem and its unknowns, as the arrays that the compiled steps take."""

import math
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.cone.contact.self_contact import Pairs
from ridge_explorer.cone.contact.walls import WALLS, Walls, walls
from ridge_explorer.cone.geometry.fan import Fan
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.solving import devices
from ridge_explorer.space.bodies.body import Solid, solid_of
from ridge_explorer.space.obstacles import Obstacles

# The app raises this to its largest N, so that its N slider compiles nothing.
LEAST_CAPACITY = ContextVar("least_capacity", default=128)
SOLID = slice(len(WALLS), len(WALLS) + 2)  # the columns of a solid's gaps


class SelfContact(NamedTuple):
    """The ridges and sectors that may press on each other, once the sheet has met itself."""

    pairs: Pairs
    slots: Any  # its length is the most pairs that can bear a force at once


class Problem(NamedTuple):
    """A fan among its obstacles, as arrays that are padded from n rows to a `capacity`.

    Gaps and their multipliers have a row for each ridge. The columns are the walls, then two for
    the solid (a ball or a rod) if there is one, then two for self-contact if there is any.
    """

    mu: Any
    n: Any
    weights: Any  # (capacity,)
    lengths: Any  # (capacity, 2): those of a sector's two ridges times √μ, which μ does not change
    walls: Walls
    solid: Solid | None
    self_contact: SelfContact | None

    def at(self, mu: float) -> "Problem":
        """The same problem for another μ."""
        return Problem(np.float64(mu), *self[1:])

    @property
    def sector_angle(self) -> Any:
        """The angle δ = 2πμ/n between neighbouring ridges, in radians."""
        return 2 * np.pi * self.mu / self.n

    @property
    def capacity(self) -> int:
        """The number of rows that the arrays are padded to."""
        return len(self.weights)

    @property
    def slots(self) -> int:
        """How many pairs of self-contact can bear a force."""
        return 0 if self.self_contact is None else len(self.self_contact.slots)

    @property
    def device(self) -> devices.Device:
        """Where the solver runs. Self-contacts are eliminated one by one, so they need a CPU."""
        return devices.CPU if self.self_contact is not None else devices.current()

    @property
    def fixed_columns(self) -> int:
        """The number of columns for obstacles that stand still."""
        return len(WALLS) + 2 * (self.solid is not None)


class Multipliers(NamedTuple):
    """The contact and closure forces in the Lagrangian F_r − Σ contact · gaps − closure · seam."""

    contact: Any  # (capacity, columns)
    closure: Any  # (3,)


class State(NamedTuple):
    """A problem with a guess at its answer."""

    problem: Problem
    pose: Pose
    multipliers: Multipliers

    def at(self, mu: float) -> "State":
        """The same guess for another μ."""
        return State(self.problem.at(mu), self.pose, self.multipliers)


class Residuals(NamedTuple):
    """How far a cone is from its optimality conditions, each as a largest absolute value.

    Attributes:
        constraints: the error in closure, pins and obstacles, in radians or disk radii.
        stationarity: the gradient of the Lagrangian, per radian.
        complementarity: the lesser of gap and force at a contact; one of them must vanish.

    >>> max(Residuals(constraints=1e-12, stationarity=3e-11, complementarity=0.0)) < 1e-10
    True
    """

    constraints: Any
    stationarity: Any
    complementarity: Any


class Measurement(NamedTuple):
    """The geometry, the energy and the residuals of a state."""

    ridges: Any  # (capacity, 3)
    gaps: Any  # (capacity, columns)
    energy: Any
    energy_slope: Any  # dF_r/dμ
    residuals: Residuals


def pose_problem(fan: Fan, obstacles: Obstacles, least_rows: int = 0) -> Problem:
    """The problem, padded to a power of two so that few sizes are ever compiled."""
    n = fan.n
    rows = max(LEAST_CAPACITY.get(), 1 << (max(n, least_rows) - 1).bit_length())
    weights, lengths = np.ones(rows), np.ones((rows, 2))
    weights[:n] = fan.weights
    lengths[:n] = np.stack([fan.lengths, np.roll(fan.lengths, -1)], 1) * math.sqrt(fan.mu)
    planes, solid = walls(obstacles, n, rows), solid_of(obstacles.body)
    return Problem(np.float64(fan.mu), np.int64(n), weights, lengths, planes, solid, None)


def no_forces(problem: Problem) -> Multipliers:
    """Multipliers that are all zero."""
    columns = problem.fixed_columns + 2 * (problem.self_contact is not None)
    return Multipliers(np.zeros((problem.capacity, columns)), np.zeros(3))


def padded(rows: Any, capacity: int) -> Any:
    """`rows`, followed by zeros up to `capacity`."""
    result = np.zeros((capacity, *rows.shape[1:]), rows.dtype)
    result[: len(rows)] = rows
    return result
