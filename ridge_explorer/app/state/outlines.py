"""The outlines that the app offers: those of a `Film`, and a few more by name."""

from typing import Any, TypeAlias

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.specimen import Specimen

Choice: TypeAlias = str | tuple[float, float] | shapely.Polygon | None

RECTANGLES = {"square": (2.0, 2.0), "strip": (2.0, 0.6)}  # in radii
NAMES = (*regions.NAMES, *RECTANGLES, "petals")


def checked(outline: Any, radius_mm: float | None) -> Choice:
    """None, a name, a rectangle's sides, or a polygon that suits any radius that is given.

    A file is read here, once.
    """
    if outline is None or (isinstance(outline, str) and outline in NAMES):
        return outline
    if radius_mm is None:
        polygon: Choice = regions.polygon_of(regions.drawn(outline) or outline)
    else:
        polygon = regions.checked(outline, radius_mm)
    return (float(outline[0]), float(outline[1])) if isinstance(outline, tuple | list) else polygon


def for_film(outline: Choice, radius_mm: float) -> Choice:
    """The argument of `Film` that a choice stands for."""
    if outline == "petals":
        polar = np.linspace(0, 2 * np.pi, 720, endpoint=False)
        radii = radius_mm * (0.75 + 0.25 * np.cos(5 * polar))
        return shapely.Polygon(np.c_[radii * np.cos(polar), radii * np.sin(polar)])
    if isinstance(outline, str) and outline in RECTANGLES:
        width, height = RECTANGLES[outline]
        return width * radius_mm, height * radius_mm
    return outline


def for_layers(outline: Choice, specimen: Specimen) -> Choice:
    """The same for a film of layers, which has no specimen to give a ring or a disk its size."""
    if outline is None or (isinstance(outline, str) and outline in regions.NAMES):
        core = 0.0 if outline == "disk" else specimen.core_mm / specimen.radius_mm
        return shapely.transform(regions.ring(0j, core), lambda x: x * specimen.radius_mm)
    return for_film(outline, specimen.radius_mm)


def from_text(text: str) -> Choice:
    """A name or a rectangle. A visitor's text is never taken for the path of a file."""
    outline = regions.from_text(text.strip().lower())
    if isinstance(outline, str) and outline not in NAMES:
        checks.refuse("outline", text, f"{', '.join(NAMES)}, or a rectangle in mm such as 20x4")
    return outline


def as_text(outline: Choice) -> str:
    """The inverse of `from_text`, or "" for the default and for a polygon."""
    if isinstance(outline, tuple):
        return "x".join(repr(side).removesuffix(".0") for side in outline)
    return outline if isinstance(outline, str) else ""
