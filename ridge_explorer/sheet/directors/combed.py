"""`Combed`: a layer's director with the defects and the strokes that were drawn on it."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Plane, Reals

MOST_DEFECTS, MOST_STROKES = 32, 400
FARTHEST, MOST_CHARGE = 1e6, 4  # mm, and turns


@dataclass(frozen=True)
class Combed:
    """A director for a `Layer`: another one, plus angles round some places. The app draws these.

    Args:
        base: any other director that a `Layer` takes.
        defects: each (x, y, charge), in mm. It adds the charge times the polar angle round it.
        strokes: each (x, y, radius, turn), in mm and radians. At the distance d it adds the turn
            times exp(−d²/radius²).

    >>> Combed(0.0, defects=[(2, 0, 0.5)]).defects
    ((2.0, 0.0, 0.5),)
    """

    base: Any = 0.0
    _: KW_ONLY
    defects: Any = ()
    strokes: Any = ()

    def __post_init__(self) -> None:
        if isinstance(self.base, Combed):
            checks.refuse("base", self.base, "a director that is not itself Combed")
        defects = _rows("defects", self.defects, MOST_DEFECTS, 3)
        strokes = _rows("strokes", self.strokes, MOST_STROKES, 4)
        for *_, charge in defects:
            if (2 * checks.real("charge", charge, -MOST_CHARGE, MOST_CHARGE)) % 1:
                checks.refuse("charge", charge, "a multiple of ½, or the director would jump")
        for *_, radius, turn in strokes:
            checks.real("radius", radius, 1e-6, FARTHEST, unit=" mm")
            checks.angle("turn", turn, -np.pi, np.pi)
        checks.store(self, defects=defects, strokes=strokes)


def added_angle(combed: Combed, points_mm: Plane) -> tuple[Reals, Plane]:
    """What the defects and the strokes add at points x + iy, and its gradient per mm."""
    angle, gradient = np.zeros(points_mm.shape), np.zeros(points_mm.shape, complex)
    for x, y, charge in combed.defects:
        arms = points_mm - complex(x, y)
        angle += charge * np.angle(arms)
        gradient += 1j * charge * arms / (np.abs(arms) ** 2 + 1e-300)
    for x, y, radius, turn in combed.strokes:
        arms = (points_mm - complex(x, y)) / radius
        bump = turn * np.exp(-(arms.real**2 + arms.imag**2))
        angle += bump
        gradient -= 2 / radius * bump * arms
    return angle, gradient


def _rows(name: str, given: Any, most: int, length: int) -> tuple[tuple[float, ...], ...]:
    rows = [
        checks.several(name, x, length, least=length)
        for x in checks.several(name, given, most, least=0)
    ]
    return tuple(tuple(checks.real(name, x, -FARTHEST, FARTHEST) for x in row) for row in rows)
