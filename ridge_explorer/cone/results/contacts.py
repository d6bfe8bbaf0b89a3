"""Where a shape is touched, and with what force. It is cheap enough for every frame of a solve."""

from typing import Any

import jax
import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.contact.walls import LAMINA, TABLE, VIRTUAL_LAMINA, WALLS, walls
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.problem import SOLID
from ridge_explorer.cone.results.folded import FoldedFan
from ridge_explorer.solving.kernel import Kernel
from ridge_explorer.space.bodies.body import Solid, solid_of
from ridge_explorer.space.surface import Contacts
from ridge_explorer.tolerances import CLOSED_GAP, UNLOADED

BATCH = 8  # sectors that are measured against a solid at once


def contacts(shape: FoldedFan) -> Contacts:
    """The contacts of any iterate, with forces in units of E per disk radius.

    A plane through the apex meets a whole ridge, and only the moment is known. Its force is put
    at the ridge's tip, where it is least. Self-contact gives two rows, with opposite forces.
    """
    multipliers = shape._record.contact
    loads = np.where(np.abs(multipliers) > UNLOADED, multipliers / shape._fan.sector_angle, 0)
    parts = [*_on_planes(shape, loads), *_on_solid(shape, loads), *_on_itself(shape, loads)]
    whole = Contacts(*map(np.concatenate, zip(*parts, strict=True)))
    return whole.rows(np.isfinite(whole.points + whole.forces).all(1))


def _of_kind(kind: str, points: Any, forces: Any, held: Any = False) -> Contacts:
    return Contacts(np.full(len(points), kind), points, forces, np.full(len(points), held))


def _on_planes(shape: FoldedFan, loads: Reals) -> list[Contacts]:
    normals, held, _ = walls(shape.obstacles, shape.n, shape.n)
    loads, gaps = loads[:, : len(WALLS)], shape._record.gaps[:, : len(WALLS)]
    tips = shape._tips
    forces = normals * (loads / shape.lengths[:, None])[..., None]
    pins = held[:, TABLE]
    touching = normals.any(-1) & ((loads != 0) | ((gaps < CLOSED_GAP) & ~held)) & ~pins[:, None]
    columns = {"table": TABLE, "body": LAMINA, "virtual lamina": VIRTUAL_LAMINA}
    parts = [_of_kind("pin", tips[pins], forces[pins].sum(1), True)]
    for kind, column in columns.items():
        rows = touching[:, column]
        parts.append(_of_kind(kind, tips[rows], forces[rows, column], held[rows, column]))
    return parts


@Kernel
def _nearest(solid: Solid, triangles: Any) -> Any:
    near = jax.vmap(solid.approach)(triangles)
    return jax.numpy.concatenate([near.gap[..., None], near.point, near.normal], 2)


def _on_solid(shape: FoldedFan, loads: Reals) -> list[Contacts]:
    if (solid := solid_of(shape.obstacles.body)) is None:
        return []
    tips, loads = shape._tips, loads[:, SOLID]
    touching = np.argwhere((loads != 0) | (shape._record.gaps[:, SOLID] < CLOSED_GAP))
    parts = []
    for first in range(0, len(touching), BATCH):
        sector, column = touching[first : first + BATCH].T
        batch = np.resize(sector, BATCH)
        triangles = np.stack([0 * tips[batch], tips[batch], tips[(batch + 1) % shape.n]], 1)
        nearest = _nearest(solid, triangles)
        points, normals = np.hsplit(nearest[np.arange(len(sector)), column, 1:], 2)
        parts.append(_of_kind("body", points, normals * loads[sector, column, None]))
    return parts


def gaps_to_solid(solid: Solid, tips: Reals) -> list[Reals]:
    """For each sector of a fan: its gap, its nearest point, and the way out of the solid there."""
    triangles = np.stack([0 * tips, tips, np.roll(tips, -1, 0)], 1)
    batches = np.resize(triangles, (-(-len(tips) // BATCH), BATCH, 3, 3))
    both = np.concatenate([_nearest(solid, batch) for batch in batches])[: len(tips)]
    nearer = both[np.arange(len(tips)), both[..., 0].argmin(1)]
    return [nearer[:, 0], nearer[:, 1:4], nearer[:, 4:]]


def _on_itself(shape: FoldedFan, loads: Reals) -> list[Contacts]:
    if (pairs := shape._record.pairs) is None:
        return []
    ridge, column = np.nonzero(loads[:, -2:] * pairs.sides)
    sector = pairs.sectors[ridge, column]
    arms = np.minimum(shape.lengths[ridge], shape.lengths[sector])[:, None]
    sizes = (loads[:, -2:] * pairs.sides)[ridge, column, None] / arms
    points, forces = (
        shape.ridges[ridge] * arms,
        kinematics.sector_normals(shape.ridges)[sector] * sizes,
    )
    return [_of_kind("self", points, forces), _of_kind("self", points, -forces)]
