"""The smooth curves that a mesh must follow: the outline and the seams, between their corners."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ridge_explorer.arrays import Reals
from ridge_explorer.film.mesh.triangles import bulge_shapes, cross

CORNER = np.radians(20)  # a polyline that turns by less at each point stands for a smooth curve
SNAP = 2e-6  # a seam that ends this near to another curve ends on it
MARGIN = 2e-4  # of the outline's size; ten times the error with which seams are found
_SHARES = (np.arange(24) + 0.5) / 24
_SHAPES = bulge_shapes(1 - _SHARES, _SHARES)
_FIT = np.linalg.pinv(_SHAPES)


@dataclass(frozen=True, eq=False)
class Curve:
    """A polyline, (k, 2), with the arc length at each of its points."""

    points: Reals
    arc: Reals
    is_seam: bool

    def at(self, arc: Reals) -> Reals:
        """The points at these arc lengths, (..., 2)."""
        return np.stack([np.interp(arc, self.arc, x) for x in self.points.T], -1)

    def bulges(self, cuts: Reals) -> tuple[Reals, Reals, Reals]:
        """The least-squares fit of `bulge_shapes` to each piece between the arc lengths `cuts`.

        Returns:
            Their coefficients, (pieces, terms, 2); how far the fit strays, and how far its
            direction does from the chord's, each relative to the chord.
        """
        ends, samples = self.at(cuts), self.at(cuts[:-1, None] + np.diff(cuts)[:, None] * _SHARES)
        chords = np.diff(ends, axis=0)
        offsets = samples - ends[:-1, None] - _SHARES[:, None] * chords[:, None]
        coefficients = _FIT @ offsets
        lengths = np.linalg.norm(chords, axis=1) + 1e-300
        misfit = np.linalg.norm(_SHAPES @ coefficients - offsets, axis=2).max(1)
        slopes = np.linalg.norm(coefficients, axis=2).sum(1)
        return coefficients, misfit / lengths, slopes / lengths


class Marks(NamedTuple):
    """Some `points`, (k, 2), at which a curve that is `within` this of them must have a vertex."""

    points: Reals
    within: float


NO_MARKS = Marks(np.zeros((0, 2)), 0.0)


def trimmed(seams: Sequence[Reals], region: shapely.Polygon) -> list[Reals]:
    """Seams that leave no sliver: none runs along the outline, or just misses a corner of it."""
    if not len(seams):
        return []
    margin = MARGIN * float(np.ptp(region.exterior.coords, axis=0).max())
    inner, vertices = region.buffer(-margin, join_style="mitre"), shapely.get_coordinates(region)
    parts = shapely.get_parts(shapely.intersection([*map(shapely.LineString, seams)], inner))
    lines = [np.array(x.coords) for x in parts if x.length > margin]
    for end in (line[i] for line in lines for i in (0, -1)):
        if inner.boundary.distance(shapely.Point(end)) < SNAP:
            distances = np.linalg.norm(vertices - end, axis=1)
            foot = shapely.shortest_line(region.boundary, shapely.Point(end)).coords[0]
            at_vertex = distances.min() < 5 * margin
            end[:] = vertices[distances.argmin()] if at_vertex else foot + (foot - end) / 10
    return lines


def apart_from(seams: list[Reals], others: list[Reals], region: shapely.Polygon) -> list[Reals]:
    """The `seams` that do not run along the `others`, as far as both are known."""
    if not (seams and others):
        return seams
    margin = MARGIN * float(np.ptp(region.exterior.coords, axis=0).max())
    near = shapely.MultiLineString(others).buffer(margin)
    return [x for x in seams if shapely.LineString(x).difference(near).length > 5 * margin]


def without_near_misses(lines: list[Reals], region: shapely.Polygon, size: float) -> list[Reals]:
    """Lines of which none runs within `size` of an earlier one, or ends so near to one.

    Rounded coordinates leave such gaps and stubs, and the slivers at them would have no solution.
    """
    kept: list[shapely.LineString] = []
    for line in map(shapely.LineString, lines):
        near = [x for x in (region.boundary, *kept) if shapely.dwithin(x, line, size)]
        close = shapely.line_merge(line.intersection(shapely.union_all(shapely.buffer(near, size))))
        beside = [x.buffer(SNAP) for x in shapely.get_parts(close) if x.length > 8 * size]
        parts = shapely.get_parts(
            shapely.line_merge(line.difference(shapely.union_all(beside))) if beside else line
        )
        kept += [x for x in parts if x.length > 2 * size]
    kept = _with_corners_merged(kept, size)
    for index, line in enumerate(kept):
        others = shapely.GeometryCollection([region.boundary, *kept[:index], *kept[index + 1 :]])
        corners, points = shapely.get_coordinates(others), np.array(line.coords)
        for end in (points[0], points[-1]):
            foot = np.array(shapely.shortest_line(others, shapely.Point(end)).coords[0])
            if not line.is_closed and SNAP < np.linalg.norm(foot - end) < 1.5 * size:
                distances = np.linalg.norm(corners - foot, axis=1)
                end[:] = corners[distances.argmin()] if distances.min() < 2 * size else foot
        kept[index] = shapely.LineString(points)
    # An end that is on a line but for rounding becomes one of its points.
    ends = shapely.multipoints([x.coords[i] for x in kept for i in (0, -1)])
    return [np.array(shapely.snap(x, ends, SNAP).coords) for x in kept]


def _with_corners_merged(lines: list[shapely.LineString], size: float) -> list[shapely.LineString]:
    """Each end or corner is moved to the first that is within `size` of it."""
    seen, merged = np.zeros((0, 2)), []
    for points in (np.array(x.coords) for x in lines):
        for index in np.unique(
            [0, *np.flatnonzero(np.abs(turns(points)) > CORNER), len(points) - 1]
        ):
            seen = np.concatenate([seen, points[[index]]])
            points[index] = seen[(np.linalg.norm(seen - points[index], axis=1) < size).argmax()]
        merged.append(shapely.remove_repeated_points(shapely.LineString(points)))
    return merged


def without_details(region: shapely.Polygon, size: float) -> shapely.Polygon:
    """The outline with each step, chamfer or fillet that is smaller than `size` made one point.

    A mesh would have to be as fine as such a detail, and its slivers would stall Newton's method.
    """
    outer, *holes = (
        _merged(np.array(x.coords), size) for x in (region.exterior, *region.interiors)
    )
    plain = shapely.Polygon(outer, holes)
    return plain if plain.is_valid else region


def _merged(ring: Reals, size: float) -> Reals:
    angles, sides = turns(ring), np.linalg.norm(np.diff(ring, axis=0), axis=1)
    arc, length = np.cumsum(sides) - sides, sides.sum()
    # A point is sharp if the outline turns by more than a corner within half the size of it.
    laps = np.concatenate([arc - length, arc, arc + length])
    turned = np.append(0, np.cumsum(np.tile(np.abs(angles), 3)))
    after, before = np.searchsorted(laps, arc + size / 2), np.searchsorted(laps, arc - size / 2)
    sharp = turned[after] - turned[before] > CORNER
    # Points are linked if both are sharp and they are near; one detail is one run of links.
    linked = sharp & np.roll(sharp, -1) & (sides < size)
    if linked.all() or not linked.any():
        return ring
    order = np.roll(np.arange(len(sides)), -1 - int(np.flatnonzero(~linked)[0]))
    points = []
    for run in np.split(order, np.flatnonzero(~linked[order])[:-1] + 1):
        is_slit_end = abs(angles[run].sum()) > 0.75 * np.pi  # one point there would close the slit
        small = sides[run[:-1]].sum() < 2 * size and not is_slit_end
        points.append(ring[run].mean(0, keepdims=True) if small else ring[run])
    merged = np.concatenate(points)
    return merged if len(merged) > 2 else ring


def curves_of(
    region: shapely.Polygon, seams: Sequence[Reals], marks: Marks = NO_MARKS
) -> list[Curve]:
    """The boundary and the `seams` within it, cut where they meet, have corners or are marked."""
    lines = [np.array(ring.coords) for ring in (region.exterior, *region.interiors)]
    if len(seams):
        joined = shapely.union_all(
            [region.boundary, *map(shapely.LineString, seams)], grid_size=SNAP / 2
        )
        parts = shapely.get_parts(shapely.line_merge(joined))
        middles = shapely.line_interpolate_point(parts, 0.5, normalized=True)
        lines = [np.array(x.coords) for x in parts[shapely.dwithin(region, middles, SNAP)]]
    curves = []
    for line in lines:
        middle = shapely.LineString(line).interpolate(0.5, normalized=True)
        is_seam = region.boundary.distance(middle) > SNAP
        for points in (x for part in _between_corners(line) for x in _between_marks(part, marks)):
            arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(points, axis=0), axis=1)))
            curves.append(Curve(points, arc, is_seam))
    return curves


def turns(line: Reals) -> Reals:
    """The angle by which a polyline turns left at each point but its last, as if it were closed."""
    after = np.diff(line, axis=0)
    before = np.roll(after, 1, axis=0)
    return np.asarray(np.arctan2(cross(before, after), (before * after).sum(1)))


def _between_corners(line: Reals) -> list[Reals]:
    corners = np.flatnonzero(np.abs(turns(line)) > CORNER)
    cuts = np.unique([0, *corners, len(line) - 1])
    return [line[first : last + 1] for first, last in itertools.pairwise(cuts)]


def _between_marks(line: Reals, marks: Marks) -> list[Reals]:
    for index, point in enumerate(shapely.points(marks.points)):
        whole = shapely.LineString(line)
        at = whole.project(point)
        if whole.distance(point) < marks.within and marks.within < at < whole.length - marks.within:
            arc = np.append(0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
            cut, rest = (
                np.array(whole.interpolate(at).coords),
                marks._replace(points=marks.points[index + 1 :]),
            )
            halves = np.r_[line[arc < at - SNAP], cut], np.r_[cut, line[arc > at + SNAP]]
            return [x for half in halves for x in _between_marks(half, rest)]
    return [line]
