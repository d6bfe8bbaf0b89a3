"""Places in the table of the settings' material: what one gives, and which gives a stretch."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import scipy

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.materials import order
from ridge_explorer.sheet.materials.material import Material


def nu_at(material: Material, at: float) -> float:
    """ν at a stimulus, if a sheet can have it."""
    return checks.real("nu", float(_nus(material, at)), *order.NU_RANGE)


def has_nu(material: Material, nu: float) -> bool:
    """True if some place in the table has this ν."""
    return bool(np.min(material.nu) <= nu <= np.max(material.nu))


def place_of_stretch(material: Material, lambda1: float, near: float) -> float | None:
    """The stimulus that gives λ₁. Of several it is the one `near` another."""
    return _root(material, lambda at: _stretches(material, at) / lambda1 - 1, near)


def place_of_mu(material: Material, mu: float, alpha: float, near: float) -> float | None:
    """Likewise, for the μ of a spiral."""

    def excess(at: Any) -> Any:
        ratio = _stretches(material, at) ** (1 + _nus(material, at))
        return (ratio * math.sin(alpha) ** 2 + math.cos(alpha) ** 2 / ratio) / mu - 1

    return _root(material, excess, near)


def why_off(material: Material, lambda1: float, nu: float) -> str:
    """A notice for settings that have left the table."""
    low, high = min(material.lambda1), max(material.lambda1)
    cause = f"The sheet is no longer at a place in the table of {material.name}"
    if not low <= lambda1 <= high:
        cause = f"The table of {material.name} gives λ₁ from {low:.4g} to {high:.4g}, "
        cause += f"and not {lambda1:.4g}"
    elif not has_nu(material, nu):
        cause = f"The table of {material.name} does not give ν = {nu:.4g}"
    return f"{cause}. The material is kept, and applies again when you move its slider."


def _stretches(material: Material, at: Any) -> Reals:
    return np.asarray(np.interp(at, material.stimulus, material.lambda1))


def _nus(material: Material, at: Any) -> Reals:
    column = np.broadcast_to(material.nu, len(material.stimulus))
    return np.asarray(np.interp(at, material.stimulus, column))


def _root(material: Material, excess: Callable[[Any], Any], near: float) -> float | None:
    # μ may turn between two rows, so there are more places than rows.
    first, last = material.stimulus[0], material.stimulus[-1]
    places = np.unique([*material.stimulus, near, *np.linspace(first, last, 65)])
    values = excess(places)
    roots = places[np.abs(values) < 1e-12].tolist()
    if len(gaps := np.flatnonzero(values[:-1] * values[1:] < 0)):
        k = gaps[np.abs(places[gaps] + places[gaps + 1] - 2 * near).argmin()]
        roots.append(scipy.optimize.brentq(excess, places[k], places[k + 1], xtol=1e-14))
    return min(roots, key=lambda at: abs(at - near), default=None)
