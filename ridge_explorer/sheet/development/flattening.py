"""Developing a flat metric: laying the activated sheet out in the plane, with the apex at 0.

The map W has the gradient R(χ)√C₀: the stretch of the target metric C₀, then a rotation by χ. Both
χ and W are integrated along each ray of a polar lattice (r, θ), and kept as W = r e^{i(θ + χ)} V,
since χ and V are smooth and, for a hedgehog, linear. Ridges are the straight lines from the
origin, so cutting a fan needs nothing more than this map and its inverse.
"""

import functools
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ridge_explorer.arrays import Plane, Reals
from ridge_explorer.sheet.development import panels
from ridge_explorer.sheet.development.metric import Metric
from ridge_explorer.sheet.development.panels import NODES, Panels
from ridge_explorer.sheet.development.polar_samples import PolarLattice, polar_lattice
from ridge_explorer.sheet.materials import order

FINEST = 8  # times the usual panels, on one axis
MOST_SAMPLES = 16  # times the usual number
AT_ONCE = 20_000  # points; this bounds the memory that interpolation takes


class Rays(NamedTuple):
    """n straight lines from the apex, from the core to the rim. Lengths are in disk radii."""

    points: Plane  # (n, samples) on the flat sheet
    distances: Reals  # (n, samples) ρ, from the apex
    chi: Reals  # (n, samples) χ less the line's own angle
    smooth_weights: Reals  # (n,) ∫A dρ/ρ, with the anisotropy A
    paper_weights: Reals  # (n,) ∫A dℓ


