"""The films that fold with one click."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

from ridge_explorer.app.state.settings import Settings
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.space.obstacles import Obstacles

NU = 0.5  # about that of measured elastomers
# cos 2α = c − b r² has a constant Gaussian curvature, and at λ₁ = 0.8 this c leaves no tip
# (Mostajeran, Warner, Ware and White, 2016).
CAP = "theta + acos(-0.166 - 0.8r^2)/2"
ARRAY = "atan2(1.5y - floor(1.5y + 0.5), 1.5x - floor(1.5x + 0.5)) + 90°"


class Example(NamedTuple):
    """The `director` is a hedgehog's α in degrees, or a formula. The `thickness` is in radii."""

    about: str
    director: float | str
    outline: str
    lambda1: float = 0.8
    thickness: float = 0.02
    middle: str = "up"


FILMS = {
    "Cone": Example("Circles shrink and radii grow, so the disk loses angle", 90, "disk"),
    "Anticone": Example("Radii shrink and circles grow, so the disk gains angle", 0, "disk"),
    "Spherical cap": Example("A spiral that makes the Gaussian curvature constant", CAP, "disk"),
    "Charge +½": Example("The director makes half a turn round the centre", "theta/2", "disk"),
    "Charge −½": Example("Half a turn the other way", "-theta/2", "disk"),
    "Charge −1": Example("A whole turn the other way", "-theta", "disk", 0.85),
    "3 × 3 cones": Example("Nine sets of circles, as in a lifting film", ARRAY, "square", 0.9),
    "Petals": Example("The cap's spiral, cut as a flower", CAP, "petals", middle="down"),
    "Strip with a seam": Example(
        "One half shrinks along the strip as the other grows", "45°(1 + sign(y))", "strip", 0.9
    ),
}


def changes_for(name: str, settings: Settings) -> dict[str, Any]:
    """The settings of one of the `FILMS`, on the table. The specimen keeps its radius."""
    film, specimen = FILMS[name], settings.specimen
    if isinstance(film.director, str):
        pattern = {"field": DirectorField.from_formula(film.director, film.lambda1, nu=NU)}
    else:
        pattern = {"field": None, "alpha": math.radians(film.director)}  # type: ignore[dict-item]
    return {
        **pattern,
        **{"model": "film", "lambda1": film.lambda1, "nu": NU, "outline": film.outline},
        **{"obstacles": Obstacles(None), "mount": None, "resolution": 1.0, "gravity": None},
        "specimen": replace(specimen, thickness_mm=film.thickness * specimen.radius_mm),
        **{"middle": film.middle, "playing": False, "paused": False},
    }


def name_of(settings: Settings) -> str | None:
    """The film of the gallery that has the director and the outline of these settings."""
    director = (
        getattr(settings.field.angle, "text", "")
        if settings.field
        else math.degrees(settings.alpha)
    )
    found = (k for k, x in FILMS.items() if (x.director, x.outline) == (director, settings.outline))
    return next(found, None)
