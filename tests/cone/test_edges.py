"""The ends of the ranges, starts of every kind, and the bound on the steps."""

import math

import independent
import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from reference import SCENES

import ridge_explorer as rx

FREE = SCENES["free"]
BALL = rx.Obstacles(rx.Ball(0.2, 0.55))


def assert_sound(shape, tolerance=1e-10):
    assert shape.converged, shape
    assert independent.violation(shape) <= tolerance
    assert not independent.crosses(shape.ridges)


@pytest.mark.parametrize("method", ["exact", "adam", "paper"])
def test_the_disk_is_flat_at_one(method):
    shape = rx.solve(1, method=method)
    assert_sound(shape)
    assert shape.energy < 1e-20
    assert shape.stability is rx.Stability.MINIMUM


@pytest.mark.parametrize("obstacles", [SCENES["paper"], FREE, SCENES["table"], BALL])
def test_the_slope_at_one_is_that_of_the_buckle(obstacles):
    slope = rx.solve(1 + 1e-7, obstacles=obstacles).energy / 1e-7
    for excess in (1e-13, 1e-9, 1e-5):
        shape = rx.solve(1 + excess, obstacles=obstacles)
        assert_sound(shape)
        assert shape.energy == pytest.approx(slope * excess, rel=1e-2, abs=1e-11)


@pytest.mark.parametrize("method", ["exact", "adam"])
@pytest.mark.parametrize("obstacles", [FREE, SCENES["table"], rx.Obstacles(None, True, True)])
@pytest.mark.parametrize(("mu", "n"), [(0.01, 12), (0.25, 96), (0.8, 4), (1 - 1e-6, 48)])
def test_below_one_the_cone_is_a_regular_pyramid(mu, n, obstacles, method):
    shape = rx.solve(mu, n, obstacles=obstacles, method=method)
    assert_sound(shape, 1e-9)
    axis = shape.ridges.mean(0)
    sine = math.sin(math.pi * mu / n) / math.sin(math.pi / n)
    assert np.linalg.norm(shape.ridges - axis, axis=1) == pytest.approx(sine, abs=1e-9)
    assert shape.stability is rx.Stability.MINIMUM


def test_a_sweep_can_pass_through_flat_both_ways():
    mus = [0.8, 1.0, 1.3, 0.9, 1.2, 1.2, 1.0]
    swept = [shape.energy for shape in rx.sweep(mus, 48, obstacles=FREE)]
    assert swept == pytest.approx([rx.solve(mu, 48, obstacles=FREE).energy for mu in mus])


@pytest.mark.parametrize("n", [5, 6, 7, 13, 50, 97])
@pytest.mark.parametrize("obstacles", [FREE, SCENES["table"]])
def test_without_a_body_any_n_will_do(n, obstacles):
    shape = rx.solve(1.15, n, obstacles=obstacles)
    assert_sound(shape)
    assert shape.ridges.shape == (n, 3)


@pytest.mark.slow
def test_thousands_of_ridges():
    shape = rx.solve(1.5, 4096)
    assert shape.converged
    assert independent.violation(shape) <= 1e-10
    assert shape.bending == pytest.approx(23.986, abs=1e-3)


@pytest.mark.parametrize("n", [24, 96, 128])
def test_a_start_of_any_n(n):
    shape = rx.solve(1.8, 96, start=rx.solve(1.75, n))
    assert shape.energy == pytest.approx(3.83623030, abs=1e-8)
    assert shape.iterations < rx.solve(1.8).iterations / 2


def test_the_start_gives_the_default_n():
    assert rx.solve(1.3, start=rx.solve(1.2, 24)).n == 24


@pytest.mark.parametrize("before", [FREE, SCENES["table"], SCENES["wedge-20"], BALL])
def test_a_start_among_other_obstacles(before):
    shape = rx.solve(1.5, start=rx.solve(1.5, obstacles=before))
    assert shape.energy == pytest.approx(2.34815533, abs=1e-8)


@pytest.mark.parametrize("method", ["exact", "adam", "paper"])
def test_a_start_that_did_not_converge(method):
    rough = rx.solve(1.5, method=method, max_steps=20)
    assert not rough.converged
    assert rx.solve(1.5, start=rough).energy == pytest.approx(2.34815533, abs=1e-8)


def test_a_start_keeps_its_branch_and_is_left_as_it_was():
    leaning = rx.solve(2.05, obstacles=SCENES["no-virtual-lamina"])
    folds = leaning.folds.copy()
    back = rx.solve(1.95, obstacles=leaning.obstacles, start=leaning)
    assert back.energy < 0.9 * rx.solve(1.95, obstacles=leaning.obstacles).energy
    np.testing.assert_array_equal(leaning.folds, folds)


