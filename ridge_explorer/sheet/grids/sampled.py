"""The smooth director that stands for a grid of samples.

Second differences of rounded angles are mostly noise, and no interpolant follows a defect. So the
samples are fitted by ψ = qθ + a short series in r and θ, in each wedge between seams if there are
any. The curvature is taken from the samples themselves, in a form that can be smoothed.
"""

import functools
from dataclasses import dataclass, replace
from typing import Any

import jax.numpy as jnp
import numpy as np
import scipy
from jax import Array

from ridge_explorer.arrays import Flags, Indices, Plane, Reals
from ridge_explorer.reading.grids.angle_units import wrapped
from ridge_explorer.sheet.directors.wedges import wedge_at
from ridge_explorer.sheet.grids.grid import CENTRE, Grid

DEGREES_OF_FIT = (0, 1, 2, 4, 7)
JUMP = 0.2  # radians; a larger step between neighbours, all along a radius, is a seam
MOST_SEAMS = 32
MOST_FITTED = 128  # samples to a side
NEGLIGIBLE = 1e-3  # radians; no series is made longer to gain less
FARTHEST_DEFECT = 0.7  # from the centre, in disk radii


@dataclass(frozen=True, eq=False)
class Fit:
    """A grid's least-squares fit ψ = charge · θ + series, as a JAX function of x and y."""

    grid: Grid
    seams: tuple[float, ...]  # the polar angles at which the director jumps
    charge: float  # of the defect, or 0
    inner: float  # in disk radii; nearer to a hub than this, ψ depends on θ alone
    degree: int  # of the series
    coefficients: Reals  # (wedges, terms)
    misfit: float  # radians, root mean square
    pole: complex  # where the defect is, or else 0

    def __call__(self, x: Array, y: Array) -> Array:
        x, y = x - self.pole.real, y - self.pole.imag
        polar, wedge = jnp.arctan2(y, x), wedge_at(self.seams or (0.0,), x, y)
        radius = jnp.maximum(jnp.sqrt(x * x + y * y), self.least_radius)
        terms = _terms(radius, polar, self.seams, self.charge, wedge, self.degree, jnp)
        return jnp.asarray(self.charge * polar + terms @ jnp.asarray(self.coefficients)[wedge])

    def at(self, points: Plane) -> Reals:
        """The fitted angle ψ in radians at `used` points x + iy, (k,), computed in NumPy."""
        arms = points - self.pole
        polar = np.angle(arms)
        wedge = _wedge_of(polar, self.seams)
        radius = np.maximum(np.abs(arms), self.least_radius)
        terms = _terms(radius, polar, self.seams, self.charge, wedge, self.degree, np)
        return np.asarray(self.charge * polar + (terms * self.coefficients[wedge]).sum(1))

    @property
    def least_radius(self) -> float:
        """Where the series is cut off round a hub. With no seam or defect there is no hub."""
        return self.inner if self.seams or self.charge else 0

    @functools.cached_property
    def hole(self) -> float:
        """The radius of the sheet's hole round the pole, or 0."""
        return self.grid.hole_radius(self.pole)

    @functools.cached_property
    def used(self) -> Flags:
        """A mask of the samples that the fit should describe: the disk's, but for hub and seams."""
        grid = self.grid
        inside = np.isfinite(grid.angles) & (np.abs(grid.points) <= 1 + 0.75 * grid.spacing)
        # The innermost ring takes its nearest samples, from either side.
        inner = self.inner - 0.75 * grid.spacing if self.seams or self.charge else 0
        clear = _from_seams(grid.points, self.seams) > 1.5 * grid.spacing
        return np.asarray(inside & clear & (np.abs(grid.points - self.pole) >= inner))


def _from_seams(points: Plane, seams: tuple[float, ...]) -> Reals:
    """The distance to the nearest seam."""
    distance = np.full(points.shape, np.inf)
    for seam in seams:
        turned = points * np.exp(-1j * seam)
        distance = np.minimum(distance, np.where(turned.real > 0, np.abs(turned.imag), np.inf))
    return distance


