"""The structured solvers against dense linear algebra, and the derivatives against autodiff."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
from scipy.optimize import nnls

import ridge_explorer as rx
from ridge_explorer.cone.constraints import linearise, measure
from ridge_explorer.cone.geometry import kinematics
from ridge_explorer.cone.linear import active_set, hessian, riccati
from ridge_explorer.cone.methods import equilibrium, newton
from ridge_explorer.cone.problem import LEAST_CAPACITY, no_forces
from ridge_explorer.cone.results.solution import state_of

SHAPES = {
    "walls": (1.6, 16, rx.Obstacles(rx.Wedge(0.2, 0.1))),
    "ball": (1.4, 16, rx.Obstacles(rx.Ball(0.2, 0.3, 0.1, 0.1))),
    "self": (2.6, 32, rx.Obstacles(None, table=False)),
}


@pytest.fixture(autouse=True)
def in_float64():
    with jax.enable_x64(True):
        yield


def unpadded_state(name):
    mu, n, obstacles = SHAPES[name]
    shape, token = rx.solve(mu, n, obstacles=obstacles), LEAST_CAPACITY.set(1)
    try:
        return jax.tree.map(jnp.asarray, state_of(shape))
    finally:
        LEAST_CAPACITY.reset(token)


def rotations(step, ridges):
    return step[:3] + jnp.cumsum(step[3:, None] * ridges, 0)


def dense(cost, ridges):
    """The gradient and the Hessian of a `Quadratic`, from the formula in its docstring."""

    def value(step):
        p, u, turns = step[:3], step[3:], rotations(step, ridges)
        ends = jnp.concatenate([turns[-1], p])
        stretch = cost.ties.offsets + jnp.einsum(
            "eit,eti->t", cost.ties.levers, turns[cost.ties.rows]
        )
        total = u @ (cost.slope + cost.curvature * u / 2 + (cost.coupling * turns).sum(1))
        total += (cost.torque * turns).sum() + jnp.einsum(
            "ki,kij,kj", turns, cost.stiffness, turns
        ) / 2
        total += (stretch @ stretch + p @ cost.base @ p + ends @ cost.end_stiffness @ ends) / 2
        return total + cost.end_torque @ ends

    zero = jnp.zeros(len(ridges) + 3)
    return np.asarray(jax.jit(jax.grad(value))(zero)), np.asarray(jax.jit(jax.hessian(value))(zero))


def random_cost(random, ridges, ties, curvature):
    n = len(ridges)

    def symmetric(*shape):
        matrices = 0.1 * random.normal(size=shape)
        return matrices @ matrices.mT

    rows = random.integers(n, size=(2, ties))
    cost = riccati.Quadratic(
        slope=random.normal(size=n),
        curvature=np.full(n, curvature),
        coupling=0.05 * np.cross(ridges, random.normal(size=(n, 3))),
        torque=random.normal(size=(n, 3)),
        stiffness=symmetric(n, 3, 3),
        ties=riccati.Ties(rows, random.normal(size=(2, 3, ties)), random.normal(size=ties)),
        base=np.eye(3),
        end_torque=random.normal(size=6),
        end_stiffness=symmetric(6, 6),
    )
    return jax.tree.map(jnp.asarray, cost)


@pytest.mark.parametrize("ties", [0, 5])
@pytest.mark.parametrize(("curvature", "convex"), [(2.0, True), (-0.3, False)])
def test_the_riccati_sweep_is_a_dense_solve_with_its_inertia(ties, curvature, convex):
    random = np.random.default_rng(ties)
    ridges = random.normal(size=(13, 3))
    ridges /= np.linalg.norm(ridges, axis=1, keepdims=True)
    cost = random_cost(random, ridges, ties, curvature)
    gradient, matrix = dense(cost, ridges)
    step, _, is_minimum = jax.jit(riccati.minimise)(cost, ridges, 13)
    expected = -np.linalg.solve(matrix, gradient)
    np.testing.assert_allclose(np.concatenate([step.base, step.folds]), expected, atol=1e-9)
    np.testing.assert_allclose(step.rotations, rotations(expected, ridges), atol=1e-9)
    assert bool(is_minimum) == (np.linalg.eigvalsh(matrix)[0] > 0) == convex


def moved(state, step):
    return kinematics.move(state.pose, step[:3], step[3:])


def conditions(state, step):
    constraints = linearise(state.problem, moved(state, step))
    return jnp.concatenate([constraints.gaps.ravel(), constraints.seam])


@pytest.mark.slow
@pytest.mark.parametrize("name", SHAPES)
def test_the_hessian_is_that_of_the_lagrangian(name):
    problem, pose, multipliers = state = unpadded_state(name)
    forces = jnp.concatenate([multipliers.contact.ravel(), multipliers.closure])

    def lagrangian(step):
        return kinematics.energy(pose.folds + step[3:], problem.weights) - forces @ conditions(
            state, step
        )

    # The chain is laid out in a loop of variable length, which has forward derivatives only.
    expected = jax.jit(jax.jacfwd(jax.jacfwd(lagrangian)))(jnp.zeros(problem.capacity + 3))
    constraints = linearise(problem, pose)
    _, moments = measure(problem, constraints, pose.folds, multipliers)
    cost = hessian.quadratic_model(problem, constraints, pose.folds, multipliers, moments)
    _, matrix = dense(cost._replace(base=0 * cost.base), constraints.cone.ridges)
    assert np.abs(expected - np.diag(np.pad(2 * problem.weights, (3, 0)))).max() > 0.1
    np.testing.assert_allclose(matrix, expected, atol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["walls", "self"])
def test_the_active_set_finds_the_minimum_of_the_dense_program(name):
    problem, pose, _ = state = unpadded_state(name)
    constraints, zero = linearise(problem, pose), jnp.zeros(problem.capacity + 3)
    ridges = np.asarray(constraints.cone.ridges)
    cost = random_cost(np.random.default_rng(1), ridges, 0, 20.0)
    # The energy's own gradient presses the sheet on its contacts.
    slope = 0.3 * cost.slope + 10 * pose.folds
    cost = cost._replace(slope=slope, torque=0.03 * cost.torque, end_torque=0 * cost.end_torque)
    last, nothing = no_forces(problem), jnp.zeros_like(constraints.held)
    for _ in range(3):  # the springs give way until they are preloaded
        found = active_set.minimise(cost, constraints, last, nothing, jnp.array(0.0))
        last = found.multipliers

    # The dual of a strictly convex program is a least-squares problem in forces ≥ 0.
    gradient, matrix = dense(cost, ridges)
    values = np.asarray(conditions(state, zero))
    rows = np.asarray(jax.jit(jax.jacfwd(lambda step: conditions(state, step)))(zero))
    both_ways = np.append(constraints.held.ravel(), [True] * 3)
    rows, values = (np.concatenate([x, -x[both_ways]]) for x in (rows, values))
    root = np.linalg.inv(np.linalg.cholesky(matrix))
    free = -np.linalg.solve(matrix, gradient)
    system = np.vstack([root @ rows.T, -(values + rows @ free)])
    target = np.eye(len(system))[-1]
    miss = system @ nnls(system, target, maxiter=10_000)[0] - target
    expected = free - root.T @ miss[:-1] / miss[-1]
    assert (values + rows @ free).min() < -0.01
    assert (found.multipliers.contact[~constraints.held] > 0).any()
    np.testing.assert_allclose(
        np.concatenate([found.step.base, found.step.folds]), expected, atol=1e-7
    )


def test_newton_rejects_the_steps_that_are_no_progress():
    """From rough starts, some trial points must be refused, and the milder starts must arrive."""
    start, random, refused = state_of(rx.solve(1.5, 48)), np.random.default_rng(0), 0
    for roughness in [0.2] * 12 + [0.4] * 6:
        folds = start.pose.folds + (start.pose.folds != 0) * random.normal(
            0, roughness, len(start.pose.folds)
        )
        state = start._replace(
            pose=start.pose._replace(folds=folds), multipliers=no_forces(start.problem)
        )
        ends = [
            newton.kernel(state, newton.Region(), steps, np.inf, False)
            for steps in [*range(40), 400]
        ]
        unfinished = [end for end in ends if max(end.measurement.residuals) > 1e-10]
        refused += len(unfinished) - len({end.pose.folds.tobytes() for end in unfinished})
        assert equilibrium.iterate_of(state, ends[-1]).stationary or roughness > 0.2
    assert refused > 0
