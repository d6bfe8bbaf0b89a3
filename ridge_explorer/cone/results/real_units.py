"""A cone's numbers for a real specimen, and the limits within which they can be believed."""

import numpy as np

from ridge_explorer import wording
from ridge_explorer.cone.results.folded import FoldedFan
from ridge_explorer.sheet.patterns.pattern import area_stretch, ridge_stiffnesses
from ridge_explorer.sheet.specimen import Specimen, core_of

THICKEST = 0.05  # of the radius
MOST_STRAIN = 0.2
SHARPEST_FOLD = 1.0  # radians
WEIGHTS_AGREE = 0.02


def unit_energy_j(shape: FoldedFan, specimen: Specimen) -> float:
    """(8/3) k h³ ∫A dρ/ρ: the joules in one unit of E."""
    smooth, _ = ridge_stiffnesses(shape.sheet, shape.n, core_of(specimen, shape.sheet))
    return _bending_modulus(shape, specimen) * float(smooth.mean())


def ridge_energy_j(shape: FoldedFan, specimen: Specimen) -> float:
    """The paper's (8/3) k h² Σ θ² ∫A dℓ."""
    _, stiffnesses = ridge_stiffnesses(shape.sheet, shape.n, core_of(specimen, shape.sheet))
    slenderness = 2 * specimen.radius_mm / specimen.thickness_mm * area_stretch(shape.sheet)
    return _bending_modulus(shape, specimen) * slenderness * float(stiffnesses @ shape.folds**2)


def _bending_modulus(shape: FoldedFan, specimen: Specimen) -> float:
    """(8/3) k h³ in joules, with k a sixth of Young's modulus."""
    modulus = specimen.youngs_modulus_mpa * 1e6 / 6
    half_thickness = specimen.thickness_mm / area_stretch(shape.sheet) * 1e-3 / 2
    return 8 / 3 * modulus * half_thickness**3


def doubts(shape: FoldedFan, specimen: Specimen) -> tuple[str, ...]:
    """Why a thin cone may not be a credible model of this specimen in this shape."""
    sharpest = float(np.abs(shape.folds).max())
    curvature = sharpest / shape._fan.sector_angle
    core = core_of(specimen, shape.sheet)
    thickness = specimen.thickness_mm / specimen.radius_mm
    core_mm = core * specimen.radius_mm
    area = area_stretch(shape.sheet)
    strain = curvature * specimen.thickness_mm / area / 2 / (core_mm * np.sqrt(area / shape.mu))
    smooth, _ = ridge_stiffnesses(shape.sheet, shape.n, core)
    mismatch = np.abs(shape.weights * smooth.mean() / smooth - 1).max()
    faults = [
        (
            thickness > THICKEST,
            f"The sheet is not thin: its thickness is {thickness:.0%} "
            f"of its radius, and the model neglects shear and stretching. Keep it under "
            f"{THICKEST:.0%}.",
        ),
        (
            core_mm < specimen.thickness_mm * (1 - 1e-12),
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
            core > core_of(specimen),
            f"The pattern's hole, {core_mm:.3g} mm in radius, is wider than the specimen's "
            f"core of {specimen.core_mm:.3g} mm, so these numbers are for the hole.",
        ),
    ]
    return tuple(message for applies, message in faults if applies)
