"""What a solve returns."""

import warnings
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ridge_explorer import checks
from ridge_explorer.cone import sketch, surface
from ridge_explorer.cone.geometry import Pose
from ridge_explorer.cone.obstacles import LAMINA, WALLS, Obstacles
from ridge_explorer.cone.room import too_narrow
from ridge_explorer.cone.self_contact import Pairs
from ridge_explorer.sheet.cutting import Sheet, pattern
from ridge_explorer.sheet.fan import Fan
from ridge_explorer.solver import modes, touching
from ridge_explorer.solver.frame import Frame
from ridge_explorer.solver.problem import (
    SOLID,
    Multipliers,
    Residuals,
    State,
    Touch,
    padded,
    pose_problem,
)
from ridge_explorer.solver.status import Stability, Status

FAR_FROM_FEASIBLE = 1e-5


class SoftMode(NamedTuple):
    """The easiest way for a shape to move while its pins and loaded contacts hold.

    Attributes:
        curvature: the second derivative of F_r along the mode. It is negative at a saddle.
        folds: the change of each fold, (n,), of about unit length.
        ridges: the velocity of each ridge, (n, 3).
    """

    curvature: float
    folds: NDArray[np.float64]
    ridges: NDArray[np.float64]


class Record(NamedTuple):
    """The solver's own variables, from which it can go on."""

    base: NDArray[np.float64]
    gaps: NDArray[np.float64]
    contact: NDArray[np.float64]
    closure: NDArray[np.float64]
    pairs: Pairs | None


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A folded sheet, and how sure it is. It comes from `solve`, `sweep`, `search` or `load`.

    Attributes:
        sheet: the sheet or the bare μ that was folded.
        obstacles: what it was folded among.
        method: "exact", "adam" or "paper".
        ridges: the unit vectors along the ridges, (n, 3).
        folds: the fold angles in radians, (n,), positive for a valley.
        energy: F_r, the sum of the squared folds, each times its weight.
        energy_slope: dF_r/dμ, from the multipliers.
        residuals: how far the constraints and the optimality conditions are from holding.
        status: how the solve ended.
        stability: whether the shape is a local minimum.
        iterations: the steps taken since the start or the shape before.
    """

    sheet: Sheet
    obstacles: Obstacles
    method: str
    ridges: NDArray[np.float64]
    folds: NDArray[np.float64]
    energy: float
    energy_slope: float
    residuals: Residuals
    status: Status
    stability: Stability
    iterations: int
    _fan: Fan = field(kw_only=True)
    _record: Record = field(kw_only=True)
    _designed_for: tuple[Any, float] | None = field(default=None, kw_only=True)  # see `grip`

    def __post_init__(self) -> None:
        for array in (self.ridges, self.folds, self._fan.lengths, self._fan.weights):
            array.setflags(write=False)

    @property
    def mu(self) -> float:
        """The angle round the apex over 2π."""
        return self._fan.mu

    @property
    def n(self) -> int:
        """The number of ridges."""
        return self._fan.n

    @property
    def converged(self) -> bool:
        """True if the optimality conditions hold and the sheet does not cross itself."""
        return self.status is Status.CONVERGED

    @property
    def bending(self) -> float:
        """E = N F_r/(2πμ). Unlike F_r it has a limit as N grows: ∮κ² ds on the unit sphere."""
        return self.energy / self._fan.sector_angle

    @property
    def lengths(self) -> NDArray[np.float64]:
        """From the apex to the tip of each ridge, in units of the flat disk's radius."""
        return self._fan.lengths

    @property
    def weights(self) -> NDArray[np.float64]:
        """The weight of each fold in F_r. They are 1 for a hedgehog."""
        return self._fan.weights

    @property
    def fingertip_gap(self) -> float | None:
        """From the nearer finger to the body, in units of R/√μ. None with no body."""
        if self.obstacles.body is None:
            return None
        if self.obstacles._solid is not None:
            return max(0.0, float(self._record.gaps[:, SOLID].min() * np.sqrt(self.mu)))
        gaps = self._record.gaps[:, LAMINA]
        # The gap also closes at the pins, so a fingertip is any other place where it is least.
        tips = (gaps < np.roll(gaps, 1)) & (gaps <= np.roll(gaps, -1))
        tips[[0, self.n // 2]], tips[[self.n // 4, 3 * self.n // 4]] = False, True
        return max(0.0, float((gaps * self.lengths)[tips].min() * np.sqrt(self.mu)))

    @property
    def multipliers(self) -> dict[str, NDArray[np.float64]]:
        """The Lagrange multipliers: the rise of F_r as each gap is narrowed.

        "table", "lamina" and "virtual_lamina" have one for each ridge, with the pins at ridges 0
        and N/2 of the first two. "solid" has one for each sector, "self" one for each ridge, and
        "closure" is the moment at the seam.
        """
        contact, none = self._record.contact, np.zeros(self.n)
        return {
            **{name: contact[:, column].copy() for column, name in enumerate(WALLS)},
            "solid": contact[:, SOLID].sum(1) if self.obstacles._solid else none.copy(),
            "self": contact[:, -2:].sum(1) if self._record.pairs else none,
            "closure": self._record.closure.copy(),
        }

    def softest_mode(self) -> SoftMode:
        """The motion that costs least, other than turning rigidly."""
        if not self.converged:
            raise ValueError(f"Only a converged shape has modes. {self.status.message}")
        step, curvature, converged = modes.softest(self._state())
        if not converged:
            warnings.warn(
                "The search for the softest mode hit its cap, so a softer one may exist.",
                RuntimeWarning,
                stacklevel=2,
            )
        velocity = np.cross(step.rotations[: self.n], self.ridges)
        return SoftMode(float(curvature), np.array(step.folds[: self.n]), velocity)

    def place(self, points: ArrayLike) -> NDArray[np.float64]:
        """Where points (..., 2) of the flat unit disk are in space, (..., 3), in disk radii."""
        distance, share = pattern(self.sheet)._develop(checks.disk_points(points))
        return surface.on_cone(self.ridges, self._fan.sector_angle, distance, share)

    @property
    def _tips(self) -> NDArray[np.float64]:
        """The outer end of each ridge, in disk radii."""
        return self.ridges * self.lengths[:, None]

    def _state(self) -> State:
        problem = pose_problem(self._fan, self.obstacles)
        base, _, contact, closure, pairs = self._record
        rows = problem.capacity
        if pairs is not None:
            slots = touching.slots_for(contact[:, -2:])
            problem = problem._replace(touch=Touch(Pairs(*(padded(x, rows) for x in pairs)), slots))
        pose = Pose(base, padded(self.folds, rows))
        return State(problem, pose, Multipliers(padded(contact, rows), closure))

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
        }

    def __repr__(self) -> str:
        return "<Solution: " + ", ".join(f"{k} {v}" for k, v in self._summary().items()) + ">"

    def _repr_html_(self) -> str:
        rows = "".join(f"<tr><th>{k}</th><td>{v}</td></tr>" for k, v in self._summary().items())
        picture = sketch.svg(self._tips, self.obstacles)
        return f'<div style="display:flex;flex-wrap:wrap">{picture}<table>{rows}</table></div>'


def solution(
    frame: Frame, sheet: Sheet, fan: Fan, obstacles: Obstacles, method: str, iterations: int
) -> Solution:
    """The solution that `frame` is."""
    n, (problem, pose, multipliers), reading = fan.n, frame.state, frame.reading
    pairs = problem.touch and Pairs(*(np.array(x[:n]) for x in problem.touch.pairs))
    gaps, contact = np.array(reading.gaps[:n]), np.array(multipliers.contact[:n])
    known = Stability.MINIMUM if frame.stable else Stability.SADDLE
    return Solution(
        sheet=sheet,
        obstacles=obstacles,
        method=method,
        ridges=np.array(frame.ridges),
        folds=np.array(frame.folds),
        energy=float(reading.energy),
        energy_slope=float(reading.energy_slope),
        residuals=Residuals(*map(float, reading.residuals)),
        status=_status(frame, obstacles),
        stability=known if frame.good and frame.stable is not None else Stability.UNKNOWN,
        iterations=iterations,
        _fan=fan,
        _record=Record(np.array(pose.base), gaps, contact, np.array(multipliers.closure), pairs),
    )


def _status(frame: Frame, obstacles: Obstacles) -> Status:
    if frame.good:
        return Status.CONVERGED
    if frame.jammed:
        proved = too_narrow(obstacles, frame.mu, len(frame.folds))
        return Status.IMPOSSIBLE if proved else Status.NO_ROOM
    closed = frame.reading.residuals.constraints < FAR_FROM_FEASIBLE
    return Status.CROSSES_ITSELF if frame.crossed and closed else Status.STEP_LIMIT
