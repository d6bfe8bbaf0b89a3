"""Newton's method for the cone, with the exact Hessian and a line search on a merit function.

It is sequential quadratic programming.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import tolerances
from ridge_explorer.cone.constraints import (
    Constraints,
    largest_residual,
    linearise,
    measure,
    measure_state,
)
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.linear import active_set, hessian
from ridge_explorer.cone.linear.riccati import Step
from ridge_explorer.cone.problem import Measurement, Multipliers, State
from ridge_explorer.solving.kernel import Kernel, blank
from ridge_explorer.space.vectors import dot

LONGEST_TURN = 0.2  # radians; a longer step leaves the range of the quadratic model
SUFFICIENT_DECREASE = 0.01  # Armijo's share of the decrease that the slope promises
SHORTEST_STEP = 1e-4  # of the full step; if even that is no progress, the method has stalled
LOCAL = 1e-7  # a residual below which only a neutral mode can keep the method from converging
RELAXED_STEPS = 12  # in one call
DAMPING = 10  # times the error, which is about how wrong the curvature of a neutral mode is
PLAUSIBLE_FORCE = 30  # times the energy; a sheet bears a few times its energy unless it locks
SOFTEST = 1e3  # a spring that is still far stiffer than a fold, whose curvature is 2
FAR, NEAR = 1e-4, 1e-6  # residuals: the forces are still a guess, or only their last digits are


class Region(NamedTuple):
    """The trust region of the quadratic model. One compiled call hands it to the next."""

    radius: Any = np.float64(LONGEST_TURN)  # the most that a step may turn a sector
    damping: Any = np.float64(0)  # the curvature that is added to each fold


class Result(NamedTuple):
    """The last iterate that a compiled call of Newton's method accepted."""

    pose: Pose
    multipliers: Multipliers
    measurement: Measurement
    convex: Array  # the Hessian is positive on all steps that keep the loaded contacts
    region: Region
    steps: Array  # trial points, accepted or not
    exchanges: Array


class Direction(NamedTuple):
    """A step from the accepted iterate, with the merit function that judges it."""

    step: Step
    multipliers: Multipliers
    penalty: Array
    merit: Array  # at the accepted iterate
    slope: Array  # of the merit along the whole step


class _Carry(NamedTuple):
    accepted: Result
    direction: Direction
    length: Array  # the share of the step that is tried next
    least_error: Array
    may_climb: Array  # to a saddle
    relaxed_steps: Array
    travel: Array
    done: Array


def merit(energy: Array, gaps: Array, seam: Array, held: Array, by: Direction) -> Array:
    """The augmented Lagrangian, with the multipliers λ and the penalty ρ of a direction.

    It is F_r + Σ (−λ c + ½ ρ c²), where c is the seam, a pin's gap, or min(gap, λ/ρ). It agrees
    with the quadratic model to second order, so near a solution it accepts the full step.
    """
    (contact, closure), penalty = by.multipliers, by.penalty
    errors = jnp.where(held, gaps, jnp.minimum(gaps, contact / penalty))
    of_contacts = (errors * (penalty / 2 * errors - contact)).sum()
    value: Array = energy + of_contacts + dot(seam, penalty / 2 * seam - closure)
    return value


def _direction(
    solution: active_set.QpSolution, constraints: Constraints, energy: Array, gradient: Array
) -> Direction:
    """The solution of the quadratic program, with a penalty at which the merit falls along it."""
    step, (contact, closure) = solution.step, solution.multipliers
    gaps, seam, held = constraints.gaps, constraints.seam, constraints.held
    opening = constraints.opening(step.rotations)
    ends = jnp.concatenate([step.rotations[constraints.n - 1], step.base])
    closing = dot(constraints.seam_levers, ends)

    of_lagrangian = dot(gradient, step.folds) - (contact * opening).sum() - dot(closure, closing)
    squared_error = (jnp.where(held, gaps, jnp.minimum(gaps, 0)) ** 2).sum() + dot(seam, seam)
    penalty = jnp.clip(2 * of_lagrangian / (squared_error + 1e-300), 1 + energy, 1e8)
    errors = jnp.where(held, gaps, jnp.minimum(gaps, contact / penalty))
    slope = of_lagrangian + penalty * ((errors * opening).sum() + dot(seam, closing))
    direction = Direction(step, solution.multipliers, penalty, energy, slope)
    return direction._replace(merit=merit(energy, gaps, seam, held, direction))


