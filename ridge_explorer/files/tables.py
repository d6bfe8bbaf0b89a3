"""CSV tables. The first line names each column with its unit, and every row has the status."""

import csv
import io
import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from ridge_explorer.cone.solution import Solution
from ridge_explorer.sheet.hedgehog import Hedgehog
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.studies.grip import MODEL, Grip, grip

Row = dict[str, Any]


def summary_row(shape: Solution, held: Grip) -> Row:
    """The numbers of one shape and its grip. The command line prints these too."""
    sheet, specimen = shape.sheet, held.specimen
    return {
        "mu": shape.mu,
        "n": shape.n,
        "alpha_deg": math.degrees(sheet.alpha) if isinstance(sheet, Hedgehog) else None,
        "lambda1": getattr(sheet, "lambda1", None),
        "converged": shape.converged,
        "status": shape.status.value,
        "stability": shape.stability.value,
        "energy_rad2": shape.energy,
        "bending": shape.bending,
        "energy_slope_rad2": shape.energy_slope,
        "fingertip_gap_ridge_lengths": shape.fingertip_gap,
        "constraint_error": shape.residuals.constraints,
        "stationarity": shape.residuals.stationarity,
        "method": shape.method,
        "iterations": shape.iterations,
        "energy_J": held.energy_j,
        "squeeze_N": held.squeeze_n,
        "weight_N": held.weight_n,
        "grabbed": held.grabbed,
        "radius_mm": specimen.radius_mm,
        "thickness_mm": specimen.thickness_mm,
        "core_mm": specimen.core_mm,
        "youngs_modulus_MPa": specimen.youngs_modulus_mpa,
        "friction": held.friction,
        "squeeze_error_N": held.squeeze_error_n,
        "model": MODEL,
    }


def summary(shapes: list[Solution], specimen: Specimen, friction: float) -> bytes:
    """One row for each shape."""
    return _table(summary_row(x, grip(x, specimen=specimen, friction=friction)) for x in shapes)


def ridges(shapes: list[Solution], specimen: Specimen) -> bytes:
    """One row for each ridge of each shape."""
    return _table(
        {
            "shape": index,
            "mu": shape.mu,
            "ridge": ridge,
            "fold_angle_deg": math.degrees(shape.folds[ridge]),
            **_xyz("tip", tip, "mm"),
            "length_mm": shape.lengths[ridge] * specimen.radius_mm,
            "weight": shape.weights[ridge],
            "status": shape.status.value,
        }
        for index, shape in enumerate(shapes)
        for ridge, tip in enumerate(shape.ridges * shape.lengths[:, None] * specimen.radius_mm)
    )


def forces(shapes: list[Solution], specimen: Specimen) -> bytes:
    """One row for each force on each shape, the apex's reaction included."""
    rows = []
    for index, shape in enumerate(shapes):
        held = grip(shape, specimen=specimen)
        touches = zip(held.touches, held.points_mm, held.forces_n, strict=True)
        rows += [
            {
                "shape": index,
                "mu": shape.mu,
                "contact": kind,
                **_xyz("point", point, "mm"),
                **_xyz("force", force, "N"),
                "status": shape.status.value,
                "squeeze_error_N": held.squeeze_error_n,
                "model": MODEL,
            }
            for kind, point, force in [*touches, ("apex", np.zeros(3), held.apex_reaction_n)]
        ]
    return _table(rows)


def _xyz(name: str, vector: Any, unit: str) -> Row:
    return {f"{name}_{axis}_{unit}": float(x) for axis, x in zip("xyz", vector, strict=True)}


def _table(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for index, row in enumerate(rows):
        writer.writerows([row.values()] if index else [row, row.values()])
    return text.getvalue().encode()