def term_count(seams: tuple[float, ...], charge: float, degree: int) -> int:
    """How many coefficients a series has in each wedge."""
    return int(_terms(np.ones(1), np.ones(1), seams, charge, 0, degree, np).shape[-1])


def _terms(
    r: Any, polar: Any, seams: tuple[float, ...], charge: float, wedge: Any, degree: int, xp: Any
) -> Any:
    """The basis functions of the series, (..., terms). `xp` is NumPy or jax.numpy."""
    if not (seams or charge):  # the centre is a point like any other
        x, y = r * xp.cos(polar), r * xp.sin(polar)
        powers = [(i, j) for i in range(degree + 1) for j in range(degree + 1 - i)]
        return xp.stack([x**i * y**j for i, j in powers], -1)
    if seams:
        start = xp.asarray(seams)[wedge]
        width = xp.asarray(np.diff(seams, append=seams[0] + 2 * np.pi))[wedge]
        across = 2 * ((polar - start + 1e-6) % (2 * np.pi)) / width - 1
        around = [across**k for k in range(degree + 1)]
    else:
        around = [xp.cos(k * polar) for k in range(degree + 1)]
        around += [xp.sin(k * polar) for k in range(1, degree + 1)]
    outward = [(2 * r - 1) ** k for k in range(degree + 1)]
    products = xp.stack(around, -1)[..., None] * xp.stack(outward, -1)[..., None, :]
    return products.reshape(*products.shape[:-2], len(around) * len(outward))


