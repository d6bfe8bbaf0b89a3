"""The folded sheet as a surface: its triangles, and the points that lie on them."""

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.cone.bodies.body import Mesh


def triangles(tips: NDArray[np.float64]) -> Mesh:
    """The apex and then the `tips`, with one triangle to a sector, facing the side that was up."""
    ridge = np.arange(len(tips))
    faces = np.stack([0 * ridge, ridge + 1, (ridge + 1) % len(tips) + 1], 1)
    return np.concatenate([np.zeros((1, 3)), tips]), faces


def on_cone(
    ridges: NDArray[np.float64],
    sector_angle: float,
    distance: NDArray[np.float64],
    share: NDArray[np.float64],
) -> NDArray[np.float64]:
    """The points at a `distance` from the apex and a `share` of the way round from ridge 0."""
    n = len(ridges)
    whole, part = np.divmod(np.asarray(share * n), 1)
    sector, part = whole.astype(int) % n, part[..., None]
    direction = np.sin((1 - part) * sector_angle) * ridges[sector]
    direction += np.sin(part * sector_angle) * ridges[(sector + 1) % n]
    return np.asarray(np.asarray(distance)[..., None] * direction / np.sin(sector_angle))


def to_rim(
    lengths: NDArray[np.float64], sector_angle: float, share: NDArray[np.float64]
) -> NDArray[np.float64]:
    """From the apex to the triangles' straight rim, a `share` of the way round from ridge 0."""
    whole, part = np.divmod(np.asarray(share * len(lengths)), 1)
    a, b = (lengths.take(whole.astype(int) + k, mode="wrap") for k in (0, 1))
    inverse = np.sin((1 - part) * sector_angle) / a + np.sin(part * sector_angle) / b
    return np.asarray(np.sin(sector_angle) / inverse)
