"""The setting in which sheets are tried on a body, for a design or for a map of designs."""

import math
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.cone.results.solution import Solution
from ridge_explorer.sheet.materials.order import N_RANGE
from ridge_explorer.sheet.specimen import EXAMPLE, Specimen
from ridge_explorer.space.bodies.body import Body, any_kind, solid_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.studies import branches
from ridge_explorer.studies.grip import FRICTION, Grip, check_setting, grip
from ridge_explorer.studies.solve import plan

HIGHEST_MU = 4.0


def around(body: object) -> Obstacles:
    """The obstacles that a study's `body` stands for."""
    obstacles = Obstacles(body) if isinstance(body, Body) else body
    if not isinstance(obstacles, Obstacles) or obstacles.body is None:
        given = "none" if isinstance(obstacles, Obstacles) else body
        checks.refuse("body", given, f"something to grab: {any_kind()}")
    return obstacles


@dataclass(frozen=True)
class Trial:
    """The checked setting in which sheets are tried on a body."""

    obstacles: Obstacles
    n: int
    specimen: Specimen
    friction: float

    @classmethod
    def checked(
        cls, body: object, n: int, specimen: Specimen = EXAMPLE, friction: float = FRICTION
    ) -> "Trial":
        """The trial that the arguments of `design` stand for. A bad one raises InputError."""
        obstacles = around(body)
        ridges = plan(branches.FIRST, checks.whole("n", n, 8, N_RANGE[1]), obstacles).fan.n
        return cls(obstacles, ridges, specimen, check_setting(specimen, friction))

    @property
    def highest_mu(self) -> float:
        """The top of any path: sectors must stay under a right angle."""
        return min(HIGHEST_MU, self.n / 4 - 0.01)

    @property
    def body_distance(self) -> float:
        """From the apex to the nearest point of the body, in disk radii."""
        solid = solid_of(self.obstacles.body)
        return 0.0 if solid is None else float(np.linalg.norm(solid.nearest()))

    @property
    def last_touch(self) -> float:
        """The μ past which a hedgehog's ridges, 1/√μ long, are too short to touch the body."""
        return self.body_distance**-2 if self.body_distance else math.inf

    def grip(self, shape: Solution) -> Grip:
        """The grip of a shape in this setting."""
        return grip(shape, specimen=self.specimen, friction=self.friction)
