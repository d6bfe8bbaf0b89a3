"""Where the scene is seen from."""

import math

import numpy as np
import pythreejs as three
from numpy.typing import NDArray

from ridge_explorer.drawing import sketch
from ridge_explorer.space.vectors import unit

FIELD = 26  # degrees, across the narrower way of the canvas
DISTANCE = 4.65
WIDE = 1.3  # the scene is about this much wider than high
EYES = {"corner": sketch.EYE, "front": (1, 0, 0.06), "side": (0, 1, 0.06), "top": (0.01, 0, 1)}
TURN = math.radians(10)  # at each press of a key


class Camera:
    """A camera that orbits the origin, with z up."""

    def __init__(self, view: str) -> None:
        self.lens = three.PerspectiveCamera(
            position=_eye(view), up=(0, 0, 1), fov=FIELD, near=0.2, far=60
        )
        self.controls = three.OrbitControls(self.lens, minDistance=1.2, maxDistance=25)

    def look(self, view: str) -> None:
        """Go to a named view, undoing any orbit, pan and zoom."""
        self.controls.target = (0, 0, 0)
        self._move(_eye(view))

    def orbit(self, right: float, up: float, closer: float) -> None:
        """Turn or zoom by one press of a key."""
        x, y, z = arm = np.subtract(self.lens.position, self.controls.target)
        distance = np.clip(np.linalg.norm(arm) * 0.85 ** np.sign(closer), 1.2, 25)
        azimuth = math.atan2(y, x) + TURN * np.sign(right)
        rise = np.clip(math.atan2(z, math.hypot(x, y)) + TURN * np.sign(up), -1.55, 1.55)
        arm = np.array([np.cos(azimuth), np.sin(azimuth), np.tan(rise)]) * np.cos(rise)
        self._move(tuple((self.controls.target + distance * arm).tolist()))

    def fit(self, aspect: float) -> None:
        """Keep the whole scene in sight on a canvas of this width over height."""
        half = math.tan(math.radians(FIELD / 2)) * max(1, WIDE / aspect)
        with self.lens.hold_sync():
            self.lens.aspect, self.lens.fov = aspect, math.degrees(2 * math.atan(half))

    def ray(self, x: float, y: float) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The eye, and the direction through a point of the canvas, with both axes from −1 to 1."""
        eye = np.array(self.lens.position)
        ahead = unit(self.controls.target - eye)
        right = unit(np.cross(ahead, [0, 0, 1]))
        aside = x * self.lens.aspect * right + y * np.cross(right, ahead)
        return eye, ahead + math.tan(math.radians(self.lens.fov / 2)) * aside

    def _move(self, position: tuple[float, ...]) -> None:
        self.lens.position = position
        self.controls.exec_three_obj_method("update")


def _eye(view: str) -> tuple[float, ...]:
    far = DISTANCE * (1.3 if view == "top" else 1)
    return tuple((far * unit(np.array(EYES[view], float))).tolist())