def refined(rough: Fit, sound: Flags) -> Fit:
    """The shortest series that fits all `sound` samples nearly as well as a longer one.

    The `rough` fit gives the charge, the seams, and the multiple of π that belongs to each sample.
    """
    grid, seams, charge = rough.grid, rough.seams, rough.charge
    every = -(-max(sound.shape) // MOST_FITTED)
    chosen = (rough.used & sound)[::every, ::every]
    points, angles = grid.points[::every, ::every][chosen], grid.angles[::every, ::every][chosen]
    polar = np.angle(points - rough.pole)
    wedge = _wedge_of(polar, seams)
    if np.bincount(wedge, minlength=len(rough.coefficients)).min() < 4:
        return rough
    angles = (guess := rough.at(points)) + wrapped(angles - guess)

    def fitted(degree: int, pole: complex, kept: Flags) -> tuple[Fit, Reals, complex]:
        """A fit, its residuals, and the Gauss–Newton step of its pole."""
        arms = points - pole
        turned = polar + np.angle(arms * np.conj(points - rough.pole))
        radius = np.maximum(np.abs(arms), rough.least_radius)
        terms = _terms(radius, turned, seams, charge, wedge, degree, np)
        rest = angles - charge * turned
        parts = [kept & (wedge == k) for k in range(len(rough.coefficients))]
        coefficients = np.array([np.linalg.lstsq(terms[x], rest[x], rcond=1e-9)[0] for x in parts])
        misses = rest - (terms * coefficients[wedge]).sum(1)
        spare = kept.sum() - coefficients.size  # a series with few samples to spare fits the noise
        misfit = np.sqrt((misses[kept] ** 2).sum() / spare) if spare > coefficients.size else np.inf
        step = 0j
        if charge and degree <= 1:
            columns = np.hstack([_pole_columns(arms, charge), terms])
            step = complex(*np.linalg.lstsq(columns[kept], rest[kept])[0][:2])
        fit = replace(rough, degree=degree, coefficients=coefficients, misfit=misfit, pole=pole)
        return fit, misses, step

    fits, pole = [], rough.pole
    for degree in DEGREES_OF_FIT[: 3 if seams else None]:
        kept = np.ones(len(points), bool)
        for _ in range(4 if degree <= 1 else 1):
            _, misses, step = fitted(degree, pole, kept)
            # The few that are far off, such as a bad pixel beside the core, are left out.
            sizes = np.abs(misses)
            kept = sizes <= max(np.quantile(sizes, 0.98), 8 * np.median(sizes))
            pole += step if abs(pole + step - rough.pole) < rough.inner / 2 else 0
        pole = pole if abs(pole) > grid.spacing / 20 else 0j
        fits.append(fitted(degree, pole, kept)[0])
    best = min(fit.misfit for fit in fits)
    enough = 1.15 * best + NEGLIGIBLE
    return next(fit for fit in fits if fit.misfit <= enough) if best < np.inf else rough


def _wedge_of(polar: Reals, seams: tuple[float, ...]) -> Indices:
    return np.asarray(((polar[:, None] - np.array(seams or [0.0])) % (2 * np.pi)).argmin(1))


def _pole_columns(arms: Plane, charge: float) -> Reals:
    """The derivatives of ψ by the defect's place: moving it by d adds −q Im(d/z)."""
    return -charge * np.stack([(1 / arms).imag, (1 / arms).real], 1)


def fit_on_rings(grid: Grid) -> Fit:
    """A fit to the samples along some rings, on which their angles can be unwrapped.

    A saved grid that holds no series is fitted by this alone, so its results must not change.
    """
    points, angles, inner = _rings(grid, 0)
    seams = _seams(points, angles, grid.spacing)
    steps = wrapped(np.diff(angles, axis=1, append=angles[:, :1]))[-5:]
    charge = 0.0 if seams else float(np.round(np.median(steps.sum(1)) / np.pi) / 2)
    if pole := _defect(grid, charge) if charge else 0j:
        points, angles, inner = _rings(grid, pole)
    polar = np.unwrap(np.angle(points), axis=1)
    starts = np.array(seams or [0.0])
    beyond = (polar[..., None] - starts) % (2 * np.pi)
    from_seam = np.abs(points) * np.minimum(beyond, 2 * np.pi - beyond).min(-1)
    clear = from_seam > 1.5 * grid.spacing if seams else np.ones(points.shape, bool)

    fits = []
    for degree in DEGREES_OF_FIT[: 3 if seams else None]:
        coefficients, misses = [], []
        for wedge in range(len(starts)):
            here = clear & (beyond.argmin(-1) == wedge)
            rest = _unwrapped(angles - charge * polar, here, beyond[..., wedge])
            terms = _terms(np.abs(points[here]), polar[here], seams, charge, wedge, degree, np)
            coefficients.append(np.linalg.lstsq(terms, rest, rcond=1e-9)[0])
            misses.append(terms @ coefficients[-1] - rest)
        misfit = float(np.sqrt(np.mean(np.concatenate(misses) ** 2)))
        fits.append(Fit(grid, seams, charge, inner, degree, np.array(coefficients), misfit, pole))
    best = min(candidate.misfit for candidate in fits)
    return next(candidate for candidate in fits if candidate.misfit <= 1.15 * best + 1e-12)


def _defect(grid: Grid, charge: float) -> complex:
    """Where the defect is. A grid's centre often misses it by half a sample, which matters."""

    points = grid.points
    aligned = np.abs(scipy.ndimage.gaussian_filter(np.nan_to_num(np.exp(2j * grid.angles)), 1.0))
    disordered = points[(aligned < 0.5) & (np.abs(points) < FARTHEST_DEFECT)]
    pole = complex(disordered.mean()) if len(disordered) else 0j
    for _ in range(4):  # Gauss–Newton
        arms, angles, _ = _rings(grid, pole)
        polar = np.unwrap(np.angle(arms), axis=1)
        rest = _unwrapped(angles - charge * polar, np.ones(arms.shape, bool), polar)
        arms, polar = arms.ravel(), polar.ravel()
        terms = _terms(np.abs(arms), polar, (), charge, 0, 1, np)
        moves = _pole_columns(arms, charge)
        moved = pole + complex(*np.linalg.lstsq(np.hstack([moves, terms]), rest)[0][:2])
        if abs(moved) > FARTHEST_DEFECT:
            break
        pole = moved
    return pole if abs(pole) > grid.spacing / 20 else 0j


def _rings(grid: Grid, pole: complex) -> tuple[Plane, Reals, float]:
    """The samples nearest to a set of rings: their arms, their angles, and the least radius."""

    points, spacing, missing = grid.points - pole, grid.spacing, ~np.isfinite(grid.angles)
    hole = np.abs(points[missing & (np.abs(points) < CENTRE)]).max(initial=0)
    if grid.central_hole > CENTRE + 0.05:
        hole = min(grid.central_hole, 0.95 - 2.5 * spacing)
    inner = max(0.05, hole + 2.5 * spacing)
    around = np.exp(2j * np.pi * np.arange(720) / 720)
    circles = np.linspace(inner * around, around - pole, 24)
    index = (circles - points[0, 0]) / spacing
    i, j = (
        np.clip(np.round(part), 0, side - 1).astype(int)
        for part, side in zip((index.real, index.imag), missing.shape, strict=True)
    )
    i, j = grid.nearest_known()[:, i, j]
    return points[i, j], grid.angles[i, j], inner


def _seams(points: Plane, angles: Reals, spacing: float) -> tuple[float, ...]:
    """The radii along which the director jumps on most of the outer circles."""
    points, angles = points[10:], angles[10:]
    steps = np.abs(wrapped(np.diff(angles, axis=1, append=angles[:, :1])))
    usual = np.median(steps[steps > 0]) if (steps > 0).mean() > 0.05 else 0
    jumps = steps > JUMP + 4 * usual
    ring, _ = np.nonzero(jumps)
    places = np.angle(points + np.roll(points, -1, axis=1))[jumps]
    rising = np.argsort(places)
    gaps = np.diff(places[rising], append=places[rising[:1]] + 2 * np.pi)
    ends = np.flatnonzero(gaps > 2 * spacing + 0.02)
    if not len(ends):
        return ()
    groups = np.split(np.roll(rising, -ends[0] - 1), (ends - ends[0])[1:])
    long = [places[group] for group in groups if len(set(ring[group])) >= 0.75 * len(points)]
    seams = sorted(float(np.angle(np.exp(1j * group).sum()) % (2 * np.pi)) for group in long)
    return tuple(seams) if len(seams) <= MOST_SEAMS else ()


def _unwrapped(angles: Reals, here: Flags, beyond: Reals) -> Reals:
    """`angles[here]` with no jumps of π: along each circle, and from one circle to the next."""
    rings, level = [], None
    for ring, chosen, along in zip(angles, here, beyond, strict=True):
        if chosen.any():
            order = np.argsort(along[chosen], kind="stable")
            smooth = np.empty(len(order))
            smooth[order] = np.unwrap(ring[chosen][order], period=np.pi)
            smooth -= 0 if level is None else np.pi * np.round((smooth.mean() - level) / np.pi)
            level = smooth.mean()
            rings.append(smooth)
    return np.concatenate(rings) if rings else np.zeros(0)


def splay_bend(field: Fit) -> tuple[Reals, Reals]:
    """½ ∂ᵢ∂ⱼ(mᵢmⱼ) at each sample, smoothed, and how large it may be in a flat sheet.

    The form is linear in m⊗m, so smoothing the samples smooths it and adds nothing. It is NaN
    where the smoothing would reach the hub, a seam or the edge of the samples.
    """

    grid = field.grid
    points, spacing, known = grid.points, grid.spacing, np.isfinite(grid.angles)
    width = max(0.04, 1.2 * spacing)

    def derivative(values: Reals, *order: int) -> Reals:
        known_values = np.where(known, values, 0)
        smooth = scipy.ndimage.gaussian_filter(
            known_values, width / spacing, order=order, truncate=6
        )
        return np.asarray(smooth / spacing**2)

    cos, sin = np.cos(2 * grid.angles), np.sin(2 * grid.angles)
    splay_bend_map = (derivative(cos, 2, 0) - derivative(cos, 0, 2)) / 4 + derivative(sin, 1, 1) / 2
    clearance = scipy.ndimage.distance_transform_edt(np.pad(known, 1))[1:-1, 1:-1] * spacing
    clearance = np.minimum(clearance, np.abs(points - field.pole))
    clearance = np.minimum(clearance, _from_seams(points, field.seams))
    splay_bend_map[(clearance < 4.5 * width) | (np.abs(points) > 1)] = np.nan
    # Rounding a slow field makes stairs, which do not average out: they leave up to about ε/σ².
    noise = 2 * field.misfit / width**2
    return splay_bend_map, noise + 0.03 / np.maximum(np.abs(points - field.pole), width) ** 2
