"""What a solve returns."""

import warnings
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ridge_explorer import checks
from ridge_explorer.arrays import Reals
from ridge_explorer.checks import InputError
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.contact.self_contact import Pairs
from ridge_explorer.cone.contact.walls import LAMINA, WALLS
from ridge_explorer.cone.geometry.fan import Fan
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.iterate import Iterate
from ridge_explorer.cone.linear import modes
from ridge_explorer.cone.problem import (
    SOLID,
    Multipliers,
    Residuals,
    SelfContact,
    State,
    padded,
    pose_problem,
)
from ridge_explorer.cone.results import real_units, surfaces
from ridge_explorer.cone.results.contacts import contacts
from ridge_explorer.cone.results.folded import FoldedFan, Record
from ridge_explorer.sheet.patterns.pattern import Sheet
from ridge_explorer.sheet.specimen import Specimen
from ridge_explorer.solving.shapes import FlatSheet, Stage, Traits
from ridge_explorer.solving.status import Stability, Status
from ridge_explorer.space.bodies.body import solid_of
from ridge_explorer.space.obstacles import Obstacles
from ridge_explorer.space.surface import Contacts, Surface
from ridge_explorer.tolerances import SAME_ENERGY

CONE = Traits(
    "thin limit", True, "ridges", "Fᵣ = {:.6g}", r"$E = N F_r\,/\,(2\pi\mu)$", SAME_ENERGY
)
# The squeeze's error is about (squeeze + energy/3R) times the greater of these over N and over N².
# benchmarks/force_error.py checks it.
FIRST_ORDER, SECOND_ORDER = 2.2, 200
VERDICTS = {True: Stability.MINIMUM, False: Stability.SADDLE, None: Stability.UNKNOWN}


class SoftMode(NamedTuple):
    """The easiest way for a shape to move while its pins and loaded contacts hold.

    For example, ``rx.solve(1.8).softest_mode().curvature`` is positive, as at any minimum.

    Attributes:
        curvature: the second derivative of F_r along the mode. It is negative at a saddle.
        folds: the change of each fold, (n,), of about unit length.
        ridges: the velocity of each ridge, (n, 3).
    """

    curvature: float
    folds: Reals
    ridges: Reals