def minimise(
    state: State, region: Region, max_steps: Array, max_travel: Array, may_climb: Array
) -> Result:
    """Find a point at which the optimality conditions of min F_r hold.

    Each iteration solves the quadratic model under the linearised constraints, and tries its step,
    cut to the `region`. A trial point is accepted if the `merit` falls as Armijo's rule asks, or if
    it halves the least residual so far. Otherwise the step is shortened, but for a few along a
    neutral mode. It ends when the residuals reach `NEWTON_AIM`, or stop halving within `NEWTON`.

    Args:
        state: the problem and the first guess.
        region: from the last call, or the default.
        max_steps: the most trial points. With 0, the state is only measured.
        max_travel: it also stops once a sector has turned by this much.
        may_climb: whether to converge on a saddle that is close by. Drifting off one is slow, and
            rounding would choose the side.
    """
    problem = state.problem

    def iterate(now: _Carry) -> _Carry:
        last, direction, length = now.accepted, now.direction, now.length
        step = direction.step
        pose = kinematics.move(last.pose, length * step.base, length * step.folds)
        multipliers = _interpolate(
            last.multipliers, direction.multipliers, length, problem.slots > 0
        )
        constraints = linearise(problem, pose)
        measurement, moments = measure(problem, constraints, pose.folds, multipliers)
        energy, error = measurement.energy, largest_residual(measurement.residuals)

        reached = merit(energy, constraints.gaps, constraints.seam, constraints.held, direction)
        promised = SUFFICIENT_DECREASE * length * jnp.minimum(direction.slope, 0)
        falls = reached <= direction.merit + promised + tolerances.ENERGY_ROUNDING * (1 + energy)
        accept = (length == 0) | falls | (error <= now.least_error / 2)
        # A neutral mode is a curved valley with an all but level floor. Any step along it raises
        # the merit until the next has corrected it (the Maratos effect), so a few are let through.
        on_the_floor = largest_residual(last.measurement.residuals) < LOCAL * jnp.minimum(1, energy)
        relaxed = ~accept & on_the_floor & (error < 1e-2) & (now.relaxed_steps < RELAXED_STEPS)
        accept |= relaxed

        steps, turned = last.steps + 1, length * jnp.abs(step.rotations).max()
        travel = now.travel + accept * turned
        slow = error > largest_residual(last.measurement.residuals) / 2
        done = (error <= tolerances.NEWTON_AIM) | (slow & (error <= tolerances.NEWTON))
        done = accept & (done | ~jnp.isfinite(error) | (travel >= max_travel))
        done |= (steps >= max_steps) | (last.exchanges >= active_set.exchange_limit(problem))
        done |= ~accept & ~(length > SHORTEST_STEP)
        if problem.self_contact is not None:  # no more contacts fit, so the caller must add slots
            full = (multipliers.contact[:, -2:] != 0).sum() >= problem.slots
            done |= full & slow & (measurement.residuals.stationarity < error / 10)

        # Levenberg–Marquardt damping keeps neutral modes still and convergence quadratic.
        # Once the forces balance there is nothing to gain by drifting along such a mode.
        balanced = measurement.residuals.stationarity < tolerances.NEWTON / 2
        least_damping = jnp.clip(DAMPING * error, jnp.where(balanced, 1e-4, 1e-9), 0.1)
        may_climb = now.may_climb & accept & (steps < 8)
        local = (error < LOCAL) & ((length > 0) | (steps == 0))
        saddle = done | local | (may_climb & (error < 1e-3))
        damping = jnp.where(saddle, least_damping, jnp.maximum(least_damping, last.region.damping))
        cost = hessian.quadratic_model(problem, constraints, pose.folds, multipliers, moments)
        # Closing a wide gap first would lead the active set to a far minimum of the model.
        reach = jnp.maximum(last.region.radius / 2, 3 * measurement.residuals.constraints)
        in_range = constraints.gaps < reach
        spring, preload = _stabilised(constraints, measurement, multipliers, slow & ~done)
        solution = active_set.minimise(
            cost,
            constraints,
            preload,
            hessian.loaded_gaps(constraints, multipliers) & (constraints.held | in_range),
            jnp.where(done, tolerances.NEUTRAL, damping),  # the last model gives only its inertia
            saddle=saddle,
            error=error,
            skip=~accept,
            spring=spring,
        )
        following = _direction(solution, constraints, energy, cost.slope)

        radius = jnp.where(accept, jnp.minimum(2 * last.region.radius, LONGEST_TURN), turned / 4)
        fitting = jnp.minimum(1, radius / (jnp.abs(following.step.rotations).max() + 1e-300))
        # A step that does not go down has no shorter one that does, so its model is solved anew.
        shorter = jnp.where(direction.slope < 0, length / 3, 0)
        damping = jnp.where(solution.shift < 1e-3, 0, solution.shift / 8)
        # A step that is cut to a sliver restores no constraint. More damping turns it toward them.
        too_long = (fitting < 0.1) & ~saddle
        damping = jnp.where(too_long, jnp.minimum(3 * solution.shift, 1e3), damping)
        damping = jnp.where(done, last.region.damping, damping)
        here = Result(
            pose, multipliers, measurement, solution.convex, last.region, steps, 0 * steps
        )
        accepted, direction = _where(accept, (here, following), (last, direction))
        return _Carry(
            accepted=accepted._replace(
                region=Region(radius, jnp.where(accept, damping, 2 * last.region.damping + 1e-5)),
                steps=steps,
                exchanges=last.exchanges + solution.exchanges,
            ),
            direction=direction,
            length=jnp.where(accept, fitting, shorter),
            least_error=jnp.where(accept, jnp.minimum(error, now.least_error), now.least_error),
            may_climb=may_climb,
            relaxed_steps=now.relaxed_steps + relaxed,
            travel=travel,
            done=done,
        )

    _, pose, multipliers = state
    measurement = blank(lambda: measure_state(state))
    unknown = measurement._replace(residuals=measurement.residuals._replace(constraints=np.inf))
    zero, no = jnp.array(0.0), jnp.array(False)
    no_step = Step(jnp.zeros(3), jnp.zeros(problem.capacity), jnp.zeros((problem.capacity, 3)))
    start = _Carry(
        accepted=Result(pose, multipliers, unknown, no, region, jnp.array(-1), jnp.array(0)),
        direction=Direction(no_step, multipliers, zero + 1, zero, zero),
        length=zero,
        least_error=jnp.array(np.inf),
        may_climb=may_climb,
        relaxed_steps=jnp.array(0),
        travel=zero,
        done=no,
    )
    return jax.lax.while_loop(lambda now: ~now.done, iterate, start).accepted


