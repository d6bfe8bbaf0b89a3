"""The shifts, turns and forces that change along a sweep, and so tell its shapes apart."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from ridge_explorer import wording
from ridge_explorer.film.definition import Film, supports_of
from ridge_explorer.film.solution import FilmSolution

UNITS = {"shift": "mm", "turn": "deg", "load": "N"}
MOST_TOLD = 3


class Setting(NamedTuple):
    """One component of a "shift", a "turn" or a "load", of the support or load of this `number`."""

    kind: str
    number: int
    axis: str

    @property
    def column(self) -> str:
        """Its name in a table, such as "shift_1_x_mm"."""
        return f"{self.kind}_{self.number}_{self.axis}_{UNITS[self.kind]}"

    @property
    def label(self) -> str:
        """Its name on an axis, such as "shift of mount[1] along x (mm)"."""
        of = "force of loads" if self.kind == "load" else f"{self.kind} of mount"
        way, unit = ("about", "°") if self.kind == "turn" else ("along", UNITS[self.kind])
        return f"{of}[{self.number}] {way} {self.axis} ({unit})"

    def told(self, value: float) -> str:
        """Such as "shift[1] x = -2 mm"."""
        size = f"{value:.4g}" + ("°" if self.kind == "turn" else " mm")
        if self.kind == "load":
            size = "-" * (value < 0) + wording.quantity(abs(value), "N")
        return f"{self.kind}[{self.number}] {self.axis} = {size}"


def settings_of(subject: object) -> dict[Setting, float]:
    """Those of a film or of its shape, in `UNITS`. Anything else has none."""
    film = subject.film if isinstance(subject, FilmSolution) else subject
    if not isinstance(film, Film):
        return {}
    vectors = {
        "shift": [x.shift_mm for x in supports_of(film)],
        "turn": [[round(math.degrees(a), 10) for a in x.turn] for x in supports_of(film)],
        "load": [x.newtons for x in film.loads],
    }
    return {
        Setting(kind, number, axis): value + 0.0
        for kind, rows in vectors.items()
        for number, row in enumerate(rows)
        for axis, value in zip("xyz", row, strict=True)
    }


def in_words(changes: dict[Setting, list[float]], step: int) -> list[str]:
    """The settings that are `varied`, at one step. Its number stands for too many."""
    told = [name.told(values[step]) for name, values in changes.items()]
    return told if len(told) <= MOST_TOLD else [f"step {step}"]


def varied(subjects: Sequence[object]) -> dict[Setting, list[float]]:
    """The settings that differ between films or shapes, with the value for each. None is 0."""
    rows = list(map(settings_of, subjects))
    names = dict.fromkeys(name for row in rows for name in row)
    columns = {name: [row.get(name, 0.0) for row in rows] for name in names}
    return {name: values for name, values in columns.items() if len(set(values)) > 1}
