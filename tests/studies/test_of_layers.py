"""The studies, on films of layers."""

import math
from dataclasses import replace

import jax
import numpy as np
import pytest
from laminates import BILAYER, DESIGNS, DISK, INK, PDMS, screw, solved, stretching

import ridge_explorer as rx
from ridge_explorer.film.parameters import parameters_of, with_parameters

STRIP = rx.Film(BILAYER, outline=(10, 2))
GUESS = replace(INK, lambda1=(1, 0.93))
UNKNOWN = rx.Film([BILAYER[0], rx.Layer(GUESS, 0.1)], outline=(10, 2))


def test_derivatives_by_every_parameter_are_those_of_new_solves():
    stiff = replace(INK, modulus_along_mpa=4)
    layers = [BILAYER[0], rx.Layer(stiff, 0.1, "0.3 + 0.02 x", twist=0.2, tilt=(0.1, 0.3))]
    shape = solved(film := rx.Film(layers, outline=(6, 2)).at(40))
    table, values = rx.derivatives(shape), parameters_of(film)
    assert len(values) == 12
    for name, value in values.items():
        step = 0.01 * (value or 1) * (0.1 if "lambda1" in name else 1)
        films = (with_parameters(film, {name: value + x}) for x in (step, -step))
        more, less = (rx.solve(x, start=shape) for x in films)
        changes = [more.energy_j - less.energy_j, more.curvature_per_mm - less.curvature_per_mm]
        found = table.loc[f"d/d {name}", ["energy_J", "curvature_per_mm"]].to_numpy()
        assert found == pytest.approx(np.divide(changes, 2 * step), rel=0.02, abs=0), name


def test_a_response_turns_each_layer():
    shape = solved(rx.Film([BILAYER[0], rx.Layer(INK, 0.1, 0.3)], outline=(6, 2)).at(40))
    response = rx.Response(shape)
    slopes = jax.grad(lambda x: response(x)[3])(np.zeros((2, len(response.points_mm))))
    whole = rx.derivatives(shape).loc["d/d layers[1].turn_rad", "curvature_per_mm"]
    assert np.sum(slopes, 1) == pytest.approx([0, whole], rel=1e-3, abs=1e-7)
    assert response(**{"layers[1].turn_rad": 0.02})[3] - shape.curvature_per_mm == pytest.approx(
        0.02 * whole, rel=0.05
    )


@pytest.mark.slow
def test_a_table_is_fitted_to_curvatures():
    at, thick = [30, 45, 60], replace(STRIP, pattern=(rx.Layer(PDMS, 0.3), BILAYER[1]))
    made = [[x.curvature_per_mm for x in rx.sweep(map(f.at, at))] for f in (STRIP, thick)]
    films = [UNKNOWN, replace(thick, pattern=(thick.layers[0], UNKNOWN.layers[1]))]
    found = rx.fit(films, [made[0], [made[1][0], math.nan, made[1][2]]], at=at)
    assert found.converged
    assert found.fits
    assert found.lambda1 == pytest.approx([INK.stretch(x) for x in at], abs=1e-4)
    assert found.lambda1_error[0] < found.lambda1_error[1] < 1e-3
    assert not rx.fit(films, [made[0][:2], made[0][:2]], at=at[:2]).fits


def test_a_fitted_material_keeps_its_moduli_and_doubts_a_wrong_sign():
    guess = rx.Material([25, 35, 45], [1, 0.99, 0.98], youngs_modulus_mpa=[4, 1, 2])
    film = replace(STRIP, pattern=(BILAYER[0], rx.Layer(guess, 0.1)))
    found = rx.fit(film, [-0.01, -0.03], at=[30, 40])
    assert [found.material.modulus_mpa(x) for x in (30, 35, 40)] == [2.5, 1, 1.5]
    assert rx.table(found)["stimulus_°C"].tolist() == [30, 40]
    assert "order of the layers" in found.message


