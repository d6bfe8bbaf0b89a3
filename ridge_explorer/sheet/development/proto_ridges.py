"""Proto-ridges: the geodesics of the target metric C₀ that leave the hub, found by an ODE.

The development F = R(χ)√C₀ makes a proto-ridge straight, so its tangent is F⁻¹t for a fixed
direction t. With ∇χ along the way that is the proto-ridge equation, in first-order form.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from ridge_explorer.arrays import Flags, Plane, Reals
from ridge_explorer.checks import InputError
from ridge_explorer.sheet.development.metric import Metric

LONGEST_RUN = 300.0  # in e-folds of the distance from the apex
FARTHEST = 8.0  # times the longest straight line; a ridge that is still inside is trapped
MOST_EVALUATIONS = 50_000
MOST_SAMPLES = 200
STRAY = 1e-8  # radians past a seam; a ridge that runs along one does not cross it


@dataclass(frozen=True, eq=False)
class ProtoRidges:
    """What `DirectorField.proto_ridges` returns: the flat curves that become the ridges.

    Attributes:
        points: on the flat sheet in disk radii, from the core outward, (n, samples, 2).
        distances: from the apex to each of those points on the activated sheet, (n, samples).
        reached: whether each curve gets to the rim, (n,).
        lengths: of each curve on the flat sheet in disk radii, (n,).
    """

    points: Reals
    distances: Reals
    reached: Flags
    lengths: Reals


def trace(
    metric: Metric, hub: complex, points: Plane, distances: Reals, chi: Reals, tolerance: float
) -> ProtoRidges:
    """The proto-ridges from `points`, with χ measured from each one's own direction t."""

    director, budget = metric.director, iter(range(MOST_EVALUATIONS))
    farthest = np.log(FARTHEST * max(metric.lambda1, metric.lambda2))
    wedge = director.wedge_of(points)

    def place(flat: Any) -> Any:
        _, x, y, log_rho, _ = flat.reshape(5, len(points), *flat.shape[1:])
        return hub + (x + 1j * y) * np.exp(log_rho)

    def slowing(flat: Reals) -> Reals:
        """Each ridge slows near its end, so that all come to rest, smoothly, in one run."""
        log_rho = flat.reshape(5, -1)[3]
        return np.asarray(np.tanh(1 - np.abs(place(flat)) ** 2) * np.tanh(farthest - log_rho))

    def rates(time: float, flat: Reals) -> Reals:
        # The arm (x, y) from the hub is divided by ρ, so that it stays of order 1.
        turn, x, y, log_rho, _ = flat.reshape(5, -1)
        here, rho = place(flat), np.exp(log_rho)
        m, connector = director.at(here / np.maximum(1, np.abs(here)), wedge)
        tangent = metric.stretch(m, np.exp(-1j * turn), inverse=True)
        twist = rho * metric.twist(m, connector, tangent)
        per_e_fold = [twist, tangent.real - x, tangent.imag - y, rho**0, rho * np.abs(tangent)]
        result = slowing(flat) * np.stack(per_e_fold)
        if next(budget, None) is None or not np.isfinite(result).all():
            raise InputError("The director is not smooth enough to follow, or is not defined.")
        return np.asarray(result.ravel())

    def off_middle(flat: Reals) -> tuple[Reals, Reals]:
        middle, half = director.wedge_span(wedge)
        return np.angle(place(flat) / middle), half

    def moving(_: float, flat: Reals) -> float:
        return float(np.abs(slowing(flat)).max() - tolerance)

    def in_wedge(_: float, flat: Reals) -> float:
        off, half = off_middle(flat)
        return float(STRAY - (np.abs(off) - half).max())

    events: list[Any] = [moving, in_wedge] if director.seams else [moving]
    for event in events:
        event.terminal, event.direction = True, -1
    arms = (points - hub) / distances
    state = np.concatenate([chi, arms.real, arms.imag, np.log(distances), 0 * chi])
    options = {"rtol": tolerance, "atol": tolerance / 10, "dense_output": True}
    time, states = 0.0, [state[:, None]]
    while True:
        with np.errstate(all="ignore"):
            span = time, LONGEST_RUN
            run = scipy.integrate.solve_ivp(rates, span, state, "DOP853", events=events, **options)
        if not run.success:
            raise InputError("The director changes too fast to follow.")
        quarters = np.arange(1, 4 * len(run.t) - 3) / 4
        states.append(run.sol(np.interp(quarters, np.arange(len(run.t)), run.t)))
        time, state = run.t[-1], run.y[:, -1].copy()
        if not (director.seams and len(run.t_events[1])):
            break
        off, half = off_middle(state)
        onward = np.sign(off).astype(int) * (np.abs(off) - half > STRAY / 2)
        seam = (wedge + (onward > 0)) % len(director.seams)
        state[: len(points)] += onward * metric.refraction(seam, np.abs(place(state)))
        wedge[:] = (wedge + onward) % len(director.seams)

    path = np.concatenate(states, axis=1)
    path = path[:, np.unique(np.linspace(0, path.shape[1] - 1, MOST_SAMPLES).astype(int))]
    log_rho, lengths = path.reshape(5, len(points), -1)[3:]
    curves = place(path)
    reached = np.abs(np.abs(curves[:, -1]) - 1) < 1e3 * tolerance
    pairs = np.stack([curves.real, curves.imag], -1)
    return ProtoRidges(pairs, np.exp(log_rho), reached, lengths[:, -1])
