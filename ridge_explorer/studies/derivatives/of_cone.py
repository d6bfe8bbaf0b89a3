"""A cone's derivatives, at its own number of ridges."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.results.sensitivity import Linearisation
from ridge_explorer.cone.results.solution import Solution, recut
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import contacts_of, surface_of, unit_energy_j
from ridge_explorer.studies.derivatives.setting import Setting, Slopes, within_range
from ridge_explorer.studies.solve import solve

STEP = 1e-6  # relative; the error of a central difference is then that of rounding, about 1e-9


class OfCone:
    """A cone that is moved from one set of parameters to the next."""

    layers = 1
    points_mm = np.zeros((0, 2))  # a director that is turned locally makes no cone

    def __init__(self, shape: Solution, specimen: Specimen) -> None:
        if shape.method != "exact":
            checks.refuse("method", shape.method, "'exact' for a shape that is differentiated")
        self._shape, self._setting = shape, Setting(shape.sheet, specimen, shape.obstacles)
        self.defaults = self._setting.scalars()
        if self.defaults.get("nu") == 1:  # the order parameter acts only there, so the energy jumps
            del self.defaults["nu"]

    def move(self, turn: Reals, scalars: dict[str, float]) -> None:
        """Solve again from the last shape."""
        setting = self._setting
        for name, value in scalars.items():
            setting = setting.with_scalar(name, value)
        shape = solve(setting.sheet, obstacles=setting.obstacles, start=self._shape)
        if not shape.converged:
            raise InputError(f"The cone found no shape. {shape.status.message}")
        self._shape, self._setting = shape, setting

    def values(self) -> Reals:
        """The energy, the height and the squeeze."""
        return _measured(self._shape, self._setting.specimen)

    def slopes(self, names: Iterable[str]) -> Slopes:
        """By these parameters."""
        linear, values, own = Linearisation(self._shape), self.values(), self._setting.scalars()
        kinked = False

        def slope(name: str) -> Reals:
            nonlocal kinked

            def varied(step: float) -> Reals:
                sheet, specimen, obstacles = self._setting.with_scalar(name, own[name] + step)
                fan = cut(sheet, self._shape.n)
                other = recut(replace(self._shape, sheet=sheet, obstacles=obstacles), fan)
                return _measured(linear.followed(other), specimen)

            step = STEP * (own[name] if name == "thickness_mm" else 1)
            ends = {x: within_range(varied, x) for x in (-step, step)}
            sides = np.array([(end - values) / x for x, end in ends.items() if end is not None])
            kinked |= np.ptp(sides[:, 1]) > 1e-3 * values[1]
            return np.asarray(sides.mean(0))

        by_scalar = {name: slope(name) for name in names}
        return Slopes(values, by_scalar, np.zeros((3, 0)), self._note(linear, kinked))

    def _note(self, linear: Linearisation, kinked: bool) -> str:
        obstacles = self._shape.obstacles
        if not linear.regular:
            return "The cone is about to snap or buckle, so these hold on one side at best."
        if linear.marginal:
            return "A contact is just closing, so these hold on one side only."
        if not (obstacles.table or obstacles.body):
            return "Nothing keeps the cone from turning, so its height's derivatives mean little."
        if kinked:
            return (
                "The cone is highest or lowest at several places, so its height's derivatives are "
                "one-sided for a change that breaks that tie."
            )
        return ""


def _measured(shape: Solution, specimen: Specimen) -> Reals:
    joules, pressed = unit_energy_j(shape, specimen), contacts_of(shape).loaded("body")
    squeeze = np.linalg.norm(pressed.forces, axis=1).sum() * joules / (1e-3 * specimen.radius_mm)
    height = np.ptp(surface_of(shape).points[:, 2]) * specimen.radius_mm
    return np.array([joules * shape.bending, height, squeeze])
