"""The real sheet: its size and stiffness, which turn a shape's numbers into joules."""

from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks
from ridge_explorer.sheet.cutting import pattern
from ridge_explorer.sheet.order import CORE_RANGE
from ridge_explorer.solver.solution import Solution

THICKEST = 0.05  # of the radius
MOST_STRAIN = 0.2
SHARPEST_FOLD = 1.0  # radians
WEIGHTS_AGREE = 0.02


@dataclass(frozen=True)
class Specimen:
    """The size and stiffness of a real disk. The defaults are an example, not a measured material.

    Args:
        radius_mm: R, of the flat disk.
        thickness_mm: the whole thickness, 2h.
        core_mm: r₀, the radius round the apex within which the sheet is cut out or is no cone.
            For energies and forces it takes the place of the sheet's own `core`.
        youngs_modulus_mpa: of the activated material, which is taken to be incompressible.
    """

    radius_mm: float = 10.0
    thickness_mm: float = 0.05
    core_mm: float = 1.0
    youngs_modulus_mpa: float = 1.0

    def __post_init__(self) -> None:
        radius = checks.real("radius_mm", self.radius_mm, 1e-3, 1e4)
        of_radius = f" at radius_mm = {radius:g}"
        # Widened by rounding, so that a core that is typed at the end of its range is in it.
        least, most = CORE_RANGE[0] * radius * (1 - 1e-15), CORE_RANGE[1] * radius * (1 + 1e-15)
        valid = {
            "radius_mm": radius,
            "thickness_mm": checks.real(
                "thickness_mm", self.thickness_mm, 1e-7 * radius, radius, unit=of_radius
            ),
            "core_mm": checks.real("core_mm", self.core_mm, least, most, unit=of_radius),
            "youngs_modulus_mpa": checks.real(
                "youngs_modulus_mpa", self.youngs_modulus_mpa, 1e-6, 1e7
            ),
        }
        for name, value in valid.items():
            object.__setattr__(self, name, value)

    def energy_j(self, shape: Solution) -> float:
        """The bending energy (8/3) k h³ A ln(R/r₀) E in joules. It has a limit as N grows."""
        checks.instance("shape", shape, Solution)
        return self._joules_per_unit(shape) * shape.bending

    def ridge_energy_j(self, shape: Solution) -> float:
        """The paper's total ridge energy (8/3) k h² ℓ A F_r in joules. It falls like 1/N."""
        checks.instance("shape", shape, Solution)
        _, weights = pattern(shape.sheet)._weights(shape.n, self._core)
        slenderness = 2 * self.radius_mm / self.thickness_mm
        return self._joules(slenderness * float(weights @ shape.folds**2))

    def warnings(self, shape: Solution) -> tuple[str, ...]:
        """Why the thin-sheet model may not be credible for this specimen in this shape."""
        checks.instance("shape", shape, Solution)
        sharpest = float(np.abs(shape.folds).max())
        curvature = sharpest / shape._fan.sector_angle
        strain = curvature * self.thickness_mm / 2 / (self.core_mm / np.sqrt(shape.mu))
        smooth, _ = pattern(shape.sheet)._weights(shape.n, self._core)
        mismatch = np.abs(shape.weights * smooth.mean() / smooth - 1).max()
        faults = [
            (
                self.thickness_mm > THICKEST * self.radius_mm,
                f"The sheet is not thin: its thickness is {self.thickness_mm / self.radius_mm:.0%} "
                f"of its radius, and the model neglects shear and stretching. Keep it under "
                f"{THICKEST:.0%}.",
            ),
            (
                self.core_mm < self.thickness_mm,
                "The core is smaller than the thickness. No sheet is a cone so near its apex, so "
                "energies and forces are too high.",
            ),
            (
                strain > MOST_STRAIN,
                f"Bending strains the faces by {strain:.0%} at the core, and the model is for "
                f"small strains. Use a thinner sheet, or a core of at least "
                f"{self.core_mm * strain / MOST_STRAIN:.2g} mm.",
            ),
            (
                sharpest > SHARPEST_FOLD,
                f"One ridge folds by {np.degrees(sharpest):.0f}°, so the fan is far from a smooth "
                "cone. Use more ridges.",
            ),
            (
                mismatch > WEIGHTS_AGREE,
                f"The shape was folded with weights that differ by up to {mismatch:.0%} from this "
                f"specimen's. Give the field weights='smooth' and core={self._core:.3g}.",
            ),
        ]
        return tuple(message for applies, message in faults if applies)

    @property
    def _core(self) -> float:
        """r₀/R."""
        return min(max(self.core_mm / self.radius_mm, CORE_RANGE[0]), CORE_RANGE[1])

    def _joules(self, number: float) -> float:
        """(8/3) k h³ times a number, with k a sixth of Young's modulus."""
        modulus, half_thickness = self.youngs_modulus_mpa * 1e6 / 6, self.thickness_mm * 1e-3 / 2
        return 8 / 3 * modulus * half_thickness**3 * number

    def _joules_per_unit(self, shape: Solution) -> float:
        """The energy that is one unit of E."""
        smooth, _ = pattern(shape.sheet)._weights(shape.n, self._core)
        return self._joules(float(smooth.mean()))


EXAMPLE = Specimen()
