"""Whether a fit describes its samples, and the bad pixels that would keep it from doing so."""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import scipy

from ridge_explorer import wording
from ridge_explorer.arrays import Reals
from ridge_explorer.reading.grids.angle_units import wrapped
from ridge_explorer.sheet.grids import sampled
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.grids.sampled import Fit

# All in radians.
CLOSE = 0.03  # root mean square; a residual below this passes, whatever its pattern
NOISIEST = 0.1  # a larger one passes up to this if it is noise, so that it averages out to
SYSTEMATIC = 0.02  # this, root mean square
WORST_PATCH = 0.25  # and nowhere to more than this
OUTLIER = 0.05  # a bad pixel is this far off, and five times the noise
MOST_OUTLIERS = 0.07  # of the samples; one dead line of a small grid
MOST_CHECKED = 256  # samples to a side


class Residual(NamedTuple):
    """How far a fit is from its samples, in radians."""

    rms: float  # the root mean square over the disk, but for the hub and the seams
    systematic: float  # the same after smoothing, which noise does not survive
    worst: float  # the largest smoothed value
    where: complex  # its place x + iy, in disk radii

    @property
    def fault(self) -> str:
        """Why the fit does not describe the samples, or "" if it does."""
        noise = self.rms <= NOISIEST and self.systematic <= SYSTEMATIC
        if (self.rms <= CLOSE or noise) and self.worst <= WORST_PATCH:
            return ""
        return (
            "No smooth field with one defect, or with seams at the centre, fits the samples: the "
            f"best misses them by {math.degrees(self.rms):.2g}° (root mean square), and most near "
            f"(x, y) = ({self.where.real:.2f}, {self.where.imag:.2f}). Check "
            f"{wording.name('unit')}, and leave out any background with {wording.name('mask')}."
        )


@functools.lru_cache(maxsize=4)
def residual(fit: Fit) -> Residual:
    """The residual of a fit over its samples, thinned to at most `MOST_CHECKED` to a side."""

    every = math.ceil(max(fit.grid.angles.shape) / MOST_CHECKED)
    some = np.s_[::every, ::every]
    points, angles, used = fit.grid.points[some], fit.grid.angles[some], fit.used[some]
    if not used.any():
        return Residual(math.pi / 2, math.pi / 2, math.pi / 2, 0j)
    misses = np.zeros(used.shape)
    misses[used] = wrapped(angles[used] - fit.at(points[used]))
    width = max(1.5, 0.03 / (every * fit.grid.spacing))
    smooth = used * np.abs(scipy.ndimage.gaussian_filter(misses, width))
    rms, systematic = (float(np.sqrt(np.mean(x[used] ** 2))) for x in (misses, smooth))
    return Residual(rms, systematic, float(smooth.max()), complex(points.flat[smooth.argmax()]))


def fault(fit: Fit) -> str:
    """Why the cone cannot use a fit, or "" if it can."""
    return fit.grid.cover_fault or residual(fit).fault


def robust_fit(grid: Grid) -> Fit:
    """The fit to all sound samples, with its own values in the place of bad pixels.

    A bad pixel stands out both from the median of its neighbours and from the fit. So a feature
    wider than two samples is never taken for one, nor is a defect's core.
    """
    if grid.cover_fault:  # only a film can take it, and that reads the samples themselves
        return Fit(grid, (), 0.0, 0.0, 0, np.zeros((1, 1)), math.pi / 2, 0j)
    medians = _medians(grid)
    deviations = np.abs(wrapped(grid.angles - medians))
    threshold = max(OUTLIER, 5 * 1.48 * np.nanmedian(deviations))  # 1.48 medians are one σ
    suspects = deviations > threshold
    despiked = np.where(deviations > sampled.JUMP, medians, grid.angles)
    rough = sampled.fit_on_rings(replace(grid, angles=despiked))
    fit = sampled.refined(replace(rough, grid=grid), ~suspects)

    doubted = suspects & fit.used
    fitted = fit.at(grid.points[doubted])
    errors, of_medians = (np.abs(wrapped(x[doubted] - fitted)) for x in (grid.angles, medians))
    bad = (errors > threshold) & (of_medians < errors / 2)
    if not 0 < bad.sum() <= MOST_OUTLIERS * fit.used.sum():
        return fit
    angles = grid.angles.copy()
    angles[doubted] = np.where(bad, fitted, angles[doubted])
    note = f"{bad.sum()} bad pixel(s), up to {np.degrees(errors[bad].max()):.0f}° from the field"
    source = grid.source._replace(notes=(*grid.source.notes, f"{note} round them, were left out."))
    return replace(fit, grid=replace(grid, angles=angles, source=source))


def _medians(grid: Grid) -> Reals:
    """The median angle of the 5 × 5 samples round each, by cos 2ψ and sin 2ψ, which do not wrap."""

    doubled = 2 * grid.angles[tuple(grid.nearest_known())]
    median = functools.partial(scipy.ndimage.median_filter, size=5, mode="mirror")
    cos, sin = median(np.cos(doubled)), median(np.sin(doubled))
    return np.asarray(np.arctan2(sin, cos) / 2)