def _stabilised(
    constraints: Constraints, measurement: Measurement, multipliers: Multipliers, slow: Array
) -> tuple[Array, Multipliers]:
    """The stiffness and the preload of the springs that stand for the constraints.

    Contacts that oppose each other, as in layers pressed on a wall, can bear any forces, and their
    linearised gaps cannot all close. Stiff springs would answer with huge forces, which spoil the
    Hessian and never leave. So the springs soften as the error grows (stabilised SQP), and shed
    a preload that is too great. On a solid or on the sheet, contacts may nearly coincide. They
    share out their force only slowly, so the springs stiffen if the last digits are `slow` to come.
    """
    residuals, plausible = measurement.residuals, PLAUSIBLE_FORCE * (0.1 + measurement.energy)
    error, usual = largest_residual(residuals), active_set.usual_spring(constraints.n)
    may_coincide = constraints.near is not None or constraints.self_contact is not None
    stiffest = jnp.where(may_coincide & slow & (error < NEAR), active_set.STIFFEST, usual)
    spring = jnp.clip(plausible / (constraints.violation + 1e-300), SOFTEST, stiffest)
    unbalanced = residuals.stationarity > jnp.maximum(FAR, residuals.constraints)
    share = jnp.where(unbalanced, plausible / jnp.maximum(plausible, multipliers.contact.max()), 1)
    return spring, multipliers._replace(contact=share * multipliers.contact)


def _interpolate(old: Multipliers, new: Multipliers, share: Array, in_slots: bool) -> Multipliers:
    """The multipliers a `share` of the way from `old` to `new`.

    With self-contact, released ones drop at once, or old and new together could overflow the slots.
    """
    contact = old.contact + share * (new.contact - old.contact)
    if in_slots:
        contact = jnp.where((new.contact == 0) & (share > 0), 0, contact)
    return Multipliers(contact, old.closure + share * (new.closure - old.closure))


def _where(first: Array, a: Any, b: Any) -> Any:
    return jax.tree.map(lambda x, y: jnp.where(first, x, y), a, b)


kernel = Kernel(minimise, lambda state, *_: state.problem.device)
