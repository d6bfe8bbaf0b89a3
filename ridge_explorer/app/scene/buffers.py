"""The arrays that the scene draws, in plain NumPy.

All that moves with the sheet lies in one array of rows (x, y, z, role). So a frame is one
message, and its parts cannot arrive apart. The rows are the fan's points, the corners of its
solid, those of the table with the shadow as their role, the contacts, and the ends of lines.

A fan is padded to the most ridges, so that its rows and its triangles can change apart. With no
graphics card each triangle costs time, and a long one most, so there are few of them.
"""

import functools
import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.app.scene import lighting
from ridge_explorer.app.scene.palette import MARKS
from ridge_explorer.app.state.settings import N_SLIDER
from ridge_explorer.arrays import Indices, Reals
from ridge_explorer.drawing.colouring import NO_FOLD
from ridge_explorer.drawing.sketch import parted
from ridge_explorer.space.surface import Contacts, Mesh, Surface, grid_mesh
from ridge_explorer.space.vectors import unit

RIM = N_SLIDER[1] + 1  # the first ridge comes again at the end; the rest is padding
CAPACITIES = (96, 192, N_SLIDER[1])
MOST_MARKS = 257  # odd, so that each line starts on an even row
SOLID, TABLE = 1 + RIM, 2 + 3 * RIM  # the first row of each
FIRST_MARK = TABLE + (lighting.RINGS + 2) * lighting.SPOKES
FIRST_LINE = FIRST_MARK + MOST_MARKS
LINE = 2
LONGEST_ARROW = 0.45
MANY_MARKS, MARK_CELL = 24, 0.25
TABLE_EDGE = 0.035  # its height
WIRE = 0.0045  # the radius of a frame's bars
MOST_TWIST = 16
PARTING = 4e-3  # layers that lie on each other would tie in depth, and speckle


@functools.cache
def triangles(sectors: int) -> dict[str, NDArray[np.uint32]]:
    """The row numbers of the corners of the "fan" and of its "solid", for so many sectors."""
    tip = np.arange(sectors + 1)
    upper, lower = SOLID + 1 + 2 * tip, SOLID + 2 + 2 * tip

    def about(apex: int, rim: Indices) -> Indices:
        return np.stack([np.full(sectors, apex), rim[:-1], rim[1:]], 1)

    solid = [about(SOLID, upper), about(SOLID, lower[::-1]), _over(np.stack([upper, lower]))]
    parts = {"fan": about(0, 1 + tip), "solid": np.concatenate(solid)}
    return {name: faces.astype(np.uint32).ravel() for name, faces in parts.items()}


def capacity(n: int) -> int:
    """The sectors that are drawn for `n` ridges. Those beyond them have no area."""
    return next(size for size in CAPACITIES if size >= n)


def table_triangles() -> NDArray[np.uint32]:
    """Their corners, as row numbers."""
    rings = np.arange(TABLE, FIRST_MARK).reshape(-1, lighting.SPOKES)
    return _over(np.c_[rings, rings[:, 0]]).astype(np.uint32).ravel()


def mark_rows() -> NDArray[np.uint32]:
    """The rows that can hold a mark."""
    return np.arange(FIRST_MARK, FIRST_MARK + MOST_MARKS, dtype=np.uint32)


def _over(rows: Indices) -> Indices:
    return np.asarray(rows.ravel()[grid_mesh(np.zeros((*rows.shape, 3)))[1]])


@functools.cache
def places() -> NDArray[np.float32]:
    """For each row of the fan and its solid: 1 at the rim or else 0, its ridge, and its face ±1."""
    fan = [(0, 0, 0), *((1, j, 0) for j in range(RIM))]
    solid = [(0, 0, 0), *((1, j, face) for j in range(RIM) for face in (1, -1))]
    return np.array(fan + solid, np.float32)


