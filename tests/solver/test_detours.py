"""Fans that jam, fans that have no shape, and fine fans in layers."""

import math

import independent
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from reference import SCENES

import ridge_explorer as rx
from ridge_explorer.cone import room
from ridge_explorer.solver import detours, relax
from ridge_explorer.solver.continuation import Path
from ridge_explorer.solver.solve import iterates, plan, run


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
    monkeypatch.setattr(detours, "FINER", ())
    assert rx.solve(mu, n, obstacles=obstacles).status is rx.Status.NO_ROOM


def test_a_fine_fan_in_layers_takes_a_shortcut_to_the_same_shape(monkeypatch):
    task, sizes, newton_steps = plan(3.2, 192, SCENES["free"]), set(), relax.newton_steps

    def noted(state, *args, **options):
        sizes.add(int(state.problem.n))
        return newton_steps(state, *args, **options)

    monkeypatch.setattr(relax, "newton_steps", noted)
    frames = list(iterates(task, None, lambda: 1))
    assert sizes == {96, 192}
    assert {len(frame.folds) for frame in frames} == {192}
    assert sound(shape := task.solution(frames[-1], 0))

    sizes.clear()
    stepwise = rx.sweep(np.linspace(2, 3.2, 13), 192, obstacles=task.obstacles)[-1]
    assert sizes == {192}
    assert shape.energy == pytest.approx(stepwise.energy, rel=1e-3)


def test_a_shortcut_ends_where_its_fan_is_too_coarse():
    task = plan(3, 96, rx.Obstacles())
    here, _ = run(plan(1.2, 96, task.obstacles), None)
    path, ends = Path(task.obstacles, 5000), []

    def shortcuts():
        for ridges in (48, 24):
            ends.append((yield from detours._shortcut(path, task.problem(ridges), here, 3)))

    list(shortcuts())
    assert all(frame.good and len(frame.folds) == 96 for frame in ends)
    assert here.mu < ends[1].mu < ends[0].mu == 3
    coarse = rx.solve(ends[1].mu, 24)
    assert np.abs(coarse.folds).max() == pytest.approx(detours.SHARP, abs=0.1)


def test_the_path_goes_on_past_a_shape_that_rounding_keeps_from_rest():
    # Near μ = 1.58 a sector's edge lies along the rod, and their point of contact is all but free.
    rod = rx.Rod(0.5679454035568683, 1.193445901446002, -0.0028792112273549, 0.3638419467368681)
    assert sound(rx.solve(3.6941032965370435, 376, obstacles=rx.Obstacles(rod)))


def test_layers_that_lie_on_each_other_keep_their_order(monkeypatch):
    monkeypatch.setattr(detours, "FINER", ())
    ball = rx.Ball(0.4973, 0.5509, -0.0116, 0.0446)
    # Much beyond this μ, rounding decides whether the fan gets through with no detour.
    assert sound(rx.solve(3.2, obstacles=rx.Obstacles(ball, virtual_lamina=False)))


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
    assert room._reaches(angles.max(), int(angles.argmax()), step, width)