@dataclass(frozen=True, eq=False)
class Development:
    """The sheet laid flat: χ and V at the samples of a polar lattice, and its angle 2πμ."""

    metric: Metric
    lattice: PolarLattice
    chi: Reals
    image: Plane  # V
    mu: float

    def place(self, points: Plane) -> tuple[Reals, Reals]:
        """The distance from the apex and the angle round it, for flat `points` x + iy, (k,)."""
        parts = [self._place(part) for part in _batches(points, AT_ONCE)]
        distance, angle = np.concatenate(parts, axis=1)
        return distance, angle

    def rays(self, headings: Reals, s: float) -> Rays:
        """The lines at the angles `headings`, (n,), in a sheet of order `s`."""
        batches = _batches(headings, 10 * AT_ONCE // self.chi[0, 0].size)
        parts = [self._rays(part, s) for part in batches]
        return Rays(*map(np.concatenate, zip(*parts, strict=True)))

    @functools.cached_property
    @np.errstate(all="ignore")
    def misfit(self) -> Reals:
        """The residual of the compatibility equations round each ring, (rings, samples round).

        It is zero in a flat sheet, and also sees what K at sample points can miss: a jump, a kink
        or a second defect. In χ it is about the surplus angle that lies between hub and sample.
        """
        m, connector, angular_tangent, arms = map(
            self._rings, (*self.lattice.samples, self.lattice.angular_tangent, self.lattice.arms)
        )
        (chi, image), (turning, changing) = self._on_rings, self._slopes
        growing = (angular_tangent / arms).real + 1j * (1 + turning)
        length = growing * image + changing - self.metric.stretch(m, angular_tangent) / arms
        angle = turning - self.metric.twist(m, connector, angular_tangent)
        return np.asarray(np.maximum(np.abs(angle), np.abs(length / image)).reshape(len(chi), -1))

    @property
    def ring_points(self) -> Plane:
        """The point x + iy of the flat sheet for each entry of `misfit`."""
        arms = self._rings(self.lattice.arms).reshape(self.misfit.shape)
        return np.asarray(self.lattice.hub + arms)

    @property
    def star_shaped(self) -> bool:
        """True if each line from the apex crosses each ring once."""
        return bool((self._spreading > 0).all())

    def _rings(self, samples: Any) -> Any:
        """The samples outside the core, rearranged ring by ring: (rings, panels round, nodes)."""
        outside = samples[:, :, samples.shape[2] // 2 :]
        return np.ascontiguousarray(np.moveaxis(outside.reshape(*samples.shape[:2], -1), -1, 0))

    @functools.cached_property
    def _on_rings(self) -> tuple[Reals, Plane]:
        return self._rings(self.chi), self._rings(self.image)

    @functools.cached_property
    def _slopes(self) -> tuple[Reals, Plane]:
        chi, image = self._on_rings
        return self.lattice.polar.derivative(chi), self.lattice.polar.derivative(image)

    @functools.cached_property
    def _spreading(self) -> Reals:
        """The developed angle per polar angle."""
        turning, changing = self._slopes
        return np.asarray(1 + turning + (changing / self._on_rings[1]).imag)

    def _place(self, points: Plane) -> Reals:
        lattice, arms = self.lattice, points - self.lattice.hub
        first = lattice.polar.edges[0]
        polar = first + (np.angle(arms) - first) % (2 * np.pi)
        level = np.maximum(lattice.level(polar, np.abs(arms)), -1)
        across, along = lattice.polar.panel_of(polar), lattice.levels.panel_of(level)
        left, right = lattice.polar.weights(polar, across), lattice.levels.weights(level, along)
        chi, image = (
            (left[:, None] @ values[across, :, along] @ right[..., None])[:, 0, 0]
            for values in (self.chi, self.image)
        )
        return np.stack([np.abs(arms * image), polar + chi + np.angle(image)])

    def _rays(self, headings: Reals, s: float) -> Rays:
        lattice, (chi, image) = self.lattice, self._on_rings
        nodes, ring = lattice.polar.nodes.ravel(), np.arange(len(chi))
        angles = (lattice.polar.nodes + chi + np.angle(image)).reshape(len(ring), -1)
        wanted = angles[:, 0] + (headings[:, None] - angles[:, 0]) % (2 * np.pi * self.mu)
        rising = np.maximum.accumulate(angles, axis=1)
        polar = np.transpose([np.interp(wanted[:, k], rising[k], nodes) for k in ring])
        panel = lattice.polar.panel_of(polar)
        lowest, highest = lattice.polar.edges[panel], lattice.polar.edges[panel + 1]
        near = [x[ring, panel] for x in (chi, image, self._spreading)]
        for _ in range(10):  # Newton's method, on every ring at once
            weights = lattice.polar.weights(polar, panel)
            turn, v, slope = (_weighted_sum(weights, x) for x in near)
            better = np.clip(polar - (polar + turn + np.angle(v) - wanted) / slope, lowest, highest)
            if np.abs(better - polar).max() < 1e-11:
                break
            polar = better

        outside = Panels(lattice.levels.edges[len(lattice.levels.edges) // 2 :])
        radius = lattice.radius(polar, outside.nodes.ravel())
        m = np.sqrt(_weighted_sum(weights, self._rings(lattice.samples[0] ** 2)[ring, panel]))
        n = np.exp(1j * (wanted - turn)) * m.conj()
        softening = order.anisotropy(n.real, n.imag, self.metric.lambda1**2, s)
        distances = radius * np.abs(v)
        a, rho = (x.reshape(len(headings), -1, NODES) for x in (softening, distances))
        along = a * outside.derivative(np.log(rho))
        smooth, paper = (outside.integral(x)[:, -1, -1] for x in (along, along * rho))
        points = np.asarray(lattice.hub + radius * np.exp(1j * polar), complex)
        return Rays(points, distances, turn - wanted, smooth, paper)


@functools.lru_cache(maxsize=4)
def develop(metric: Metric, hub: complex, core: float, tolerance: float) -> Development:
    """The development, on a lattice that is fine enough for the `tolerance` or else the finest."""
    fineness = np.array([1, 1])
    while True:
        lattice = polar_lattice(metric.director, hub, core, (int(fineness[0]), int(fineness[1])))
        result, errors = _integrate(metric, lattice)
        coarse = (errors > tolerance) & (fineness < FINEST)
        if not coarse.any() or fineness.prod() >= MOST_SAMPLES:
            return result
        fineness[np.argmax(errors * coarse)] *= 2


@np.errstate(all="ignore")  # a director that is not defined gives NaN, and a refusal later
def _integrate(metric: Metric, lattice: PolarLattice) -> tuple[Development, Reals]:
    """The development, and estimates of its error round the hub and outward."""
    m, connector = lattice.samples
    deepest = m[..., 0, 0], connector[..., 0, 0]
    arm = lattice.arms[..., 0, 0]
    start = lattice.polar.integral(metric.twist(*deepest, 1j * arm))
    whole = start[-1, -1]
    if lattice.wedges is not None:
        jumps = metric.refraction(np.arange(lattice.wedges[-1] + 1), abs(arm[0, 0]))
        start, whole = start + np.cumsum(jumps)[lattice.wedges, None], whole + jumps.sum()
    turning = metric.twist(m, connector, lattice.radial_tangent)
    chi = start[..., None, None] + lattice.levels.integral(turning)
    turned = np.exp(1j * chi)
    # Near the hub the sheet is self-similar, so each ray is a spiral that can be summed.
    spiral = metric.stretch(deepest[0], arm) / (1 + 1j * metric.twist(*deepest, arm))
    steps = turned * metric.stretch(m, lattice.radial_tangent)
    whole_image = (turned[..., 0, 0] * spiral)[..., None, None] + lattice.levels.integral(steps)
    image = whole_image * (turned * lattice.arms).conj() / np.abs(lattice.arms) ** 2

    outside = slice(image.shape[2] // 2, None)
    round_error = max(
        panels.truncation_error(np.moveaxis(x[:, :, outside, -1], 1, -1)).max()
        for x in (chi, image, m**2)
    )
    reach = np.maximum(np.abs(lattice.arms[..., -1]), lattice.core)
    out_error = (panels.truncation_error(steps) * np.diff(lattice.levels.edges) / reach).max()
    result = Development(metric, lattice, chi, image, 1 + float(whole) / (2 * np.pi))
    return result, np.array([round_error, out_error])


def _weighted_sum(weights: Reals, values: Any) -> Any:
    return np.einsum("...k,...k", weights, values)


def _batches(items: Any, size: int) -> list[Any]:
    return [items[first : first + size] for first in range(0, len(items), size)]
