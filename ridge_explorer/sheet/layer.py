"""`Layer`: one material with its director, over all of a film or a part of it."""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np
import shapely

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError
from ridge_explorer.sheet import regions
from ridge_explorer.sheet.directors.combed import Combed
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.materials.material import Material
from ridge_explorer.sheet.patterns.extension import Extension
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import Pattern
from ridge_explorer.sheet.raster import Raster

THICKNESSES = (1e-6, 1e3)  # mm
# So that degrees are not taken for radians.
MOST_ANGLE, MOST_TWIST, MOST_TILT = np.radians([400, 720, 200]).tolist()


@dataclass(frozen=True)
class Layer:
    """One layer of a `Film`. Angles are in radians, and lengths in mm.

    Args:
        material: a `Material`, active or passive.
        thickness_mm: when it is flat.
        director: its angle from the x axis at the lower face: a number; a formula in x, y, r and
            theta; a function of the NumPy arrays x and y; a grid that fills the box round the
            outline, with its first row at the top; a `Hedgehog` or a `DirectorField`, whose
            disk is laid over the film and whose stretch is not used; or any of those, `Combed`.
        twist: by which the director turns evenly up to the upper face, anticlockwise from above.
        tilt: of the director out of the plane: one angle, or those at the lower and the upper face.
        region: a shapely polygon, or several, to which the layer is confined.

    >>> ink = Material([25, 100], [1, 0.8], youngs_modulus_mpa=1.5)
    >>> Layer(ink, 0.05, director="theta + pi/2", tilt=0.1).tilt
    (0.1, 0.1)
    """

    material: Material
    thickness_mm: float
    director: Any = 0.0
    _: KW_ONLY
    twist: float = 0.0
    tilt: Any = (0.0, 0.0)
    region: Any = None

    def __post_init__(self) -> None:
        checks.instance("material", self.material, Material, "a Material, as from load_material")
        tilts = self.tilt if np.ndim(self.tilt) else [self.tilt] * 2
        tilts = checks.several("tilt", tilts, 2, least=2)
        checks.store(
            self,
            thickness_mm=checks.real("thickness_mm", self.thickness_mm, *THICKNESSES),
            director=_director(self.director),
            twist=checks.angle("twist", self.twist, -MOST_TWIST, MOST_TWIST, why=_hint()),
            tilt=tuple(checks.angle("tilt", x, -MOST_TILT, MOST_TILT, why=_hint()) for x in tilts),
            region=None if self.region is None else _region(self.region),
        )


def _hint() -> str:
    return "" if wording.in_degrees() else " (math.radians converts degrees)"


def _director(given: Any) -> Any:
    """In a form that can be compared and hashed."""
    if isinstance(given, DirectorField) and given.turn:
        checks.refuse("turn", given.turn, "0 in a layer, since it would turn the whole film")
    if isinstance(given, Combed):
        base = _director(given.base)
        return replace(given, base=base) if given.defects or given.strokes else base
    if isinstance(given, str):
        return Formula(given).text
    if isinstance(given, Pattern | Extension) or callable(given):
        return given
    if isinstance(given, list | tuple | Raster) or getattr(given, "ndim", 0) > 0:
        grid = Raster.of("director", given)
        checks.angle(
            "director", grid.values.flat[np.abs(grid.values).argmax()], -MOST_ANGLE, MOST_ANGLE
        )
        return grid
    others = f"{_hint()}, or a formula, a function, a grid or a pattern"
    return checks.angle("director", given, -MOST_ANGLE, MOST_ANGLE, why=others)


def _region(given: Any) -> shapely.Geometry:
    parts = given if isinstance(given, list | tuple) else [given]
    if not parts or not all(isinstance(x, shapely.Polygon | shapely.MultiPolygon) for x in parts):
        checks.refuse("region", given, "a shapely polygon in mm, or a list of them")
    if (count := shapely.get_num_coordinates(parts).sum()) > regions.MOST_POINTS:
        raise InputError(f"A region may have {regions.MOST_POINTS:,} points; got {count:,}.")
    for part in (polygons := shapely.force_2d(shapely.get_parts(parts))):
        if not part.is_valid:
            raise InputError(f"The region is not valid: {shapely.is_valid_reason(part)}.")
    if len(polygons) > 1 and (apart := shapely.MultiPolygon(list(polygons))).is_valid:
        return apart  # a union would renumber the corners, and a copy would not be equal
    return polygons[0] if len(polygons) == 1 else shapely.union_all(polygons)
