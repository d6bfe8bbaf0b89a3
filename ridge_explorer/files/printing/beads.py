"""The beads that fill one area: where the nozzle goes, and how much each move covers."""

from typing import NamedTuple

import numpy as np
import scipy
import shapely

from ridge_explorer.arrays import Reals

LARGEST_SHARE = 1.5  # squared nozzle widths to a step; more would be a blob
SMOOTHED = 3  # steps, over which the flow is evened out
# A move goes on until its heading or its flow has changed by this much.
SAME_HEADING, SAME_FLOW = np.radians(0.5), 0.04


class Bead(NamedTuple):
    """One path: its `points`, (k + 1, 2), and the `areas`, (k,), that its moves cover."""

    points: Reals
    areas: Reals


class Filled(NamedTuple):
    """Some `beads`, the point of their area that is `farthest` from them, and that `distance`."""

    beads: list[Bead]
    farthest: Reals
    distance: float


def filled(area: shapely.Polygon, lines: list[Reals], nozzle: float) -> Filled:
    """Each step of the `lines` covers what is nearer to it than to any other: its Voronoi cell.

    So the ink makes a layer of even thickness, although the lines part and meet.
    """
    if not lines:
        return Filled([], shapely.get_coordinates(area.point_on_surface())[0], np.inf)
    middles = np.concatenate([(line[1:] + line[:-1]) / 2 for line in lines])
    # On a lattice four points share a circle, and rounding would decide their cells.
    middles += np.random.default_rng(0).uniform(-1e-5, 1e-5, middles.shape) * nozzle
    sites = shapely.multipoints(middles)
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=area, ordered=True))
    shapely.prepare(area)
    crossing = ~shapely.contains_properly(area, cells)
    cells[crossing] = shapely.intersection(cells[crossing], area)

    corners, owners = shapely.get_coordinates(cells, return_index=True)
    distances = np.linalg.norm(corners - middles[owners], axis=1)
    shares = np.minimum(shapely.area(cells), LARGEST_SHARE * nozzle**2)
    of_lines = np.split(shares, np.cumsum([len(line) - 1 for line in lines])[:-1])
    beads = [_merged(*pair) for pair in zip(lines, of_lines, strict=True)]
    return Filled(beads, corners[distances.argmax()], float(distances.max()))


def in_order(beads: list[Bead], start: Reals) -> list[Bead]:
    """From a `start`, each is the one with the nearest end, and is turned to begin there."""
    ends, ordered = np.array([bead.points[[0, -1]] @ [1, 1j] for bead in beads]), list[Bead]()
    for _ in beads:
        index, is_reversed = divmod(int(np.abs(ends - complex(*start)).argmin()), 2)
        ordered.append(Bead(*(x[:: -1 if is_reversed else 1] for x in beads[index])))
        ends[index], start = np.inf, ordered[-1].points[-1]
    return ordered


def _merged(line: Reals, shares: Reals) -> Bead:
    """With one move for each run of equal steps that are alike."""
    shares = scipy.ndimage.uniform_filter1d(shares, SMOOTHED)  # which keeps their sum
    headings = np.unwrap(np.angle(np.diff(line, axis=0) @ [1, 1j]))
    kinds = np.c_[(headings - headings[0]) / SAME_HEADING, np.log(shares / np.median(shares))]
    changes = np.diff(np.round(kinds / [1, SAME_FLOW]), axis=0).any(1)
    starts = np.flatnonzero(np.append(True, changes))
    return Bead(line[[*starts, -1]], np.add.reduceat(shares, starts))
