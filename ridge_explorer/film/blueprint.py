"""A film as it is printed: its edges, the lines of its director and its seams."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.definition import Film, pattern_of, region_of, stack_of
from ridge_explorer.film.layered import uppermost_active
from ridge_explorer.film.mesh.layout import seams_on
from ridge_explorer.sheet.directors.director import Plane
from ridge_explorer.sheet.patterns.blueprint import STEP, evenly_spaced
from ridge_explorer.sheet.patterns.extension import Extension
from ridge_explorer.solving.shapes import FlatSheet

SHARPEST_TURN = 0.5  # radians in a step; a line ends at a seam or a defect


class Blueprint(NamedTuple):
    """Polylines, (k, 2), in specimen radii. The first of the `edges` is the outer one."""

    edges: tuple[Reals, ...]
    director: tuple[Reals, ...]
    seams: tuple[Reals, ...]


def blueprint_of(film: Film) -> Blueprint:
    """The lines to print and cut a film by. They do not depend on its stretch."""
    return _blueprint(_shown_director(film), region_of(film))


def _shown_director(film: Film) -> Extension:
    return stack_of(film).directors[uppermost_active(film.layers)]


def flat_sheet(film: Film) -> FlatSheet:
    """The film before it is activated."""
    region, pattern = region_of(film), pattern_of(film)
    thickness = f"t = {film.specimen.thickness_mm:g} mm"

    def lines() -> dict[str, Sequence[Reals]]:
        drawn = blueprint_of(film)
        return {"director": drawn.director, "seams": drawn.seams, "outline": drawn.edges}

    def director_at(points: Reals) -> Reals:
        return np.angle(_shown_director(film).at(np.asarray(points @ [1, 1j]))[0]).astype(float)

    return FlatSheet(
        bounds=region.bounds,
        area_mm2=film.area_mm2,
        label=f"{thickness}, λ₁ = {pattern.lambda1:.6g}, ν = {pattern.nu:g}",
        contains=lambda points: shapely.contains_xy(region, *points.T),
        director_at=director_at,
        lines=lines,
    )


@functools.lru_cache(maxsize=4)
def _blueprint(director: Extension, region: shapely.Polygon) -> Blueprint:
    circle = shapely.minimum_bounding_circle(region)
    centre, radius = complex(*circle.centroid.coords[0]), shapely.minimum_bounding_radius(region)

    def along(at: Plane, like: Plane) -> Plane:
        m = director.at(centre + radius * np.nan_to_num(at))[0]
        return np.asarray(np.where((m * like.conj()).real < 0, -m, m))

    def trace(seeds: Plane) -> Plane:
        at, path = np.stack([seeds, seeds]), list[Plane]()
        heading = along(at, at) * [[-1], [1]]
        while np.isfinite(at).any() and len(path) < np.pi / STEP + 20:
            places = centre + radius * at
            at = np.where(shapely.contains_xy(region, places.real, places.imag), at, np.nan)
            path.append(at)
            before, heading = heading, along(at + STEP / 2 * along(at, heading), heading)
            smooth = (heading * before.conj()).real > np.cos(SHARPEST_TURN)
            at = np.where(smooth, at + STEP * heading, np.nan)
        return np.array([*path, np.nan * at, np.nan * at])

    seeds = int(min(4000, 512 * circle.area / region.area))
    lines = tuple(radius * x + (centre.real, centre.imag) for x in evenly_spaced(trace, seeds))
    inside = [shapely.LineString(x).intersection(region) for x in seams_on(director, region)]
    seams = (np.array(x.coords) for x in shapely.get_parts(inside) if x.length)
    edges = (np.array(x.coords) for x in (region.exterior, *region.interiors))
    return Blueprint(tuple(edges), lines, tuple(seams))