@pytest.mark.parametrize("method", ["exact", "adam"])
@pytest.mark.parametrize("most", [1, 7, 30])
def test_the_steps_are_bounded(method, most):
    shape = rx.solve(1.8, method=method, max_steps=most)
    assert shape.iterations <= most
    assert (shape.mu, shape.converged) == (1.8, False)
    assert (shape.status, shape.stability) == (rx.Status.STEP_LIMIT, rx.Stability.UNKNOWN)
    assert "more steps" in shape.status.message
    assert np.isfinite([*shape.ridges.ravel(), shape.energy, *shape.residuals]).all()
    with pytest.raises(ValueError, match="Only a converged shape"):
        shape.softest_mode()


def test_the_same_arguments_give_the_same_shape():
    first = rx.solve(1.9, 48, obstacles=SCENES["no-virtual-lamina"])
    rx.solve(1.2)
    np.testing.assert_array_equal(rx.solve(1.9, 48, obstacles=first.obstacles).ridges, first.ridges)


@pytest.mark.parametrize(
    ("mu", "obstacles"),
    [(2.05, SCENES["no-virtual-lamina"]), (2.9, SCENES["paper"]), (2.8, FREE), (2.9, BALL)],
)
def test_rounding_does_not_choose_the_minimum(mu, obstacles):
    energies = [rx.solve(mu + k * 1e-13, obstacles=obstacles).energy for k in range(4)]
    assert np.ptp(energies) < 1e-8


def test_a_solve_that_is_cut_short_keeps_its_last_shape():
    shape = rx.solve(rx.Hedgehog(0.3, 0.7), max_steps=60)
    last = shape.last_converged
    assert_sound(last)
    assert 1 < last.mu < shape.mu
    assert last.mu == pytest.approx(last.sheet.mu)
    assert last.energy == pytest.approx(rx.solve(last.sheet).energy, rel=1e-9)


def test_a_hedgehog_folds_as_its_mu_does():
    sheet = rx.Hedgehog(alpha=0.3, lambda1=0.7)
    assert rx.solve(sheet, np.int32(48)).energy == rx.solve(np.float64(sheet.mu), 48.0).energy


wedges = st.builds(rx.Wedge, st.floats(0, 0.7), st.floats(-0.6, 0.6))
walls = st.builds(rx.Obstacles, st.none() | st.just(rx.Lamina()) | wedges, *[st.booleans()] * 2)


@given(st.floats(1, 1.8), st.integers(3, 12), walls)
def test_what_converges_is_feasible_and_stationary(mu, quarter, obstacles):
    shape = rx.solve(mu, 4 * quarter, obstacles=obstacles)
    assert_sound(shape)
    assert independent.stationarity(shape) < 1e-5


@given(st.floats(0.01, 8), st.integers(4, 24), walls)
def test_no_input_gives_nan_or_a_false_answer(mu, n, obstacles):
    n = n if obstacles.body is None and not obstacles.virtual_lamina else 4 * (n // 4)
    assume(n > 2 * mu * (1 + obstacles.table) and (mu >= 1 or obstacles.body is None))
    shape = rx.solve(mu, n, obstacles=obstacles, max_steps=1000)
    assert np.isfinite([*shape.ridges.ravel(), shape.energy, *shape.residuals]).all()
    assert shape.iterations <= 1000
    sound = independent.violation(shape) <= 1e-10 and not independent.crosses(shape.ridges)
    assert shape.converged == (
        sound and max(shape.residuals) <= 1e-10 and not independent.passed(shape)
    )
    assert shape.energy == pytest.approx((shape.folds**2).sum())


@pytest.mark.parametrize("n", range(10, 30, 2))
def test_bends_that_travel_round_a_coarse_cone_do_not_stall_its_path(n):
    assert rx.solve(2, n, obstacles=rx.Obstacles(None, table=False), max_steps=1500).converged


@pytest.mark.slow
def test_a_finger_that_can_slide_freely_takes_the_same_branch_whatever_the_steps():
    """The two branches differ by 0.3% here, and each goal has steps of its own."""
    mus = np.linspace(1.8, 1.95, 76)
    energies = [rx.solve(mu, obstacles=SCENES["no-virtual-lamina"]).energy for mu in mus]
    assert np.abs(np.diff(energies, 2)).max() < 1e-4
