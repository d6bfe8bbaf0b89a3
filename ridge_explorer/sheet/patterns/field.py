"""A disk with any director field."""

import functools
import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.reading import notes
from ridge_explorer.sheet.development import applicability, proto_ridges
from ridge_explorer.sheet.development.applicability import Applicability
from ridge_explorer.sheet.development.flattening import Development, Rays, develop
from ridge_explorer.sheet.development.metric import Metric
from ridge_explorer.sheet.development.proto_ridges import ProtoRidges
from ridge_explorer.sheet.directors import director, wedges
from ridge_explorer.sheet.directors.director import Angle, Director, Plane
from ridge_explorer.sheet.directors.formula import Formula
from ridge_explorer.sheet.grids import grid_notes, grid_quality, grid_reading, sampled
from ridge_explorer.sheet.grids.grid import Grid
from ridge_explorer.sheet.materials import order
from ridge_explorer.sheet.materials.order import MU_RANGE, N_RANGE

WEIGHTS = ("smooth", "paper")


@dataclass(frozen=True)
class DirectorField:
    """A disk of radius 1 with any director m = (cos ψ, sin ψ), and the stretch that activates it.

    Args:
        angle: ψ(x, y) in radians, as a JAX function of two scalars.
        lambda1: the stretch along the director.
        s0: the order parameter before activation, as for a `Hedgehog`.
        core: the radius of the hole round the hub, in disk radii.
        hub: the point (x, y) that becomes the apex. It must be on the defect, if there is one.
        seams: the polar angles, in radians, of any radii along which the director jumps.
        turn: the angle in radians by which the pattern is turned anticlockwise under the body.
        weights: "smooth" weighs a ridge by ∫A dρ/ρ, as a smooth sheet does; "paper" by ∫A dℓ.
        nu: the stretch across the director is λ₁ to the power −ν.

    >>> round(DirectorField.from_formula("theta + 0.3", lambda1=0.7).mu, 6)
    1.90538
    """

    angle: Angle
    lambda1: float
    _: KW_ONLY
    s0: float | None = None
    core: float = 0.01
    hub: tuple[float, float] = (0.0, 0.0)
    seams: tuple[float, ...] = ()
    turn: float = 0.0
    weights: str = "smooth"
    nu: float = 1.0

    def __post_init__(self) -> None:
        director.checked(self.angle)
        valid = order.checked(self.lambda1, self.s0, self.core, self.nu)
        hub = [checks.real("hub", x, -1, 1) for x in checks.several("hub", self.hub, 2)]
        if len(hub) != 2 or math.hypot(*hub) + valid["core"] > 0.95:
            checks.refuse("hub", self.hub, "a point (x, y) whose core is within 0.95 of the centre")
        seams = checks.several("seams", self.seams, sampled.MOST_SEAMS, least=0)
        turns = {_angle("seams", seam) % (2 * math.pi) for seam in seams}
        if len(turns) == 1:  # so that no wedge is a whole turn
            turns.add((min(turns) + math.pi) % (2 * math.pi))
        valid |= {"hub": tuple(hub), "seams": tuple(sorted(turns))}
        valid |= {"turn": _angle("turn", self.turn)}
        checks.one_of("weights", self.weights, WEIGHTS)
        checks.store(self, **valid)

    @classmethod
    def from_formula(cls, formula: str, lambda1: float, **options: Any) -> "DirectorField":
        """The field whose angle in radians is a `formula` in x, y, r and theta, as text."""
        return cls(Formula(formula), lambda1, **options)

    @classmethod
    def from_grid(
        cls,
        angles: ArrayLike,
        lambda1: float,
        *,
        mask: ArrayLike | None = None,
        unit: str | None = None,
        rows: str | None = None,
        pitch_mm: float | None = None,
        **options: Any,
    ) -> "DirectorField":
        """The field that has these angles on a square lattice. Its hub and seams are found.

        Any `notes` on it come as a warning too.

        Args:
            angles: a grid, which is NaN, masked or of one value where there is no sheet.
            lambda1: the stretch along the director.
            mask: a grid that is positive on the sheet. With none, the disk fills the grid.
            unit: "radians", "degrees", "tenths" or "hundredths" of a degree, or "8-bit" or "16-bit"
                grey levels that span half a turn. With None it is told from the angles.
            rows: the coordinate that grows from row to row: "x", "y", or "-y" as in an image.
                None means "x", with a note on what "-y" would give.
            pitch_mm: the distance between samples, which gives the grid its true size on a film.
            options: the other arguments of `DirectorField`.
        """
        grid = grid_reading.read(angles, mask, unit, rows, pitch_mm=pitch_mm)
        field = field_of_grid(grid, lambda1, **options)
        warn_of(field)
        return cls(**{part.name: getattr(field, part.name) for part in fields(DirectorField)})

    @classmethod
    def defect(
        cls, charge: float, lambda1: float, *, phase: float = 0.0, **options: Any
    ) -> "DirectorField":
        """The point defect ψ = `charge` · θ + `phase`, in radians. Only 0 and 1 are flat."""
        q = checks.real("charge", charge, -20, 20)
        return cls.from_formula(f"{q!r}*theta + {_angle('phase', phase)!r}", lambda1, **options)

    @classmethod
    def flat_family(cls, a: float, b: float, lambda1: float, **options: Any) -> "DirectorField":
        """The field with cos 2ψ = `a` x + `b`: flat with no defect, but with curved ridges."""
        slope = checks.real("a", a, -0.999, 0.999)
        most = 0.999 - abs(slope)
        level = checks.real("b", b, -most, most, unit=f" at a = {slope:g}")
        return cls.from_formula(f"acos({slope!r}*x + {level!r})/2", lambda1, **options)

    @classmethod
    def wedges(
        cls,
        openings: int | Iterable[float],
        lambda1: float,
        *,
        across: bool = False,
        **options: Any,
    ) -> "DirectorField":
        """Uniform wedges whose directors are mirror images in each seam.

        Args:
            openings: the number of equal wedges, or their sizes in any unit.
            lambda1: the stretch along the director.
            across: the directors run round the hub rather than away from it, which exchanges
                surplus and deficit.
            options: the other arguments of `DirectorField`.
        """
        if not isinstance(openings, Iterable):
            openings = [1.0] * checks.whole("openings", openings, 2, sampled.MOST_SEAMS)
        items = checks.several("openings", openings, sampled.MOST_SEAMS, least=2)
        sizes = [checks.real("openings", size, 1e-3, 1e3) for size in items]
        angles = [2 * math.pi * size / sum(sizes) for size in sizes]
        pattern = wedges.mirrored(angles, checks.flag("across", across))
        return cls(pattern, lambda1, seams=pattern.seams, **options)

    @property
    def lambda2(self) -> float:
        """The stretch across the director."""
        return order.across(self.lambda1, self.nu)

    @property
    def s(self) -> float:
        """The order parameter after activation."""
        return order.activated(self.lambda1, self.s0, self.nu)

    @functools.cached_property
    def mu(self) -> float:
        """The angle round the hub, over 2π. Raises InputError for a grid that no fit describes."""
        if self._fit_fault:
            raise InputError(self._fit_fault)
        mu = self._development(self.core).mu
        return 1.0 if abs(mu - 1) < (3e-3 if self._sampled else 1e-9) else mu

    @property
    def notes(self) -> tuple[str, ...]:
        """For a grid: how it was read, and then what was assumed, left out or not understood."""
        if not isinstance(self.angle, sampled.Fit):
            return ()
        doubts = grid_notes.of_the_file(self.angle)
        doubts += grid_notes.of_the_cone(self.angle, lambda: self.mu, lambda: self._turned_mu)
        return grid_notes.summary(self.angle), *map(notes.Doubt, doubts)

    def _repr_html_(self) -> str | None:
        if not isinstance(self.angle, sampled.Fit):
            return None
        return notes.as_html(self.notes, grid_notes.preview(self.angle.grid))

    def connector(self, points: ArrayLike) -> Reals:
        """The gradient c = ∇ψ of the director's angle at `points`, (..., 2), in radians per R."""
        _, c = self._metric.director.at(_plane(checks.disk_points(points)))
        return np.stack([c.real, c.imag], -1)

    def curvature(self, points: ArrayLike) -> Reals:
        """The Gaussian curvature K of the activated sheet at points (..., 2), in 1/R²."""
        splay_bend, _ = self._metric.director.splay_bend(_plane(checks.disk_points(points)))
        return np.asarray(self._metric.contrast * splay_bend)

    def applicability(self) -> Applicability:
        """Whether the field can be folded with ridges, with its map of K."""
        found = applicability.examine(self._development(self.core))
        if self._fit_fault:
            return replace(found, flat=False, mu=math.nan, message=" ".join(self.notes))
        return replace(found, message=" ".join([found.message, *self.notes]))

    def proto_ridges(self, n: int = 96) -> ProtoRidges:
        """The `n` geodesics that leave the hub at equal developed angles, flat field or not."""
        count, development = checks.whole("n", n, 1, N_RANGE[1]), self._development(self.core)
        if not (development.mu > 0 and np.isfinite(development.chi).all()):
            raise InputError(self.applicability().message)
        rays = _rays(self, count, self.core)
        starts = rays.points[:, 0], rays.distances[:, 0], rays.chi[:, 0]
        tolerance = 1e-7 if self._sampled else 1e-11
        return proto_ridges.trace(self._metric, self._hub, *starts, tolerance)

    def develop(self, points: ArrayLike) -> Reals:
        """Where `points`, (..., 2), lie on the unrolled cone: (radii from the apex, radians)."""
        self._require_flat()
        distance, share = self._develop(checks.disk_points(points))
        return np.stack([distance, 2 * np.pi * self.mu * share], -1)

    @property
    def _hub(self) -> complex:
        return complex(*self.hub)

    @property
    def _sampled(self) -> bool:
        return isinstance(self.angle, sampled.Fit)

    @property
    def _fit_fault(self) -> str:
        """Why a grid's fit does not describe its samples, or ""."""
        return grid_quality.fault(self.angle) if isinstance(self.angle, sampled.Fit) else ""

    @property
    def _turned_mu(self) -> float:
        """μ if the places, but not the angles, are turned by 90°. That exchanges the stretches."""
        return replace(self, lambda1=1 / self.lambda1, s0=None).mu

    @property
    def _flat(self) -> bool:
        return not self._fit_fault and applicability.examine(self._development(self.core)).flat

    @property
    def _hole(self) -> float:
        """The core, as far as a grid's mask bears it out. Such a hole holds for any specimen."""
        return min(self.core, self.angle.hole) if isinstance(self.angle, sampled.Fit) else 0.0

    @property
    def _metric(self) -> Metric:
        return Metric(Director(self.angle, self.seams), self.lambda1, self.lambda2)

    def _development(self, core: float) -> Development:
        return develop(self._metric, self._hub, core, 1e-4 if self._sampled else 1e-8)

    def _first_ridge_angle(self, development: Development) -> float:
        """The developed angle of ridge 0, which leaves the core along the body's edge."""
        start = self._hub + self.core * np.exp(-1j * np.array([self.turn]))
        return float(development.place(start)[1][0])

    def _require_flat(self) -> None:
        if not self._flat:
            raise InputError(self.applicability().message)

    def _cut(self, n: int) -> tuple[float, Reals, Reals]:
        """μ, and the length and the relative stiffness of each of `n` ridges."""
        self._require_flat()
        mu, rays = checks.real("mu", self.mu, *MU_RANGE), _rays(self, n, self.core)
        weights = rays.smooth_weights if self.weights == "smooth" else rays.paper_weights
        return mu, np.array(rays.distances[:, -1]), weights / weights.mean()

    def _weights(self, n: int, core: float) -> tuple[Reals, Reals]:
        why = f" of the radius, to fit round the hub at {self.hub}"
        rays = _rays(self, n, checks.real("core", core, 0, 0.95 - math.hypot(*self.hub), unit=why))
        return rays.smooth_weights, rays.paper_weights

    def _director(self, points: Reals) -> Reals:
        return np.asarray(np.angle(self._metric.director.at(_plane(points))[0]))

    def _develop(self, points: Reals) -> tuple[Reals, Reals]:
        development = self._development(self.core)
        distance, angle = development.place(np.ravel(_plane(points)))
        share = (angle - self._first_ridge_angle(development)) / (2 * np.pi * development.mu) % 1
        return distance.reshape(points.shape[:-1]), share.reshape(points.shape[:-1])

    def _proto_ridges(self, n: int) -> Reals:
        """The ridges of the fan, on the flat disk. A field that cannot be folded has none."""
        if not self._flat:
            return np.zeros((0, 2, 2))
        points = _rays(self, n, self.core).points
        return np.stack([points.real, points.imag], -1)


