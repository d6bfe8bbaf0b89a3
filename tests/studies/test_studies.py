"""Search, convergence, the paper's method, and stopping a study."""

import itertools
import math

import independent
import numpy as np
import pytest
from reference import SCENES

import ridge_explorer as rx
from ridge_explorer.cone.methods import paper
from ridge_explorer.studies.convergence import extrapolate


def test_search_gives_distinct_minima_lowest_first():
    shapes = rx.search(1.8, 48, obstacles=SCENES["no-virtual-lamina"], starts=128)
    energies = [shape.energy for shape in shapes]
    assert len(shapes) >= 3
    assert energies == sorted(energies)
    for one, other in itertools.combinations(shapes, 2):
        images = [np.roll(x, k) for x in (one.folds, one.folds[::-1]) for k in range(48)]
        assert np.abs(images - other.folds).max(1).min() > 1e-4
    assert energies[0] < 0.95 * rx.solve(1.8, 48, obstacles=shapes[0].obstacles).energy
    for shape in shapes:
        assert (shape.converged, shape.stability) == (True, rx.Stability.MINIMUM)
        assert independent.violation(shape) <= 1e-10
        assert not independent.crosses(shape.ridges)


def test_search_merges_rotations():
    shapes = rx.search(1.5, 48, obstacles=SCENES["free"], starts=32)
    assert sum(shape.energy < 1.01 * shapes[0].energy for shape in shapes) == 1


def test_search_follows_its_seed():
    first, again = (rx.search(1.6, 24, starts=24, seed=5) for _ in range(2))
    assert [shape.energy for shape in first] == [shape.energy for shape in again]


@pytest.mark.parametrize(("mu", "scene"), [(1, "paper"), (0.7, "free"), (2.4, "free")])
def test_search_when_flat_below_flat_and_in_self_contact(mu, scene):
    shapes = rx.search(mu, 24, obstacles=SCENES[scene], starts=8)
    assert shapes
    for shape in shapes:
        assert independent.stationarity(shape) < 1e-5
        assert not independent.crosses(shape.ridges)


@pytest.mark.parametrize(
    ("scene", "mu", "limit", "digits"),
    [
        ("paper", 1.1, 8.3952, 1e-4),
        ("paper", 1.5, 23.986, 1e-3),
        ("paper", 1.8, 32.72, 1e-2),
        ("paper", 2.05, 39.28, 1e-2),
        ("free", 1.1, 3.0802, 1e-4),
        ("free", 1.5, 7.4695, 1e-4),
        ("free", 2.0, 6.3880, 1e-4),
    ],
)
def test_the_limit_in_n_is_the_smooth_one(scene, mu, limit, digits):
    study = rx.convergence(mu, obstacles=SCENES[scene])
    assert study.n == [64, 128, 256, 512, 1024]
    assert study.limit == pytest.approx(limit, abs=digits)
    assert study.order == pytest.approx(2, abs=0.3)
    assert 0 < study.error < abs(study.bending[-2] - study.limit)


def test_the_error_estimate_covers_a_finer_study():
    coarse, fine = rx.convergence(1.5, [32, 64, 128]), rx.convergence(1.5, [256, 512, 1024])
    assert abs(coarse.limit - fine.limit) < coarse.error


def test_two_shapes_give_no_limit():
    assert math.isnan(extrapolate([rx.solve(1.2, 12), rx.solve(1.2, 24)]).limit)


def test_the_papers_method_is_near_the_minimum_and_tells_its_true_error():
    shape = rx.solve(1.15, method="paper")
    assert shape.method == "paper"
    assert shape.iterations == 2 * 20_000
    assert shape.energy == pytest.approx(0.86807566, rel=0.03)
    assert 0.1 < shape.residuals.constraints / independent.violation(shape) < 10
    assert shape.residuals.constraints > 1e-8
    assert not shape.converged


def test_the_papers_start_misses_closure_as_the_theory_says():
    n, angle = 96, 2 * np.pi * 1.1 / 96
    ridge = np.array([1.0, 0, 0])
    for slope in paper.first_slopes(1.1, n):
        east = np.cross([0, 0, 1], ridge) / np.hypot(*ridge[:2])
        ahead = np.cos(slope) * east - np.sin(slope) * np.cross(east, ridge)
        ridge = np.cos(angle) * ridge + np.sin(angle) * ahead
    assert np.linalg.norm(ridge - [1, 0, 0]) == pytest.approx(0.52, abs=0.01)


def test_a_progress_function_sees_the_share_rise_and_can_stop_a_sweep():
    shares = []
    done = rx.sweep([1.1, 1.2, 1.3, 1.4], progress=lambda x: shares.append(x) or x < 0.5)
    assert [shape.mu for shape in done] == [1.1, 1.2]
    assert all(a <= b for a, b in itertools.pairwise(shares))


def test_an_interrupted_sweep_keeps_what_is_done():
    def interrupt(share):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(rx.Interrupted) as stop:
        rx.sweep([1.1, 1.2, 1.3, 1.4], progress=interrupt)
    assert [shape.mu for shape in stop.value.done] == [1.1, 1.2]


def test_a_progress_bar_goes_to_stderr(capsys):
    rx.sweep([1.1, 1.2], progress=True)
    out, err = capsys.readouterr()
    assert not out
    assert err.rpartition("\r")[2].startswith("100%")


def test_a_search_on_a_fine_fan_finds_the_shapes_of_a_coarse_one():
    leaning = rx.Obstacles(virtual_lamina=False)
    coarse, fine = (rx.search(1.8, n, obstacles=leaning, starts=96)[0] for n in (96, 480))
    assert (fine.n, fine.stability) == (480, rx.Stability.MINIMUM)
    assert fine.bending == pytest.approx(coarse.bending, rel=0.015)
    assert fine.bending < 0.96 * rx.solve(1.8, 480, obstacles=leaning).bending
