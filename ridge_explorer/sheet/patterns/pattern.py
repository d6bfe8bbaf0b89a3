"""The functions through which the other packages read a sheet: a pattern, or a bare μ.

Points of the flat disk are pairs (x, y) in disk radii, on the last axis.
"""

from dataclasses import replace

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.grids.sampled import Fit
from ridge_explorer.sheet.materials.order import MU_RANGE
from ridge_explorer.sheet.outline import Ring
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog, radial

Pattern = Hedgehog | DirectorField
Sheet = Pattern | float


def pattern(sheet: Sheet) -> Pattern:
    """The sheet itself, or the radial hedgehog that a bare μ stands for."""
    return sheet if isinstance(sheet, Pattern) else radial(sheet)


def partly_activated(sheet: Sheet, mu: float) -> Sheet:
    """The same pattern, stretched just enough for a `mu` between 1 and its own."""
    if not isinstance(sheet, Pattern):
        return mu
    if mu >= sheet.mu:
        return sheet

    def excess(stretch: float) -> float:
        return replace(sheet, lambda1=stretch).mu - mu

    # μ may dip below 1 on the way from λ₁ = 1, but it passes each value above 1 once.
    return replace(sheet, lambda1=scipy.optimize.brentq(excess, 1.0, sheet.lambda1, xtol=1e-15))


def area_stretch(sheet: Sheet) -> float:
    """λ₁λ₂. The sheet keeps its volume, so its thickness is divided by this."""
    own = pattern(sheet)
    return float(own.lambda1 ** (1 - own.nu))


def outline_of(sheet: Sheet, core: float | None = None) -> Ring:
    """The edge of the flat sheet, with its own hole or one of the radius `core`."""
    own = pattern(sheet)
    return Ring(own._hub, own.core if core is None else core)


def director_at(sheet: Sheet, points: Reals) -> Reals:
    """The director's angle ψ at points of the flat disk."""
    return pattern(sheet)._director(points)


def fit_of(sheet: Sheet | None) -> Fit | None:
    """The fit to the samples that a pattern was read from, if it was."""
    angle = sheet.angle if isinstance(sheet, DirectorField) else None
    return angle if isinstance(angle, Fit) else None


def grid_of(sheet: Sheet | None) -> Grid | None:
    """The grid of samples that a pattern was read from, or None."""
    return fit.grid if (fit := fit_of(sheet)) else None


def is_flat(sheet: Sheet) -> bool:
    """True if the activated metric has no curvature but at the hub, so that ridges can fold it."""
    return not isinstance(sheet, DirectorField) or sheet._flat


def turned_mu(field: DirectorField) -> float:
    """μ if the places of a field, but not its angles, are turned by a right angle."""
    return field._turned_mu


def unchecked_mu(field: DirectorField) -> float:
    """μ as it is integrated, with no rounding to 1 and no check of a grid's fit."""
    return field._development(field.core).mu


def developed(sheet: Sheet, points: Reals) -> tuple[Reals, Reals]:
    """Each point's distance from the apex of the unrolled cone, and its share of the way round."""
    return pattern(sheet)._develop(points)


def proto_ridge_lines(sheet: Sheet, n: int) -> Reals:
    """The curves of the flat disk that become `n` ridges, (n, samples, 2), or none if not flat."""
    return pattern(sheet)._proto_ridges(n)


def ridge_stiffnesses(sheet: Sheet, n: int, core: float) -> tuple[Reals, Reals]:
    """∫A dρ/ρ and ∫A dℓ along each of `n` ridges, outside a hole of radius `core`."""
    return pattern(sheet)._weights(n, core)


def sectors_of(sheet: object, n: int) -> tuple[float, Reals, Reals]:
    """μ, and the length and the relative stiffness of each of `n` ridges."""
    if isinstance(sheet, DirectorField):
        return sheet._cut(n)
    mu = checks.real("mu", sheet.mu if isinstance(sheet, Hedgehog) else sheet, *MU_RANGE)
    mu = 1.0 if abs(mu - 1) < 1e-14 else mu  # rounding must not turn the flat disk into a cone
    # The area π μ ρ² is that of the activated disk, so the ridges shorten as μ grows.
    area = area_stretch(sheet) if isinstance(sheet, Hedgehog) else 1.0
    return mu, np.full(n, np.sqrt(area) / np.sqrt(mu)), np.ones(n)
