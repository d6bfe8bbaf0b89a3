"""Energies against the independent solver's, and shapes against the independent checker."""

import math

import independent
import numpy as np
import pytest
from reference import ROWS, SCENES

import ridge_explorer as rx
from ridge_explorer.cone.methods import batch, equilibrium, multistart
from ridge_explorer.cone.results.solution import state_of

ROUNDING = 6e-9  # the table has 8 decimals
LEANING = [row for row in ROWS if row.scene == "no-virtual-lamina" and row.mu >= 1.7]
FOR_ADAM = [row for row in ROWS if row.scene in ("paper", "free") and row.n <= 192]


@pytest.mark.parametrize("row", [row for row in ROWS if row not in LEANING], ids=str)
def test_the_exact_method_gives_every_decimal(row):
    shape = rx.solve(row.mu, row.n, obstacles=row.obstacles)
    assert shape.converged
    assert shape.stability is rx.Stability.MINIMUM
    assert max(shape.residuals) <= 1e-10
    assert independent.violation(shape) <= 1e-10
    assert independent.energy(shape.ridges) == pytest.approx(row.energy, abs=ROUNDING)
    assert independent.energy(shape.ridges) == pytest.approx(shape.energy, abs=1e-10)
    np.testing.assert_allclose(shape.folds, independent.folds(shape.ridges), atol=1e-9)


@pytest.mark.parametrize("row", FOR_ADAM, ids=str)
def test_adam_alone(row):
    shape = rx.solve(row.mu, row.n, obstacles=row.obstacles, method="adam")
    assert (shape.converged, shape.method) == (True, "adam")
    assert independent.energy(shape.ridges) == pytest.approx(row.energy, rel=1e-4)
    assert independent.violation(shape) <= 1e-7


@pytest.mark.parametrize("method", ["exact", "adam"])
def test_a_sweep_passes_through_the_table(method):
    rows = [row for row in ROWS if (row.scene, row.n) == ("paper", 96)]
    shapes = rx.sweep([row.mu for row in rows], 96, method=method)
    tolerance = {"abs": ROUNDING} if method == "exact" else {"rel": 1e-4}
    assert [s.energy for s in shapes] == pytest.approx([row.energy for row in rows], **tolerance)
    assert max(map(independent.violation, shapes)) <= 1e-7


@pytest.mark.parametrize("row", LEANING, ids=str)
def test_search_finds_the_lowest_that_is_known(row):
    lowest = rx.search(row.mu, row.n, obstacles=row.obstacles)[0]
    assert independent.energy(lowest.ridges) <= row.energy + 1e-7
    assert independent.violation(lowest) <= 1e-10
    assert not independent.crosses(lowest.ridges)


def test_fingertips_first_touch_where_the_reference_has_it():
    before, after = rx.sweep([1.349529, 1.349531])
    assert before.fingertip_gap > 1e-8
    assert after.fingertip_gap < 1e-12


def test_the_first_buckle_follows_the_linear_theory():
    assert rx.solve(1.001).bending == pytest.approx(0.100056, abs=1e-6)
    assert rx.solve(1 + 1e-6).bending == pytest.approx(32 * math.pi * 1e-6, rel=3e-3)


def test_on_a_table_half_of_the_disk_stays_flat():
    shape = rx.solve(1.2, obstacles=SCENES["table"])
    is_down = np.abs(shape.ridges[:, 2]) < 1e-9
    flat = (is_down & np.roll(is_down, 1)).sum() * 2 * math.pi * shape.mu / shape.n
    assert flat == pytest.approx(math.pi, abs=0.2)


@pytest.mark.parametrize("row", [row for row in ROWS if (row.n, row.mu) == (96, 1.5)], ids=str)
def test_a_random_start_relaxes_to_the_reference(row):
    parent, _ = equilibrium.newton_call(state_of(rx.solve(1.5, obstacles=row.obstacles)), 0)
    random = np.random.default_rng(0)
    starts = [multistart.perturbed(parent, multistart.ANY, random) for _ in range(16)]
    moved = [x for x in starts if np.abs(x.pose.folds - parent.state.pose.folds).max() > 1e-3]
    lowest = min(end.energy for end, _ in batch.by_newton(moved) if end.converged)
    assert lowest == pytest.approx(row.energy, abs=1e-7)
