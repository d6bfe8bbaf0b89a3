"""Legacy VTK: the middle surface in millimetres, with its fields and the deformed director."""

import io
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from ridge_explorer.checks import InputError
from ridge_explorer.film.solution import FIELD_UNITS, FilmSolution, iterate_of
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import Shape, caption, surface_with_fields
from ridge_explorer.space.surface import Surface

TRIANGLE, QUAD = 5, 9  # VTK's numbers for them


def render(shape: Shape, specimen: Specimen) -> bytes:
    """An unstructured grid, as ASCII."""
    return _grid(surface_with_fields(shape, specimen).scaled(specimen.radius_mm), shape)


def render_flat(shape: Shape) -> bytes:
    """The film before it is activated, with what another finite-element code needs in each cell."""
    if not isinstance(shape, FilmSolution):
        raise InputError("The flat mesh is for a film. For a cone, use the format 'blueprint'.")
    on, film, triangles = iterate_of(shape).elements, shape.film, shape.triangles
    angles, ones = on.angles(on.lattice.flat[triangles].mean(1)), np.ones(len(triangles))
    fields = {
        "director": np.c_[np.cos(angles), np.sin(angles), 0 * ones],
        "lambda1": film.pattern.lambda1 * ones,
        "lambda2": film.pattern.lambda2 * ones,
        "thickness_mm": film.specimen.thickness_mm * ones,
        "youngs_modulus_MPa": film.specimen.youngs_modulus_mpa * ones,
    }
    points = np.pad(shape.flat_points_mm, [(0, 0), (0, 1)])
    return _grid(Surface(points, triangles, cell_fields=fields), shape)


def _grid(surface: Surface, shape: Shape) -> bytes:
    out = io.BytesIO()

    def block(heading: str, *tables: NDArray[np.generic]) -> None:
        out.write(f"{heading}\n".encode())
        for table in tables:
            np.savetxt(out, table, "%d" if table.dtype.kind == "i" else "%.17g")

    def fields(heading: str, named: Mapping[str, NDArray[np.generic]]) -> None:
        block(heading)
        for name, values in named.items():
            kind = "int" if values.dtype.kind == "i" else "double"
            scalars = f"SCALARS {name} {kind} 1\nLOOKUP_TABLE default"
            block(scalars if values.ndim == 1 else f"VECTORS {name} {kind}", values)

    cells = [np.insert(x, 0, x.shape[1], 1) for x in (surface.triangles, surface.quadrilaterals)]
    counts = list(map(len, cells))
    block(f"# vtk DataFile Version 3.0\nRidge Explorer, mm, {caption(shape)}\nASCII")
    block("DATASET UNSTRUCTURED_GRID")
    block(f"POINTS {len(surface.points)} double", surface.points)
    block(f"CELLS {sum(counts)} {sum(x.size for x in cells)}", *cells)
    block(f"CELL_TYPES {sum(counts)}", np.repeat([TRIANGLE, QUAD], counts))
    of_points = {name + FIELD_UNITS.get(name, ""): x for name, x in surface.point_fields.items()}
    if "fold" in of_points:
        name = "fold_angle_deg" if shape.converged else "fold_angle_deg_NOT_CONVERGED"
        of_points[name] = np.degrees(of_points.pop("fold"))
    if of_points:
        fields(f"POINT_DATA {len(surface.points)}", of_points)
    if surface.cell_fields:
        fields(f"CELL_DATA {sum(counts)}", surface.cell_fields)
    return out.getvalue()