@dataclass(frozen=True, eq=False, repr=False)
class Solution(FoldedFan):
    """A folded sheet, and how sure it is. It comes from `solve`, `sweep`, `search` or `load`.

    Attributes:
        sheet: the sheet or the bare μ that was folded.
        obstacles: what it was folded among.
        mu: the angle round the apex over 2π.
        n: the number of ridges.
        method: "exact", "adam" or "paper".
        ridges: the unit vectors along the ridges, (n, 3).
        folds: the fold angles in radians, (n,), positive for a valley.
        lengths: from the apex to the tip of each ridge, (n,), in radii of the flat disk.
        weights: of each fold in F_r, (n,). They are 1 for a hedgehog.
        energy: F_r, the sum of the squared folds, each times its weight.
        energy_slope: dF_r/dμ, from the multipliers.
        residuals: how far the constraints and the optimality conditions are from holding.
        status: how the solve ended.
        stability: whether the shape is a local minimum.
        iterations: the steps taken since the start or the shape before.
        route: what those steps were spent on, stage by stage.
        last_converged: if the solve failed on its way up in μ, the last shape that it reached.
        device: where its last steps ran: "cpu", or a GPU's name. It is "" if a file does not say.

    >>> import ridge_explorer as rx
    >>> shape = rx.solve(1.8, 24)
    >>> shape.converged, shape.ridges.shape, shape.place([0.5, 0.0]).shape
    (True, (24, 3), (3,))
    """

    _traits = CONE
    sheet: Sheet
    obstacles: Obstacles
    method: str
    ridges: Reals
    folds: Reals
    energy: float
    energy_slope: float
    residuals: Residuals
    status: Status
    stability: Stability
    iterations: int
    route: tuple[Stage, ...] = field(default=(), kw_only=True)
    last_converged: "Solution | None" = field(default=None, kw_only=True)
    device: str = field(default="", kw_only=True)
    _fan: Fan = field(kw_only=True)
    _record: Record = field(kw_only=True)
    _designed_for: tuple[Specimen, float] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        for array in (self.ridges, self.folds, self._fan.lengths, self._fan.weights):
            array.setflags(write=False)

    @property
    def bending(self) -> float:
        """E = N F_r/(2πμ). Unlike F_r it has a limit as N grows: ∮κ² ds on the unit sphere."""
        return self.energy / self._fan.sector_angle

    @property
    def fingertip_gap(self) -> float | None:
        """From the nearer finger to the body, in units of R/√μ. None with no body."""
        if self.obstacles.body is None:
            return None
        if solid_of(self.obstacles.body) is not None:
            return max(0.0, float(self._record.gaps[:, SOLID].min() * np.sqrt(self.mu)))
        gaps = self._record.gaps[:, LAMINA]
        # The gap also closes at the pins, so a fingertip is any other place where it is least.
        tips = (gaps < np.roll(gaps, 1)) & (gaps <= np.roll(gaps, -1))
        tips[[0, self.n // 2]], tips[[self.n // 4, 3 * self.n // 4]] = False, True
        return max(0.0, float((gaps * self.lengths)[tips].min() * np.sqrt(self.mu)))

    @property
    def multipliers(self) -> dict[str, Reals]:
        """The Lagrange multipliers: the rise of F_r as each gap is narrowed.

        "table", "lamina" and "virtual_lamina" have one for each ridge, with the pins at ridges 0
        and N/2 of the first two. "solid" has one for each sector, "self" one for each ridge, and
        "closure" is the moment at the seam.
        """
        contact, none = self._record.contact, np.zeros(self.n)
        return {
            **{name: contact[:, column].copy() for column, name in enumerate(WALLS)},
            "solid": contact[:, SOLID].sum(1) if solid_of(self.obstacles.body) else none.copy(),
            "self": contact[:, -2:].sum(1) if self._record.pairs else none,
            "closure": self._record.closure.copy(),
        }

    def softest_mode(self) -> SoftMode:
        """The motion that costs least, other than turning rigidly."""
        if not self.converged:
            raise InputError(f"Only a converged shape has modes. {self.status.message}")
        step, curvature, converged = modes.softest(state_of(self))
        if not converged:
            warnings.warn(
                "The search for the softest mode hit its cap, so a softer one may exist.",
                RuntimeWarning,
                stacklevel=2,
            )
        velocity = np.cross(step.rotations[: self.n], self.ridges)
        return SoftMode(float(curvature), np.array(step.folds[: self.n]), velocity)

    def place(self, points: ArrayLike) -> Reals:
        """Where points (..., 2) of the flat unit disk are in space, (..., 3), in disk radii."""
        return surfaces.placed(self, checks.disk_points(points))

    def _surface(self) -> Surface:
        return Surface.fan(self._tips, self.folds)

    def _surface_with_hole(self, specimen: Specimen) -> Surface:
        return surfaces.with_hole(self, specimen)

    def _surface_with_fields(self, specimen: Specimen) -> Surface:
        return surfaces.with_fields(self)

    def _contacts(self) -> Contacts:
        return contacts(self)

    def _flat(self, specimen: Specimen) -> FlatSheet:
        return surfaces.flat_sheet(self, specimen)

    def _model_energy(self) -> float:
        return self.bending

    def _squeeze_error(self, squeeze: float, energy_per_radius: float) -> float:
        share = max(FIRST_ORDER / self.n, SECOND_ORDER / self.n**2)
        return share * (squeeze + energy_per_radius / 3)

    def _quantities(self) -> dict[str, Any]:
        return {
            "n": self.n,
            "energy_rad2": self.energy,
            "bending": self.bending,
            "energy_slope_rad2": self.energy_slope,
            "fingertip_gap_ridge_lengths": self.fingertip_gap,
            "constraint_error": self.residuals.constraints,
            "stationarity": self.residuals.stationarity,
            "method": self.method,
        }

    def _title(self, digits: str) -> str:
        return f"μ = {self.mu:{digits}}"

    def _unit_energy_j(self, specimen: Specimen) -> float:
        return real_units.unit_energy_j(self, specimen)

    def _ridge_energy_j(self, specimen: Specimen) -> float:
        return real_units.ridge_energy_j(self, specimen)

    def _doubts(self, specimen: Specimen) -> tuple[str, ...]:
        return real_units.doubts(self, specimen)

    def _caption(self) -> tuple[str, str]:
        return f"F_r = {self.energy:.10g}", f"mu = {self.mu:.10g}, N = {self.n}"

    def _summary(self) -> dict[str, str]:
        gap = self.fingertip_gap
        return {
            "μ": f"{self.mu:.10g}",
            "N": str(self.n),
            "F_r": f"{self.energy:.10g}" if self.converged else f"about {self.energy:.4g}",
            "E": f"{self.bending:.10g}" if self.converged else f"about {self.bending:.4g}",
            **({} if gap is None else {"fingertip gap": f"{gap:.4f} ridge lengths"}),
            "status": f"{self.status.value} ({self.method})",
            "stability": self.stability.value,
            "constraint error": f"{self.residuals.constraints:.0e}",
            **({"device": self.device} if self.device else {}),
        }

    def _repr_html_(self) -> str:
        from ridge_explorer.drawing import sketch  # a notebook asks a shape itself for its picture

        return sketch.html(self)


def of_iterate(point: Iterate, fan: Fan, **given: Any) -> Solution:
    """The solution that an iterate is. The attributes that it cannot know are `given`."""
    n, (problem, pose, multipliers), measurement = fan.n, point.state, point.measurement
    record = Record(
        base=np.array(pose.base),
        gaps=np.array(measurement.gaps[:n]),
        contact=np.array(multipliers.contact[:n]),
        closure=np.array(multipliers.closure),
        pairs=problem.self_contact
        and Pairs(*(np.array(x[:n]) for x in problem.self_contact.pairs)),
    )
    return Solution(
        _record=record,
        _fan=fan,
        ridges=np.array(point.ridges),
        folds=np.array(point.folds),
        energy=point.energy,
        energy_slope=float(measurement.energy_slope),
        residuals=Residuals(*map(float, measurement.residuals)),
        device=problem.device.name,
        stability=VERDICTS[point.stable if point.converged else None],
        **given,
    )


def of_record(record: Record, fan: Fan, **attributes: Any) -> Solution:
    """A solution from the solver's own variables and its public attributes."""
    return Solution(**attributes, _fan=fan, _record=record)


def least_curvature(shape: Solution) -> float:
    """The second derivative of the energy along the softest mode."""
    return float(modes.softest(state_of(shape)).curvature)


def record_of(shape: Solution) -> Record:
    """The solver's own variables."""
    return shape._record


def fan_of(shape: Solution) -> Fan:
    """The fan that was folded."""
    return shape._fan


def recut(shape: Solution, fan: Fan) -> Solution:
    """The same pose for another fan of as many ridges, which it need not close."""
    return replace(shape, _fan=fan)


def state_of(shape: Solution) -> State:
    """The state from which the solver can go on."""
    problem = pose_problem(shape._fan, shape.obstacles)
    record, rows = shape._record, problem.capacity
    if record.pairs is not None:
        pairs = Pairs(*(padded(x, rows) for x in record.pairs))
        slots = contact_pairs.slots_for(record.contact[:, -2:])
        problem = problem._replace(self_contact=SelfContact(pairs, slots))
    pose = Pose(record.base, padded(shape.folds, rows))
    return State(problem, pose, Multipliers(padded(record.contact, rows), record.closure))
