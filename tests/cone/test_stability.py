"""Verdicts, modes and multipliers, against differences of the energy."""

import math
from dataclasses import replace

import independent
import numpy as np
import pytest
from reference import SCENES
from scipy.linalg import null_space

import ridge_explorer as rx
from ridge_explorer.cone.geometry.fan import Fan
from ridge_explorer.solving.continuation import Continuation, completed
from ridge_explorer.solving.model import Scope
from ridge_explorer.studies.solve import plan

OPEN = SCENES["no-virtual-lamina"]


def reduced_spectrum(shape):
    """Eigenvalues of the Lagrangian's Hessian per unit of folding, from Cartesian differences.

    Every closed gap is held closed, and motions that change no fold are left out.
    """
    here, h = shape.ridges.ravel(), 1e-4

    def conditions(x):
        return independent.conditions(x.reshape(-1, 3), shape.mu, shape.obstacles, shape.lengths)

    def closed(x):
        zero, positive = conditions(x)
        return np.concatenate([zero, positive[conditions(here)[1] < 1e-9]])

    def jacobian(f, h=1e-6):
        return np.array([f(here + e) - f(here - e) for e in h * np.eye(len(here))]).T / (2 * h)

    def folds(x):
        return independent.folds(x.reshape(-1, 3))

    rows, folding = jacobian(closed), jacobian(folds)
    forces = np.linalg.lstsq(rows.T, 2 * folding.T @ folds(here), rcond=1e-7)[0]
    free = null_space(rows, rcond=1e-7)
    _, strengths, turned = np.linalg.svd(folding @ free, full_matrices=False)
    basis = (turned @ free.T / strengths[:, None])[strengths > 1e-5]

    def second(v):
        ends = [(folds(x) ** 2).sum() - forces @ closed(x) for x in (here + h * v, here - h * v)]
        return (sum(ends) - 2 * ((folds(here) ** 2).sum() - forces @ closed(here))) / h**2

    return np.linalg.eigvalsh([[(second(a + b) - second(a - b)) / 4 for a in basis] for b in basis])


def symmetric_saddle():
    """The shape that the virtual lamina holds, at the moment when that is taken away."""
    return completed(Continuation(rx.solve(1.5, 24)).to(plan(1.5, 24, OPEN).within(Scope.BRANCH)))


def test_the_softest_mode_is_the_least_eigenvalue():
    shape = rx.solve(1.5, 16, obstacles=rx.Obstacles(rx.Lamina(), table=False))
    assert shape.softest_mode().curvature == pytest.approx(reduced_spectrum(shape)[0], rel=5e-2)


def test_rigid_rotations_are_not_modes():
    shape = rx.solve(1.4, 16, obstacles=SCENES["free"])
    mode = shape.softest_mode()
    assert shape.stability is rx.Stability.MINIMUM
    assert np.linalg.norm(mode.folds) == pytest.approx(1, abs=1e-3)
    assert mode.curvature == pytest.approx(reduced_spectrum(shape)[0], abs=1e-4)


def test_a_mode_keeps_the_constraints_to_first_order():
    shape = rx.solve(1.8, 48)
    moved = replace(shape, ridges=shape.ridges + 1e-5 * shape.softest_mode().ridges)
    assert np.abs(moved.ridges - shape.ridges).max() > 1e-6
    assert independent.violation(moved) < 1e-8


def test_a_saddle_is_told_from_a_minimum():
    saddle = symmetric_saddle()
    assert (saddle.converged, saddle.stability) == (True, rx.Stability.SADDLE)
    assert saddle.softest_mode().curvature < -1e-3
    assert reduced_spectrum(saddle)[0] < -1e-3


@pytest.mark.parametrize("method", ["exact", "adam"])
def test_solve_leaves_a_saddle(method):
    saddle = symmetric_saddle()
    shape = rx.solve(saddle.mu, obstacles=OPEN, start=saddle, method=method)
    assert shape.stability is rx.Stability.MINIMUM
    assert shape.energy < saddle.energy - 1e-3


@pytest.mark.parametrize(
    ("mu", "obstacles"),
    [
        (1.23, SCENES["paper"]),
        (1.77, SCENES["paper"]),
        (1.6, SCENES["tilt-15"]),
        (0.7, SCENES["free"]),
        (2.3, SCENES["free"]),
        (1.5, rx.Obstacles(rx.Ball(0.2, 0.55, 0.05, 0.1))),
        (1.5, rx.Obstacles(rx.Rod(0.15, 0.55, 0.05, 0.2))),
    ],
)
def test_the_slope_in_mu_matches_differences(mu, obstacles):
    shape, h = rx.solve(mu, 48, obstacles=obstacles), 1e-5
    above, below = (rx.solve(x, obstacles=obstacles, start=shape) for x in (mu + h, mu - h))
    assert shape.energy_slope == pytest.approx((above.energy - below.energy) / (2 * h), rel=1e-6)


def test_the_multipliers_give_the_squeeze_on_a_wedge():
    shape, angle = rx.solve(1.5, obstacles=SCENES["wedge-10"]), math.radians(10)
    _, y, z = shape.ridges.T
    narrowing = np.abs(y) * math.sin(angle) + z * math.cos(angle)
    assert shape.multipliers["lamina"] @ narrowing == pytest.approx(2.03906, abs=1e-5)


def test_a_fan_with_weights_and_lengths_of_its_own():
    t = 2 * np.pi * np.arange(32) / 32
    fan = Fan(1.5, (1 + 0.15 * np.sin(t + 1)) / 1.5**0.5, 1 + 0.4 * np.cos(3 * t + 1))
    task = replace(plan(1.5, 32, rx.Obstacles(rx.Ball(0.25, 0.55))), fan=fan)
    shape = completed(Continuation().to(task))
    assert shape.converged
    assert shape.multipliers["solid"].max() > 0.1
    assert shape.energy == pytest.approx(independent.energy(shape.ridges, fan.weights), abs=1e-10)
    assert independent.violation(shape) <= 1e-10
    assert independent.stationarity(shape) < 1e-5


def test_a_director_field_with_an_uneven_fan():
    shape = rx.solve(
        rx.DirectorField.wedges([1, 2, 1.5], 0.8, across=True), 32, obstacles=SCENES["free"]
    )
    assert np.ptp(shape.lengths) > 0.05
    assert (shape.converged, shape.stability) == (True, rx.Stability.MINIMUM)
    assert independent.violation(shape) <= 1e-10
    assert independent.stationarity(shape) < 1e-5