def frame(
    fan: Surface, solid: Reals | None, shadow: Reals, lines: Reals, touches: Contacts | None
) -> NDArray[np.float32]:
    """The rows of one picture. `lines` holds the two ends of each segment, (k, 2, 3)."""
    rows = np.zeros((FIRST_LINE + 2 * len(lines), 4), np.float32)
    ridge = np.arange(RIM) * (np.arange(RIM) < len(fan.points) - 1)
    rows[:SOLID, :3] = fan.points[np.append(0, 1 + ridge)]
    if solid is not None:
        rows[SOLID, 3], rows[SOLID + 1 : TABLE] = solid[0, 0, 3], solid[ridge].reshape(-1, 4)
    rows[TABLE:FIRST_MARK] = _table().reshape(-1, 4)
    rows[TABLE : TABLE + shadow.size, 3] = shadow.ravel()
    if touches is not None:
        shown = marked(touches).rows(slice(MOST_MARKS))
        roles = [MARKS[kind] for kind in shown.kinds]
        rows[FIRST_MARK : FIRST_MARK + len(roles)] = np.column_stack([shown.points, roles])
    rows[FIRST_LINE:, :3], rows[FIRST_LINE:, 3] = lines.reshape(-1, 3), LINE
    return np.nan_to_num(rows, copy=False)


def solid_rows(fan: Surface, thickness: float, twist: float, *, layered: bool) -> Reals:
    """The cone as a solid: two fans about one apex, which its thickness parts at the rim.

    The tip of each ridge has a row (x, y, z, look) on the upper and the lower face, (n, 2, 4). The
    look holds three numbers, so that a frame stays one array: the fold in 8 bits, the light in 6
    and the spiral's twist in 10. It is negative, and so no role.
    """
    tips, folds = fan.points[1:], fan.point_fields["fold"][1:]
    sectors = unit(np.cross(tips, np.roll(tips, -1, 0)))
    normals = unit(sectors + np.roll(sectors, 1, 0))
    light = lighting.openness(tips, normals).T
    rows = np.empty((len(tips), 2, 4))
    rows[..., :3] = (parted(tips, PARTING) if layered else tips)[:, None]
    rows[..., :3] += normals[:, None] * np.array([[0.5], [-0.5]]) * thickness
    fold = np.rint(127 + 127 * folds / max(np.abs(folds).max(), NO_FOLD))[:, None]
    turned = round(512 + 511 * min(max(twist / MOST_TWIST, -1), 1))
    rows[..., 3] = -(fold + 256 * np.rint(63 * light) + 16384 * turned)
    return rows


def marked(touches: Contacts) -> Contacts:
    """Ridges that merely lie on the table are too many to mark, a weight acts all over, and
    friction where there is a mark already.

    A film touches over whole areas. Where there are many marks, one stands for its neighbours.
    """
    bearing = touches.forces.any(1) | (touches.kinds != "table")
    shown = touches.rows(bearing & np.isin(touches.kinds, list(MARKS)))
    if len(shown.kinds) <= MANY_MARKS:
        return shown
    cells = np.c_[
        np.unique(shown.kinds, return_inverse=True)[1], np.round(shown.points / MARK_CELL)
    ]
    return shown.rows(np.unique(cells, axis=0, return_index=True)[1])


@functools.cache
def _table() -> Reals:
    """Its top, and then the two rings of its edge, which has a shade of its own."""
    top = np.pad(lighting.table_points(), [(0, 0), (0, 0), (0, 2)])
    edge = top[-1] + np.array([[0, 0, 0, 0.3], [0, 0, -TABLE_EDGE, 0.42]])[:, None]
    return np.concatenate([top, edge])


def outline(mesh: Mesh) -> Reals:
    """The free edges of a mesh of open planes, (k, 2, 3)."""
    points, index = np.unique(mesh[0].round(9) + 0.0, axis=0, return_inverse=True)
    edges = np.sort(index.ravel()[mesh[1]][:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2))
    edges, counts = np.unique(edges[edges[:, 0] != edges[:, 1]], axis=0, return_counts=True)
    return np.asarray(points[edges[counts == 1]])


