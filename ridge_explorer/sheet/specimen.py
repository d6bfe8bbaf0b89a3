"""The real sheet: its size and stiffness, which turn a shape's numbers into joules."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ridge_explorer import checks, wording
from ridge_explorer.sheet.materials.material import MODULI
from ridge_explorer.sheet.materials.order import CORE_RANGE
from ridge_explorer.sheet.patterns.pattern import Sheet, pattern

WIDER_HOLE = 1.1  # times the core; a mask cannot give its hole more exactly
GRAVITY = 9.81  # m/s²


@dataclass(frozen=True)
class Specimen:
    """The size and stiffness of a real disk. The defaults are an example, not a measured material.

    The example is an elastomer that bears itself: it weighs 2.75 times its unit of force, G t³/R.

    Args:
        radius_mm: R, of the flat disk.
        thickness_mm: the whole thickness t = 2h of the flat sheet. A `Film` narrows its range.
        core_mm: r₀, the radius round the apex within which the sheet is cut out or is no cone.
            For energies and forces it takes the place of the sheet's own `core`, unless the sheet
            is a grid with a wider hole.
        youngs_modulus_mpa: of the activated material, which is taken to be incompressible. So the
            shear modulus G is a third of it, and the paper's modulus k a sixth.
        density_kg_m3: gives the sheet's weight: a load on a film, and a warning on a cone.

    >>> Specimen(radius_mm=20, thickness_mm=0.1, youngs_modulus_mpa=5).core_mm
    1.0
    """

    radius_mm: float = 10.0
    thickness_mm: float = 0.1
    core_mm: float = 1.0
    youngs_modulus_mpa: float = 4.0
    density_kg_m3: float = 1200.0

    def __post_init__(self) -> None:
        radius = checks.real("radius_mm", self.radius_mm, 1e-3, 1e4)
        of_radius = f" for a radius of {wording.number(radius)} mm"
        # Widened by rounding, so that a core that is typed at the end of its range is in it.
        least, most = CORE_RANGE[0] * radius * (1 - 1e-15), CORE_RANGE[1] * radius * (1 + 1e-15)
        thickness = checks.real(
            "thickness_mm", self.thickness_mm, 1e-7 * radius, radius, unit=of_radius
        )
        checks.store(
            self,
            radius_mm=radius,
            thickness_mm=thickness,
            core_mm=checks.real("core_mm", self.core_mm, least, most, unit=of_radius),
            youngs_modulus_mpa=checks.real("youngs_modulus_mpa", self.youngs_modulus_mpa, *MODULI),
            density_kg_m3=checks.real("density_kg_m3", self.density_kg_m3, 0, 3e4),
        )

    def energy_j(self, shape: "Elastic") -> float:
        """A film's elastic energy, or a cone's (8/3) k h³ A ln(R/r₀) E, in joules."""
        return _checked(shape)._energy_j(self)

    def ridge_energy_j(self, shape: "Elastic") -> float:
        """The paper's total ridge energy (8/3) k h² ℓ A F_r in joules. It falls like 1/N."""
        return _checked(shape)._ridge_energy_j(self)

    def warnings(self, shape: "Elastic") -> tuple[str, ...]:
        """Why the shape's model may not be credible for this specimen."""
        return _checked(shape)._doubts(self)


EXAMPLE = Specimen()


class Elastic(ABC):
    """A folded sheet, whose model knows its energy for a real specimen."""

    @abstractmethod
    def _energy_j(self, specimen: Specimen) -> float: ...

    @abstractmethod
    def _ridge_energy_j(self, specimen: Specimen) -> float: ...

    @abstractmethod
    def _doubts(self, specimen: Specimen) -> tuple[str, ...]: ...


def _checked(shape: Elastic) -> Elastic:
    return checks.instance("shape", shape, Elastic, "a Solution")


def core_of(specimen: Specimen, sheet: Sheet | None = None) -> float:
    """The hole's radius r₀/R: the specimen's, unless the mask of a `sheet` cuts a wider one."""
    own = min(max(specimen.core_mm / specimen.radius_mm, CORE_RANGE[0]), CORE_RANGE[1])
    hole = 0.0 if sheet is None else pattern(sheet)._hole
    return hole if hole > WIDER_HOLE * own else own


def weight_n(specimen: Specimen, sheet: Sheet, area_mm2: float | None = None) -> float:
    """The sheet's own weight in newtons. The default area is that of the specimen's ring."""
    area_mm2 = area_mm2 or np.pi * specimen.radius_mm**2 * (1 - core_of(specimen, sheet) ** 2)
    return GRAVITY * specimen.density_kg_m3 * area_mm2 * specimen.thickness_mm * 1e-9
