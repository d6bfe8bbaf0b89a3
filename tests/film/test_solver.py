"""The solver over its ranges, and how it starts, stops and fails."""

import itertools
import math
from concurrent.futures import ThreadPoolExecutor

import jax.numpy as jnp
import numpy as np
import pytest
from films import FREE, RADIUS, TABLE, film, formula, solved, specimen

import ridge_explorer as rx
from ridge_explorer.files import saved
from ridge_explorer.film.path import relaxation
from ridge_explorer.film.request import plan_film
from ridge_explorer.solving.continuation import Continuation, completed

CONE = rx.Hedgehog(math.pi / 2, 0.85, nu=0.5)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("alpha", "lambda1", "nu", "thickness"),
    [(90, 0.5, 2, 0.1), (0, 2, 0, 0.002), (0, 0.5, 0, 0.1), (90, 2, 0, 0.05)],
)
def test_the_corners_of_the_ranges(alpha, lambda1, nu, thickness):
    shape = solved(rx.Hedgehog(math.radians(alpha), lambda1, nu=nu), thickness)
    assert shape.height_mm > 0.2 * RADIUS
    assert shape.energy_error < 0.01


def test_a_thick_film_stays_flat_until_it_buckles():
    flat, buckled = (solved(rx.Hedgehog(0.0, x), 0.1) for x in (0.995, 0.9))
    assert flat.height_mm < 1e-6 < flat.energy
    assert flat.stretching == pytest.approx(flat.energy)
    assert buckled.height_mm > 5


@pytest.mark.slow
def test_a_function_gives_what_its_formula_gives():
    field = rx.DirectorField(lambda x, y: jnp.arctan2(y, x) / 2, 0.9, nu=0.5)
    assert solved(field).energy == pytest.approx(solved(formula("0.5 theta")).energy, rel=1e-4)


def test_two_defects_on_a_full_disk():
    pair = formula("(atan2(y, x - 0.4) - atan2(y, x + 0.4))/2")
    shape = solved(pair, 0.04, outline="disk")
    near = [np.linalg.norm(shape.flat_points_mm - [x, 0], axis=1) < 1.5 for x in (4, 0, -4)]
    first, between, second = (shape.fields["energy_density"][x].mean() for x in near)
    assert min(first, second) > between


@pytest.mark.slow
def test_the_resolution_can_be_raised():
    usual, fine = solved(CONE), solved(CONE, resolution=2.0)
    assert fine.elements > 3 * usual.elements
    assert fine.energy_error < usual.energy_error / 5
    assert fine.energy == pytest.approx(1.4516, rel=2e-4)


@pytest.mark.slow
def test_a_start_is_gone_on_from():
    start = solved(CONE)
    nearby = rx.solve(film(rx.Hedgehog(math.pi / 2, 0.84, nu=0.5)), start=start)
    assert nearby.converged
    assert nearby.iterations < start.iterations / 3
    assert nearby.energy == pytest.approx(solved(nearby.sheet).energy, rel=1e-4)
    elsewhere = rx.solve(film(CONE, outline=(12, 12)), obstacles=TABLE, start=start)
    assert elsewhere.converged


def test_too_few_steps_are_reported():
    shape = rx.solve(film(CONE), max_steps=12)
    assert (shape.converged, shape.status) == (False, rx.Status.STEP_LIMIT)
    assert shape.stability is rx.Stability.UNKNOWN
    assert math.isnan(shape.energy_error)
    assert 0.85 < shape.last_converged.sheet.lambda1 < 1
    assert "not in balance" in rx.grip(shape).warnings[0]


def test_progress_is_shown_and_can_stop_the_solve():
    shares = []
    assert rx.solve(film(CONE), progress=shares.append).converged
    assert shares == sorted(shares)
    assert len(set(shares)) > 5
    assert rx.solve(film(CONE), progress=lambda share: share < 0.3).status is rx.Status.STOPPED


def test_a_solve_that_ends_during_its_estimate_has_not_converged():
    *path, estimate = solved(CONE, 0.06).route
    assert estimate.action == "estimated the error"
    before, calls = sum(stage.iterations for stage in path), []
    rx.solve(film(CONE, 0.06), progress=calls.append)
    counter = itertools.count(len(calls) - 1, -1)
    stopped = rx.solve(film(CONE, 0.06), progress=lambda _: next(counter) > estimate.iterations)
    spent = rx.solve(film(CONE, 0.06), max_steps=before + 1)
    assert (stopped.status, spent.status) == (rx.Status.STOPPED, rx.Status.STEP_LIMIT)
    for shape in (stopped, spent):
        assert shape.iterations == before + 1
        assert math.isnan(shape.energy_error)
        assert saved.loads(saved.dumps(shape)).status is shape.status
    assert rx.solve(film(CONE, 0.06), start=stopped).energy_error == pytest.approx(
        solved(CONE, 0.06).energy_error, rel=0.01
    )


def test_an_error_is_not_carried_far_along_a_path():
    start = solved(rx.Hedgehog(math.pi / 2, 0.95, nu=0.5), 0.06)
    last = rx.solve(
        film(rx.Hedgehog(math.pi / 2, 0.6, nu=0.5), 0.06), start=start, max_steps=14
    ).last_converged
    assert last.sheet.lambda1 < 0.85
    assert (last.status, math.isnan(last.energy_error)) == (rx.Status.ERROR_UNKNOWN, True)