def field_of_grid(grid: Grid, lambda1: float, **options: Any) -> DirectorField:
    """The field that is fitted to a grid, with the hub, core and seams that are found in it."""
    fit = grid_quality.robust_fit(grid)
    core = min(max(fit.hole, DirectorField.core), 0.94 - abs(fit.pole))
    hub = fit.pole.real, fit.pole.imag
    found: dict[str, Any] = {"seams": fit.seams, "hub": hub, "core": core}
    return DirectorField(fit, lambda1, **(found | options))


def warn_of(field: DirectorField) -> None:
    """Give all of a grid's notes as one warning, if there is more to say than how it was read."""
    if len(remarks := field.notes) > 1:
        notes.warn_of(map(notes.Doubt, remarks))


@functools.lru_cache(maxsize=4)
def _rays(field: DirectorField, n: int, core: float) -> Rays:
    """The `n` ridges of a field, outside a hole of radius `core`."""
    development = field._development(core)
    headings = field._first_ridge_angle(development) + 2 * np.pi * development.mu * np.arange(n) / n
    return development.rays(headings, field.s)


def _plane(points: Reals) -> Plane:
    return np.asarray(points[..., 0] + 1j * points[..., 1], complex)


def _angle(name: str, value: object) -> float:
    return checks.angle(name, value, -4 * math.pi, 4 * math.pi)
