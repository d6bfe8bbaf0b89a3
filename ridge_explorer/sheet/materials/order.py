"""The order parameter of a sheet, and what follows from it for any director field."""

from typing import Any

from ridge_explorer import checks, wording

STRETCH_RANGE = (0.1, 10.0)
MU_RANGE = (0.01, 8.0)
N_RANGE = (4, 8192)  # ridges
CORE_RANGE = (1e-6, 0.9)
NU_RANGE = (0.0, 2.0)
DEFAULT_S0 = 15.0  # the least order from which a sheet can contract to λ₁ = ½


def checked(lambda1: object, s0: object, core: object, nu: object) -> dict[str, Any]:
    """Check the arguments that every pattern has, and return them as floats by name."""
    along = checks.real("lambda1", lambda1, *STRETCH_RANGE)
    exponent = checks.real("nu", nu, *NU_RANGE)
    if s0 is not None and exponent != 1:
        checks.refuse("s0", s0, f"None at {wording.name('nu')} = {exponent:g}, as it is for ν = 1")
    if s0 is not None:
        least = least_s0(along)
        at = f"at {wording.name('lambda1')} = {along:g}"
        why = f" (so that s ≥ 0 {at})"
        s0 = checks.real("s0", s0, least - 1e-12 * least, 1e6, unit=why)
        # Past this the anisotropy of a ridge at 45° to the director is not positive.
        if along < 0.5 and s0 >= (most := 1 / (1 - 4 * along**2) / along**4 - 1):
            allowed = f"under {wording.number(most, 10, 'down')} (so that A > 0 {at})"
            checks.refuse("s0", s0, allowed)
    hole = checks.real("core", core, *CORE_RANGE, unit=" of the radius")
    return {"lambda1": along, "s0": s0, "core": hole, "nu": exponent}


def activated(lambda1: float, s0: float | None, nu: float = 1.0) -> float:
    """The order s after activation, from λ₁⁴ = (s + 1)/(s₀ + 1). s₀ defaults to at least 15.

    That theory is for ν = 1. Any other material has s = 0, so it bends alike in all directions.
    """
    if nu != 1:
        return 0.0
    return max(0.0, lambda1**4 * ((DEFAULT_S0 if s0 is None else s0) + 1) - 1)


def across(lambda1: float, nu: float) -> float:
    """The stretch across the director, λ₂ = λ₁ to the power −ν."""
    return float(1 / lambda1**nu)


def least_s0(lambda1: float) -> float:
    """The least order before activation that leaves s ≥ 0."""
    return max(0.0, lambda1**-4 - 1)


def stretch(s: float, s0: float) -> float:
    """λ₁, for an order that goes from `s0` to `s`."""
    return float(((s + 1) / (s0 + 1)) ** 0.25)


def anisotropy(along: Any, across: Any, stretch_squared: Any, s: Any) -> Any:
    """A = 1 − s/(s + 1) · (n·t)²(n·t⊥)²/λ₁², for a director n `along` and `across` a ridge."""
    return 1 - s / (s + 1) * (along * across) ** 2 / stretch_squared
