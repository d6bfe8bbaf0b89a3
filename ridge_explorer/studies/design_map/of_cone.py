"""The map in the thin limit. The edge of the grip is located on each path, as an event is."""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ridge_explorer.solving.progress import STOPPED, Study
from ridge_explorer.studies import branches, twin
from ridge_explorer.studies.design_map.cells import SAME, Cells, Level
from ridge_explorer.studies.design_map.result import DesignMap
from ridge_explorer.studies.solve import plan
from ridge_explorer.studies.trial import Trial

FEW_CELLS = 200  # up to this many values of μ are solved for, not interpolated
Row = tuple[float, float, float, float, float]  # μ, grabbed, squeeze, weight, the squeeze's error


def mapping(trial: Trial, cells: Cells) -> Study[DesignMap]:
    """The cone's map as a study. Each result holds all that is known so far."""
    levels = cells.levels(math.inf)
    paths: list[list[Row]] = [[(1.0, 0.0, 0.0, 0.0, 0.0)] for _ in levels]

    def so_far(message: str) -> DesignMap:
        values = [
            np.where(cells.mu > trial.last_touch * level.area, 0, cells.along(rows))
            for level, rows in zip(levels, paths, strict=True)
        ]
        columns = cells.interpolated(levels, values)
        columns[1:] *= cells.anisotropy  # a bare μ has A = 1, and forces are proportional to A
        return cells.as_map(columns, message, of_films=False)

    yield 0.0, so_far(STOPPED)
    why, share = "", 0.0
    for index, (level, rows) in enumerate(zip(levels, paths, strict=True)):
        specimen, obstacles = twin.resized(trial.specimen, trial.obstacles, level.area)
        own = replace(trial, specimen=specimen, obstacles=obstacles)
        needed = max(min(level.top, own.last_touch), branches.LEAST_TOP)
        top = min(own.highest_mu, needed)
        why = f"The map ends at μ = {top:.4g}." if top < needed - SAME else why
        for found in _path(own, cells, level, top):
            if isinstance(found, str):
                why = found
            elif found:
                rows.append(found)
                share = (index + math.sqrt((found[0] - 1) / (top - 1))) / len(levels)
            yield share, so_far(STOPPED) if found else None
    yield 1.0, so_far(why)


def _path(trial: Trial, cells: Cells, level: Level, top: float) -> Iterator[Row | str | None]:
    """Each row of one path, with None as a pause, and then why it ended early if it did."""
    grip_of = functools.lru_cache(maxsize=4)(trial.grip)
    goals, own = branches.stations(top), set(cells.mu[(level.weights > 0) & (cells.mu < top)])
    if len(own) <= FEW_CELLS:
        goals = sorted({*goals, *(float(mu) for mu in own if mu > goals[0])})
    steps = branches.from_flat(
        goals,
        lambda mu: plan(mu, trial.n, trial.obstacles),
        lambda shape: (grip_of(shape).grabbed, grip_of(shape).squeeze_n > 0),
    )
    for step in steps:
        if step and step.after.converged:
            found = grip_of(step.after)
            forces = found.squeeze_n, found.weight_n, found.squeeze_error_n
            yield step.after.mu, found.grabbed, *forces
        elif step:
            yield f"The map ends at μ = {step.before.mu:.4g}. {step.after.status.message}"
        else:
            yield None
