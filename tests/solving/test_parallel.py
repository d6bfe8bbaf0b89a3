"""The form of the steps that a GPU takes. It runs on a GPU if there is one, and else on the CPU."""

import jax
import numpy as np
import pytest
import sequential

from ridge_explorer import runtime
from ridge_explorer.cone.geometry.fan import cut
from ridge_explorer.cone.linear import reduction, riccati
from ridge_explorer.cone.methods import adam, batch, newton, seeds
from ridge_explorer.cone.methods.exact import Exact
from ridge_explorer.cone.methods.first_order import Adam
from ridge_explorer.cone.problem import LEAST_CAPACITY
from ridge_explorer.cone.results.solution import state_of
from ridge_explorer.film.terms import law
from ridge_explorer.solving import devices
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.space.bodies.round import Ball
from ridge_explorer.space.obstacles import PAPER, Obstacles

DEVICE = devices.GPU if jax.default_backend() == "gpu" else devices.Device("cpu", parallel=True)
FREE = Obstacles(None, table=False)


@pytest.fixture(autouse=True)
def few_rows():
    """Each halving is more to compile."""
    token = LEAST_CAPACITY.set(32)
    yield
    LEAST_CAPACITY.reset(token)


def solve(mu, n, obstacles=PAPER, method=Exact, device=devices.CPU):
    with devices.using(device):
        return completed(Continuation().to(method(mu, cut(mu, n), obstacles, 20_000)))


def test_halving_gives_the_step_and_the_verdict_of_the_sweep():
    random, verdicts = np.random.default_rng(0), []
    by_halving = jax.jit(lambda *x: reduction.minimise(*x, convex=False))
    by_sweep = jax.jit(riccati.minimise)

    def symmetric(*shape):
        square = random.normal(size=(*shape, shape[-1]))
        return square @ square.mT - random.uniform(0, 1.2) * np.eye(shape[-1])

    for n in [1, 2, 5, 7, 8] * 8:
        ridges = random.normal(size=(8, 3))
        with runtime.own_settings():
            cost = riccati.Quadratic(
                slope=random.normal(size=8),
                curvature=random.uniform(1, 3, 8),
                coupling=np.cross(ridges, random.normal(size=(8, 3))),
                torque=random.normal(size=(8, 3)),
                stiffness=symmetric(8, 3),
                ties=riccati.Ties.none(),
                base=np.eye(3),
                end_torque=random.normal(size=6),
                end_stiffness=symmetric(6),
            )
            expected, _, convex = by_sweep(cost, ridges, n)
            step, verdict = by_halving(cost, ridges, n)
        for ours, theirs in zip(step, expected, strict=True):
            np.testing.assert_allclose(ours, theirs, rtol=1e-7, atol=1e-9)
        assert bool(verdict) == bool(convex)
        verdicts.append(bool(verdict))
    assert 5 < sum(verdicts) < 35


@pytest.mark.slow
@pytest.mark.parametrize(("mu", "n", "obstacles"), [(1.8, 32, PAPER), (1.3, 20, FREE)])
def test_adam_comes_to_the_same_energy(mu, n, obstacles):
    shape, usual = (solve(mu, n, obstacles, Adam, device) for device in (DEVICE, devices.CPU))
    assert shape.converged
    assert shape.energy == pytest.approx(usual.energy, abs=1e-9)
    assert (shape.device, usual.device) == (DEVICE.name, "cpu")


@pytest.mark.slow
def test_newton_closes_on_a_ball_with_the_same_forces():
    on_a_ball = Obstacles(Ball(0.2, 0.55))
    shape, usual = (solve(1.7, 32, on_a_ball, device=device) for device in (DEVICE, devices.CPU))
    assert shape.converged
    assert shape.energy == pytest.approx(usual.energy, abs=1e-10)
    assert shape.multipliers["solid"].sum() == pytest.approx(usual.multipliers["solid"].sum())
    assert usual.multipliers["solid"].sum() > 0.1


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "adam"])
def test_each_cone_of_a_batch_ends_as_it_would_alone(method, monkeypatch):
    monkeypatch.setattr(batch, "WIDTHS", (4,))  # so the last batch is not full
    start, goals = state_of(solve(1.3, 32)), np.linspace(1.28, 1.33, 6)
    with devices.using(DEVICE):
        if method == "adam":
            ends = list(batch.by_adam([start] * 6, goals))
        else:
            ends = list(batch.by_newton([start.at(mu) for mu in goals]))
    assert [(end.converged, end.mu) for end, _ in ends] == [(True, mu) for mu in goals]
    alone = [solve(mu, 32).energy for mu in goals]
    assert [end.energy for end, _ in ends] == pytest.approx(alone, abs=1e-7)


@pytest.mark.parametrize(
    ("formula", "middle", "constants"),
    [
        (law.plate_gradient_and_hessian, [1, 1, 0, 0, 0, 0], 2),
        (law.fibre_state, [1, 1, 0, 0, 0, 0], 8),
        (law.kink_and_gradient, [1, 0, 0, 0, 1, 0] * 2, 0),
    ],
)
def test_a_films_law_is_the_same(formula, middle, constants):
    random = np.random.default_rng(0)
    tables = (
        random.normal(middle, 0.1, (9001, len(middle))),
        random.uniform(0.5, 1, (9001, constants)),
    )
    with devices.using(DEVICE):
        found = formula(*tables)
    np.testing.assert_allclose(found, formula(*tables), rtol=1e-10, atol=1e-11)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "adam"])
def test_the_depth_of_a_step_on_cuda_grows_like_log_n(method):
    def depth(n, parallel):
        state = seeds.first_state(Exact(1.001, cut(1.001, n), PAPER, 1).problem(), PAPER)
        kernel, *limits = (
            (adam.kernel, adam.initial_state(state), adam.Schedule(1.5, 0.01, 1, 1.0, 1e-6))
            if method == "adam"
            else (newton.kernel, newton.Region(), 1, 1.0, False)
        )
        return sequential.depth(kernel.lowered("cuda", state, *limits, parallel=parallel), n)

    assert depth(1024, True) < 2 * depth(32, True)
    assert depth(1024, False) > 20 * depth(32, False)
