"""The edge of an area under pressure, which supports must hold, as the rim of a chamber does.

A pressure follows the surface. Only inside such an edge is its work that of a change of volume.
On a free edge it has no potential, and a film that it bends may flutter and never rest.
"""

import numpy as np
import shapely

from ridge_explorer.arrays import sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.film.definition import Film, places_of, region_of, supports_of
from ridge_explorer.space.places import NEAR
from ridge_explorer.space.rig import Clamp, Pressure


def seal_heights_mm(film: Film) -> dict[int, float]:
    """How far its edge has been shifted along z, for each `Pressure` by its number in the loads.

    Raises:
        InputError: if such an edge is not held.
    """
    areas = places_of(film)[len(supports_of(film)) :]
    return {
        index: _height_mm(film, areas[index], f"The pressure loads[{index}]")
        for index, load in enumerate(film.loads)
        if isinstance(load, Pressure)
    }


def _height_mm(film: Film, area: shapely.Geometry, name: str) -> float:
    """Each loop of the edge is level. One that a single rigid support holds may have any height."""
    near = 2 * NEAR * sides_of(region_of(film).bounds).max()
    for slit in film.slits:
        if area.intersection(shapely.transform(slit, lambda x: x / film.radius_mm)).length > near:
            raise InputError(f"{name} would leak through a slit. Give it a place that has none.")
    pairs = zip(supports_of(film), places_of(film), strict=False)
    level = [(x, place.buffer(near)) for x, place in pairs if not any(x.turn[:2])]
    rigid, others = [], set[float]()
    for loop in shapely.get_parts(area.boundary):
        whole = (x for x, reach in level if reach.covers(loop))
        if holder := next((x for x in whole if isinstance(x, Clamp) or not x.slides), None):
            rigid.append(holder.shift_mm[2])
            continue
        holding = [(x, reach) for x, reach in level if "z" not in x.slides]
        free = loop.difference(shapely.union_all([shapely.Polygon(), *(x for _, x in holding)]))
        if not free.is_empty:
            longest = max(shapely.get_parts(shapely.line_merge(free)), key=shapely.length)
            middle = np.array(longest.interpolate(0.5, normalized=True).coords[0])
            x, y = (film.radius_mm * middle).round(9) + 0.0
            raise InputError(
                f"{name} is not sealed: no level support holds the height of its edge at "
                f'({x:.4g}, {y:.4g}) mm. Hold the whole edge, as Clamp("rim") does, and do not '
                "tilt it. On a film with a free edge, spread a Force over the area instead."
            )
        others |= {x.shift_mm[2] for x, reach in holding if reach.intersects(loop)}
    if len(others) > 1:
        raise InputError(
            f"{name} has edges at different heights. Hold all of them but one with a Clamp each."
        )
    return float([*others, *rigid][0])
