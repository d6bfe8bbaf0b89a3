"""Bringing a state to equilibrium at its own μ, without letting it pass through itself."""

from dataclasses import replace

import numpy as np

from ridge_explorer import tolerances
from ridge_explorer.cone import contact_pairs
from ridge_explorer.cone.contact.self_contact import MAX_TRAVEL
from ridge_explorer.cone.geometry import rotation
from ridge_explorer.cone.geometry.kinematics import Pose
from ridge_explorer.cone.iterate import Iterate, evaluated, inspected
from ridge_explorer.cone.linear import active_set, modes
from ridge_explorer.cone.methods import newton
from ridge_explorer.cone.methods.newton import Region
from ridge_explorer.cone.problem import State
from ridge_explorer.solving.model import Budget, Steps, log

STEPS_PER_PAIRING = 12  # of Newton's method, before the pairs of self-contact are chosen again
DESCENT_STEPS = 600  # for a sheet that snaps, or slides off a saddle
IDLE_STEPS = 48  # in a row, that neither move the sheet nor halve its error; it is then stuck
STILL = 1e-4  # radians; ridges that move less in a compiled call have not moved
MOST_SADDLES = 6  # that are left one after another
FULL_REGION = Region()
LEAST_RADIUS = 1e-3  # radians; a trust region that has shrunk below this has stalled
DISPLACEMENT = 0.05  # radians: how far a saddle is left along its unstable mode


def newton_call(
    state: State, max_steps: int, region: Region = FULL_REGION, *, may_climb: bool = True
) -> tuple[Iterate, newton.Result]:
    """One compiled call of Newton's method."""
    limits = np.int64(max_steps), np.float64(MAX_TRAVEL), np.bool_(may_climb)
    result = newton.kernel(state, region, *limits)
    return iterate_of(state, result), result


def iterate_of(start: State, result: newton.Result) -> Iterate:
    """The iterate at which Newton's method stopped."""
    state = State(start.problem, result.pose, result.multipliers)
    stationary = max(result.measurement.residuals) <= tolerances.NEWTON
    return inspected(state, result.measurement, stationary, stable=True if result.convex else None)


def solve(
    state: State,
    max_steps: int,
    budget: Budget,
    action: str,
    near: Iterate | None = None,
    *,
    may_climb: bool = True,
) -> Steps[Iterate, Iterate]:
    """Newton's method, with the pairs of self-contact chosen anew between its compiled calls.

    Args:
        state: the problem and the first guess.
        max_steps: the bound on the steps, within the `budget`.
        budget: counts the steps of the whole solve.
        action: the name of this stage in the solution's `route`.
        near: a shape close to the guess that does not cross itself. It tells which side of each
            other two parts belong on, if they meet.
        may_climb: whether a saddle that is close by is converged on.
    """
    ridges = near.ridges if near else None
    first_step, region, repair = budget.steps, FULL_REGION, False
    least_error, last_progress = np.inf, budget.steps
    while True:
        problem, used = state.problem, budget.steps - first_step
        allowed = min(max_steps - used, budget.left, STEPS_PER_PAIRING if problem.slots else 10**9)
        may_climb &= used < STEPS_PER_PAIRING
        here, result = newton_call(state, allowed, region, may_climb=may_climb)
        work = (int(result.exchanges) + int(result.steps)) * active_set.exchange_cost(problem)
        budget.spend(action, here.mu, max(1, int(result.steps)), work)
        exhausted = budget.steps - first_step >= max_steps or budget.left <= 0
        if not here.finite:
            return evaluated(state)
        if here.crossed and not problem.slots and not exhausted:  # again, with pairs
            ridges = evaluated(state).ridges if ridges is None else ridges
            state = contact_pairs.paired(state, ridges)
            continue
        if here.stationary and not problem.slots:
            return here
        residual = max(here.measurement.residuals)
        if ridges is None or residual < least_error / 2 or abs(here.ridges - ridges).max() > STILL:
            least_error, last_progress = residual, budget.steps
        exhausted |= budget.steps - last_progress >= IDLE_STEPS
        state, ridges, stationary = here.state, here.ridges, here.stationary
        region = result.region._replace(radius=np.maximum(result.region.radius, LEAST_RADIUS))
        if problem.slots:
            error, imbalance, _ = here.measurement.residuals
            repair |= stationary and here.crossed
            # Slots are dear, so they wait for the forces to balance, or for the steps to stall.
            grow = bool(error > imbalance or result.region.radius < LEAST_RADIUS)
            state = contact_pairs.paired(state, ridges, grow=grow, repair=repair)
            stationary = stationary and contact_pairs.solves_both(here.state, state, ridges)
            if stationary and contact_pairs.is_clear(state, ridges):
                return newton_call(contact_pairs.unpaired(state), 0)[0]
        if stationary or exhausted or here.infeasible:
            return replace(here, stationary=stationary and here.stationary)
        yield None


def relax(state: State, budget: Budget, action: str) -> Steps[Iterate, Iterate]:
    """The stable equilibrium that `state` descends to at its own μ. `action` names the stage."""
    point = yield from solve(state, DESCENT_STEPS, budget, action)
    return (yield from stabilise(point, budget))


def stabilise(point: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
    """`leave_saddles` from where `solve` ended. If it broke the constraints, it is infeasible."""
    unmet = budget.left > 0 and point.measurement.residuals.constraints > tolerances.INFEASIBLE
    return leave_saddles(replace(point, infeasible=True) if unmet else point, budget)


def stability(point: Iterate) -> tuple[bool | None, modes.Mode | None]:
    """Whether an equilibrium is a minimum, and a way downhill if it is not.

    A search for the softest mode that hit its cap and found no way down gives None.
    """
    if point.stable:
        return True, None
    mode = modes.softest(point.state, roughness=1e-2)
    if mode.curvature < tolerances.UNSTABLE:
        return False, mode
    return True if mode.converged else None, None


def leave_saddles(point: Iterate, budget: Budget) -> Steps[Iterate, Iterate]:
    """Go down unstable modes until there are none. The end has the verdict on its stability."""
    for count in range(MOST_SADDLES + 1):
        if not point.converged or point.stable:
            return point
        stable, mode = stability(point)
        if mode is None or count == MOST_SADDLES or budget.left <= 0:
            break
        log.debug("A saddle at mu = %.10g, with the curvature %.3g", point.mu, mode.curvature)
        yield None
        start = displaced(point.state, mode)
        lower = yield from solve(
            start, DESCENT_STEPS, budget, "off a saddle", point, may_climb=False
        )
        if not (lower.converged and lower.energy < point.energy - tolerances.NEWTON_AIM):
            break
        point = lower
    return replace(point, stable=stable)


def displaced(state: State, mode: modes.Mode) -> State:
    """The state, moved along `mode` until some sector has turned by `DISPLACEMENT`."""
    length = DISPLACEMENT / np.abs(mode.step.rotations).max()
    base = rotation.turned_on_host(np.asarray(state.pose.base), length * np.asarray(mode.step.base))
    return state._replace(pose=Pose(base, state.pose.folds + length * mode.step.folds))
