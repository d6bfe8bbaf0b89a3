"""Where the scene is seen from: a named view, or the place to which the camera was dragged."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.drawing import sketch

Viewpoint = tuple[float, ...]  # azimuth, elevation and distance, and the x, y and z of the target

DISTANCE = 4.75
DISTANCES = (1.2, 25.0)
FARTHEST_TARGET = 100.0
EYES: dict[str, Any] = {
    "corner": sketch.EYE,
    "front": (1, 0, 0.06),
    "side": (0, 1, 0.06),
    "top": (0.01, 0, 1),
}


def named(view: str) -> Viewpoint:
    """One of the `EYES`."""
    azimuth, elevation, *_ = of_camera(tuple(EYES[view]), (0, 0, 0))
    return azimuth, elevation, DISTANCE * (1.2 if view == "top" else 1), 0.0, 0.0, 0.0


def of_camera(position: Sequence[float], target: Sequence[float]) -> Viewpoint:
    """That of a camera which looks from one point at another."""
    x, y, z = np.subtract(position, target).tolist()
    distance = min(max(math.hypot(x, y, z), DISTANCES[0]), DISTANCES[1])
    aim = np.clip(target, -FARTHEST_TARGET, FARTHEST_TARGET).astype(float).tolist()
    return math.atan2(y, x), math.atan2(z, math.hypot(x, y)), distance, *aim


def eye(at: Viewpoint) -> tuple[float, ...]:
    """The camera's place."""
    azimuth, elevation, distance, *target = at
    level = math.cos(elevation)
    arm = np.array([level * math.cos(azimuth), level * math.sin(azimuth), math.sin(elevation)])
    return tuple((target + distance * arm).tolist())


def checked(name: str, value: Any) -> Viewpoint | None:
    """The setting `camera`. Its target may be left out."""
    if value is None:
        return None
    numbers = checks.several(name, value, 6, least=3)
    if len(numbers) not in (3, 6):
        checks.refuse(name, value, "azimuth, elevation and distance, and then x, y and z or none")
    azimuth, elevation, distance, *target = numbers
    return (
        checks.angle("the camera's azimuth", azimuth, -2 * math.pi, 2 * math.pi),
        checks.angle("the camera's elevation", elevation, -math.pi / 2, math.pi / 2),
        checks.real("the camera's distance", distance, *DISTANCES),
        *(
            checks.real("the camera's target", x, -FARTHEST_TARGET, FARTHEST_TARGET)
            for x in target or (0, 0, 0)
        ),
    )