def test_a_stall_is_not_blamed_on_the_steps(monkeypatch):
    monkeypatch.setattr(relaxation, "MOST_STEPS", 1)
    assert rx.solve(film(CONE)).status is rx.Status.STALLED


def test_a_mesh_with_none_to_compare_gives_no_answer():
    coarsest = film(CONE, resolution=0.25)
    elements = solved(CONE, resolution=0.25).elements
    continuation = Continuation()
    shape = completed(continuation.to(plan_film(coarsest, FREE, most_elements=elements)))
    assert (shape.converged, shape.status) == (False, rx.Status.ERROR_UNKNOWN)


@pytest.mark.parametrize("resolution", [0.25, 0.45, 0.7])
@pytest.mark.parametrize(
    ("pattern", "obstacles", "outline"),
    [
        (rx.Hedgehog(0, 0.85, nu=0.5), FREE, "ring"),
        (CONE, FREE, "disk"),
        pytest.param(rx.Hedgehog(0, 0.7, nu=1), rx.Obstacles(), "ring", marks=pytest.mark.slow),
    ],
)
def test_the_error_of_a_coarse_mesh_is_not_hidden(pattern, obstacles, outline, resolution):
    usual = solved(pattern, 0.06, obstacles, outline=outline)
    coarse = solved(pattern, 0.06, obstacles, outline=outline, resolution=resolution)
    assert coarse.energy_error > abs(coarse.energy / usual.energy - 1)


@pytest.mark.slow
def test_sweep_and_search():
    path = rx.sweep([film(rx.Hedgehog(math.pi / 2, x, nu=0.5)) for x in (0.9, 0.87, 0.85)])
    assert path[-1].energy == pytest.approx(solved(CONE).energy, rel=1e-4)
    assert path[-1].iterations < path[0].iterations / 2
    found = rx.search(film(rx.Hedgehog(0.0, 0.95), 0.04), starts=2)
    assert found[0].energy <= solved(rx.Hedgehog(0.0, 0.95), 0.04).energy * (1 + 1e-6)
    assert all(shape.stability is rx.Stability.MINIMUM for shape in found)


@pytest.mark.slow
def test_events_find_where_the_film_buckles():
    study = rx.events(film(rx.Hedgehog(math.pi / 2, 0.97, nu=0.5), 0.1))
    assert study.message == ""
    up, down = study.events
    assert all(x.converged and x.energy_error < 0.01 for x in (up.before, study.path[-1].shape))
    assert (up.kind, down.kind) == ("instability", "flattening")
    assert up.mu == pytest.approx(down.mu, abs=2e-4)
    assert abs(up.shift) < 0.02 * (1 - up.mu)
    before, after = (
        solved(rx.Hedgehog(math.pi / 2, up.mu ** (k / 1.5), nu=0.5), 0.1) for k in (0.95, 1.05)
    )
    assert before.height_mm < 1e-4 < 0.1 < after.height_mm


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rx.Film(1.5, specimen(0.0001)), "thickness_mm"),
        (lambda: rx.solve(film(1.5, 0.1, outline=(10, 0.3))), "at most 0.15, since the outline"),
        (lambda: film(1.5, middle="left"), "'up'"),
        (lambda: film(1.5, mount="glue"), "'pins', 'hub', 'rim'"),
        (lambda: film(1.5, outline="disk", mount="hub"), "no hole at the hub"),
        (lambda: film(1.5, outline="mask"), "not from a grid"),
        (lambda: film(1.5, resolution=0), "resolution"),
        (lambda: rx.Hedgehog(0, 0.8, nu=2.5), "nu"),
        (lambda: rx.solve(film(1.5), n=96), "left out for a film"),
        (lambda: rx.solve(film(1.5), method="adam"), "left out for a film"),
        (lambda: rx.solve(film(1.5), start=rx.solve(1.2)), "FilmSolution"),
        (lambda: rx.sweep([film(1.5), 1.5]), "all films"),
        (lambda: rx.solve(film(1.5, 0.002, resolution=16)), "12,000 elements"),
        (lambda: rx.solve(film(formula("300 x"), 0.002, outline="disk")), "12,000 elements"),
        (lambda: rx.solve(film(formula("sqrt(x)"), outline="disk")), "not defined|finite"),
        (lambda: solved(CONE).place_mm([[0, 0]]), "on the flat film"),
        (lambda: rx.grip(solved(CONE), specimen=specimen(0.01)), "the film's own"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(rx.InputError, match=message):
        call()


def test_nu_serves_the_cone_too():
    sheet = rx.Hedgehog(0.3, 0.7, nu=0.5)
    ratio = 0.7**-1.5
    assert sheet.mu == pytest.approx(ratio * math.cos(0.3) ** 2 + math.sin(0.3) ** 2 / ratio)
    assert rx.solve(sheet).energy == pytest.approx(rx.solve(sheet.mu).energy, rel=1e-9)
    field = formula("theta + 0.3", 0.7)
    assert field.mu == pytest.approx(sheet.mu, rel=1e-8)
    assert rx.solve(field, obstacles=FREE).converged


def test_a_solve_may_move_between_threads():
    continuation = Continuation()
    steps, end = continuation.to(plan_film(film(CONE, 0.06), FREE)), object()
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(1) as other:
        threads = itertools.cycle((one, other))
        while next(threads).submit(next, steps, end).result() is not end:
            pass
    assert continuation.shape.energy == solved(CONE, 0.06).energy
