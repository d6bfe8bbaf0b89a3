"""Bodies with an edge on the x axis: the wedge, and the lamina as a wedge of no angle."""

import math
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.space.bodies.body import Body, Dimension, Skeleton
from ridge_explorer.space.surface import Mesh, grid_mesh

STEEPEST_FACE = math.radians(80)


@dataclass(frozen=True)
class Wedge(Body):
    """A wedge with its edge on the x axis.

    A slab of half-thickness t that stands a gap g above the table acts as a wedge of half-angle
    arctan(t/g), since the cone meets its lower edges.

    Args:
        half_angle: half the angle between the faces, in radians.
        tilt: how far the mid-plane leans from the vertical toward +y, in radians. Neither face
            may lean by more than 80°.

    >>> Wedge(half_angle=0.1)
    Wedge(half_angle=0.1, tilt=0.0)
    """

    half_angle: float
    tilt: float = 0.0

    _dimensions = (
        Dimension("half_angle", "Half the angle between the faces", 0, 80, 10, angle=True),
        Dimension("tilt", "How far the wedge leans from the vertical", -80, 80, 0, angle=True),
    )

    def __post_init__(self) -> None:
        half_angle = checks.angle("half_angle", self.half_angle, 0, STEEPEST_FACE)
        most = STEEPEST_FACE - half_angle + 1e-15
        why = ", so that no face leans by more than 80°"
        tilt = checks.angle("tilt", self.tilt, -most, most, why=why)
        self._keep(half_angle=half_angle, tilt=tilt)

    def _faces(self) -> Reals:
        front, back = self.tilt + self.half_angle, self.tilt - self.half_angle
        return np.array([[0, np.cos(front), -np.sin(front)], [0, -np.cos(back), np.sin(back)]])

    def _skeleton(self, reach: float, floor: float) -> Skeleton:
        # Each face is one triangle, so wide that only its lower edge is within reach.
        leans = sorted({self.tilt + self.half_angle, self.tilt - self.half_angle})
        points = []
        for lean in leans:
            up = np.array([0, np.sin(lean), np.cos(lean)])
            foot, side = floor / up[2] * up, np.array([2 * reach, 0, 0])
            points += [foot - side, foot + side, foot + 2 * reach * up]
        return Skeleton(np.array(points), np.arange(len(points)).reshape(-1, 3), 0.0)

    def _mesh(self, reach: float) -> Mesh:
        # Each face is a fan about the origin, so that figures can hide its parts exactly.
        x, up = np.array([[-1.0, -1, 1, 1], [0, 1, 1, 0]])
        grids = []
        for lean in sorted({self.tilt + self.half_angle, self.tilt - self.half_angle}):
            outline = reach * np.stack([x, up * np.sin(lean), up * np.cos(lean)], 1)
            grids.append(grid_mesh(np.stack([0 * outline, outline])))
        vertices = np.concatenate([points for points, _ in grids])
        faces = [f[::2] + i * len(points) for i, (points, f) in enumerate(grids)]
        return vertices, np.concatenate(faces)


class Lamina(Wedge):
    """The paper's lamina: the plane y = 0, upright and of no thickness.

    >>> Lamina().half_angle
    0.0
    """

    _dimensions = ()  # type: ignore[assignment]

    def __init__(self) -> None:
        super().__init__(0.0, 0.0)

    def __repr__(self) -> str:
        return "Lamina()"
