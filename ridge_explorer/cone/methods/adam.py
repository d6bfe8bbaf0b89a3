"""Projected Adam on the fold angles, many steps to a compiled call.

Adam sees the gradient projected on the linearised constraints, which vanishes at a minimum. Its
step is projected back on them, so every iterate is close to a real sheet. μ walks toward its
goal by one stride in each step.
"""

import functools
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer import tolerances
from ridge_explorer.cone.constraints import Constraints, linearise, measure, measure_state
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.linear import active_set, hessian
from ridge_explorer.cone.linear.riccati import Quadratic, Ties
from ridge_explorer.cone.problem import Measurement, Multipliers, State
from ridge_explorer.solving.kernel import Kernel, blank, zeros_like_init

if TYPE_CHECKING:
    import optax

MOST_STEPS = 128  # in one call
LEARNING_RATE = 0.01
EPSILON = 0.08  # large, so that near a minimum Adam is momentum descent, which can come to rest
NEARLY_CLOSED = 5e-3  # μ waits while the constraints are off by more than this
LONGEST_TURN = 0.1


class OptimiserState(NamedTuple):
    """What Adam carries from one call to the next."""

    moments: "optax.OptState"
    restoring: Multipliers  # of the step's projection


class Schedule(NamedTuple):
    """The μ that a compiled call of Adam heads for, and the limits at which it returns."""

    goal: Any  # μ
    stride: Any  # the most that √(μ − 1) changes in a step
    steps: Any
    max_travel: Any  # stop once a sector has turned by this much
    tolerance: Any  # on stationarity and complementarity


class Descent(NamedTuple):
    """The state and the measurement at which a compiled call of Adam returned."""

    mu: Array
    pose: kinematics.Pose
    multipliers: Multipliers
    optimiser_state: OptimiserState
    measurement: Measurement
    history: Array  # (MOST_STEPS + 1, 2): energy and constraint error, from the start on
    steps: Array
    stationary: Array


class _Iterate(NamedTuple):
    descent: Descent
    travel: Array
    exchanges: Array
    done: Array


def _optimiser() -> "optax.GradientTransformation":
    import optax  # slow, and of no use to the exact method

    return optax.adam(LEARNING_RATE, b1=0.8, b2=0.999, eps=EPSILON)


def initial_state(state: State) -> OptimiserState:
    """The state of an optimiser that has taken no step."""
    no_forces = jax.tree.map(lambda x: np.zeros(x.shape), state.multipliers)
    return OptimiserState(_no_moments(state.problem.capacity), no_forces)


@functools.cache
def _no_moments(capacity: int) -> "optax.OptState":
    return zeros_like_init(_optimiser().init, np.zeros(capacity))


def _project(
    target: Array, constraints: Constraints, last: Multipliers, active: Array
) -> active_set.QpSolution:
    """The change of folds nearest to `target` that meets the linearised constraints."""
    rows = len(target)
    distance = Quadratic(
        slope=-target,
        curvature=jnp.ones(rows),
        coupling=jnp.zeros((rows, 3)),
        torque=jnp.zeros((rows, 3)),
        stiffness=jnp.zeros((rows, 3, 3)),
        ties=Ties.none(),
        base=0.1 / constraints.n * np.eye(3),
        end_torque=jnp.zeros(6),
        end_stiffness=jnp.zeros((6, 6)),
    )
    solution: active_set.QpSolution = active_set.minimise(
        distance, constraints, last, active, jnp.array(0.0), known_convex=True
    )
    return solution


def _next_mu(mu: Array, schedule: Schedule) -> Array:
    """μ after one step toward the goal. Amplitudes grow like √(μ − 1), so that moves evenly."""
    here, there = (jnp.sqrt(jnp.maximum(x - 1, 0)) for x in (mu, schedule.goal))
    stride = schedule.stride / jnp.maximum(1, here)
    far = jnp.abs(there - here) > stride
    return jnp.where(far, 1 + (here + jnp.sign(there - here) * stride) ** 2, schedule.goal)


