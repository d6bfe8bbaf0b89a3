"""The paper's own method: Adam on slopes γ, with penalties whose weights rise.

It is here for comparison. Its chart is singular at a vertical ridge, which the minimum has from
first touch on, and its penalties leave the constraints slightly broken. The paper gives neither
its weights nor its learning rate, so those below are ours.
"""

import math
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from ridge_explorer.arrays import Reals
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.problem import Problem, State, no_forces
from ridge_explorer.solving.kernel import Kernel, zeros_like_init
from ridge_explorer.space.vectors import dot

if TYPE_CHECKING:
    import optax

STEPS = 20_000  # at each μ
CALL_RIDGE_STEPS = 2**19  # steps × ridges in one compiled call, which cannot be cancelled
FIRST_MU = 1.1
MU_STEP = 0.05
LEARNING_RATE = 1e-3
CLOSURE_WEIGHTS = (1e1, 1e4)  # at the first and the last step of each μ
OBSTACLE_WEIGHTS = (1.0, 10.0)


class Slopes(NamedTuple):
    """The unknowns γ in radians, Adam's moments, and the folds and first normal that γ gives."""

    gamma: Array
    moments: "optax.OptState"
    folds: Array
    first_normal: Array


def _optimiser() -> "optax.GradientTransformation":
    import optax  # slow, and of no use to the exact method

    return optax.adam(LEARNING_RATE)


def _ridges(gamma: Array, sector_angle: Array) -> Array:
    """r₀ = e₁ and those after it: r′ = cos δ r + sin δ (cos γ e_φ − sin γ e_ϑ)."""

    def next_ridge(r: Array, turn: Array) -> tuple[Array, Array]:
        east = jnp.stack([-r[1], r[0], 0.0]) / jnp.sqrt(r[0] ** 2 + r[1] ** 2 + 1e-30)
        ahead = turn[0] * east - turn[1] * jnp.cross(east, r)
        return (jnp.cos(sector_angle) * r + jnp.sin(sector_angle) * ahead,) * 2

    first = jnp.array([1.0, 0.0, 0.0])
    _, rest = jax.lax.scan(next_ridge, first, jnp.stack([jnp.cos(gamma), jnp.sin(gamma)], 1))
    return jnp.concatenate([first[None], rest])


def _penalised(
    gamma: Array, problem: Problem, progress: Array
) -> tuple[Array, tuple[Array, Array]]:
    chain, row = _ridges(gamma, problem.sector_angle), np.arange(problem.capacity)

    def pick(rows: Array, index: Array) -> Array:
        return jnp.where((row == index)[:, None], rows, 0).sum(0)

    ridges, normals = chain[:-1], jnp.cross(chain[:-1], chain[1:])
    before = jnp.concatenate([pick(normals, problem.n - 1)[None], normals[:-1]])
    # The paper's arccos has no gradient at a flat ridge.
    folds = jnp.arctan2(dot(jnp.cross(before, normals), ridges), dot(before, normals))
    folds = jnp.where(row < problem.n, folds, 0)

    ends = jnp.stack([pick(chain[1:], problem.n - 1), -pick(ridges, problem.n // 2)]) - chain[0]
    gaps = dot(ridges[:, None], problem.walls.normals)
    depth = jnp.where(problem.walls.held, jnp.abs(gaps), jnp.maximum(0, -gaps))
    sunk = jnp.where(((row == 0) | (row == problem.n // 2))[:, None], 0, depth).sum()
    closure, obstacle = (a * (b / a) ** progress for a, b in (CLOSURE_WEIGHTS, OBSTACLE_WEIGHTS))
    cost = kinematics.energy(folds, problem.weights) + closure * (ends**2).sum() + obstacle * sunk
    return cost, (folds, normals[0])


def _descend(problem: Problem, slopes: Slopes, first: Array, last: Array, total: Array) -> Slopes:
    def step(count: Array, now: Slopes) -> Slopes:
        gradient, sheet = jax.grad(_penalised, has_aux=True)(now.gamma, problem, count / total)
        change, moments = _optimiser().update(gradient, now.moments)
        # Hinges keep Adam oscillating at the scale of its rate, so that falls in the last quarter.
        annealing = 0.01 ** jnp.maximum(0, 4 * count / total - 3)
        return Slopes(now.gamma + annealing * change, moments, *sheet)

    end: Slopes = jax.lax.fori_loop(first, last, step, slopes)
    return end


kernel = Kernel(_descend)


def first_slopes(mu: float, n: int) -> Reals:
    """The paper's start: γ = ±2β√(J(1 − J)) over each quarter, nudged off zero."""
    beta = math.acos(min(1.0, 1 / math.tan(math.pi * mu / 4)))
    quarter, along = np.divmod(np.arange(n) / (n / 4), 1)
    return np.asarray((-1) ** quarter * 2 * beta * np.sqrt(along * (1 - along) + 1e-8))


def slopes_of(ridges: Reals) -> Reals:
    """The slope γ from each ridge to the next, in radians, for a closed cone's ridges, (n, 3)."""
    east, following = np.cross([0, 0, 1], ridges), np.roll(ridges, -1, axis=0)
    north = np.cross(ridges, east)
    return np.asarray(np.arctan2((following * north).sum(1), (following * east).sum(1)))


def descend(
    problem: Problem, gamma: Any, pace: Callable[[], int], steps: int
) -> Iterator[tuple[State, int, Any]]:
    """Adam on the penalised energy at one μ.

    After each `pace` of steps it yields the state, the steps, and γ.
    """
    moments = zeros_like_init(_optimiser().init, gamma)
    slopes = Slopes(gamma, moments, np.zeros(problem.capacity), np.zeros(3))  # type: ignore[arg-type]
    done = 0
    while done < steps:
        count = min(pace(), steps - done, CALL_RIDGE_STEPS // problem.capacity)
        slopes = kernel(problem, slopes, *np.array([done, done + count, steps]))
        done += count
        _, y, z = slopes.first_normal
        bank = (math.atan2(-y, z) - float(slopes.folds[0])) / 2
        pose = kinematics.Pose(np.array([math.cos(bank), math.sin(bank), 0, 0]), slopes.folds)
        yield State(problem, pose, no_forces(problem)), count, slopes.gamma
