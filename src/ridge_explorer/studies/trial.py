"""The setting in which sheets are tried on a body, for a design or for a map of designs."""

import math
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.cone.bodies.body import Body, any_kind
from ridge_explorer.cone.obstacles import Obstacles
from ridge_explorer.sheet.fan import N_RANGE
from ridge_explorer.solver.solution import Solution
from ridge_explorer.solver.solve import plan
from ridge_explorer.studies import path
from ridge_explorer.studies.grip import Grip, check_setting, grip
from ridge_explorer.studies.specimen import Specimen

HIGHEST_MU = 4.0


@dataclass(frozen=True)
class Trial:
    """The checked setting in which sheets are tried on a body."""

    obstacles: Obstacles
    n: int
    specimen: Specimen
    friction: float

    @classmethod
    def checked(cls, body: object, n: int, specimen: Specimen, friction: float) -> "Trial":
        """Raises ValueError for a bad argument."""
        obstacles = Obstacles(body) if isinstance(body, Body) else body
        if not isinstance(obstacles, Obstacles) or obstacles.body is None:
            given = "none" if isinstance(obstacles, Obstacles) else body
            checks.refuse("body", given, f"something to grab: {any_kind()}")
        ridges = plan(path.FIRST, checks.whole("n", n, 8, N_RANGE[1]), obstacles).fan.n
        return cls(obstacles, ridges, specimen, check_setting(specimen, friction))

    @property
    def highest_mu(self) -> float:
        """The top of any path: sectors must stay under a right angle."""
        return min(HIGHEST_MU, self.n / 4 - 0.01)

    @property
    def body_distance(self) -> float:
        """From the apex to the nearest point of the body, in disk radii."""
        solid = self.obstacles._solid
        return 0.0 if solid is None else float(np.linalg.norm(solid.nearest()))

    @property
    def last_touch(self) -> float:
        """The μ past which a hedgehog's ridges, 1/√μ long, are too short to touch the body."""
        return self.body_distance**-2 if self.body_distance else math.inf

    def grip(self, shape: Solution) -> Grip:
        """The grip of a shape in this setting."""
        return grip(shape, specimen=self.specimen, friction=self.friction)
