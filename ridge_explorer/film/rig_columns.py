"""A rig's columns in a table: how its supports and loads are set, and what came of that."""

import math
from typing import NamedTuple, Protocol

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, supports_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.rig import Force, Pressure

UNITS = {"shift": "mm", "turn": "deg", "load": "N", "pressure": "Pa"}


class Rigged(Protocol):
    """What is read of a `FilmSolution`."""

    @property
    def film(self) -> Film: ...
    @property
    def reactions_n(self) -> Reals: ...
    @property
    def reaction_moments_n_mm(self) -> Reals: ...
    @property
    def reaction_error_n(self) -> float: ...
    @property
    def reaction_moment_error_n_mm(self) -> float: ...
    @property
    def travels_mm(self) -> Reals: ...
    @property
    def travel_error_mm(self) -> float: ...
    @property
    def obstacles(self) -> Obstacles: ...
    @property
    def object_shift_mm(self) -> Reals: ...
    @property
    def object_turn(self) -> Reals: ...


class Setting(NamedTuple):
    """A "pressure", or one component of a "shift", a "turn" or a "load", which is a force.

    It is of the support or load of this `number`. A pressure's `axis` is "".
    """

    kind: str
    number: int
    axis: str

    @property
    def column(self) -> str:
        """Its name in a table, such as "shift_1_x_mm"."""
        return "_".join(filter(None, (self.kind, str(self.number), self.axis, UNITS[self.kind])))

    @property
    def label(self) -> str:
        """Its name on an axis, such as "shift of mount[1] along x (mm)"."""
        if self.kind == "pressure":
            return f"pressure of loads[{self.number}] (Pa)"
        of = "force of loads" if self.kind == "load" else f"{self.kind} of mount"
        way, unit = ("about", "°") if self.kind == "turn" else ("along", UNITS[self.kind])
        return f"{of}[{self.number}] {way} {self.axis} ({unit})"

    def told(self, value: float) -> str:
        """Such as "shift[1] x = -2 mm"."""
        size = f"{value:.4g}" + ("°" if self.kind == "turn" else " mm")
        if self.kind in ("load", "pressure"):
            size = "-" * (value < 0) + wording.quantity(abs(value), UNITS[self.kind])
        return f"{self.kind}[{self.number}] {self.axis}".strip() + f" = {size}"


def settings_of(film: Film) -> dict[Setting, float]:
    """Each of them, in `UNITS`."""
    vectors = {
        "shift": [x.shift_mm for x in supports_of(film)],
        "turn": [[round(math.degrees(a), 10) for a in x.turn] for x in supports_of(film)],
        "load": [x.newtons if isinstance(x, Force) else () for x in film.loads],
    }
    pressures = {k: x.pascals for k, x in enumerate(film.loads) if isinstance(x, Pressure)}
    return {
        Setting(kind, number, axis): value + 0.0
        for kind, rows in vectors.items()
        for number, row in enumerate(rows)
        for axis, value in zip("xyz", row, strict=False)
    } | {Setting("pressure", number, ""): x + 0.0 for number, x in pressures.items()}


def columns_of(shape: Rigged) -> dict[str, float]:
    """The settings, then the supports' forces and moments, and how loads and an object moved."""
    found = {x.column: value for x, value in settings_of(shape.film).items()}
    if supports_of(shape.film):
        found |= components("reaction", shape.reactions_n, "N")
        found["reaction_error_N"] = shape.reaction_error_n
        found |= components("moment", shape.reaction_moments_n_mm, "N_mm")
        found["moment_error_N_mm"] = shape.reaction_moment_error_n_mm
    if shape.film.loads:
        found |= components("travel", shape.travels_mm, "mm")
        found["travel_error_mm"] = shape.travel_error_mm
    if shape.obstacles.weight_g is not None:
        turn = [math.degrees(x) for x in shape.object_turn]
        for axis, shift, angle in zip("xyz", shape.object_shift_mm, turn, strict=True):
            found |= {f"object_shift_{axis}_mm": float(shift), f"object_turn_{axis}_deg": angle}
        found["travel_error_mm"] = shape.travel_error_mm
    return found


def components(name: str, vectors: Reals, unit: str) -> dict[str, float]:
    """Those of some `vectors`, (k, 3), under names such as "reaction_1_x_N"."""
    return {
        f"{name}_{k}_{axis}_{unit}": float(x)
        for k, vector in enumerate(vectors)
        for axis, x in zip("xyz", vector, strict=True)
    }
