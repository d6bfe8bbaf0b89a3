"""The exact finish: sequential quadratic programming with the exact Hessian."""

from typing import NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from ridge_explorer.cone import geometry
from ridge_explorer.cone.geometry import Pose
from ridge_explorer.cone.rotation import dot
from ridge_explorer.solver import active_set, hessian
from ridge_explorer.solver.constraints import balance, linearise, worst
from ridge_explorer.solver.device import Kernel, blank
from ridge_explorer.solver.problem import Multipliers, Reading, State

TOLERANCE = 1e-10
AIM = 1e-12  # below the tolerance, so that the energy too is good to ten digits
NEUTRAL = 1e-6  # a mode whose curvature is within this of zero costs nothing
LONGEST_TURN = 0.2  # radians; a longer step leaves the range of the model


class Finish(NamedTuple):
    """Where Newton's method stopped, and what holds there."""

    pose: Pose
    multipliers: Multipliers
    reading: Reading
    convex: Array  # the Hessian is positive on all steps that keep the loaded contacts
    steps: Array
    exchanges: Array


class _Iterate(NamedTuple):
    finish: Finish
    pose: Pose
    multipliers: Multipliers
    shift: Array
    trust: Array  # the longest turn that the next step may take
    last_step: Array
    travel: Array
    done: Array


def iterate(state: State, most: Array, farthest: Array, downhill: Array) -> Finish:
    """Take at most `most` steps, and stop once a sector has turned by `farthest`.

    With no steps, this only measures the state. A saddle that is close by is converged on, since
    drifting off it is slow, unless the steps must all go `downhill`.
    """
    problem = state.problem

    def step(now: _Iterate) -> _Iterate:
        before, pose, multipliers = now.finish, now.pose, now.multipliers
        constraints = linearise(problem, pose)
        reading, moments = balance(problem, constraints, pose.folds, multipliers)
        cost = hessian.second_order(problem, constraints, pose.folds, multipliers, moments)
        loaded = hessian.loaded(constraints, multipliers)

        error, steps = worst(reading.residuals), before.steps + 1
        stalled = (steps > 0) & (error > worst(before.reading.residuals) / 2)
        done = (error <= AIM) | (stalled & (error <= TOLERANCE)) | ~jnp.isfinite(error)
        done |= (steps >= most) | (now.travel >= farthest)
        done |= before.exchanges >= active_set.allowance(problem)
        if problem.touch is not None:  # no more contacts fit, so the host must make room
            full = (multipliers.contact[:, -2:] != 0).sum() >= problem.slots
            done |= full & stalled & (reading.residuals.stationarity < error / 10)
        # Damping in step with the error keeps neutral modes still and convergence quadratic.
        # Once the forces balance there is nothing to gain by drifting along such a mode.
        balanced = reading.residuals.stationarity < TOLERANCE / 2
        damping = jnp.where(balanced, 1e-4, jnp.clip(error, 1e-9, NEUTRAL))
        saddle = done | (error < 1e-7) | (~downhill & (error < 1e-3) & (steps < 8))
        shift = jnp.where(saddle, damping, jnp.maximum(damping, now.shift))
        # The last model is solved too, for the sign of its pivots.
        shift = jnp.where(done, NEUTRAL, shift)
        # The model is only good to second order, so finer detail of the contacts is not chased.
        slack = jnp.clip(error**2, active_set.NOISE, 1e-6)
        answer = active_set.minimise(
            cost, constraints, multipliers, loaded, shift, saddle=saddle, slack=slack
        )
        exchanges = before.exchanges + answer.exchanges
        finish = Finish(pose, multipliers, reading, answer.convex, steps, exchanges)

        # A long step that undoes the last one is overshooting, so the range shrinks.
        change, turn = answer.step.folds, jnp.abs(answer.step.rotations).max()
        undoing = dot(change, now.last_step) < -0.7 * _norm(change) * _norm(now.last_step)
        trust = jnp.where(undoing & (turn > now.trust / 2), now.trust / 3, 1.5 * now.trust)
        trust = jnp.minimum(trust, LONGEST_TURN)
        length = jnp.minimum(1, trust / turn)
        return _Iterate(
            finish=finish,
            pose=geometry.move(pose, length * answer.step.base, length * change),
            multipliers=_blend(problem.touch is None, multipliers, answer.multipliers, length),
            shift=jnp.where(answer.shift < 1e-3, 0, answer.shift / 8),
            trust=trust,
            last_step=change,
            travel=now.travel + length * turn,
            done=done,
        )

    pose, multipliers = state.pose, state.multipliers
    reading, _ = blank(lambda: balance(problem, linearise(problem, pose), pose.folds, multipliers))
    start = _Iterate(
        finish=Finish(pose, multipliers, reading, jnp.array(False), jnp.array(-1), jnp.array(0)),
        pose=pose,
        multipliers=multipliers,
        shift=jnp.array(0.0),
        trust=jnp.array(LONGEST_TURN),
        last_step=jnp.zeros_like(pose.folds),
        travel=jnp.array(0.0),
        done=jnp.array(False),
    )
    return jax.lax.while_loop(lambda now: ~now.done, step, start).finish


def _blend(freely: bool, old: Multipliers, new: Multipliers, share: Array) -> Multipliers:
    """Part of the way to the new multipliers. With self-contact, released ones drop at once,
    or else old and new together could overflow the slots."""
    contact = old.contact + share * (new.contact - old.contact)
    return Multipliers(
        contact if freely else jnp.where(new.contact == 0, 0, contact),
        old.closure + share * (new.closure - old.closure),
    )


def _norm(vector: Array) -> Array:
    return jnp.sqrt(dot(vector, vector))


finish = Kernel(iterate)
