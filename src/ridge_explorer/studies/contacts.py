"""Where a shape is touched, and with what force. It is cheap enough for every frame of a solve."""

from typing import Any, NamedTuple

import jax
import numpy as np
from numpy.typing import NDArray

from ridge_explorer import runtime
from ridge_explorer.cone import geometry
from ridge_explorer.cone.bodies.body import Solid
from ridge_explorer.cone.obstacles import LAMINA, TABLE, VIRTUAL_LAMINA, WALLS, walls
from ridge_explorer.solver.problem import SOLID
from ridge_explorer.solver.solution import Solution

CLOSED = 1e-9  # a gap below this touches, even with no force
UNLOADED = 1e-9  # a multiplier below this is rounding
BATCH = 8  # sectors that are measured against a solid at once


class Contacts(NamedTuple):
    """The places where a sheet is touched, one to a row.

    Attributes:
        kinds: what touches it there: "table", "pin", "body", "virtual lamina" or "self", (k,).
        points: in disk radii, (k, 3).
        forces: on the sheet, (k, 3). They are zero where it only lies on the table or the body.
    """

    kinds: NDArray[np.str_]
    points: NDArray[np.float64]
    forces: NDArray[np.float64]

    def loaded(self, kind: str | None = None) -> "Contacts":
        """Those that bear a force, of one kind or of all."""
        chosen = self.forces.any(1) & (kind is None or self.kinds == kind)
        return Contacts(self.kinds[chosen], self.points[chosen], self.forces[chosen])


def contacts(shape: Solution) -> Contacts:
    """The contacts of any iterate, with forces in units of E per disk radius.

    A plane through the apex meets a whole ridge, and only the moment is known. Its force is put
    at the ridge's tip, where it is least. Self-contact gives two rows, with opposite forces.
    """
    multipliers = shape._record.contact
    loads = np.where(np.abs(multipliers) > UNLOADED, multipliers / shape._fan.sector_angle, 0)
    parts = [*_on_planes(shape, loads), *_on_solid(shape, loads), *_on_itself(shape, loads)]
    kinds = np.repeat([kind for kind, _, _ in parts], [len(points) for _, points, _ in parts])
    points, forces = (np.concatenate([part[column] for part in parts]) for column in (1, 2))
    finite = np.isfinite(points + forces).all(1)
    return Contacts(kinds[finite], points[finite], forces[finite])


_Part = tuple[str, NDArray[np.float64], NDArray[np.float64]]


def _on_planes(shape: Solution, loads: NDArray[np.float64]) -> list[_Part]:
    normals, held, _ = walls(shape.obstacles, shape.n, shape.n)
    loads, gaps = loads[:, : len(WALLS)], shape._record.gaps[:, : len(WALLS)]
    tips = shape._tips
    forces = normals * (loads / shape.lengths[:, None])[..., None]
    pins = held[:, TABLE]
    touching = normals.any(-1) & ((loads != 0) | ((gaps < CLOSED) & ~held)) & ~pins[:, None]
    columns = {"table": TABLE, "body": LAMINA, "virtual lamina": VIRTUAL_LAMINA}
    return [("pin", tips[pins], forces[pins].sum(1))] + [
        (kind, tips[touching[:, k]], forces[touching[:, k], k]) for kind, k in columns.items()
    ]


@jax.jit
def _nearest(solid: Solid, tips: Any, next_tips: Any) -> Any:
    near = jax.vmap(solid.approach)(tips, next_tips)
    return jax.numpy.stack([near.point, near.normal], 2)


def _on_solid(shape: Solution, loads: NDArray[np.float64]) -> list[_Part]:
    if (solid := shape.obstacles._solid) is None:
        return []
    tips, loads = shape._tips, loads[:, SOLID]
    touching = np.argwhere((loads != 0) | (shape._record.gaps[:, SOLID] < CLOSED))
    parts = []
    for first in range(0, len(touching), BATCH):
        sector, column = touching[first : first + BATCH].T
        batch = np.resize(sector, BATCH)
        with runtime.own_settings():
            nearest = runtime.to_numpy(_nearest(solid, tips[batch], tips[(batch + 1) % shape.n]))
        points, normals = nearest[np.arange(len(sector)), column].swapaxes(0, 1)
        parts.append(("body", points, normals * loads[sector, column, None]))
    return parts


def _on_itself(shape: Solution, loads: NDArray[np.float64]) -> list[_Part]:
    if (pairs := shape._record.pairs) is None:
        return []
    ridge, column = np.nonzero(loads[:, -2:] * pairs.sides)
    sector = pairs.sectors[ridge, column]
    arms = np.minimum(shape.lengths[ridge], shape.lengths[sector])[:, None]
    sizes = (loads[:, -2:] * pairs.sides)[ridge, column, None] / arms
    points, forces = (
        shape.ridges[ridge] * arms,
        geometry.sector_normals(shape.ridges)[sector] * sizes,
    )
    return [("self", points, forces), ("self", points, -forces)]
