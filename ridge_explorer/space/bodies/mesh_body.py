"""`MeshBody`: the user's own object, as a closed triangle mesh."""

import copy
import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from ridge_explorer import checks, wording
from ridge_explorer.checks import InputError
from ridge_explorer.reading import meshes, notes, previews
from ridge_explorer.reading.file import naming
from ridge_explorer.reading.meshes import simplify
from ridge_explorer.reading.questions import Option, question
from ridge_explorer.space.bodies.body import Body, Footprint
from ridge_explorer.space.surface import Mesh

Triple = tuple[float, float, float]

MOST_TRIANGLES, SIMPLIFIED = 50_000, 20_000  # a mesh with more than the first gets the second
SIZES = (0.02, 20.0)  # of the specimen's radius; a factor of 25.4 or 1000 mostly leaves this range
FARTHEST = 5.0  # radii
HEIGHT = 0.55  # of the film's half-width; fingers close at about this height
OPTIONS = (
    Option(
        "scale", "Scale", "A factor on its coordinates: 25.4 for inches, 1000 for metres", float
    ),
    Option("size_mm", "Size, mm", "Its longest side, in place of a scale", float),
    Option("turn_deg", "Turn, °", "About x, then y, then z, round its middle", float, 3),
    Option("at_mm", "Place, mm", "The x, y and z of the middle of its underside", float, 3),
    Option("shift_mm", "Shift, mm", "Added to its own coordinates, in place of a place", float, 3),
)


@dataclass(frozen=True, init=False, repr=False)
class MeshBody(Body, listed=False):
    """A closed mesh, which is held still. It is for a film only.

    One whose own coordinates hang it over the film stays there. Any other is set over the film's
    middle when it is solved, unless `at_mm` or `shift_mm` places it. A mesh of more than 50,000
    triangles is simplified, and `notes` give the error.

    Args:
        source: an STL, OBJ or PLY file in mm, a glTF file, or (vertices in mm, triangles).
        scale: a factor on its coordinates, such as 25.4 for a file in inches.
        size_mm: its longest side, in place of a scale.
        turn_deg: angles about x, then y, then z, by which it is turned round its middle.
        at_mm: (x, y, z) of the middle of its underside. The table is z = 0.
        shift_mm: (x, y, z), added to its own coordinates, in place of `at_mm`.

    >>> corners = [(0, 0, 0), (4, 0, 0), (0, 4, 0), (0, 0, 4)]
    >>> MeshBody((corners, [(0, 2, 1), (0, 1, 3), (0, 3, 2), (1, 2, 3)]), size_mm=2)
    <MeshBody: 4 triangles, 2 × 2 × 2 mm>
    """

    _digest: str
    _mesh_mm: Mesh = field(compare=False)
    _radius_mm: float = field(compare=False)
    _is_placed: bool = field(compare=False)
    _name: str = field(compare=False)
    _notes: tuple[str, ...] = field(compare=False)

    _for_cone = False
    _can_rest = True

    def __init__(
        self,
        source: Any,
        *,
        scale: float | None = None,
        size_mm: float | None = None,
        turn_deg: Triple | None = None,
        at_mm: Triple | None = None,
        shift_mm: Triple | None = None,
    ) -> None:
        checks.not_both(scale=scale, size_mm=size_mm)
        checks.not_both(at_mm=at_mm, shift_mm=shift_mm)
        factor = 1.0 if scale is None else checks.real("scale", scale, 1e-9, 1e9)
        size = None if size_mm is None else checks.real("size_mm", size_mm, 1e-6, 1e6)
        turn, at = _triple("turn_deg", turn_deg, 360), _triple("at_mm", at_mm, 1e6)
        shift = _triple("shift_mm", shift_mm, 1e6)
        (vertices, triangles), name = meshes.mesh_mm("source", source)
        factor = size / float(np.ptp(vertices, axis=0).max()) if size else factor
        remarks = [f"It is scaled by {factor:.6g}."] * (factor != 1)
        with naming(name * (name != "The mesh")):
            vertices, triangles = _usable((factor * vertices, triangles), remarks)
        if turn.any():
            middle = (vertices.min(0) + vertices.max(0)) / 2
            vertices = (
                scipy.spatial.transform.Rotation.from_euler("xyz", turn, True).apply(
                    vertices - middle
                )
                + middle
            )
        shift = shift if at_mm is None else at - _underside(vertices)
        placed = at_mm is not None or shift_mm is not None
        mesh = vertices + shift, triangles
        self._store_mesh(mesh, _is_placed=placed, _name=name, _notes=tuple(remarks))

    def _store_mesh(self, mesh: Mesh, **others: Any) -> None:
        digest = hashlib.sha256((mesh[0][mesh[1]] + 0.0).tobytes()).hexdigest()
        self._keep(**{"_digest": digest, "_mesh_mm": mesh, "_radius_mm": 1.0} | others)

    @property
    def vertices_mm(self) -> Any:
        """The vertices in mm, (k, 3), once scaled, turned and placed."""
        return self._mesh_mm[0].copy()

    @property
    def triangles(self) -> Any:
        """The corners of each triangle, as rows of `vertices_mm`, (m, 3)."""
        return self._mesh_mm[1].copy()

    @property
    def notes(self) -> tuple[str, ...]:
        """Sentences on the mesh's size and place, and on what was done to it."""
        vertices, triangles = self._mesh_mm
        place = ", ".join(f"{x:.4g}" for x in _underside(vertices).round(9) + 0.0)
        later = " Unless that is over the film, it is set over its middle." * (not self._is_placed)
        return (
            f"{self._name}: {len(triangles):,} triangles, {meshes.sides_in_words(vertices)}.",
            *self._notes,
            f"The middle of its underside is at ({place}) mm.{later}",
        )

    @property
    def preview(self) -> str:
        """A small picture, as SVG."""
        return previews.solid(*self._mesh_mm)

    def __repr__(self) -> str:
        vertices, triangles = self._mesh_mm
        return f"<MeshBody: {len(triangles)} triangles, {meshes.sides_in_words(vertices)}>"

    def _repr_html_(self) -> str:
        return notes.as_html(self.notes, self.preview)

    def _arguments(self) -> dict[str, Any]:
        return {"vertices_mm": self._mesh_mm[0].tolist(), "triangles": self._mesh_mm[1].tolist()}

    def _moved(self, shift_mm: Any, *remarks: str) -> "MeshBody":
        moved, (vertices, triangles) = copy.copy(self), self._mesh_mm
        kept = {"_radius_mm": self._radius_mm, "_notes": (*self._notes, *remarks)}
        moved._store_mesh((vertices + shift_mm, triangles), _is_placed=True, **kept)
        return moved

    def _over(self, film: Footprint) -> "MeshBody":
        if self._is_placed:
            return self
        vertices = self._mesh_mm[0]
        low, high, underside = vertices.min(0), vertices.max(0), _underside(vertices)
        reach = float((film.high - film.low).max()) / 2
        middle = (film.low + film.high) / 2
        on_the_film = (film.low <= underside[:2]).all() and (underside[:2] <= film.high).all()
        over_its_middle = (low[:2] <= middle).all() and (middle <= high[:2]).all()
        if (on_the_film or over_its_middle) and film.thickness <= low[2] <= 2 * reach:
            return self._moved(0.0)
        height = max(HEIGHT * reach - (high[2] - low[2]) / 2, 0.1 * reach, 3 * film.thickness)
        shift = np.append(middle, height) - underside
        return self._moved(shift, "It is set over the middle of the film.")

    def _beside(self, radius_mm: float) -> "MeshBody":
        vertices = self._mesh_mm[0]
        low, high, size = vertices.min(0), vertices.max(0), np.ptp(vertices, axis=0).max()
        film = f"a film of the radius {wording.number(radius_mm)} mm"
        least, most = (share * radius_mm for share in SIZES)
        if not least <= size <= most:
            scales = [x for x in (1000, 25.4, 0.001) if least <= x * size <= most]
            raise question(
                f"The mesh is {size:.4g} mm across, and for {film} it must be from {least:g} to "
                f"{most:g} mm. The scale is 1000 for metres and 25.4 for inches.",
                [*(("scale", x) for x in scales), ("size_mm", radius_mm / 2)],
            )
        distance = np.linalg.norm(np.clip(0, low, high))
        if distance > FARTHEST * radius_mm or low[2] <= 0 == distance:
            place = f"is {distance:.4g} mm from" if distance else "reaches down to"
            raise InputError(
                f"The mesh {place} the origin, which is the middle of {film}; its lowest point is "
                f"at z = {low[2]:.4g} mm. Put it above the film with {wording.name('at_mm')}."
            )
        placed = copy.copy(self)
        placed._keep(_radius_mm=radius_mm)
        return placed

    def _lifted_clear(self, radius_mm: float) -> "MeshBody":
        rise = radius_mm - self._mesh_mm[0][:, 2].min()
        return self._moved((0, 0, rise))._beside(radius_mm)

    def _raised(self, rise: float) -> "MeshBody":
        return self._moved((0, 0, rise * self._radius_mm))

    def _mesh(self, reach: float) -> Mesh:
        return self._mesh_mm[0] / self._radius_mm, self._mesh_mm[1]


