"""Legacy VTK: the middle surface in millimetres, with fold angles and the deformed director."""

import io

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.cone import geometry
from ridge_explorer.files.shapes import caption
from ridge_explorer.sheet.cutting import pattern
from ridge_explorer.sheet.field import DirectorField
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen

RINGS = 8  # of cells, since a director may turn along a ridge
TRIANGLE, QUAD = 5, 9  # VTK's numbers for them
NUDGE = 1e-5  # disk radii


def render(shape: Solution, specimen: Specimen) -> bytes:
    """Point 0 is the apex. The other points, and the cells, run round one ring after another."""
    n, out = shape.n, io.BytesIO()

    def block(heading: str, *tables: NDArray[np.generic]) -> None:
        out.write(f"{heading}\n".encode())
        for table in tables:
            np.savetxt(out, table, "%d" if table.dtype.kind == "i" else "%.17g")

    rings = np.arange(1, RINGS + 1)[:, None, None] / RINGS * shape._tips * specimen.radius_mm
    here = 1 + np.arange(RINGS * n).reshape(RINGS, n)
    ahead, count = np.roll(here, -1, axis=1), RINGS * n
    triangles = np.stack([np.full(n, 3), np.zeros(n, int), here[0], ahead[0]], -1)
    quads = np.stack([np.full_like(here[1:], 4), here[:-1], here[1:], ahead[1:], ahead[:-1]], -1)
    block(f"# vtk DataFile Version 3.0\nRidge Explorer, mm, {caption(shape)}\nASCII")
    block("DATASET UNSTRUCTURED_GRID")
    block(f"POINTS {count + 1} double", np.zeros((1, 3)), rings.reshape(-1, 3))
    block(f"CELLS {count} {triangles.size + quads.size}", triangles, quads.reshape(-1, 5))
    block(f"CELL_TYPES {count}", np.repeat([TRIANGLE, QUAD], [n, count - n]))
    name = "fold_angle_deg" if shape.converged else "fold_angle_deg_NOT_CONVERGED"
    block(
        f"POINT_DATA {count + 1}\nSCALARS {name} double 1\nLOOKUP_TABLE default",
        np.append(0, np.tile(np.degrees(shape.folds), RINGS)),
    )
    block(f"CELL_DATA {count}\nVECTORS director double", _directors(shape).reshape(-1, 3))
    block("SCALARS sector int 1\nLOOKUP_TABLE default", np.tile(np.arange(n), RINGS))
    return out.getvalue()


def _directors(shape: Solution) -> NDArray[np.float64]:
    """The deformed director at the middle of each cell, (RINGS, n, 3)."""
    sheet, normals = pattern(shape.sheet), geometry.sector_normals(shape.ridges)
    if not isinstance(sheet, DirectorField):
        (along, across), outward = sheet.director_on_ridge, geometry.sector_middles(shape.ridges)
        return np.tile(along * outward + across * np.cross(normals, outward), (RINGS, 1, 1))
    flat = _middles(sheet, shape.n)
    angle = sheet._director(flat)
    step = NUDGE * np.stack([np.cos(angle), np.sin(angle)], -1)
    before, after = shape.place(np.stack([flat - step, flat + step]))
    return geometry.unit(np.cross(normals, np.cross(after - before, normals)))


def _middles(field: DirectorField, n: int) -> NDArray[np.float64]:
    """The points of the flat disk that become the middles of the cells, (RINGS, n, 2)."""
    ridges, levels = field.proto_ridges(n), (np.arange(RINGS) + 0.5) / RINGS
    on_ridges = np.transpose(
        [
            np.interp(levels * distances[-1], distances, points @ [1, 1j])
            for distances, points in zip(ridges.distances, ridges.points, strict=True)
        ]
    )
    middles = (on_ridges + np.roll(on_ridges, -1, axis=1)) / 2
    return np.stack([middles.real, middles.imag], -1)
