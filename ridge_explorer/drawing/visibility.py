"""What can be seen of triangles that all have a corner at the apex.

Cut the page by rays from the apex, one through every corner. Between two rays no triangle begins,
ends or crosses another, so one is the nearer all the way out, and it hides the next as far as it
reaches. That holds even where two parts of the sheet touch.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.arrays import Flags, Indices, Reals
from ridge_explorer.space.vectors import unit


class Pieces(NamedTuple):
    """Quadrilaterals, each between two rays.

    Attributes:
        triangle: the one that each is part of.
        corners: out along the first ray and back along the second, (pieces, 4, 3).
        on_edge: whether each of its two rays is an edge of its triangle, (pieces, 2).
    """

    triangle: Indices
    corners: Reals
    on_edge: Flags


def pieces(triangles: Reals, opaque: int, rays: int) -> Pieces:
    """The visible parts, with so many `rays` more than are needed.

    `triangles` holds their outer corners, (triangles, 2, 3), as right, up and toward the eye.
    The first `opaque` of them hide what is behind.
    """
    page = triangles[..., 0] + 1j * triangles[..., 1]
    area = (page[:, 0].conj() * page[:, 1]).imag
    ends = np.where(area[:, None, None] < 0, triangles[:, ::-1], triangles)  # anticlockwise
    polar = np.arctan2(ends[..., 1], ends[..., 0])
    angles = np.union1d(polar, np.linspace(-np.pi, np.pi, rays, endpoint=False))
    first, last = np.searchsorted(angles, polar).T
    counts = np.where(np.abs(area) > 1e-12, (last - first) % len(angles), 0)
    triangle = np.repeat(np.arange(len(ends)), counts)
    step = np.arange(len(triangle)) - np.repeat(counts.cumsum() - counts, counts)
    slot = (first[triangle] + step) % len(angles)

    sides = np.exp(1j * angles[np.stack([slot, (slot + 1) % len(angles)], 1)])
    a, b = ends[triangle, :1], ends[triangle, 1:]

    def rim_at(directions: NDArray[np.complex128]) -> Reals:
        before, after = (((x[..., 0] + 1j * x[..., 1]) / directions).imag for x in (a, b))
        return np.asarray(a + np.clip(before / (before - after), 0, 1)[..., None] * (b - a))

    outer = rim_at(sides)
    nearness = unit(rim_at(sides.sum(1, keepdims=True)))[:, 0, 2]
    reach = np.hypot(outer[..., 0], outer[..., 1])
    # A running maximum from near to far, lifted slot by slot so that it starts afresh in each.
    order, lift = np.lexsort([-nearness, slot]), slot[:, None] * 2 * reach.max(initial=0)
    farthest = np.maximum.accumulate((lift + reach * (triangle < opaque)[:, None])[order])
    hidden = np.zeros_like(reach)
    hidden[order[1:]] = farthest[:-1] - lift[order[1:]]
    share = np.clip(hidden / reach, 0, 1)
    inner = outer * share[..., None]
    whole = Pieces(
        triangle,
        np.stack([inner[:, 0], outer[:, 0], outer[:, 1], inner[:, 1]], 1),
        np.stack([step == 0, step == counts[triangle] - 1], 1) & (share < 1),
    )
    return Pieces(*(column[share.min(1) < 1 - 1e-9] for column in whole))


def hidden(points: Reals, triangles: Reals, margin: float) -> Flags:
    """Whether each point is behind some triangle by more than `margin`. z is toward the eye."""
    corners = np.concatenate([triangles[..., :2], np.ones((len(triangles), 3, 1))], 2)
    spread = np.abs(np.linalg.det(corners)) > 1e-14
    weights, depths = np.linalg.inv(corners[spread]), triangles[spread, :, 2]
    found = []
    for some in np.array_split(points, 1 + len(points) * len(depths) // 500_000):
        shares = np.c_[some[:, :2], np.ones(len(some))] @ weights
        in_front = (shares * depths[:, None]).sum(2) > some[:, 2] + margin
        found.append((in_front & (shares.min(2) >= 0)).any(0))
    return np.concatenate(found)
