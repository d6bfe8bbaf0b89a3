"""Fans that jam, fans that have no shape, and fine fans in layers."""

import math

import independent
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import SCENES

import ridge_explorer as rx
from ridge_explorer.cone.contact import feasibility
from ridge_explorer.cone.methods import multilevel


def actions(shape):
    return [stage.action for stage in shape.route]


def sound(shape):
    clear = not independent.crosses(shape.ridges, 1e-8) and not independent.passed(shape)
    return shape.converged and clear and independent.violation(shape) <= 1e-10


@pytest.mark.parametrize(
    ("mu", "n", "obstacles"),
    [
        (2.3, 12, rx.Obstacles()),
        (3.5, 20, rx.Obstacles()),
    ],
)
def test_a_fan_that_jams_takes_its_shape_from_a_finer_one(mu, n, obstacles, monkeypatch):
    shape = rx.solve(mu, n, obstacles=obstacles)
    assert (shape.n, shape.mu) == (n, mu)
    assert sound(shape)
    assert shape.energy == pytest.approx(independent.energy(shape.ridges), rel=1e-10)
    assert rx.solve(mu, n, obstacles=obstacles, max_steps=shape.iterations - 50).iterations <= (
        shape.iterations - 50
    )
    monkeypatch.setattr(multilevel, "FINER", ())
    assert rx.solve(mu, n, obstacles=obstacles).status is rx.Status.NO_ROOM


def test_a_finer_fan_hands_over_before_its_loops_are_too_small():
    obstacles = rx.Obstacles(rx.Wedge(1.0144, 0.2993), virtual_lamina=False)
    shape = rx.solve(1.7455, 32, obstacles=obstacles)
    assert sound(shape)
    assert independent.stationarity(shape) < 1e-4
    assert [x.mu for x in shape.route if x.action == multilevel.TO_ITS_OWN][-1] < shape.mu


@pytest.mark.slow
def test_fingertips_that_lock_after_passing_each_other_are_kept_apart():
    obstacles = rx.Obstacles(rx.Ball(0.1557, 1.0956, 0.3511, 0.4918))
    assert sound(rx.solve(3.89, 192, obstacles=obstacles))


@pytest.mark.slow
def test_a_fine_fan_rolls_up_on_the_table():
    assert sound(rx.solve(4, 480, obstacles=rx.Obstacles(None)))


@pytest.mark.slow
def test_a_fine_fan_in_layers_lets_a_coarse_one_go_ahead_to_the_same_shape():
    shape = rx.solve(3.2, 192, obstacles=SCENES["free"])
    assert multilevel.TO_COARSER in actions(shape)
    assert sound(shape)
    stepwise = rx.sweep(np.linspace(2, 3.2, 13), 192, obstacles=shape.obstacles)
    assert not any(multilevel.TO_COARSER in actions(x) for x in stepwise)
    assert shape.energy == pytest.approx(stepwise[-1].energy, rel=1e-3)


@pytest.mark.slow
def test_a_coarse_fan_hands_back_where_it_must_fold_too_sharply(monkeypatch):
    monkeypatch.setattr(multilevel, "SHARPEST_FOLD", 0.2)
    shape = rx.solve(3.2, 192, obstacles=SCENES["free"])
    handed_back = [stage.mu for stage in shape.route if stage.action == "to its own fan"]
    assert sound(shape)
    assert all(mu < 3.2 for mu in handed_back)


@pytest.mark.slow
def test_the_path_goes_on_past_a_shape_that_rounding_keeps_from_rest():
    # Near μ = 1.58 a sector's edge lies along the rod, and their point of contact is all but free.
    rod = rx.Rod(0.5679454035568683, 1.193445901446002, -0.0028792112273549, 0.3638419467368681)
    assert sound(rx.solve(3.6941032965370435, 376, obstacles=rx.Obstacles(rod)))


@pytest.mark.slow
def test_layers_that_lie_on_each_other_keep_their_order(monkeypatch):
    monkeypatch.setattr(multilevel, "FINER", ())
    ball = rx.Ball(0.4973, 0.5509, -0.0116, 0.0446)
    assert sound(rx.solve(3.6, obstacles=rx.Obstacles(ball, virtual_lamina=False)))


def test_a_wedge_that_leaves_no_room_is_called_impossible():
    # Six sectors of 39° in a lune of 12° make 222° or more, or with one going back 158° or less.
    obstacles = rx.Obstacles(rx.Wedge(math.radians(78)), virtual_lamina=False)
    shape = rx.solve(1.3, 12, obstacles=obstacles)
    assert (shape.status, shape.mu) == (rx.Status.IMPOSSIBLE, 1.3)
    assert sound(rx.solve(1.3, 96, obstacles=obstacles))


@given(st.floats(0.2, 3), st.floats(0.05, 1), st.integers(1, 8), st.integers(0, 2**32))
def test_a_rim_that_exists_is_never_ruled_out(width, share, sectors, seed):
    """Walk at random in a lune, and ask for the farthest ridge that was reached."""
    random, step = np.random.default_rng(seed), share * min(width, 1.5)
    rim = [np.array([1.0, 0, 0])]
    for heading in random.normal(size=(2000, 3)):
        across = np.cross(rim[-1], heading)
        ridge = math.cos(step) * rim[-1] + math.sin(step) * across / np.linalg.norm(across)
        if len(rim) <= sectors and 0 <= math.atan2(ridge[2], ridge[1]) <= width:
            rim.append(ridge)
    angles = np.arccos(np.array(rim)[:, 0])
    assert feasibility._reaches(angles.max(), int(angles.argmax()), step, width)
