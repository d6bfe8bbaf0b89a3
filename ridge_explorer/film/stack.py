"""A film's layers as they lie on its outline: which are where, and at what heights.

Lengths are in units of the film's radius R. Heights are from the middle of the stack, which is the
surface that is solved for. Where layers have regions, it is the middle of the part of the thickness
that all the film has, so that it lies inside a thin hinge too.
"""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Flags, Indices, Reals, sides_of
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.layer import Layer
from ridge_explorer.sheet.patterns.extension import Extension

SLIVER = 1e-5  # of the outline's size; a gap or an overlap that is narrower comes of rounding
PROBES = 48  # points in each zone


class Zone(NamedTuple):
    """An area over which the same layers lie. `covers` has a flag for each layer."""

    area: shapely.Geometry
    covers: tuple[bool, ...]


@dataclass(frozen=True)
class Stack:
    """Some `layers` with their `directors`, on an outline whose unit of length is `radius_mm`."""

    layers: tuple[Layer, ...]
    directors: tuple[Extension, ...]
    zones: tuple[Zone, ...]
    radius_mm: float

    @property
    def is_uniform(self) -> bool:
        """True if nothing differs through the thickness, and the modulus has no direction."""
        first = self.layers[0]
        is_even = not first.twist and first.tilt[0] == first.tilt[1]
        return len(self.layers) == 1 and is_even and not first.material.modulus_along_mpa

    @functools.cached_property
    def covers(self) -> Flags:
        """Whether each layer is in each zone, (layers, zones)."""
        return np.array([zone.covers for zone in self.zones]).T

    @functools.cached_property
    def thicknesses(self) -> Reals:
        """Of each layer in each zone, (layers, zones)."""
        return np.where(self.covers, [[x.thickness_mm / self.radius_mm] for x in self.layers], 0)

    @functools.cached_property
    def faces(self) -> Reals:
        """The height of each layer's lower face, and last of the top, (layers + 1, zones).

        The first layer that covers the whole film is level, and the others lie on it or under it.
        If there is none, the underside is level.
        """
        heights = np.pad(np.cumsum(self.thicknesses, 0), ((1, 0), (0, 0)))
        heights -= heights[self.covers.all(1).argmax()]
        return np.asarray(heights - (heights[0].max() + heights[-1].min()) / 2)

    @functools.cached_property
    def probes(self) -> tuple[Reals, Indices]:
        """Some points that are spread over each zone, (k, 2), and their zones."""
        points = [_spread_over(zone.area) for zone in self.zones]
        return np.concatenate(points), np.repeat(np.arange(len(points)), list(map(len, points)))

    def area_of(self, layer: int) -> shapely.Geometry:
        """The part of the film that a layer covers."""
        areas = [zone.area for zone in self.zones if zone.covers[layer]]
        return areas[0] if len(areas) == 1 else shapely.union_all(areas)


def zones_at(zones: tuple[Zone, ...], points: Reals) -> Indices:
    """The zone that holds each of some points, (k, 2), or is nearest to it."""
    if len(zones) == 1:
        return np.zeros(len(points), np.intp)
    tree = shapely.STRtree([zone.area for zone in zones])
    return np.asarray(tree.query_nearest(shapely.points(points), all_matches=False)[1])


def zones_of(layers: tuple[Layer, ...], region: shapely.Polygon, radius: float) -> tuple[Zone, ...]:
    """Part a `region`, which is in units of a `radius` in mm, by the layers that cover it.

    Raises:
        InputError: if a layer is nowhere on it, or a part of it has no layer.
    """
    width = SLIVER * sides_of(region.bounds).max()
    zones = [Zone(region, ())]
    for index, layer in enumerate(layers):
        if layer.region is None:
            zones = [Zone(area, (*covers, True)) for area, covers in zones]
            continue
        own = shapely.transform(layer.region, lambda points: points / radius)
        halves = [
            Zone(_solid(part, width), (*covers, is_in))
            for area, covers in zones
            for is_in, part in ((True, area.intersection(own)), (False, area.difference(own)))
        ]
        zones = [zone for zone in halves if not zone.area.is_empty]
        if not any(zone.covers[-1] for zone in zones):
            own_box, box = (_in_mm(x.bounds, radius) for x in (own, region))
            raise InputError(
                f"The region of layers[{index}] is outside the outline. Its bounds are "
                f"({own_box}) mm, and the outline's are ({box}) mm."
            )
    for area, covers in zones:
        if not any(covers):
            raise InputError(
                f"No layer covers the film at ({_in_mm(area.point_on_surface().coords[0], radius)})"
                f" mm: {area.area * radius**2:.3g} mm² of the outline is in no layer's region."
            )
    return tuple(zones)


def _solid(geometry: shapely.Geometry, width: float) -> shapely.Geometry:
    """Without its lines, points and slivers."""
    parts = shapely.get_parts(geometry)
    return shapely.multipolygons(parts[shapely.area(parts) > width * shapely.length(parts) / 2])


@functools.lru_cache(maxsize=32)
def _spread_over(area: shapely.Geometry) -> Reals:
    low, high = np.reshape(area.bounds, (2, 2))
    # A Kronecker sequence covers the box evenly, and lies on no seam.
    points = low + np.outer(np.arange(1, 20 * PROBES), [2**0.5, 3**0.5]) % 1 * (high - low)
    inside = points[shapely.contains_xy(area, *points.T)][:PROBES]
    return inside if len(inside) else np.array(area.point_on_surface().coords)


def _in_mm(lengths: tuple[float, ...], radius: float) -> str:
    return ", ".join(f"{x * radius:.4g}" for x in lengths)
