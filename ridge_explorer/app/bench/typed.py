"""Numbers, areas and places as they are typed on the bench, in mm, and back."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks
from ridge_explorer.checks import InputError
from ridge_explorer.space import places

AREAS = "“box x, y, x, y”, “disk x, y, radius” or “polygon x, y, x, y, x, y”"
PLACES = f"{', '.join(places.NAMES)}, “point x, y”, “line x, y, x, y”, {AREAS}"
MOST_CORNERS = 24  # a shape with more is named, and not written out
DISK_SIDES = 128
BY_COUNT = {2: "point", 3: "disk", 4: "box"}  # what bare numbers stand for


def numbers(name: str, text: str, count: int | None = None) -> list[float]:
    """Numbers with commas or spaces between them. There must be `count`, if that is given."""
    allowed = "a number" if count == 1 else f"{count or 'one or more'} numbers, with commas between"
    try:
        found = [float(x) for x in re.split(r"[,\s]+", text.replace("−", "-").strip(" ,"))]
    except ValueError:
        checks.refuse(name, text, allowed)
    if len(found) != (count or len(found)) or not np.isfinite(found).all():
        checks.refuse(name, text, allowed)
    return found


def rows(name: str, text: str, count: int | None = None) -> list[list[float]]:
    """Several lots of `numbers`, with semicolons between them."""
    return [numbers(name, part, count) for part in text.split(";") if part.strip()]


def of_numbers(values: Iterable[float]) -> str:
    """The inverse of `numbers`."""
    return ", ".join(f"{round(x, 9) + 0.0:.6g}" for x in values)


def of_rows(lots: Iterable[Iterable[float]]) -> str:
    """The inverse of `rows`."""
    return "; ".join(map(of_numbers, lots))


def area(name: str, text: str) -> shapely.Geometry:
    """One of the `AREAS`, or several with semicolons between them."""
    parts = [_shape(name, part, AREAS) for part in text.split(";") if part.strip()]
    if not parts or not all(part.area for part in parts):
        checks.refuse(name, text, AREAS)
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def place(name: str, text: str) -> Any:
    """One of the `PLACES`, or several of a kind with semicolons between them."""
    if (word := text.strip().lower()) in places.NAMES:
        return word
    parts = [_shape(name, part, PLACES) for part in text.split(";")]
    return parts[0] if len(parts) == 1 else shapely.union_all(parts)


def of_place(given: Any) -> str:
    """The inverse of `area` and of `place`. It is "" for None."""
    if given is None or isinstance(given, str):
        return given or ""
    return "; ".join(map(_of_shape, shapely.get_parts(given)))


def _shape(name: str, text: str, allowed: str) -> shapely.Geometry:
    word, rest = re.fullmatch(r"\s*([a-z]*)(.*)", text.lower(), re.DOTALL).groups()  # type: ignore[union-attr]
    try:
        values = numbers(name, rest)
    except InputError:
        checks.refuse(name, text, allowed)
    match word or BY_COUNT.get(len(values), "polygon"), values:
        case "point", [x, y]:
            return shapely.Point(x, y)
        case "disk", [x, y, radius] if radius > 0:
            return shapely.Point(x, y).buffer(radius, DISK_SIDES // 4)
        case "box", [a, b, c, d] if a != c and b != d:
            return shapely.box(min(a, c), min(b, d), max(a, c), max(b, d))
        case "line", [_, _, _, _, *more] if not len(more) % 2:
            return shapely.LineString(np.reshape(values, (-1, 2)))
        case "polygon", [_, _, _, _, _, _, *more] if not len(more) % 2:
            if (polygon := shapely.Polygon(np.reshape(values, (-1, 2)))).is_valid:
                return polygon
            checks.refuse(name, text, "a polygon that does not cross itself")
    checks.refuse(name, text, allowed)


def _of_shape(shape: shapely.Geometry) -> str:
    points = shapely.get_coordinates(shape)
    if not shape.area:
        kind = "line" if shape.length else "point"
    elif shape.equals(shape.envelope):
        return f"box {of_numbers(shape.bounds)}"
    else:
        kind, points = "polygon", points[:-1]
        radii = np.linalg.norm(points - points.mean(0), axis=1)
        if len(points) > MOST_CORNERS and np.ptp(radii) < 1e-6 * radii.max():
            return f"disk {of_numbers([*points.mean(0), radii.mean()])}"
    if len(points) > MOST_CORNERS or shapely.get_num_interior_rings(shape):
        return f"a drawn {kind} of {len(points)} points"
    return f"{kind} {of_numbers(points.ravel())}"
