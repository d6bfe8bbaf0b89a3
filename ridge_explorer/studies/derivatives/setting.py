"""The parameters by which either model is differentiated."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.patterns.pattern import Pattern, Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.space.bodies.body import dimensions_of
from ridge_explorer.space.obstacles import Obstacles

T = TypeVar("T")


class Slopes(NamedTuple):
    """The energy, the height, the squeeze and the curvature of layers, (n,), with derivatives.

    Attributes:
        by_scalar: by each parameter, (n,).
        by_turn: by each layer's angle at each point, (n, layers × k).
        note: why they hold on one side only, or "".
    """

    values: Reals
    by_scalar: dict[str, Reals]
    by_turn: Reals
    note: str


class Setting(NamedTuple):
    """What a shape is made of, and what it meets."""

    sheet: Sheet
    specimen: Specimen
    obstacles: Obstacles

    def scalars(self) -> dict[str, float]:
        """The parameters, by name."""
        sheet = self.sheet
        if isinstance(sheet, Pattern):
            own = {"lambda1": sheet.lambda1, "nu": sheet.nu}
            own |= {"alpha": sheet.alpha} if isinstance(sheet, Hedgehog) else {}
        else:
            own = {"mu": sheet}
        return own | {"thickness_mm": self.specimen.thickness_mm} | self.of_body()

    def of_body(self) -> dict[str, float]:
        """Those that are the body's."""
        body = self.obstacles.body
        return {d.name: getattr(body, d.name) for d in dimensions_of(type(body))} if body else {}

    def with_scalar(self, name: str, value: float) -> "Setting":
        """With one of them changed."""
        change: dict[str, Any] = {name: value}
        if name == "mu":
            return self._replace(sheet=value)
        if name in ("lambda1", "nu", "alpha"):
            assert isinstance(self.sheet, Pattern)
            return self._replace(sheet=replace(self.sheet, **change))
        if name == "thickness_mm":
            return self._replace(specimen=replace(self.specimen, **change))
        body: Any = self.obstacles.body
        return self._replace(obstacles=replace(self.obstacles, body=replace(body, **change)))


def within_range(varied: Callable[[float], T], step: float) -> T | None:
    """None past the end of a parameter's range, where a difference is then one-sided."""
    try:
        return varied(step)
    except InputError:
        return None
