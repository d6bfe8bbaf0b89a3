"""STL: the folded sheet as a watertight solid of the specimen's thickness, in millimetres."""

import math

import numpy as np
import trimesh
from scipy.spatial import KDTree

from ridge_explorer.cone import geometry
from ridge_explorer.cone.bodies.body import grid_mesh
from ridge_explorer.files.shapes import caption
from ridge_explorer.solver.solution import Solution
from ridge_explorer.studies.specimen import Specimen

HEADER = 80  # bytes
APART = 1e-4  # of a ridge's length


def render(shape: Solution, specimen: Specimen) -> bytes:
    """A binary STL. The core is cut out, since no plate of any thickness comes to a point."""
    if not shape.converged:
        raise ValueError(
            "An STL cannot show that its shape did not converge, so none is written. "
            + shape.status.message
        )
    half, outer = specimen.thickness_mm / 2, shape.lengths * specimen.radius_mm
    # Mitred joints keep both faces of each sector at half the thickness from its middle.
    after = geometry.sector_normals(shape.ridges)
    before = np.roll(after, 1, axis=0)
    offsets = half * (before + after) / (2 * np.cos(shape.folds / 2) ** 2)[:, None]
    # Nearer to the apex than this, the two joints of a sector would cross on its hollow side.
    setback = half * np.tan(shape.folds / 2)
    least = 1.05 * np.abs(setback + np.roll(setback, 1)).max() / _width(shape)
    core_mm = specimen._core_of(shape.sheet) * specimen.radius_mm
    inner = max(core_mm / math.sqrt(shape.mu), least)
    if inner > 0.95 * outer.min():
        raise ValueError(
            f"No solid fits this shape: with a thickness of {specimen.thickness_mm:g} mm and a "
            f"core of {core_mm:g} mm, its hole would take in the rim. Make either smaller."
        )
    # Where two fingers meet, their ridges coincide. Readers join equal vertices, which would
    # leave edges with four faces, so one of the two ridges is made a hair shorter.
    twins = KDTree(shape.ridges).query_pairs(APART / 10, output_type="ndarray")
    rays = shape.ridges * (1 - APART * np.bincount(twins[:, 1], minlength=shape.n))[:, None]
    near, far = rays * inner, rays * outer[:, None]
    section = np.stack([near + offsets, far + offsets, far - offsets, near - offsets])
    solid = trimesh.Trimesh(*grid_mesh(np.pad(section, [(0, 1), (0, 1), (0, 0)], "wrap")))
    header = f"Ridge Explorer, mm, {caption(shape)}".encode().ljust(HEADER)[:HEADER]
    return header + bytes(trimesh.exchange.stl.export_stl(solid)[HEADER:])


def _width(shape: Solution) -> float:
    """The sum of a sector's two setbacks at which its face shrinks to nothing, per unit radius."""
    return 2 * math.tan(shape._fan.sector_angle / 2)
