"""A director field, sampled on rays from its hub and rings round it.

The samples do not depend on λ₁, so a new stretch needs no new ones. Rings are spaced in the
logarithm of the distance from the hub, in which a defect looks smooth. Their coordinate, the
*level*, is −1 deep inside the core, 0 on the core's edge and 1 on the rim.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.development.panels import Panels
from ridge_explorer.sheet.directors.director import Director, Plane

PANELS_ROUND = 12
PANELS_OUT = 6  # inside the core, and as many outside
DEEPEST = 1e-4  # of the core's radius
FIRST_RAY = 0.2345  # no formula is likely to jump just here, where it would not be seen


@dataclass(frozen=True, eq=False)
class PolarLattice:
    """The sample points round a hub. Arrays are (angular panels, nodes, radial panels, nodes)."""

    director: Director
    hub: complex  # where the rays start, in disk radii
    core: float  # the radius of the hole round the hub
    polar: Panels  # in the angle round the hub; seams are among their edges
    wedges: Any  # the seam that each of those panels comes after, or None with no seams
    levels: Panels  # from the hub outward

    @functools.cached_property
    def arms(self) -> Plane:
        """The vector x + iy from the hub to each sample, in disk radii."""
        polar = self.polar.nodes[..., None, None]
        return np.asarray(self.radius(polar, self.levels.nodes) * np.exp(1j * polar))

    @functools.cached_property
    def samples(self) -> tuple[Plane, Plane]:
        """The unit director m and the gradient ∇ψ of its angle, at each sample."""
        wedges = None if self.wedges is None else self.wedges[:, None, None, None]
        return self.director.at(self.hub + self.arms, wedges)

    @functools.cached_property
    def radial_tangent(self) -> Plane:
        """The derivative of a sample's place by its level."""
        inside = self.levels.edges[:-1, None] < 0
        return np.asarray(self.arms * self._e_folds(self.polar.nodes[..., None, None], inside))

    @functools.cached_property
    def angular_tangent(self) -> Plane:
        """The derivative of a sample's place by its polar angle."""
        polar = self.polar.nodes[..., None, None]
        hub = self.hub * np.exp(-1j * polar)
        widening = -hub.imag / np.sqrt(1 - hub.imag**2)
        return np.asarray(self.arms * (1j + widening * np.maximum(self.levels.nodes, 0)))

    def radius(self, polar: Any, level: Any) -> Reals:
        """The distance from the hub, in disk radii, at a `polar` angle and a `level`."""
        return np.asarray(self.core * np.exp(level * self._e_folds(polar, level < 0)))

    def level(self, polar: Reals, radius: Reals) -> Reals:
        """The inverse of `radius`."""
        e_folds = np.log(np.maximum(radius, 1e-300) / self.core)
        return np.asarray(e_folds / self._e_folds(polar, e_folds < 0))

    def _e_folds(self, polar: Any, inside: Any) -> Reals:
        hub = self.hub * np.exp(-1j * polar)
        to_rim = np.sqrt(1 - hub.imag**2) - hub.real
        # Off the origin, rounding in the places would spoil much shorter arms.
        deepest = min(0.1, max(DEEPEST, 1e-7 * abs(self.hub) / self.core))
        return np.where(inside, -math.log(deepest), np.log(to_rim / self.core))


@functools.lru_cache(maxsize=8)
def polar_lattice(
    director: Director, hub: complex, core: float, fineness: tuple[int, int]
) -> PolarLattice:
    """The polar lattice that has `fineness` times the usual panels, round the hub and outward."""
    seams = director.seams if hub == 0 else ()
    starts = seams or (FIRST_RAY,)
    edges, wedges = [starts[0]], []
    for wedge, end in enumerate([*starts[1:], starts[0] + 2 * math.pi]):
        count = fineness[0] * math.ceil((end - edges[-1]) / (2 * math.pi) * PANELS_ROUND - 1e-9)
        edges += np.linspace(edges[-1], end, max(count, 1) + 1)[1:].tolist()
        wedges += [wedge] * max(count, 1)
    # Panels are short in the logarithm where the distances are long, and so count most.
    graded = np.linspace(1, 0, fineness[1] * PANELS_OUT + 1) ** 1.7
    levels = Panels(np.concatenate([-graded, 1 - graded[1:]]))
    polar = Panels(np.array(edges))
    return PolarLattice(director, hub, core, polar, np.array(wedges) if seams else None, levels)
