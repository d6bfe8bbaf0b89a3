"""The real sheet: its size and stiffness, which turn a shape's numbers into joules."""

from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.sheet.cutting import Sheet, pattern
from ridge_explorer.sheet.order import CORE_RANGE
from ridge_explorer.solver.solution import Solution

THICKEST = 0.05  # of the radius
MOST_STRAIN = 0.2
SHARPEST_FOLD = 1.0  # radians
WEIGHTS_AGREE = 0.02
WIDER_HOLE = 1.1  # times the core; a mask cannot give its hole more exactly
GRAVITY = 9.81  # m/s²


@dataclass(frozen=True)
class Specimen:
    """The size and stiffness of a real disk. The defaults are an example, not a measured material.

    Args:
        radius_mm: R, of the flat disk.
        thickness_mm: the whole thickness, 2h.
        core_mm: r₀, the radius round the apex within which the sheet is cut out or is no cone.
            For energies and forces it takes the place of the sheet's own `core`, unless the sheet
            is a grid with a wider hole.
        youngs_modulus_mpa: of the activated material, which is taken to be incompressible.
        density_kg_m3: it gives the sheet's own weight, which enters only a warning.
    """

    radius_mm: float = 10.0
    thickness_mm: float = 0.05
    core_mm: float = 1.0
    youngs_modulus_mpa: float = 1.0
    density_kg_m3: float = 1200.0

    def __post_init__(self) -> None:
        radius = checks.real("radius_mm", self.radius_mm, 1e-3, 1e4)
        of_radius = f" for a radius of {wording.number(radius)} mm"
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
            "density_kg_m3": checks.real("density_kg_m3", self.density_kg_m3, 0, 3e4),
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
        _, weights = pattern(shape.sheet)._weights(shape.n, self._core_of(shape.sheet))
        slenderness = 2 * self.radius_mm / self.thickness_mm
        return self._joules(slenderness * float(weights @ shape.folds**2))

    def warnings(self, shape: Solution) -> tuple[str, ...]:
        """Why the thin-sheet model may not be credible for this specimen in this shape."""
        checks.instance("shape", shape, Solution)
        sharpest = float(np.abs(shape.folds).max())
        curvature = sharpest / shape._fan.sector_angle
        core = self._core_of(shape.sheet)
        core_mm = core * self.radius_mm
        strain = curvature * self.thickness_mm / 2 / (core_mm / np.sqrt(shape.mu))
        smooth, _ = pattern(shape.sheet)._weights(shape.n, core)
        mismatch = np.abs(shape.weights * smooth.mean() / smooth - 1).max()
        faults = [
            (
                self.thickness_mm > THICKEST * self.radius_mm,
                f"The sheet is not thin: its thickness is {self.thickness_mm / self.radius_mm:.0%} "
                f"of its radius, and the model neglects shear and stretching. Keep it under "
                f"{THICKEST:.0%}.",
            ),
            (
                core_mm < self.thickness_mm * (1 - 1e-12),
                "The core is smaller than the thickness. No sheet is a cone so near its apex, so "
                "energies and forces are too high.",
            ),
            (
                strain > MOST_STRAIN,
                f"Bending strains the faces by {strain:.0%} at the core, and the model is for "
                f"small strains. Use a thinner sheet, or a core of at least "
                f"{wording.number(core_mm * strain / MOST_STRAIN, 2, 'up')} mm.",
            ),
            (
                sharpest > SHARPEST_FOLD,
                f"One ridge folds by {np.degrees(sharpest):.0f}°, so the fan is far from a smooth "
                "cone. Use more ridges.",
            ),
            (
                mismatch > WEIGHTS_AGREE,
                f"The shape was folded with weights that differ by up to {mismatch:.0%} from this "
                f"specimen's. Give the field {wording.choice('weights', 'smooth')} and "
                f"{wording.choice('core', float(f'{core:.3g}'))}.",
            ),
            (
                core > self._core,
                f"The pattern's hole, {core_mm:.3g} mm in radius, is wider than the specimen's "
                f"core of {self.core_mm:.3g} mm, so these numbers are for the hole.",
            ),
        ]
        return tuple(message for applies, message in faults if applies)

    @property
    def _core(self) -> float:
        """r₀/R."""
        return min(max(self.core_mm / self.radius_mm, CORE_RANGE[0]), CORE_RANGE[1])

    def _core_of(self, sheet: Sheet) -> float:
        """r₀/R with this pattern, whose mask may have cut a wider hole."""
        hole = pattern(sheet)._hole
        return hole if hole > WIDER_HOLE * self._core else self._core

    def _weight_n(self, sheet: Sheet) -> float:
        """The sheet's own weight."""
        volume_mm3 = np.pi * self.radius_mm**2 * (1 - self._core_of(sheet) ** 2) * self.thickness_mm
        return GRAVITY * self.density_kg_m3 * volume_mm3 * 1e-9

    def _joules(self, number: float) -> float:
        """(8/3) k h³ times a number, with k a sixth of Young's modulus."""
        modulus, half_thickness = self.youngs_modulus_mpa * 1e6 / 6, self.thickness_mm * 1e-3 / 2
        return 8 / 3 * modulus * half_thickness**3 * number

    def _joules_per_unit(self, shape: Solution) -> float:
        """The energy that is one unit of E."""
        smooth, _ = pattern(shape.sheet)._weights(shape.n, self._core_of(shape.sheet))
        return self._joules(float(smooth.mean()))


EXAMPLE = Specimen()
