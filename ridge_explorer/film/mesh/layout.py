"""Choosing the mesh that suits a film. It does not depend on the stretch."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, hub_edge, region_of
from ridge_explorer.film.mesh import delaunay
from ridge_explorer.film.mesh.curves import trimmed, turns, without_details
from ridge_explorer.film.mesh.triangles import Mesh, as_complex
from ridge_explorer.sheet.patterns.extension import Extension, extension_of
from ridge_explorer.sheet.patterns.hedgehog import Hedgehog

FINER = 1.5  # from one level of mesh to the next
# A side is SIDE · L · (t/L)^(1/6) long where the shape changes over the length L. A quintic's
# error in strain, (h/L)⁵, is then about t/L, which is the strain of bending.
SIDE = 1.5
ASIDE = 1e-7 + 0.618e-7j
DETAIL = 0.1  # of the thickness; a plate cannot feel a step in its edge that is smaller
REENTRANT = math.radians(30)


@dataclass(frozen=True)
class Layout:
    """What a mesh is made from. Films with equal layouts share their meshes.

    Attributes:
        region: the outline.
        director: on all of it.
        thickness: t/R.
        glued: the edge that is glued, if any.
        core: the radius of a hedgehog's hole, if the outline is its ring.
    """

    region: shapely.Polygon
    director: Extension
    thickness: float
    glued: shapely.LinearRing | None
    core: float | None

    @property
    def radius(self) -> float:
        """The radius of the smallest circle round the outline."""
        return _radius(self.region)


@functools.lru_cache(maxsize=4)
def _radius(region: shapely.Polygon) -> float:
    return float(shapely.minimum_bounding_radius(region))


def layout_of(film: Film) -> Layout:
    """All that the mesh of a film depends on."""
    region = region_of(film)
    glued = {"hub": hub_edge(film), "rim": region.exterior}.get(film.mount or "")
    is_ring = isinstance(film.pattern, Hedgehog) and film.outline == "ring"
    core = float(region.interiors[0].bounds[2]) if is_ring else None
    director = extension_of(film.pattern, region)
    thickness = film.specimen.thickness_mm / film.specimen.radius_mm
    return Layout(region, director, thickness, glued, core)


@functools.lru_cache(maxsize=16)
def mesh_of(layout: Layout, fineness: float) -> Mesh:
    """The mesh whose sides are `fineness` times shorter than the first guess.

    Raises:
        InputError: if it would not fit in memory.
    """
    if layout.core is not None:
        return _ring(layout.core, layout.thickness, layout.glued, fineness)
    seams = seams_on(layout.director, layout.region)
    region = without_details(layout.region, min(DETAIL * layout.thickness, layout.radius / 200))
    sizes = _sizes(replace(layout, region=region), seams, fineness)
    return delaunay.triangulate(region, seams, sizes, fineness)


def is_finer(layout: Layout, mesh: Mesh, than: Mesh) -> bool:
    """True if a mesh is so much finer than another that their difference shows the other's error.

    A higher fineness does not ensure that, since a mesh has a least number of sides along each
    curve. A ring must gain both sectors and layers.
    """
    if layout.core is None:
        return mesh.mean_size < 0.82 * than.mean_size
    sectors = (mesh.twins < 0).sum() / (than.twins < 0).sum()
    return bool(min(sectors, len(mesh) / len(than) / sectors) > 1.19)


@functools.lru_cache(maxsize=4)
def seams_on(director: Extension, region: shapely.Polygon) -> list[Reals]:
    """The curves, (k, 2), across which a director jumps within a region."""
    return trimmed(director.seams(region), region)


def _side(lengths: Reals, thickness: float, fineness: float) -> Reals:
    # At a defect the error falls only like the side squared, so there the sides shrink faster.
    lengths = np.maximum(lengths, 2 * thickness / np.clip(fineness, 1, 4) ** 2)
    return np.asarray(SIDE * lengths * np.minimum(1, thickness / lengths) ** (1 / 6) / fineness)


def _near_glue(glued: shapely.LinearRing | None, points: Reals, thickness: float) -> Reals:
    """The length over which a film bends back from a glued edge, and more with the distance."""
    if glued is None:
        return np.full(len(points), np.inf)
    width = math.sqrt(thickness * glued.length / (2 * math.pi))
    return np.asarray(
        2 * width + shapely.distance(glued.simplify(width / 20), shapely.points(points))
    )


def _sizes(layout: Layout, seams: list[Reals], fineness: float) -> delaunay.Size:
    region, thickness = layout.region, layout.thickness
    longest = min(layout.radius, 8 * region.area / region.length)
    rings = [np.array(ring.coords) for ring in (region.exterior, *region.interiors)]
    # Stress gathers at a notch in the outline, and where seams meet or end.
    notches = [ring[:-1][turns(ring) < -REENTRANT] for ring in rings]
    ends = np.array([seam[i] for seam in seams for i in (0, -1)]).reshape(-1, 2)
    ends = ends[shapely.contains_xy(region, *ends.T)]
    gradients = np.abs(layout.director.at(as_complex(ends))[1]) if len(ends) else np.zeros(0)
    singular = scipy.spatial.KDTree(np.concatenate([*notches, ends[gradients * longest < 1]]))

    def size(points: Reals) -> Reals:
        # A point right on a defect has no gradient, and those of a symmetric mesh often are.
        turning = np.nan_to_num(np.abs(layout.director.at(as_complex(points) + ASIDE)[1]))
        lengths = np.maximum(1 / np.maximum(turning, 1 / longest), layout.director.finest)
        lengths = np.minimum(lengths, 2 * singular.query(points)[0] + 4 * thickness)
        lengths = np.minimum(lengths, _near_glue(layout.glued, points, thickness))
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