@pytest.mark.parametrize(
    ("film", "measured", "named"),
    [
        (UNKNOWN, [40, 100], "1/mm"),
        (UNKNOWN, [0.1], "2 curvatures"),
        (rx.Film(1.5), [0.1, 0.2], "Layers"),
        (rx.Film([rx.Layer(INK, 0.1)], outline=(10, 2)), [0.1, 0.2], "hardly changes"),
    ],
)
def test_curvatures_that_cannot_be_fitted_are_refused(film, measured, named):
    with pytest.raises(rx.InputError, match=named):
        rx.fit(film, measured, at=[40, 60])


def test_a_stretch_is_fitted_to_a_height():
    found = rx.fit(UNKNOWN.at(45), solved(STRIP.at(45)).height_mm, known_nu=0.5)
    assert found.lambda1 == pytest.approx(INK.stretch(45), abs=3e-4)


def test_tolerances_scatter_the_curvature_as_its_derivatives_say():
    errors = {"layers[0].thickness_mm": 0.002, "stimulus": 0.2}
    study, table = rx.tolerance_study(STRIP.at(40), errors, 3), rx.derivatives(solved(STRIP.at(40)))
    slopes = table["curvature_per_mm"]
    foreseen = sum(slopes[f"d/d {name}"] * x for name, x in study.errors.items())
    assert study.curvature_per_mm - slopes["value"] == pytest.approx(foreseen, abs=1e-4)
    with pytest.raises(rx.InputError, match=r"layers\[0\].thickness_mm"):
        rx.tolerance_study(STRIP.at(40), {"thickness_mm": 0.01})


@pytest.mark.slow
def test_search_finds_both_states_of_crossed_layers():
    crossed = rx.Film([rx.Layer(INK, 0.1), rx.Layer(INK, 0.1, math.pi / 2)], outline=(10, 10))
    found = rx.search(crossed.at(32), starts=4)
    assert sorted(np.sign(x.fields["mean_curvature"].mean()) for x in found) == [-1, 1]


def test_a_strip_that_only_curls_has_no_event():
    found = rx.events(STRIP.at(45))
    assert (found.events, found.message, found.hysteresis) == ((), "", ())
    assert max(x.shape.film.stimulus for x in found.path) == 45


@pytest.mark.slow
def test_events_finds_where_a_cap_rolls_up():
    """If the curvature were uniform, it would be at κ R²/t = 8/(1 + ν)^(3/2) (Freund, 2000)."""
    layers = [rx.Layer(stretching(1), 0.2), rx.Layer(stretching(0.99, nu=-1), 0.2)]
    up, down = rx.events(rx.Film(layers, outline=DISK).at(0.8)).events
    assert (up.kind, down.kind) == ("instability", "recovery")
    assert 1 < 1.5 * 0.01 * up.stimulus * 10**2 / 0.4**2 / (8 / 1.5**1.5) < 1.12


@pytest.mark.slow
def test_a_strip_is_pinned_at_its_middle_and_grabs_a_ball():
    film = rx.Film(BILAYER, outline=(20, 4)).at(55)
    ball = rx.Ball.from_mm(film, radius=4.6, height=5.1)
    shape = rx.solve(film, obstacles=rx.Obstacles(ball))
    assert not shape.obstacles.virtual_lamina
    assert rx.grip(shape).grabbed
    assert np.linalg.norm(shape.points_mm - [0, 0, 5.1], axis=1).min() == pytest.approx(
        4.76, abs=0.03
    )


@pytest.mark.slow
def test_two_layers_are_designed_for_a_helix_of_one_hand():
    found = rx.find_pattern(*DESIGNS["helix"]())
    assert found.reached
    turn, advance = screw(rx.solve(found.film), 0.5)
    assert turn == pytest.approx(math.cos(math.pi / 6) / 3.5, rel=0.1)
    assert advance < -0.3


@pytest.mark.slow
def test_two_layers_are_designed_for_a_cap_that_rises_from_the_start():
    """A dome is asked of a film that would make a bowl if its layers did not decide."""
    target, film = DESIGNS["cap"]()
    found = rx.find_pattern(target, replace(film, middle="down"))
    assert found.reached
    for stimulus, least in ((25.1, 0), (80, 2)):
        middle, *rim = rx.solve(found.film.at(stimulus)).place_mm([[0, 0], [9.9, 0], [0, -9.9]])[
            :, 2
        ]
        assert middle - max(rim) > least
