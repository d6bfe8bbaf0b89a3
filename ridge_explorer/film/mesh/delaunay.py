"""Meshing an outline, by Delaunay refinement (Ruppert's method) on Qhull's triangulations.

The mesh generators that do this whole job are under licences that would bind our users.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, NoReturn

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.film.mesh.curves import NO_MARKS, Curve, Marks, curves_of
from ridge_explorer.film.mesh.triangles import BULGE_TERMS, NEXT, Mesh, cross, find, twin_sides

Size = Callable[[Reals], Reals]  # the length that sides should have near points (k, 2)

MOST_ELEMENTS = 12_000  # a solve then takes about 2 GB
STEEPEST_BULGE = 0.33  # radians between a side and its chord
WORST_FIT = 0.01  # of a side to its curve, over its length
WORST_SHAPE = 1.5  # the circumradius over the shortest side; the least angle is then 19°
LARGEST = 0.72  # the circumradius over the size; an equilateral triangle has 0.58
SMALLEST = 0.05  # of the size; no side is split below it, or a sharp corner would never end
ROUNDS = 80


class Triangulation(NamedTuple):
    """The points on the curves come first. A segment is a piece of a curve between two cuts."""

    points: Reals
    segments: Indices  # (s, 2)
    triangles: Indices  # those within the outline
    segment_of: Indices  # for each side, or −1


def triangulate(
    region: shapely.Polygon,
    seams: Sequence[Reals],
    size: Size,
    fineness: float = 1.0,
    marks: Marks = NO_MARKS,
) -> Mesh:
    """A mesh of well-shaped triangles of about the given `size`, whose sides follow the curves.

    Sides that are short because their curve bends are shortened further by a `fineness` over 1.

    Each round splits the segments that are missing from the triangulation or have a point in their
    diametral circle, and inserts the circumcentres of the triangles that are too large or too thin.

    Raises:
        InputError: as soon as it is plain that it takes more than `MOST_ELEMENTS` triangles.
    """
    left, bottom, right, top = region.bounds
    samples = np.mgrid[left:right:40j, bottom:top:40j].reshape(2, -1).T
    samples = samples[shapely.contains_xy(region, *samples.T)]
    if len(samples) and 2 * region.area * np.median(size(samples) ** -2) > MOST_ELEMENTS:
        too_many()
    curves = curves_of(region, seams, marks)
    cuts = [_first_cuts(curve, size, fineness) for curve in curves]
    inner = np.zeros((0, 2))
    for _ in range(ROUNDS):
        if sum(map(len, cuts)) - len(cuts) + 2 * len(inner) > MOST_ELEMENTS:
            too_many()
        now = _delaunay(region, curves, cuts, inner)
        splits, added = _improvements(now, size)
        if not (splits.any() or len(added)):
            return _curved(_smoothed(now, len(inner)), curves, cuts)
        firsts = np.cumsum([0, *map(len, cuts)]) - np.arange(len(cuts) + 1)
        cuts = [_halved(x, splits[i:j]) for x, i, j in zip(cuts, firsts, firsts[1:], strict=False)]
        kept = _encroached(now, inner)[np.flatnonzero(splits)].sum(0) == 0
        inner = np.concatenate([inner[kept], added])
    raise InputError("The outline or a seam has detail too fine to mesh. Simplify it.")


def ring(radii: Reals, sectors: int) -> Mesh:
    """Staggered layers between the `radii`, from the core to 1, with as many sides round each.

    A shape that can turn freely on the ring can then do so on its mesh, all but exactly.
    """
    layer, k = np.mgrid[: len(radii), :sectors]
    places = radii[:, None] * np.exp(2j * np.pi * (k + (layer - layer[-1]) / 2) / sectors)
    index, ahead = layer * sectors + k, layer * sectors + (k + 1) % sectors
    outward = np.stack([ahead[:-1], index[:-1], index[1:]], -1)
    inward = np.stack([index[1:], ahead[1:], ahead[:-1]], -1)
    triangles = np.concatenate([outward, inward]).reshape(-1, 3)
    vertices = np.stack([places.real, places.imag], -1).reshape(-1, 2)
    bulges = np.zeros((len(triangles), 3, BULGE_TERMS, 2))
    polar = np.linspace(0, 2 * np.pi, 48 * sectors + 1)
    circle = Curve(np.stack([np.cos(polar), np.sin(polar)], 1), polar, False)
    arc = circle.bulges(np.array([0, 2 * np.pi / sectors]))[0][0] @ [1, 1j]
    backward = arc * (-1) ** np.arange(BULGE_TERMS)
    for rows, fit in (
        (slice(sectors), places[0, :, None] * backward),
        (slice(-sectors, None), places[-1, :, None] * arc),
    ):
        bulges[rows, 0] = np.stack([fit.real, fit.imag], -1)
    return Mesh(vertices, triangles, bulges, np.zeros(triangles.shape, bool))


def too_many(most: int = MOST_ELEMENTS) -> NoReturn:
    """Refuse a mesh for its size."""
    raise InputError(
        f"This film needs more than {most:,} elements, the most that fit in memory. "
        "Use a lower resolution, a thicker film, or a simpler pattern or outline."
    )


def _first_cuts(curve: Curve, size: Size, fineness: float) -> Reals:
    """Arc lengths that part a curve into sides that are short enough and follow it closely."""
    arc = np.linspace(0, curve.arc[-1], 257)
    density = 1 / size(curve.at((arc[1:] + arc[:-1]) / 2))
    count = np.append(0, np.cumsum(density * np.diff(arc)))
    pieces = min(MOST_ELEMENTS, int(count[-1] + 0.8) or 1)
    cuts = np.interp(np.linspace(0, count[-1], pieces + 1), count, arc)
    while len(cuts) <= MOST_ELEMENTS:
        _, misfit, slope = curve.bulges(cuts)
        long = np.diff(cuts) > SMALLEST * size(curve.at((cuts[1:] + cuts[:-1]) / 2))
        steep = slope > STEEPEST_BULGE / np.where(long, max(1, fineness), 1)
        rough = steep | (long & (misfit > WORST_FIT))
        if not rough.any():
            break
        # A lone kink is as steep in a piece of any length, so a short piece is cut at the kink.
        first = np.searchsorted(curve.arc, cuts[:-1], "right")
        kinked = rough & ~long & (np.searchsorted(curve.arc, cuts[1:]) == first + 1)
        cuts = np.union1d(_halved(cuts, rough & ~kinked), curve.arc[first[kinked]])
    return np.asarray(cuts)


def _halved(cuts: Reals, pieces: Flags) -> Reals:
    return np.sort(np.concatenate([cuts, ((cuts[1:] + cuts[:-1]) / 2)[pieces]]))


def _delaunay(
    region: shapely.Polygon, curves: list[Curve], cuts: list[Reals], inner: Reals
) -> Triangulation:
    chains = [curve.at(arc) for curve, arc in zip(curves, cuts, strict=True)]
    ends = np.concatenate([np.stack([chain[:-1], chain[1:]], 1) for chain in chains])
    on_curves, segments = np.unique(ends.reshape(-1, 2), axis=0, return_inverse=True)
    segments = segments.reshape(-1, 2)
    points = np.concatenate([on_curves, inner])
    # A frame keeps the outline off the convex hull, where points in line make flat triangles.
    frame = points.mean(0) + 3 * np.ptp(points, axis=0).max() * np.array(
        [[-1, -1], [1, -1], [0, 1]]
    )
    framed = np.concatenate([points, frame])
    triangles = scipy.spatial.Delaunay(framed).simplices.astype(np.intp)
    sides = np.sort(np.stack([triangles, triangles[:, NEXT]], -1), -1).reshape(-1, 2)
    key = np.array([len(framed), 1])
    segment_of = find(np.sort(segments, 1) @ key, sides @ key)

    twins = twin_sides(triangles)
    open_sides = np.flatnonzero((twins >= 0) & (segment_of < 0))
    links = np.ones(len(open_sides)), (open_sides // 3, twins[open_sides] // 3)
    _, piece = scipy.sparse.csgraph.connected_components(
        scipy.sparse.coo_array(links, (len(triangles),) * 2), directed=False
    )
    a, b, c = framed[triangles].swapaxes(0, 1)
    votes = cross(b - a, c - a) * (shapely.contains_xy(region, *(a + b + c).T / 3) - 0.5)
    inside = np.bincount(piece, votes)[piece] > 0
    if len(np.unique(segment_of)) <= len(segments):  # the pieces leak, where a segment is missing
        inside = (votes > 0) & (triangles < len(points)).all(1)
    return Triangulation(points, segments, triangles[inside], segment_of.reshape(-1, 3)[inside])


def _encroached(now: Triangulation, points: Reals) -> scipy.sparse.csr_array:
    """Whether each of the `points` is in the diametral circle of each segment, (segments, k)."""
    a, b = now.points[now.segments].swapaxes(0, 1)
    near = scipy.spatial.KDTree(points).query_ball_point(
        (a + b) / 2, np.linalg.norm(b - a, axis=1) / 2
    )
    rows = np.append(0, np.cumsum([len(x) for x in near]))
    columns = np.concatenate(near).astype(np.intp)
    return scipy.sparse.csr_array((np.ones(len(columns)), columns, rows), (len(a), len(points)))


def _improvements(now: Triangulation, size: Size) -> tuple[Flags, Reals]:
    """The segments to split, and the points to insert."""
    start, end = now.points[now.segments].swapaxes(0, 1)
    lengths, wanted = np.linalg.norm(end - start, axis=1), size((start + end) / 2)
    corners = now.points[now.triangles]
    sides = corners[:, NEXT] - corners
    obtuse = (sides[:, NEXT] * sides[:, NEXT[NEXT]]).sum(2) > 1e-9 * (sides**2).sum(2)
    splits = np.isin(np.arange(len(lengths)), now.segment_of[obtuse]) & (
        lengths > SMALLEST * wanted
    )
    splits |= ~np.isin(np.arange(len(lengths)), now.segment_of) | (lengths > 1.5 * wanted)
    if splits.any():
        return splits, np.zeros((0, 2))

    u, v = sides[:, 0] @ [1, 1j], -sides[:, 2] @ [1, 1j]
    arms = u * v * np.conj(u - v) / (2j * (np.conj(u) * v).imag)
    centres, radii = corners[:, 0] + np.stack([arms.real, arms.imag], 1), np.abs(arms)
    shortest, local = np.linalg.norm(sides, axis=2).min(1), size(corners.mean(1))
    # A defect at a corner can be far from the middle.
    local = np.minimum(local, size(now.points)[now.triangles].min(1) + radii)
    thin = (radii > WORST_SHAPE * shortest) & (radii > 2 * SMALLEST * local)
    bad = np.flatnonzero(thin | (radii > LARGEST * local))
    bad = bad[np.argsort(-radii[bad] / local[bad])]
    chosen, free = [], np.ones(len(bad), bool)
    for index, near in enumerate(
        scipy.spatial.KDTree(centres[bad]).query_ball_point(centres[bad], radii[bad])
    ):
        if free[index]:
            chosen.append(bad[index])
            free[near] = False
    encroaching = _encroached(now, centres[chosen])
    splits = (encroaching.sum(1) > 0) & (lengths > SMALLEST * wanted)
    return splits, centres[chosen][encroaching.sum(0) == 0]


def _smoothed(now: Triangulation, inner: int) -> Triangulation:
    """Laplacian smoothing of the `inner` points, where it makes no triangle much worse."""
    points, starts, ends = now.points, now.triangles.ravel(), now.triangles[:, NEXT].ravel()
    neighbours = scipy.sparse.csr_array((np.ones(len(starts)), (starts, ends)), (len(points),) * 2)

    def quality(points: Reals) -> Reals:
        sides = points[now.triangles[:, NEXT]] - points[now.triangles]
        return np.asarray(cross(sides[:, 0], sides[:, 1]) / (sides**2).sum((1, 2)) * 12**0.5)

    least = np.minimum(0.6, quality(points))
    for _ in range(8):
        mean = neighbours @ points / np.maximum(1, neighbours.sum(1))[:, None]
        moves = np.arange(len(points)) >= len(points) - inner
        while True:
            trial = np.where(moves[:, None], (points + mean) / 2, points)
            if not (worse := quality(trial) < least).any() or not moves[now.triangles[worse]].any():
                break
            moves[now.triangles[worse]] = False
        points = trial
    return now._replace(points=points)


def _curved(now: Triangulation, curves: list[Curve], cuts: list[Reals]) -> Mesh:
    pieces = list(zip(curves, cuts, strict=True))
    fits = np.concatenate([curve.bulges(arc)[0] for curve, arc in pieces])
    is_seam = np.concatenate([np.full(len(arc) - 1, curve.is_seam) for curve, arc in pieces])
    on_curve, forward = now.segment_of >= 0, now.segments[now.segment_of, 0] == now.triangles
    signs = np.where(forward, 1, -1)[..., None] ** np.arange(BULGE_TERMS) * on_curve[..., None]
    used, triangles = np.unique(now.triangles, return_inverse=True)
    bulges = fits[now.segment_of] * signs[..., None]
    return Mesh(
        now.points[used], triangles.reshape(-1, 3), bulges, on_curve & is_seam[now.segment_of]
    )
