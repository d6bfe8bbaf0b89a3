"""Whether a director field folds into a cone, which is what the ridge method needs."""

import functools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ridge_explorer.arrays import Reals
from ridge_explorer.sheet.development.flattening import Development
from ridge_explorer.sheet.development.metric import Metric
from ridge_explorer.sheet.directors.director import Director, Plane
from ridge_explorer.sheet.grids import grid_quality, sampled

MAP_SIDE = 90
ROUNDING = 1e-7  # of the size of K's own terms
MISFIT = 1e-4  # of a seam, and of the development
SAMPLED_MISFIT = 0.05


class Seam(NamedTuple):
    """A radius along which the director jumps, as listed in `Applicability.seams`.

    Attributes:
        angle: its polar angle, in radians.
        misfit: the relative difference of its length, as its two sides would have it.
        curvature: the Gaussian curvature that it carries per unit length, at most, in 1/R.
    """

    angle: float
    misfit: float
    curvature: float


@dataclass(frozen=True, eq=False)
class Applicability:
    """What `DirectorField.applicability` returns: whether the cone can fold a field, and why.

    Attributes:
        flat: True if the activated metric is flat but at the hub, as the cone needs.
        message: the verdict in words, with its tolerance.
        x: the coordinates of the map's rows, in disk radii.
        y: those of its columns.
        curvature: the Gaussian curvature K in 1/R²; NaN off the sheet, or if a grid cannot tell.
        tolerance: the `|K|` that counts as zero at each point of the map.
        seams: what each seam carries.
        mu: the angle round the hub, over 2π.
    """

    flat: bool
    message: str
    x: Reals
    y: Reals
    curvature: Reals
    tolerance: Reals
    seams: tuple[Seam, ...]
    mu: float


@functools.lru_cache(maxsize=2)
def examine(development: Development) -> Applicability:
    """Judge a field by its curvature at each point and along each seam, and by its development."""
    metric, lattice, mu = development.metric, development.lattice, development.mu
    fit = metric.director.angle if isinstance(metric.director.angle, sampled.Fit) else None
    points, splay_bend, allowed = _curvature_map(metric.director, lattice.hub, lattice.core)
    curvature, tolerance = metric.contrast * splay_bend, abs(metric.contrast) * allowed
    seams = _seams(metric, lattice.core)
    fault = (
        _why_undefined(development)
        or _why_curved(points, curvature, tolerance)
        or _why_seam_opens(
            seams, _noise_gain(metric) * (0.02 + 2 * fit.grid.spacing) if fit else MISFIT
        )
        or _why_no_fan(development, _noise_gain(metric) * SAMPLED_MISFIT if fit else MISFIT)
    )
    if fault:
        message = f"{fault} Ridges cannot fold this field."
    elif fit:
        residual = max(np.degrees(grid_quality.residual(fit).rms), 0.001)
        message = (
            f"Flat within the tolerance of a grid: |K| ≤ {np.nanmin(tolerance):.2g}/R² at the rim, "
            f"and the sectors fit together to a relative {development.misfit.max():.1g}. "
            f"A smooth field fits the samples to {residual:.2g}°, with μ = {mu:.4f}."
        )
    else:
        message = f"Flat: K = 0 to {ROUNDING:g} of its terms, with μ = {mu:.10g} at the hub."
    x, y = points[:, 0].real.copy(), points[0].imag.copy()
    return Applicability(not fault, message, x, y, curvature, tolerance, seams, mu)


@functools.lru_cache(maxsize=2)
def _curvature_map(director: Director, hub: complex, core: float) -> tuple[Plane, Reals, Reals]:
    """The points of the map, and K and its tolerance, both divided by the metric's contrast."""
    if isinstance(director.angle, sampled.Fit):
        return director.angle.grid.points, *sampled.splay_bend(director.angle)
    # The map is shifted a little, so that no point of it lies on an axis or a diagonal.
    side = (np.arange(MAP_SIDE) + 0.5) * 2 / MAP_SIDE - 1
    points = side[:, None] + 1j * (side + 1e-4)
    splay_bend, size = director.splay_bend(points)
    sheet = (np.abs(points) < 1) & (np.abs(points - hub) > core)
    return points, np.where(sheet, splay_bend, np.nan), ROUNDING * (1 + size)


def _seams(metric: Metric, core: float) -> tuple[Seam, ...]:
    angles = metric.director.seams
    if not angles:
        return ()
    radii = np.linspace(max(core, 0.1), 1, 32)
    along, m, connector = metric.director.either_side(np.arange(len(angles))[:, None], radii)
    lengths = np.abs(metric.stretch(m, along))
    # In the development the seam turns with χ, and as the director turns under it.
    swing = (connector * along.conj()).real * (1 - lengths**-2)
    bends = (metric.twist(m, connector, along) + swing) / lengths
    misfits, kinks = np.abs(lengths[1] / lengths[0] - 1), np.abs(bends[1] - bends[0])
    return tuple(map(Seam, angles, misfits.max(1).tolist(), kinks.max(1).tolist()))


def _noise_gain(metric: Metric) -> float:
    """The factor by which a strong stretch magnifies the errors of a grid's angles."""
    return max(1.0, abs(metric.contrast) / 1.5)


def _why_undefined(development: Development) -> str:
    lattice = development.lattice
    places = lattice.hub + lattice.arms[~np.isfinite(sum(lattice.samples))]
    if not len(places):
        return ""
    return f"The director is not defined, or not smooth, at {_at(places[len(places) // 2])}."


def _why_curved(points: Plane, curvature: Reals, tolerance: Reals) -> str:
    excess = np.nan_to_num(np.abs(curvature) / (tolerance + 1e-300))
    if excess.max() > 1:
        worst = np.unravel_index(excess.argmax(), excess.shape)
        return (
            f"The field is not flat: its Gaussian curvature is K = {curvature[worst]:.3g}/R² at "
            f"{_at(points[worst])}, where up to {tolerance[worst]:.1g} counts as zero."
        )
    return ""


def _why_seam_opens(seams: tuple[Seam, ...], allowed: float) -> str:
    for seam in seams:
        if not (seam.misfit <= allowed and seam.curvature <= allowed):
            return (
                f"The field is not flat along its seam at {np.degrees(seam.angle):.4g}°: the two "
                f"sides differ in length by {100 * seam.misfit:.2g}% and in curvature by "
                f"{seam.curvature:.2g}/R."
            )
    return ""


def _why_no_fan(development: Development, allowed: float) -> str:
    if development.metric.director.seams and development.lattice.hub != 0:
        return "The seams meet at the centre of the disk, so the hub must be there."
    misfit = development.misfit
    if not misfit.max() <= allowed:
        # A fault spoils the rays from there outward, so the innermost bad ring shows where it is.
        ring = np.argmax(~(misfit.max(1) <= max(allowed, misfit.max() / 100)))
        return (
            f"The sectors do not fit together near "
            f"{_at(development.ring_points[ring, misfit[ring].argmax()])}: the field is curved "
            "there, jumps, has a defect, or changes too fast to follow. Name any seams, and put "
            "the hub on the defect."
        )
    if not development.mu > 0:
        return f"The angle round the hub is {development.mu:.4g} turns, and it must be positive."
    if not development.star_shaped:
        return (
            "The field has no curvature, but its proto-ridges turn back toward the hub, so "
            "straight ridges may fail to reach parts of the rim. Use a λ₁ nearer to 1."
        )
    return ""


def _at(point: complex) -> str:
    return f"(x, y) = ({point.real:.2f}, {point.imag:.2f})"
