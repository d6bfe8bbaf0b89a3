"""Where the flat film is laid, and the curves on it that pins and a virtual lamina hold."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.elements import Elements
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern, is_flat, outline_of, proto_ridge_lines

PINS_PER_ELEMENT = 3


def placed(pattern: Pattern, mount: str, points: Reals) -> Reals:
    """Where points of the flat film, (k, 3), are laid: turned, and on pins with the hub at 0."""
    hub = outline_of(pattern).hub * (mount == "pins")
    return np.asarray((points - [hub.real, hub.imag, 0]) @ turning(pattern))


def turning(pattern: Pattern) -> Reals:
    """The matrix by which the pattern's `turn` multiplies row vectors."""
    angle = 0.0 if isinstance(pattern, Hedgehog) else pattern.turn
    c, s = math.cos(angle), math.sin(angle)
    return np.array([[c, s, 0], [-s, c, 0], [0, 0, 1]])


@dataclass(frozen=True)
class Axes:
    """The four curves of the flat film that lie along +x, +y, −x and −y once it has folded.

    They are the proto-ridges of a flat pattern, since no other curve can stay straight without
    stretching, and else radii. Each is a polar angle about the `hub`, by the log of the radius.
    """

    hub: complex
    logs: Reals  # (4, samples)
    angles: Reals

    @classmethod
    def of(cls, pattern: Pattern, elements: Elements) -> Axes:
        """The axes of a pattern at its own stretch."""
        hub, quarters = outline_of(pattern).hub, np.pi / 2 * np.arange(4)[:, None]
        logs = np.tile([-20.0, 20.0], (4, 1))
        if isinstance(pattern, Hedgehog):
            inner = max(np.abs(elements.lattice.flat @ [1, 1j]).min(), elements.layout.thickness)
            logs[:, 0] = math.log(inner)
            swirl = math.tan(pattern.phi0 + pattern.alpha) * (logs - logs[:, :1])
            return cls(hub, logs, quarters + swirl)
        if not is_flat(pattern):
            return cls(hub, logs, quarters - pattern.turn + 0 * logs)
        arms = proto_ridge_lines(pattern, 4) @ [1, 1j] - hub
        return cls(hub, np.log(np.abs(arms) + 1e-9), np.unwrap(np.angle(arms)))

    def points(self, axis: int, elements: Elements, first: float | None = None) -> Reals:
        """Some points along one axis, a few to each element, from the hub or a `first` radius out."""
        reach = np.abs(elements.lattice.flat @ [1, 1j] - self.hub)
        radii = np.geomspace(first or max(reach.min(), 1e-3 * reach.max()), reach.max(), 800)
        places = self.hub + radii * np.exp(1j * self._angle(axis, radii))
        points = places[:, None].view(float)
        inside = shapely.contains_xy(region := elements.layout.region, *points.T)
        inside[~inside] = shapely.dwithin(region, shapely.points(points[~inside]), 1e-4)
        points, steps = points[inside], np.abs(np.gradient(places))[inside]
        if not len(points):
            return np.zeros((0, 2))
        counts = np.cumsum(
            PINS_PER_ELEMENT * steps / elements.mesh.sizes[elements.basis.locate(points)]
        )
        shares = np.linspace(counts[0], counts[-1], math.ceil(counts[-1]) + 1)
        return np.asarray(points[np.minimum(np.searchsorted(counts, shares), len(points) - 1)])

    def sides(self, points: Reals) -> Reals:
        """+1 for flat points that are well on the side of +x, −1 on that of −x, and else 0."""
        arms = points @ [1, 1j] - self.hub
        first, second = (self._angle(axis, np.abs(arms) + 1e-9) for axis in (1, 3))
        turn, span = ((x - first) % (2 * np.pi) for x in (np.angle(arms), second))
        clear = np.minimum(np.minimum(turn, 2 * np.pi - turn), np.abs(turn - span)) > 0.15
        return np.asarray(np.sign(turn - span) * (clear & (np.abs(arms) > 1e-3)))

    def _angle(self, axis: int, radii: Reals) -> Reals:
        return np.asarray(np.interp(np.log(radii), self.logs[axis], self.angles[axis]))