def dashed(path: Reals, dash: float) -> Reals:
    """Every other piece of a polyline, as segments of about this length, (k, 2, 3)."""
    along = np.append(0, np.cumsum(np.linalg.norm(np.diff(path, axis=0), axis=1)))
    stops = np.linspace(0, along[-1], 2 * math.ceil(along[-1] / dash / 2))
    return np.stack([np.interp(stops, along, x) for x in path.T], 1).reshape(-1, 2, 3)


def bars(segments: Reals) -> Mesh:
    """A thin rod along each segment. Unlike a plane, it can be seen from every side."""
    return _joined([_turned(a, b - a, [(0, WIRE), (math.dist(a, b), WIRE)]) for a, b in segments])


def _turned(start: Reals, axis: Reals, profile: list[tuple[float, float]]) -> Mesh:
    """A surface of revolution, from pairs of a distance along the axis and a radius."""
    ahead, angle = unit(axis), np.linspace(0, 2 * np.pi, 11)[:, None]
    across = np.linalg.svd(ahead[None])[2][1]
    ring = np.cos(angle) * across + np.sin(angle) * np.cross(across, ahead)
    return grid_mesh(np.stack([start + x * ahead + radius * ring for x, radius in profile]))


def _joined(meshes: list[Mesh]) -> Mesh:
    vertices, faces = [np.zeros((3, 3))], [np.arange(3)[None]]  # so that it is never empty
    for corners, own in meshes:
        faces.append(own + sum(map(len, vertices)))
        vertices.append(corners)
    return np.concatenate(vertices), np.concatenate(faces)


def arrows(touches: Contacts) -> Mesh:
    """The forces on the sheet and at any held apex, as arrows to one scale that push on it."""
    points = np.concatenate([touches.points, np.zeros((1, 3))])
    forces = np.concatenate([touches.forces, -touches.forces.sum(0, keepdims=True)])
    sizes = np.linalg.norm(forces, axis=1)
    shown = sizes > 0.02 * sizes.max()
    return darts(zip(points[shown], LONGEST_ARROW * forces[shown] / sizes.max(), strict=True))


def darts(arrows: Iterable[tuple[Reals, Reals]]) -> Mesh:
    """Arrows, each from its tip and the vector from its tail to that."""
    meshes = []
    for tip, vector in arrows:
        length = float(np.linalg.norm(vector))
        head = min(0.07, 0.7 * length)
        profile = [(-length, 0), (-length, 0.13), (-head, 0.13), (-head, 0.4), (0, 0)]
        meshes.append(_turned(tip, vector, [(x, width * head) for x, width in profile]))
    return _joined(meshes)


def vertex_normals(mesh: Mesh) -> Reals:
    """The mean of the normals round each vertex, weighted by area."""
    vertices, faces = mesh
    a, b, c = vertices[faces].swapaxes(0, 1)
    normals = np.zeros_like(vertices)
    np.add.at(normals, faces, np.cross(b - a, c - a)[:, None])
    return unit(normals)


def face_hit(surface: Surface, eye: Reals, ray: Reals) -> int | None:
    """The first face that a ray from `eye` meets."""
    corner, second, third = surface.points[surface.faces].swapaxes(0, 1)
    one_edge, other_edge = second - corner, third - corner
    normals = np.cross(one_edge, other_edge)
    with np.errstate(divide="ignore", invalid="ignore"):
        distance = (normals * (corner - eye)).sum(1) / (normals @ ray)
        offsets, square = eye + distance[:, None] * ray - corner, (normals**2).sum(1)
        a = (np.cross(offsets, other_edge) * normals).sum(1) / square
        b = (np.cross(one_edge, offsets) * normals).sum(1) / square
    inside = (a >= 0) & (b >= 0) & (a + b <= 1) & (distance > 0)
    return int(np.where(inside, distance, np.inf).argmin()) if inside.any() else None
