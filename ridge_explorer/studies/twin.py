"""The radial twin of a hedgehog: the sheet of ν = 1 that is the same once both are activated.

An activated hedgehog is a ring on a cone with the angle 2πμ. If its area has changed by J = λ₁λ₂,
the ring is √J times as large and 1/J times as thick, and it weighs the same. The film's law is
isotropic in that state, so α, λ₁ and ν act only through μ and J. One path in μ of a radial sheet
with those sizes therefore stands for every hedgehog of that J, and it solves faster than a spiral.
Only the mesh and the history differ.
"""

import math
from dataclasses import replace
from typing import Any

from ridge_explorer.film.definition import THICKNESS_RANGE, Film, has_layers
from ridge_explorer.film.request import placed_body
from ridge_explorer.sheet.patterns.hedgehog import radial
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.space.bodies.body import dimensions_of
from ridge_explorer.space.obstacles import Obstacles

HIGHEST_FILM_MU = 2.5  # past this a film lies in layers, and one solve can take many minutes
FORCE_POWER = -3.5  # a force goes like t³/R, and so like this power of J


def is_round(film: Film) -> bool:
    """True for a whole ring or disk on pins. No other outline or mount is alike for every α."""
    whole = not (has_layers(film) or film.slits) and film.outline in ("ring", "disk")
    return whole and film.mount in (None, "pins")


def fits(specimen: Specimen, area: float) -> bool:
    """True if the twin for this change of area has a thickness that a film may have."""
    least, most = THICKNESS_RANGE
    return bool(least <= specimen.thickness_mm / specimen.radius_mm / area**1.5 <= most)


def resized(specimen: Specimen, obstacles: Obstacles, area: float) -> tuple[Specimen, Obstacles]:
    """The twin's specimen for a change of `area`, and the same body in its radii."""
    scale = math.sqrt(area)
    sizes = {"radius_mm": scale, "core_mm": scale, "thickness_mm": 1 / area}
    twin = replace(specimen, **{name: getattr(specimen, name) * x for name, x in sizes.items()})
    body: Any = obstacles.body
    lengths = [x.name for x in dimensions_of(type(body)) if not (x.angle or x.unit)]
    if lengths:
        body = replace(body, **{name: getattr(body, name) / scale for name in lengths})
    return twin, replace(obstacles, body=body)


def twin_of(film: Film, obstacles: Obstacles, area: float, mu: float) -> tuple[Film, Obstacles]:
    """The twin at `mu` of a round film whose area changes by `area`, and its obstacles."""
    placed = replace(obstacles, body=placed_body(film, obstacles))
    specimen, among = resized(film.specimen, placed, area)
    return replace(film, pattern=radial(mu), specimen=specimen), among
