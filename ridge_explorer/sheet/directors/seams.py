"""Finding the curves across which a director jumps, from its angle alone.

The plane is cut into cells, and a jump is sought on each side of each by bisection. A cell that a
seam crosses nearly straight gives one segment, and any other that it enters is cut into four.
"""

from collections.abc import Callable

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Plane, Reals
from ridge_explorer.checks import InputError

Field = Callable[[Plane], tuple[Plane, Plane]]  # m and ∇ψ at some points

CELLS = 96  # along the longer side of the sheet
LEVELS = 10
BISECTIONS = 24
LEAST_JUMP = 1e-4  # radians
MOST_CELLS = 40_000
# The rest are shares of a first cell's side.
STRAIGHT = 1e-3
SAME_POINT = 1e-2
LONGEST_BREAK = 1.5  # a seam is lost where its jump passes through 0, or the director is undefined

_CORNERS = np.array([0, 1, 1 + 1j, 1j])


def seams_of(field: Field, region: shapely.Polygon) -> list[Reals]:
    """The seams of a `field` as polylines, (k, 2), that end on each other or past the `region`."""
    left, bottom, right, top = region.bounds
    first = side = max(right - left, top - bottom) / CELLS
    # The odd offsets keep the cells' sides off the seams that people draw.
    x, y = np.mgrid[left - 0.382 * side : right : side, bottom - 0.293 * side : top : side]
    shapely.prepare(region)
    kept = shapely.contains_xy(region, x, y)  # far quicker than a box for each cell
    out = x[~kept], y[~kept]
    kept[~kept] = shapely.intersects(region, shapely.box(*out, out[0] + side, out[1] + side))
    cells = (x + 1j * y)[kept]
    segments = []
    for level in range(LEVELS + 1):
        corners = cells[:, None] + side * _CORNERS
        places = _jumps(field, corners.ravel(), np.roll(corners, -1, 1).ravel()).reshape(-1, 4)
        counts = np.isfinite(places).sum(1)
        a, b = np.sort(places[counts == 2], axis=1)[:, :2].T
        across = 1j * STRAIGHT * first * np.exp(1j * np.angle(b - a))
        straight = np.isfinite(_jumps(field, (a + b) / 2 - across, (a + b) / 2 + across))
        segments.append(np.c_[a, b][straight])
        counts[np.flatnonzero(counts == 2)[straight]] = 0
        side /= 2
        cells = (cells[counts > 0, None] + side * _CORNERS).ravel()
        if len(cells) + sum(map(len, segments)) > MOST_CELLS:
            raise InputError("The director has too many seams to mesh. Simplify the pattern.")
        if level == LEVELS or not len(cells):
            break
    return _joined(np.concatenate(segments), first, region)


def _jumps(field: Field, starts: Plane, ends: Plane) -> Plane:
    """Where the director jumps between each two points, or NaN."""

    def unexplained(a: Plane, b: Plane) -> Reals:
        """The turn from a to b, less the trapezoid rule's. Each is a point, m and ∇ψ."""
        smooth = ((a[2] + b[2]).conj() * (b[0] - a[0])).real / 2
        return np.asarray(np.abs(np.angle((b[1] * a[1].conj() * np.exp(-1j * smooth)) ** 2)) / 2)

    places = np.full(len(starts), np.nan, complex)
    if not len(starts):
        return places
    a, b = np.array([starts, *field(starts)]), np.array([ends, *field(ends)])
    left = np.arange(len(starts))
    for _ in range(BISECTIONS):
        kept = unexplained(a, b) > LEAST_JUMP
        a, b, left = a[:, kept], b[:, kept], left[kept]
        if not len(left):
            break
        middle = np.array([(a[0] + b[0]) / 2, *field((a[0] + b[0]) / 2)])
        in_first = unexplained(a, middle) > unexplained(middle, b)
        a, b = np.where(in_first, a, middle), np.where(in_first, middle, b)
    places[left] = a[0]
    return places


def _joined(segments: Plane, cell: float, region: shapely.Polygon) -> list[Reals]:
    """Chain the `segments`, (k, 2) as x + iy, into polylines, and bridge their short breaks."""
    if not len(segments):
        return []
    points = segments.reshape(-1, 1).view(float)
    links = scipy.spatial.KDTree(points).query_pairs(SAME_POINT * cell, output_type="ndarray").T
    graph = scipy.sparse.coo_array((np.ones(links.shape[1]), tuple(links)), (len(points),) * 2)
    _, group = scipy.sparse.csgraph.connected_components(graph, directed=False)
    nodes = np.stack([np.bincount(group, x) for x in points.T], 1) / np.bincount(group)[:, None]
    edges = np.unique(np.sort(group.reshape(-1, 2)), axis=0)
    edges = edges[edges[:, 0] != edges[:, 1]]

    degrees = np.bincount(edges.ravel(), minlength=len(nodes))
    lines = [shapely.linestrings(nodes[edges])] if len(edges) else []
    for end, previous in np.r_[edges, edges[:, ::-1]]:
        if degrees[end] == 1 and shapely.intersects_xy(region, *nodes[end]):
            ahead = (nodes[end] - nodes[previous]) / np.linalg.norm(nodes[end] - nodes[previous])
            distances = np.linalg.norm(nodes - nodes[end], axis=1)
            beyond = nodes[end] + LONGEST_BREAK * cell * ahead
            facing = ((nodes - nodes[end]) @ ahead > 0.7 * distances) & (degrees > 0)
            if (reached := facing & (distances < LONGEST_BREAK * cell)).any():
                beyond = nodes[np.where(reached, distances, np.inf).argmin()]
            elif shapely.contains_xy(region, *beyond):
                continue
            lines.append(shapely.linestrings([[nodes[end], beyond]]))
    if not lines:
        return []
    merged = shapely.get_parts(shapely.line_merge(shapely.union_all(np.concatenate(lines))))
    return [np.array(x.simplify(SAME_POINT * cell / 2).coords) for x in merged]