def minimise(state: State, optimiser_state: OptimiserState, schedule: Schedule) -> Descent:
    """Take steps until the optimality conditions hold at the goal, or the `schedule` ends.

    This is gradient projection. With P the least-distance projection on the linearised
    constraints, Adam is given the gradient −P(−η∇F_r)/η, and its step s becomes P(s). The first
    projection's multipliers estimate the contact forces.
    """
    rate = LEARNING_RATE / EPSILON

    def step(carry: _Iterate) -> _Iterate:
        now, travel, exchanges, _ = carry
        problem, pose = state.problem._replace(mu=now.mu), now.pose
        constraints, widening = jax.jvp(
            lambda mu: linearise(problem._replace(mu=mu), pose), (now.mu,), (1.0,)
        )

        # Errors in the constraints are left out here. They are not part of the gradient.
        slack = jnp.where(constraints.held, 0, jnp.maximum(constraints.gaps, 0))
        tangent = constraints._replace(gaps=slack, seam=jnp.zeros(3))
        gradient = jax.grad(kinematics.energy)(pose.folds, problem.weights)
        scaled = jax.tree.map(lambda force: rate * force, now.multipliers)
        descent = _project(-rate * gradient, tangent, scaled, hessian.loaded_gaps(tangent, scaled))
        multipliers = jax.tree.map(lambda force: force / rate, descent.multipliers)
        measurement, _ = measure(problem, constraints, pose.folds, multipliers)

        error, stationarity, complementarity = measurement.residuals
        stationary = (now.mu == schedule.goal) & (error <= tolerances.ADAM_CONSTRAINTS)
        stationary &= jnp.maximum(stationarity, complementarity) <= schedule.tolerance
        done = stationary | (now.steps >= schedule.steps) | (travel >= schedule.max_travel)
        done |= exchanges >= 2 * active_set.exchange_limit(problem)
        history = now.history.at[now.steps].set(jnp.stack([measurement.energy, error]))
        here = now._replace(
            multipliers=multipliers, measurement=measurement, history=history, stationary=stationary
        )

        mu = jnp.where(error < NEARLY_CLOSED, _next_mu(now.mu, schedule), now.mu)
        ahead = constraints._replace(
            gaps=constraints.gaps + (mu - now.mu) * widening.gaps,
            seam=constraints.seam + (mu - now.mu) * widening.seam,
        )
        projected = -descent.step.folds / rate
        target, moments = _optimiser().update(projected, now.optimiser_state.moments)
        # Contacts that bear a force stay closed, so momentum cannot lift the sheet off them.
        bearing = hessian.loaded_gaps(constraints, multipliers)
        restoring = now.optimiser_state.restoring
        last = restoring._replace(contact=bearing * restoring.contact)
        move = _project(target, ahead._replace(held=bearing), last, bearing)
        turn = jnp.abs(move.step.rotations).max()
        length = jnp.minimum(1, LONGEST_TURN / turn)
        there = here._replace(
            mu=jnp.where(length < 1, now.mu + length * (mu - now.mu), mu),
            pose=kinematics.move(pose, length * move.step.base, length * move.step.folds),
            optimiser_state=OptimiserState(moments, move.multipliers),
            steps=now.steps + 1,
        )
        done |= ~jnp.isfinite(turn)
        following = jax.tree.map(lambda a, b: jnp.where(done, a, b), here, there)
        exchanges += descent.exchanges + move.exchanges
        return _Iterate(following, travel + length * turn, exchanges, done)

    problem, pose, multipliers = state
    measurement = blank(lambda: measure_state(state))
    history, no = jnp.zeros((MOST_STEPS + 1, 2)), jnp.array(False)
    start = Descent(
        problem.mu, pose, multipliers, optimiser_state, measurement, history, jnp.array(0), no
    )
    first = _Iterate(start, jnp.array(0.0), jnp.array(0), no)
    return jax.lax.while_loop(lambda carry: ~carry.done, step, first).descent


kernel = Kernel(minimise, lambda state, *_: state.problem.device)
