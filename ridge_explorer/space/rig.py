"""What holds a film and what pulls on it: `Clamp`, `Pin`, `Force` and `Pressure`."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any

from ridge_explorer import checks
from ridge_explorer.space import places
from ridge_explorer.space.bodies.plate import Plate

MOST_TURN = 4 * math.pi  # so that 15 or more degrees are not taken for radians


@dataclass(frozen=True)
class Support:
    """What a clamp and a pin share."""

    place: Any
    _: KW_ONLY
    shift_mm: Any = (0.0, 0.0, 0.0)
    turn: Any = (0.0, 0.0, 0.0)
    slides: str = ""

    def __post_init__(self) -> None:
        if not (isinstance(self.slides, str) and set(self.slides) < set("xyz")):
            checks.refuse("slides", self.slides, 'up to two of the axes, as in "x" or "xy"')
        checks.store(
            self,
            place=places.checked(self.place),
            shift_mm=places.vector("shift_mm", self.shift_mm, 1e4, " mm"),
            turn=places.vector("turn", self.turn, MOST_TURN, " radians"),
            slides="".join(sorted(set(self.slides))),
        )
        if any(self.shift_mm["xyz".index(axis)] for axis in self.slides):
            checks.refuse("shift_mm", self.shift_mm, f"0 along {self.slides}, where it slides")


@dataclass(frozen=True)
class Clamp(Support):
    """Jaws that hold a part of a `Film` flat and at its size. It goes in the film's `mount`.

    Args:
        place: "left", "right", "top", "bottom", "rim", "hub", or a shapely line or polygon in mm.
        shift_mm: by which it is moved along x, y and z, before the film is activated.
        turn: by which it is turned about its middle: a rotation vector, in radians.
        slides: the axes along which it moves freely, as one piece, such as "x".

    >>> Clamp("right", shift_mm=(2, 0, 0)).shift_mm
    (2.0, 0.0, 0.0)
    """


@dataclass(frozen=True)
class Pin(Support):
    """A support about which a `Film` turns freely. It goes in the film's `mount`.

    Args:
        place: as for a `Clamp`, or a point (x, y) in mm.
        shift_mm, turn: as for a `Clamp`.
        slides: the axes along which each of its points moves freely. "xy" holds only the height.

    >>> Pin("rim", slides="xy").slides
    'xy'
    """


@dataclass(frozen=True)
class Force:
    """A force that is spread evenly over a place on a `Film`, and keeps its direction.

    Args:
        place: as for a `Pin`.
        newtons: along x, y and z.

    >>> Force("right", (0.05, 0, 0)).newtons
    (0.05, 0.0, 0.0)
    """

    place: Any
    newtons: Any

    def __post_init__(self) -> None:
        newtons = places.vector("newtons", self.newtons, 1e6, " N")
        checks.store(self, place=places.checked(self.place), newtons=newtons)

    @classmethod
    def from_grams(cls, place: Any, grams: float) -> "Force":
        """The weight of so many `grams` that hang from a `place`.

        >>> round(Force.from_grams("right", 2).newtons[2], 4)
        -0.0196
        """
        return cls(place, (0, 0, -Plate.from_grams(grams).weight_n))


@dataclass(frozen=True)
class Pressure:
    """A pressure on a `Film`, which stays normal to it. Supports must hold all of its edge.

    Args:
        pascals: by which the lower face is pressed more than the upper, so that + bulges it up.
        place: a shapely polygon in mm. The default is the whole film.

    >>> Pressure(-200).pascals
    -200.0
    """

    pascals: float
    place: Any = None

    def __post_init__(self) -> None:
        checks.store(self, pascals=checks.real("pascals", self.pascals, -1e9, 1e9, unit=" Pa"))
        if self.place is not None:
            if not getattr(self.place, "area", 0):
                checks.refuse("place", self.place, "a shapely polygon in mm, or None for the film")
            checks.store(self, place=places.checked(self.place))


Load = Force | Pressure
