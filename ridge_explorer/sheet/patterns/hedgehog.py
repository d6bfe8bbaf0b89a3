"""The spiral hedgehog: a director at a fixed angle to the radius, and its closed forms."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.materials import order


@dataclass(frozen=True)
class Hedgehog:
    """A disk whose director spirals at the angle α to every radius, and its activating stretch.

    Lengths are in units of the flat disk's radius R.

    Args:
        alpha: α in radians, from −π/2 to π/2: 0 gives rays, π/2 circles. Its sign is the spiral's
            handedness, which μ and the energies do not depend on.
        lambda1: the stretch along the director.
        s0: the order parameter before activation. It enters only the anisotropy. The default
            is 15, the least that allows λ₁ = ½, and below that λ₁ the least that leaves s ≥ 0.
        core: the radius r₀ of the hole round the defect.
        nu: across the director the stretch is λ₂ = λ₁ to the power −ν. The paper's sheet has
            ν = 1 and keeps its area. Elastomers have about ½, and glasses up to 2.

    >>> round(Hedgehog(alpha=0.3, lambda1=0.7).mu, 6)
    1.90538
    """

    alpha: float
    lambda1: float
    s0: float | None = None
    core: float = 0.01
    nu: float = 1.0

    def __post_init__(self) -> None:
        alpha = checks.angle("alpha", self.alpha, -math.pi / 2, math.pi / 2)
        checks.store(self, alpha=alpha, **order.checked(self.lambda1, self.s0, self.core, self.nu))

    @classmethod
    def from_order(cls, alpha: float, s: float, s0: float, core: float = 0.01) -> "Hedgehog":
        """The hedgehog at the angle `alpha` whose order parameter goes from `s0` to `s`."""
        after, before = checks.real("s", s, 0, 1e3), checks.real("s0", s0, 0, 1e3)
        return cls(alpha, order.stretch(after, before), before, core)

    @property
    def lambda2(self) -> float:
        """The stretch across the director."""
        return order.across(self.lambda1, self.nu)

    @property
    def s(self) -> float:
        """The order parameter after activation, from λ₁⁴ = (s + 1)/(s₀ + 1)."""
        return order.activated(self.lambda1, self.s0, self.nu)

    @property
    def mu(self) -> float:
        """The activation μ = (λ₁/λ₂) sin²α + (λ₂/λ₁) cos²α: the angle round the apex over 2π."""
        along, across = math.pow(self.lambda1, 1 + self.nu), self.lambda2 * (1 / self.lambda1)
        # In this form an unstretched sheet has μ = 1 exactly, whatever α.
        return across + (along - across) * math.sin(self.alpha) ** 2

    @property
    def least_mu(self) -> float:
        """The least μ that any stretch gives at this α: `|sin 2α|`, at `λ₁/λ₂ = |cot α|`."""
        return abs(math.sin(2 * self.alpha))

    @property
    def phi0(self) -> float:
        """The angle in radians from the director to a proto-ridge: tan φ₀ = −(λ₁/λ₂)² tan α."""
        ratio = self.lambda1 / self.lambda2
        return -math.atan2(ratio**2 * math.sin(self.alpha), math.cos(self.alpha))

    @property
    def proto_ridge_length(self) -> float:
        """L, the length in disk radii of the flat curve that becomes a ridge."""
        return (1 - self.core) / math.cos(self.phi0 + self.alpha)

    @property
    def ridge_length(self) -> float:
        """ℓ, the length of a ridge on the activated sheet, in disk radii."""
        return (1 - self.core) * self._slant_length

    @property
    def director_on_ridge(self) -> tuple[float, float]:
        """(n·t, n·t⊥): the deformed director along a ridge and across it."""
        along, across = self.lambda2 * math.cos(self.alpha), self.lambda1 * math.sin(self.alpha)
        return along / math.hypot(along, across), across / math.hypot(along, across)

    @property
    def anisotropy(self) -> float:
        """A, the factor by which the director softens a ridge."""
        along, across = self.director_on_ridge
        return float(order.anisotropy(along, across, self.lambda1**2, self.s))

    def proto_ridge(self, r: ArrayLike) -> Reals:
        """The polar angle ϑ of the reference proto-ridge at radii `r`, from the core to 1."""
        radii = np.asarray(checks.concrete("r", r))
        if radii.dtype.kind not in "iuf" or not np.all((radii >= self.core) & (radii <= 1)):
            checks.refuse("r", r, f"radii from {self.core:g} to 1")
        return self._spiral_angle(radii)

    def ridge_energy(self, energy: float, half_thickness: float) -> float:
        """The total ridge energy (8/3) h² ℓ A F_r, in units of k R³, for F_r = `energy`."""
        folding = checks.real("energy", energy, 0, 1e6)
        h = checks.real("half_thickness", half_thickness, 0, 1, unit=" of the radius")
        return 8 / 3 * h**2 * self.ridge_length * self.anisotropy * folding

    @property
    def _slant_length(self) -> float:
        """The distance ρ from the apex to the rim once activated, from the area πμρ² = πλ₁λ₂."""
        return math.sqrt(self.lambda1 ** (1 - self.nu)) / math.sqrt(self.mu)

    @property
    def _hub(self) -> complex:
        """The point of the flat disk that becomes the apex."""
        return 0j

    @property
    def _hole(self) -> float:
        """The radius of a hole that was measured, and so holds for any specimen."""
        return 0.0

    def _weights(self, n: int, core: float) -> tuple[Reals, Reals]:
        """∫A dρ/ρ and ∫A dℓ along each of `n` ridges, for a hole of radius `core`."""
        along = self.anisotropy * (1 - core) * self._slant_length
        return np.full(n, -self.anisotropy * math.log(core)), np.full(n, along)

    def _director(self, points: Reals) -> Reals:
        """The director's angle ψ at points (..., 2) of the flat disk."""
        return np.asarray(np.arctan2(points[..., 1], points[..., 0]) + self.alpha)

    def _develop(self, points: Reals) -> tuple[Reals, Reals]:
        """Where points go: the distance from the apex, and the share of the way round it."""
        r = np.hypot(points[..., 0], points[..., 1])
        polar = np.arctan2(points[..., 1], points[..., 0]) - self._spiral_angle(r)
        return r * self._slant_length, np.asarray(polar / (2 * np.pi) % 1)

    def _proto_ridges(self, n: int) -> Reals:
        """The proto-ridges of a fan, from the core outward, (n, samples, 2)."""
        r = self.core ** (np.linspace(1, 0, 48) ** 2)
        polar = 2 * np.pi * np.arange(n)[:, None] / n + self._spiral_angle(r)
        return np.stack([r * np.cos(polar), r * np.sin(polar)], -1)

    def _spiral_angle(self, r: Reals) -> Reals:
        """ϑ of the reference proto-ridge, which goes on winding inside the core."""
        turns = np.log(np.maximum(r, 1e-300) / self.core)
        return np.asarray(math.tan(self.phi0 + self.alpha) * turns)


def alpha_for(mu: float, lambda1: float, nu: float = 1.0) -> float | None:
    """The α that gives `mu` at the stretch `lambda1`, if any does."""
    along, across = lambda1 ** (1 + nu), lambda1 ** -(1 + nu)
    if along == across:
        return 0.0 if mu == 1 else None
    share = (mu - across) / (along - across)
    return math.asin(math.sqrt(min(1, max(0, share)))) if -1e-12 < share < 1 + 1e-12 else None


def stretches_for(mu: float, alpha: float, nu: float = 1.0) -> list[float]:
    """The λ₁ that give `mu` at the angle `alpha`: none, one or two."""
    sin2, cos2 = math.sin(alpha) ** 2, math.cos(alpha) ** 2
    discriminant = mu**2 - 4 * sin2 * cos2
    if discriminant < 0:
        return []
    # Each root is taken in the form that does not cancel.
    half = (mu + math.sqrt(discriminant)) / 2
    ratios = [cos2 / half] + ([half / sin2] if sin2 else [])
    return [ratio ** (1 / (1 + nu)) for ratio in ratios]


def radial(mu: float) -> Hedgehog:
    """The sheet that a bare μ stands for: a radial director, with A = 1."""
    return Hedgehog(0.0, mu**-0.5)
