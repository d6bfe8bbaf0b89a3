"""Choosing the mesh that suits a film. For a pattern, it does not depend on the stretch."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, hub_edge, places_of, region_of, stack_of
from ridge_explorer.film.mesh import delaunay, length_scales
from ridge_explorer.film.mesh.curves import (
    SNAP,
    Marks,
    apart_from,
    trimmed,
    turns,
    without_details,
    without_near_misses,
)
from ridge_explorer.film.mesh.slitting import slit
from ridge_explorer.film.mesh.triangles import Mesh, as_complex
from ridge_explorer.film.stack import Zone, zones_at
from ridge_explorer.sheet.patterns.extension import Extension
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog
from ridge_explorer.sheet.raster import Raster

FINER = 1.5  # from one level of mesh to the next
# A side is SIDE · L · (t/L)^(1/6) long where the shape changes over the length L. A quintic's
# error in strain, (h/L)⁵, is then about t/L, which is the strain of bending.
SIDE = 1.5
ASIDE = np.array([1e-7, 0.618e-7])
DETAIL = 0.1  # of the thickness; a plate cannot feel a step in its edge that is smaller
REENTRANT = math.radians(30)


@dataclass(frozen=True)
class Layout:
    """What a mesh is made from. Films with equal layouts share their meshes.

    Attributes:
        region: the outline.
        directors: of each layer.
        zones: the parts of the outline that have the same layers.
        slits: the cuts in it.
        thickness: t/R.
        glued: the edge that is glued, if any.
        core: the radius of a hedgehog's hole, if the outline is its ring.
        curls: for each zone, the least radius to which it wants to curl, rounded down.
        spots: the length over which a stimulus changes, if it varies.
        places: those of the supports, and then of the loads.
    """

    region: shapely.Polygon
    directors: tuple[Extension, ...]
    zones: tuple[Zone, ...]
    slits: tuple[shapely.LineString, ...]
    thickness: float
    glued: shapely.LinearRing | None
    core: float | None
    curls: tuple[float, ...]
    spots: Raster | None
    places: tuple[shapely.Geometry, ...] = ()

    @property
    def detail(self) -> float:
        """The size under which the mesh leaves a feature out."""
        return min(DETAIL * self.thickness, self.radius / 200)

    @property
    def radius(self) -> float:
        """The radius of the smallest circle round the outline."""
        return radius_of(self.region)

    def after(self, earlier: "Layout") -> "Layout":
        """The layout for a film that comes from an `earlier` one, whose shape it must hold too."""
        if earlier.zones != self.zones:
            return self
        curls = tuple(map(min, self.curls, earlier.curls))
        return replace(self, curls=curls, spots=self.spots or earlier.spots)


@functools.lru_cache(maxsize=4)
def radius_of(region: shapely.Polygon) -> float:
    """That of the smallest circle round a region."""
    return float(shapely.minimum_bounding_radius(region))


def layout_of(film: Film) -> Layout:
    """All that the mesh of a film depends on."""
    region, stack = region_of(film), stack_of(film)
    glued = {"hub": hub_edge(film), "rim": region.exterior}.get(film.mount)
    is_ring = (
        isinstance(film.pattern, Hedgehog)
        and film.outline == "ring"
        and not (film.slits or places_of(film))
    )
    core = float(region.interiors[0].bounds[2]) if is_ring else None
    slits = tuple(shapely.transform(x, lambda points: points / film.radius_mm) for x in film.slits)
    thickness = film.specimen.thickness_mm / film.radius_mm
    scales = length_scales.curls_of(film, _longest(region)), length_scales.spots_of(film)
    return Layout(
        region,
        stack.directors,
        stack.zones,
        slits,
        thickness,
        glued,
        core,
        *scales,
        places_of(film),
    )


def _longest(region: shapely.Polygon) -> float:
    """The longest length over which any shape of this outline changes."""
    return float(min(radius_of(region), 8 * region.area / region.length))


@functools.lru_cache(maxsize=16)
def mesh_of(layout: Layout, fineness: float) -> Mesh:
    """The mesh whose sides are `fineness` times shorter than the first guess.

    Raises:
        InputError: if it would not fit in memory.
    """
    if layout.core is not None:
        return _ring(layout.core, layout.thickness, layout.glued, fineness)
    seams, cuts = (
        seams_in(layout),
        trimmed([np.array(x.coords) for x in layout.slits], layout.region),
    )
    steps = [np.array(x.coords) for x in _steps(layout.zones)]
    edges = [x.boundary if x.area else x for x in layout.places if x.length]
    steps += [np.array(x.coords) for x in shapely.get_parts(edges)]
    region = without_details(layout.region, detail := layout.detail)
    sizes = _sizes(replace(layout, region=region), seams, cuts, fineness)
    curves = [*cuts, *trimmed(steps, layout.region), *seams]
    marks = Marks(_ends_of_places(layout), detail)
    if len(curves) > len(seams):
        curves = trimmed(without_near_misses(curves, region, detail / 2), region)
    return slit(delaunay.triangulate(region, curves, sizes, fineness, marks), cuts)


def is_finer(layout: Layout, mesh: Mesh, than: Mesh) -> bool:
    """True if a mesh is so much finer than another that their difference shows the other's error.

    A higher fineness does not ensure that, since a mesh has a least number of sides along each
    curve. A ring must gain both sectors and layers.
    """
    if layout.core is None:
        return mesh.mean_size < 0.82 * than.mean_size
    sectors = (mesh.twins < 0).sum() / (than.twins < 0).sum()
    return bool(min(sectors, len(mesh) / len(than) / sectors) > 1.19)


@functools.lru_cache(maxsize=8)
def seams_on(director: Extension, region: shapely.Polygon) -> list[Reals]:
    """The curves, (k, 2), across which a director jumps within a region."""
    return trimmed(director.seams(region), region)


def seams_in(layout: Layout) -> list[Reals]:
    """Those of all the layers, each within its own region. Two layers may share one."""
    found: list[Reals] = []
    for index, director in enumerate(layout.directors):
        lines = seams_on(director, layout.region)
        if lines and not all(zone.covers[index] for zone in layout.zones):
            own = shapely.union_all([zone.area for zone in layout.zones if zone.covers[index]])
            lines = [x for part in shapely.get_parts(own) for x in trimmed(lines, part)]
        found += apart_from(lines, found, layout.region)
    return found


def _ends_of_places(layout: Layout) -> Reals:
    """The points among the places, the ends of their lines, and where areas meet the outline."""
    edge, found = layout.region.boundary.buffer(SNAP), []
    for place in layout.places:
        line = shapely.line_merge(place.boundary.difference(edge)) if place.area else place
        found.append(line.boundary if place.length else place)
    return np.asarray(shapely.get_coordinates(found))


def _steps(zones: tuple[Zone, ...]) -> list[shapely.LineString]:
    """The edges of the zones, if there are several."""
    if len(zones) == 1:
        return []
    edges = shapely.union_all([zone.area.boundary for zone in zones], grid_size=SNAP / 2)
    return list(shapely.get_parts(shapely.line_merge(edges)))


def _side(lengths: Reals, thickness: float, fineness: float) -> Reals:
    # At a defect the error falls only like the side squared, so there the sides shrink faster.
    lengths = np.maximum(lengths, 2 * thickness / np.clip(fineness, 1, 4) ** 2)
    return np.asarray(SIDE * lengths * np.minimum(1, thickness / lengths) ** (1 / 6) / fineness)


def _near_glue(glued: shapely.Geometry | None, points: Reals, thickness: float) -> Reals:
    """The length over which a film bends back from a glued edge, and more with the distance."""
    if glued is None:
        return np.full(len(points), np.inf)
    width = math.sqrt(thickness * glued.length / (2 * math.pi))
    return np.asarray(
        2 * width + shapely.distance(glued.simplify(width / 20), shapely.points(points))
    )


def _sizes(layout: Layout, seams: list[Reals], cuts: list[Reals], fineness: float) -> delaunay.Size:
    region, thickness, longest = layout.region, layout.thickness, _longest(layout.region)

    def turning(points: Reals) -> Reals:
        """How fast each layer's director turns, (layers, k). It is 0 off the layer's region."""
        covers = np.array([zone.covers for zone in layout.zones])[zones_at(layout.zones, points)]
        rates = [np.abs(director.at(as_complex(points))[1]) for director in layout.directors]
        return np.where(covers.T, rates, 0)

    def ends_of(lines: list[Reals]) -> Reals:
        ends = np.array([line[i] for line in lines for i in (0, -1)]).reshape(-1, 2)
        return np.asarray(ends[shapely.contains_xy(region, *ends.T)])

    # Stress gathers at a notch in the outline, where seams meet or end, and at a slit's tip.
    rings = [np.array(ring.coords) for ring in (region.exterior, *region.interiors)]
    notches = [ring[:-1][turns(ring) < -REENTRANT] for ring in rings]
    ends = ends_of(seams)
    ends = ends[turning(ends).max(0) * longest < 1] if len(ends) else ends
    singular = scipy.spatial.KDTree(
        np.concatenate([*notches, ends, ends_of(cuts), _ends_of_places(layout)])
    )
    finest = np.array([[director.finest] for director in layout.directors])

    def size(points: Reals) -> Reals:
        # A point right on a defect has no gradient, and those of a symmetric mesh often are.
        rates = np.nan_to_num(turning(points + ASIDE))
        lengths = np.maximum(1 / np.maximum(rates, 1 / longest), finest).min(0)
        lengths = np.minimum(lengths, 2 * singular.query(points)[0] + 4 * thickness)
        lengths = np.minimum(lengths, _near_glue(layout.glued, points, thickness))
        for edge in (x.boundary if x.area else x for x in layout.places if x.length):
            lengths = np.minimum(lengths, _near_glue(edge, points, thickness))
        for zone, curl in zip(layout.zones, layout.curls, strict=True):
            if curl < math.inf:
                away = (
                    shapely.distance(zone.area, shapely.points(points))
                    if len(layout.zones) > 1
                    else 0
                )
                # Contact leaves neighbours out, so two must never reach round a roll.
                lengths = np.minimum(lengths, curl * min(1, 1.2 * fineness) + 2 * away)
        if layout.spots:
            lengths = np.minimum(lengths, layout.spots.at(points, region.bounds))
        return _side(lengths, thickness, fineness)

    return size


@functools.lru_cache(maxsize=8)
def _ring(core: float, thickness: float, glued: shapely.LinearRing | None, fineness: float) -> Mesh:
    radii = np.geomspace(core, 1, 400)
    middles = np.sqrt(radii[1:] * radii[:-1])
    lengths = np.minimum(middles, _near_glue(glued, np.c_[middles, 0 * middles], thickness))
    counts = np.append(
        0, np.cumsum(np.diff(radii) / np.minimum(_side(lengths, thickness, 1), middles))
    )
    quarter = max(3, round(np.pi / 2 / float(_side(np.ones(1), thickness, 1)[0])))
    # Rounded up, so that the next level is finer in both directions.
    layers = math.ceil(max(1, round(counts[-1])) * fineness - 1e-9)
    sectors = 4 * max(2, math.ceil(quarter * fineness - 1e-9))
    if 2 * layers * sectors > delaunay.MOST_ELEMENTS:
        delaunay.too_many()
    return delaunay.ring(np.interp(np.linspace(0, counts[-1], layers + 1), counts, radii), sectors)
