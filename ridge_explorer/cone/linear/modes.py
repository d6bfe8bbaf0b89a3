"""The softest way for a shape to move, and so whether it is a minimum.

The reduced Hessian acts on the steps that keep pins and loaded contacts closed. A contact that
touches with no force may open but not sink, so the steps form a cone, not a subspace. Inverse
iteration finds the softest of them, with each solve confined to that cone.
"""

from typing import NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.cone.constraints import Constraints, linearise, measure
from ridge_explorer.cone.linear import active_set, hessian
from ridge_explorer.cone.linear.riccati import Step
from ridge_explorer.cone.problem import Multipliers, State
from ridge_explorer.solving.kernel import Kernel
from ridge_explorer.space.vectors import dot
from ridge_explorer.tolerances import NEUTRAL, STIFF, TOUCHING

RIGID = 1e3  # the curvature given to rigid rotations, so that they are never the softest
MOST_EXCHANGES = 600
# The size of the right-hand side. A soft mode magnifies it, and the rounding in the contacts'
# forces with it, which must stay below what the active set ignores or that set will cycle.
LOAD = 1e-8


class Mode(NamedTuple):
    """The step (p, u) of least curvature, scaled so that |u|² + |p|²/N = 1."""

    step: Step
    curvature: Array  # the second derivative of F_r along it, within the constraints
    converged: Array  # else the search hit its cap, and a softer mode may exist


class _Iterate(NamedTuple):
    mode: Mode
    forces: Multipliers
    shift: Array
    exchanges: Array


def _softest(state: State, guess: Array, roughness: Array, most: Array) -> Mode:
    problem, pose, multipliers = state
    constraints: Constraints = linearise(problem, pose)
    _, moments = measure(problem, constraints, pose.folds, multipliers)
    cost = hessian.quadratic_model(problem, constraints, pose.folds, multipliers, moments)
    cost = cost._replace(base=RIGID * cost.base)
    kept = hessian.loaded_gaps(constraints, multipliers)
    touching = kept | (constraints.gaps < TOUCHING)
    cone = constraints._replace(held=kept, gaps=jnp.where(touching, 0, 1e9), seam=jnp.zeros(3))

    def inner(a: Step, b: Step) -> Array:
        return dot(a.folds, b.folds) + dot(a.base, b.base) / constraints.n

    def improve(now: _Iterate) -> _Iterate:
        last = now.mode.step
        pushed = cost._replace(
            slope=-LOAD * last.folds, end_torque=jnp.pad(-LOAD * last.base / problem.n, (3, 0))
        )
        active = hessian.loaded_gaps(cone, now.forces)
        solution = active_set.minimise(pushed, cone, now.forces, active, now.shift)
        square = inner(solution.step, solution.step) + 1e-300
        curvature = LOAD * inner(last, solution.step) / square - solution.shift
        step = jax.tree.map(lambda x: x / jnp.sqrt(square), solution.step)
        enough = 1e-8 + roughness * jnp.maximum(0, curvature - STIFF)
        exchanges = now.exchanges + solution.exchanges
        steady = jnp.abs(curvature - now.mode.curvature) < enough
        mode = Mode(step, curvature, steady & (solution.exchanges < active_set.MOST_EXCHANGES))
        return _Iterate(mode, solution.multipliers, solution.shift, exchanges)

    def unfinished(now: _Iterate) -> Array:
        return ~now.mode.converged & (now.exchanges < most)

    step = Step(jnp.zeros(3), guess, jnp.zeros_like(moments))
    first = Mode(step, jnp.array(np.inf), jnp.array(False))
    no_forces = jax.tree.map(jnp.zeros_like, multipliers)
    start = _Iterate(first, no_forces, jnp.array(1e3 * NEUTRAL), jnp.array(0))
    return jax.lax.while_loop(unfinished, improve, start).mode


softest_from = Kernel(_softest)


def softest(state: State, roughness: float = 0.0) -> Mode:
    """The least curvature uᵀHu over the unit steps u that keep the constraints, and that step.

    Inverse iteration solves (H + shift) u′ = u under the constraints, and its Rayleigh quotient
    gives the curvature. On a cone of steps it finds a local minimum only, so it is run from a
    smooth guess with no symmetry and from the opposite one.

    The search ends early on a stiff mode whose curvature changes by less than the share
    `roughness` in a step.
    """
    n = int(state.problem.n)
    waves = np.arange(1, 8)[:, None]
    guess = np.zeros(state.problem.capacity)
    guess[:n] = np.cos(2 * np.pi * waves * np.arange(n) / n + waves**2).sum(0) / np.sqrt(4 * n)
    limits = np.float64(roughness), np.int64(MOST_EXCHANGES)
    first, second = (softest_from(state, x, *limits) for x in (guess, -guess))
    # Mirror images tie. Rounding must not choose between them.
    softer = second if second.curvature < first.curvature - 1e-6 else first
    return softer._replace(converged=first.converged & second.converged)
