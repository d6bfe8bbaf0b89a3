"""Measuring a shape from a file again, so that only a true answer opens as converged."""

from typing import Any

import numpy as np

from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.iterate import evaluated
from ridge_explorer.cone.results.solution import Solution, fan_of, record_of, state_of
from ridge_explorer.files.saved.tabulated import Tabulated
from ridge_explorer.sheet.grids import sampled
from ridge_explorer.sheet.patterns.field import DirectorField
from ridge_explorer.sheet.patterns.pattern import unchecked_mu
from ridge_explorer.solving.status import Stability

# These belong to the format, not to the solver, which may become stricter. Each is ten times
# what the method had to meet, since another machine rounds differently.
TOLERANCES = {"exact": (1e-9, 1e-9, 1e-9), "adam": (1e-7, 1e-5, 1e-5), "paper": (1e-7, 1e-5, 1e-5)}
ROUNDING = 1e-9
INTEGRATED = 1e-5  # a later integration of the same field may differ by this much
SAMPLED_MU = 0.02  # and a later fit of the same samples by this much


def fault(shape: Solution) -> str | None:
    """What is untrue in a shape, if anything is."""
    point = evaluated(state_of(shape))
    measurement = point.measurement
    claims: dict[str, tuple[Any, Any]] = {
        "ridges": (shape.ridges, point.ridges),
        "energy": (shape.energy, measurement.energy),
    }
    if shape.converged:
        claims["energy_slope"] = (shape.energy_slope, measurement.energy_slope)
        claims["gaps"] = (record_of(shape).gaps, measurement.gaps[: shape.n])
    for name, (stated, measured) in claims.items():
        if not np.allclose(stated, measured, rtol=ROUNDING, atol=ROUNDING):
            return f'"{name}" does not follow from the folds'
    if not shape.converged:
        known = shape.stability is not Stability.UNKNOWN
        return "a shape that did not converge has a verdict on its stability" if known else None
    if not np.all(np.array([measurement.residuals, shape.residuals]) <= TOLERANCES[shape.method]):
        return "the shape is marked as converged, but the optimality conditions do not hold"
    if point.crossed:
        return "the shape is marked as converged, but it crosses itself"
    if not _forces_act_at_contacts(shape):
        return "a force acts between parts of the sheet that do not touch"
    return None if _fan_is_of_the_sheet(shape) else "the fan is not that of the sheet"


def _forces_act_at_contacts(shape: Solution) -> bool:
    """A pair's gap also vanishes where the ridge is in the sector's plane but far from it."""
    if (pairs := record_of(shape).pairs) is None:
        return True
    middles = kinematics.sector_middles(shape.ridges)[pairs.sectors]
    apart = np.arccos(np.clip(np.einsum("ijk,ik->ij", middles, shape.ridges), -1, 1))
    loaded = record_of(shape).contact[:, -2:] > TOLERANCES[shape.method][2]
    return bool(np.all(apart[loaded] < 2 * fan_of(shape).sector_angle))


def _fan_is_of_the_sheet(shape: Solution) -> bool:
    sheet = shape.sheet
    if isinstance(sheet, DirectorField) and isinstance(sheet.angle, sampled.Fit | Tabulated):
        return bool(abs(unchecked_mu(sheet) / shape.mu - 1) < SAMPLED_MU)
    fan, blur = cut(sheet, shape.n), INTEGRATED if isinstance(sheet, DirectorField) else 1e-12
    pairs = (fan.mu, shape.mu), (fan.lengths, shape.lengths), (fan.weights, shape.weights)
    return all(np.allclose(fresh, stated, rtol=blur, atol=0) for fresh, stated in pairs)
