"""Where the scene is seen from."""

import math
from collections.abc import Callable

import numpy as np
import pythreejs as three

from ridge_explorer.app.state import viewpoint
from ridge_explorer.app.state.viewpoint import DISTANCES, Viewpoint
from ridge_explorer.arrays import Reals
from ridge_explorer.space.vectors import unit

FIELD = 26  # degrees, across the narrower way of the canvas
WIDE = 1.14  # the scene is about this much wider than high
TURN = math.radians(10)  # at each press of a key


class Camera:
    """A camera that orbits a target, with z up. `moved` hears of what the user does with it."""

    def __init__(self, first: Viewpoint, moved: Callable[[Viewpoint], None]) -> None:
        self.at, self._moved, self._following = first, moved, False
        self.lens = three.PerspectiveCamera(
            position=viewpoint.eye(first), up=(0, 0, 1), fov=FIELD, near=0.2, far=60
        )
        self.controls = three.OrbitControls(
            self.lens, target=first[3:], minDistance=DISTANCES[0], maxDistance=DISTANCES[1]
        )
        self.lens.observe(self._report, "position")
        self.controls.observe(self._report, "target")

    def look(self, at: Viewpoint) -> None:
        """Go there, undoing any orbit, pan and zoom."""
        self.at, self._following = at, True
        self.controls.target = at[3:]
        self._move(viewpoint.eye(at))
        self._following = False

    def _report(self, _: object) -> None:
        now = viewpoint.of_camera(self.lens.position, self.controls.target)
        if not self._following and not np.allclose(now, self.at, atol=1e-3):
            self.at = now
            self._moved(now)

    def orbit(self, right: float, up: float, closer: float) -> None:
        """Turn or zoom by one press of a key."""
        x, y, z = arm = np.subtract(self.lens.position, self.controls.target)
        distance = np.clip(np.linalg.norm(arm) * 0.85 ** np.sign(closer), *DISTANCES)
        azimuth = math.atan2(y, x) + TURN * np.sign(right)
        rise = np.clip(math.atan2(z, math.hypot(x, y)) + TURN * np.sign(up), -1.55, 1.55)
        arm = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(rise)]) * np.cos(rise)
        self._move(tuple((self.controls.target + distance * arm).tolist()))

    def fit(self, aspect: float) -> None:
        """Keep the whole scene in sight on a canvas of this width over height."""
        half = math.tan(math.radians(FIELD / 2)) * max(1, WIDE / aspect)
        with self.lens.hold_sync():
            self.lens.aspect, self.lens.fov = aspect, math.degrees(2 * math.atan(half))

    def ray(self, x: float, y: float) -> tuple[Reals, Reals]:
        """The eye, and the direction through a point of the canvas, with both axes from −1 to 1."""
        eye = np.array(self.lens.position)
        ahead = unit(self.controls.target - eye)
        right = unit(np.cross(ahead, [0, 0, 1]))
        aside = x * self.lens.aspect * right + y * np.cross(right, ahead)
        return eye, ahead + math.tan(math.radians(self.lens.fov / 2)) * aside

    def _move(self, position: tuple[float, ...]) -> None:
        self.lens.position = position
        self.controls.exec_three_obj_method("update")