def as_it_stands(mesh_mm: Mesh) -> MeshBody:
    """The body of a mesh that was read and placed before, as one in a saved file was."""
    if len(mesh_mm[1]) > MOST_TRIANGLES:
        raise InputError(f"An object has at most {MOST_TRIANGLES:,} triangles.")
    body = object.__new__(MeshBody)
    body._store_mesh(meshes.checked(*mesh_mm), _is_placed=True, _name="The mesh", _notes=())
    return body


def _usable(mesh: Mesh, remarks: list[str]) -> Mesh:
    """The mesh, if it is closed, with few enough triangles. Any repair is added to `remarks`."""
    edges, opening = meshes.openings(mesh)
    if opening > meshes.CRACKS:
        x, y, z = edges[0]
        raise InputError(
            f"The mesh is open: {len(edges)} edges have a face on one side only, the first at "
            f"({x:.4g}, {y:.4g}, {z:.4g}) mm. Close its holes in a mesh editor."
        )
    if len(edges):
        remarks.append(f"It has cracks along {len(edges):,} edges, too narrow to matter.")
    if (count := len(mesh[1])) <= MOST_TRIANGLES:
        return mesh
    coarse = meshes.checked(*simplify.decimated(*mesh, SIMPLIFIED))
    if len(coarse[1]) > MOST_TRIANGLES:
        raise InputError(
            f"The mesh cannot be brought under {MOST_TRIANGLES:,} triangles without losing its "
            f"shape; it keeps {len(coarse[1]):,}. Simplify it in a mesh editor."
        )
    error = wording.number(simplify.farthest(mesh, coarse), 2, "up")
    remarks.append(
        f"It is simplified from {count:,} triangles, and its surface moves by up to {error} mm."
    )
    return coarse


def _underside(vertices: Any) -> Any:
    """The middle of the lower face of the box round some vertices, (3,)."""
    low, high = vertices.min(0), vertices.max(0)
    return np.append((low[:2] + high[:2]) / 2, low[2])


def _triple(name: str, values: Triple | None, most: float) -> Any:
    items = (0, 0, 0) if values is None else checks.several(name, values, 3, least=3)
    return np.array([checks.real(name, x, -most, most) for x in items])
