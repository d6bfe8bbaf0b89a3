"""The edge of a flat sheet. Points are pairs (x, y) in disk radii, on the last axis."""

from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Flags, Reals

Points = Reals  # (..., 2)


class Ring(NamedTuple):
    """The unit disk, less a round hole of radius `core` about the `hub`, which is x + iy."""

    hub: complex = 0j
    core: float = 0.0

    @property
    def circles(self) -> list[tuple[complex, float]]:
        """The centre and the radius of the rim, and then of the hole."""
        return [(0j, 1.0), (self.hub, self.core)]

    def rim(self, segments: int) -> Points:
        """The outer edge as a closed polyline, (segments + 1, 2)."""
        angle = np.linspace(0, 2 * np.pi, segments + 1)
        return np.stack([np.cos(angle), np.sin(angle)], 1)

    def contains(self, points: Points) -> Flags:
        """Whether each point is on the sheet."""
        places = points @ [1, 1j]
        return np.asarray((np.abs(places) <= 1) & (np.abs(places - self.hub) >= self.core))

    def within_rim(self, points: Points) -> Points:
        """The points, with those outside the rim moved to the nearest place on it."""
        return np.asarray(points / np.maximum(1, np.linalg.norm(points, axis=-1, keepdims=True)))
