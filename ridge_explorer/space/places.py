"""Places on a flat film, at which it is held or loaded."""

from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.arrays import Reals, sides_of
from ridge_explorer.checks import InputError

SIDES = {"left": (-1, 0), "right": (1, 0), "bottom": (0, -1), "top": (0, 1)}
NAMES = (*SIDES, "rim", "hub")
MOST_POINTS = 20_000
LEVEL, NEAR = 1e-5, 1e-3  # of the outline's size: within which a side is straight, and a line on it
ALLOWED = (
    f"{', '.join(map(repr, NAMES))}, a point (x, y), or a shapely point, line or polygon in mm"
)


def checked(given: Any) -> str | shapely.Geometry:
    """Any `ALLOWED` place."""
    if isinstance(given, str) and given in NAMES:
        return given
    if isinstance(given, list | tuple | np.ndarray) and len(given) == 2:
        return shapely.Point([checks.real("place", x, -1e6, 1e6, unit=" mm") for x in given])
    if not (isinstance(given, shapely.Geometry) and given.is_valid and not given.is_empty):
        checks.refuse("place", given, ALLOWED)
    checks.whole("The place's number of points", shapely.get_num_coordinates(given), 1, MOST_POINTS)
    return shapely.force_2d(given)


def vector(name: str, given: Any, most: float, unit: str) -> tuple[float, float, float]:
    """Its components along x, y and z."""
    x, y, z = (
        checks.real(name, x, -most, most, unit=unit)
        for x in checks.several(name, given, 3, least=3)
    )
    return x, y, z


def on_film(
    place: str | shapely.Geometry, outline: shapely.Polygon, hub: shapely.LinearRing | None
) -> shapely.Geometry:
    """The points, lines or areas that a place means, on an `outline` with this `hub` edge.

    Raises:
        InputError: with the end of a sentence, if there are none.
    """
    size = sides_of(outline.bounds).max()
    if place == "hub" and hub is None:
        raise InputError("is at the hub, and the outline has no hole there.")
    if place in ("hub", "rim"):
        return shapely.LineString((hub if place == "hub" else outline.exterior).coords)  # type: ignore[union-attr]
    if isinstance(place, str):
        return _side(np.array(outline.exterior.coords), SIDES[place], LEVEL * size)
    common = place.intersection(outline)
    if common.area < (NEAR * size) ** 2:  # a line or a point may miss a curved edge by rounding
        thin = place.boundary if place.area else place
        common = thin.intersection(
            outline.buffer(LEVEL * size if place.area else NEAR * size, join_style="mitre")
        )
    if common.is_empty:
        own, box = (", ".join(f"{x:.4g}" for x in g.bounds) for g in (place, outline))
        raise InputError(f"is off the film. Its bounds are ({own}) mm, and the film's are ({box}).")
    parts = shapely.get_parts(shapely.get_parts(common))
    return shapely.union_all(parts[shapely.get_dimensions(parts) == shapely.get_dimensions(common)])


def _side(ring: Reals, way: tuple[int, int], tolerance: float) -> shapely.Geometry:
    """The edges that are farthest in one direction, or else the corners."""
    is_far = ring @ way > (ring @ way).max() - tolerance
    edges = np.stack([ring[:-1], ring[1:]], 1)[is_far[:-1] & is_far[1:]]
    if len(edges):
        return shapely.line_merge(shapely.multilinestrings(edges))
    return shapely.union_all(shapely.points(ring[is_far]))
