"""Contacts, real units and the grip."""

import copy
import math
from dataclasses import replace

import independent
import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.sheet.specimen import EXAMPLE
from ridge_explorer.solving.shapes import contacts_of, with_design_setting
from ridge_explorer.space.obstacles import PAPER
from ridge_explorer.studies import friction_cones
from ridge_explorer.studies.grip import FRICTION
from ridge_explorer.studies.solve import model_for

SPECIMEN = rx.Specimen(radius_mm=15, thickness_mm=0.08, core_mm=2, youngs_modulus_mpa=3)
SPIRAL = rx.Hedgehog(0.5, 0.7)
WEDGES = rx.DirectorField.wedges([1, 1.2, 1.4], 0.5, turn=0.3, core=2 / 15)


def among(body, sheet=SPIRAL, n=96):
    return rx.solve(sheet, n, obstacles=rx.Obstacles(body))


def energy_slope(shape, name, h=1e-5):
    """In joules per unit of one of the body's dimensions, by central difference."""
    body = shape.obstacles.body
    moved = [replace(body, **{name: getattr(body, name) + d}) for d in (h, -h)]
    shapes = [rx.solve(shape.sheet, obstacles=rx.Obstacles(b), start=shape) for b in moved]
    return np.subtract(*map(SPECIMEN.energy_j, shapes)) / (2 * h)


def unbalanced_moment(shape, found):
    """How far the reported forces are from being those that the folds carry, relative to them.

    From one ridge to the next, the moment that is passed on changes by that of the forces between.
    Its part along each ridge is the hinge's own, so three unknowns must fit N equations.
    """
    points = found.points_mm * 1e-3
    near = points @ (shape.ridges + independent.following(shape.ridges)).T
    torques = np.zeros((shape.n, 3))
    np.add.at(torques, near.argmax(1), np.cross(points, found.forces_n))
    passed_on = np.cumsum(torques[::-1], 0)[::-1]
    hinges = 2 * shape.weights * shape.folds * found.energy_j / shape.energy
    rest = hinges - (shape.ridges * passed_on).sum(1)
    misfit = rest - shape.ridges @ np.linalg.lstsq(shape.ridges, rest)[0]
    return np.abs(misfit).max() / np.abs(hinges).max()


def test_the_squeeze_on_a_wedge_has_the_reference_value():
    """IPOPT on Cartesian ridges, by central difference: dF_r/dβ = 2.03906 at β = 10°."""
    shape = among(rx.Wedge(math.radians(10)), 1.5)
    found = rx.grip(shape)
    moment = found.squeeze_n * found.lever_mm * 1e-3
    assert moment / found.energy_j * shape.energy == pytest.approx(2.03906, abs=1e-5)


@pytest.mark.parametrize("sheet", [SPIRAL, WEDGES])
def test_the_squeeze_on_a_wedge_is_the_derivative_of_the_energy(sheet):
    shape = among(rx.Wedge(0.45, 0.1), sheet)
    found = rx.grip(shape, specimen=SPECIMEN)
    moment = found.squeeze_n * found.lever_mm * 1e-3
    assert moment / energy_slope(shape, "half_angle") == pytest.approx(1, abs=1e-6)
    assert found.moment_error < 1e-8


@pytest.mark.parametrize(
    "body", [rx.Ball(0.2, 0.55), rx.Ball(0.25, 0.4, 0.05, -0.03), rx.Rod(0.15, 0.55, 0.05, 0.4)]
)
def test_forces_on_a_solid_are_on_its_surface_and_are_derivatives_of_the_energy(body):
    shape = among(body)
    found = rx.grip(shape, specimen=SPECIMEN)
    on_body = np.array(found.touches) == "body"
    lift = found.forces_n[on_body, 2].sum()
    assert found.squeeze_n * 15e-3 / energy_slope(shape, "radius") == pytest.approx(1, abs=1e-6)
    assert lift * 15e-3 / energy_slope(shape, "height") == pytest.approx(1, abs=1e-5)
    centre, axis, radius = body._solid()
    arms = found.points_mm[on_body] / 15 - centre
    assert np.linalg.norm(arms - np.outer(arms @ axis, axis), axis=1) == pytest.approx(radius)
    assert found.moment_error < 1e-8
    assert unbalanced_moment(shape, found) < 1e-7


def test_a_slab_feels_the_same_moment_at_its_own_arm():
    shape = among(rx.Wedge(math.atan2(1, 4)))
    at_tip, at_slab = rx.grip(shape), rx.grip(shape, lever_mm=math.hypot(1, 4))
    places = at_slab.points_mm[np.array(at_slab.touches) == "body", 1:]
    assert np.abs(places) == pytest.approx(np.tile([1, 4], (len(places), 1)))
    assert at_slab.squeeze_n / at_tip.squeeze_n == pytest.approx(at_tip.lever_mm / math.hypot(1, 4))
    assert at_slab.moment_error < 1e-8
    with pytest.raises(ValueError, match="as far as the fingers reach"):
        rx.grip(shape, lever_mm=50)


@pytest.mark.parametrize(("half_angle", "tilt"), [(0, 0), (0.3, 0), (0.9, 0), (0.2, 0.25)])
def test_friction_holds_a_wedge_only_above_the_tangent_of_its_half_angle(half_angle, tilt):
    shape, least = among(rx.Wedge(half_angle, tilt)), math.tan(half_angle)
    slipping = rx.grip(shape, friction=0.999 * least)
    assert (slipping.grabbed, slipping.weight_n) == (False, 0)
    assert "slips out" in slipping.message
    assert rx.grip(shape, friction=least + 1e-3).grabbed
    if not tilt:
        found = rx.grip(shape, friction=least + 0.2)
        assert found.weight_n / found.squeeze_n == pytest.approx(0.2 * math.cos(half_angle))


def test_the_weaker_finger_sets_the_weight_and_one_finger_holds_none():
    assert friction_cones.greatest_weight(
        np.array([[0, 3.0, 0], [0, -1.0, 0]]), 0.4
    ) == pytest.approx(0.8)
    assert not friction_cones.grabs(np.array([[0, 0.1, -1.0]]), 0.4)
    hooks = np.array([[0, 0.6, -0.8], [0, -0.6, -0.8]])
    assert friction_cones.grabs(hooks, 0)
    assert friction_cones.greatest_weight(hooks, 0) == pytest.approx(1.6)


def test_newtons_and_joules_converge_and_the_ridge_energy_does_not():
    coarse, fine = (rx.grip(among(rx.Lamina(), 1.5, n)) for n in (96, 384))
    assert coarse.squeeze_n / fine.squeeze_n == pytest.approx(1, abs=0.02)
    assert coarse.energy_j / fine.energy_j == pytest.approx(1, abs=0.005)
    assert coarse.ridge_energy_j / fine.ridge_energy_j == pytest.approx(4, abs=0.02)


def test_the_scale_is_that_of_a_plate_rolled_into_a_circular_cone():
    shape = rx.solve(0.8, 128, obstacles=rx.Obstacles(None))
    rigidity = 3e6 * 0.08e-3**3 / (12 * (1 - 0.5**2))
    classical = math.pi * rigidity * (1 - 0.8**2) / 0.8 * math.log(15 / 2)
    found = rx.grip(shape, specimen=SPECIMEN)
    assert found.energy_j / classical == pytest.approx(1, abs=1e-3)
    assert (found.grabbed, found.message) == (False, "There is no body to grab.")


@pytest.mark.parametrize("shape", [lambda: rx.solve(1), lambda: among(rx.Ball(0.1, 1.1))])
def test_fingers_that_fall_short_give_no_squeeze(shape):
    found = rx.grip(shape())
    assert (found.grabbed, found.squeeze_n, found.weight_n) == (False, 0, 0)
    assert "no finger presses" in found.message


def test_self_contact_is_two_opposite_forces_that_balance():
    found = rx.grip(rx.solve(2.16, obstacles=rx.Obstacles(None, table=False)))
    assert set(found.touches) == {"self"}
    assert np.abs(found.apex_reaction_n).max() < 1e-12 * np.abs(found.forces_n).max()


def test_contacts_mark_the_palm_and_the_pins():
    shape = rx.solve(1.8)
    kinds, points, *_ = contacts_of(shape)
    assert (kinds == "table").sum() == (np.abs(shape.ridges[:, 2]) < 1e-9).sum() - 2
    assert points[kinds == "pin", 0] == pytest.approx(np.array([1, -1]) / math.sqrt(1.8))
    assert (contacts_of(shape).loaded("table").forces[:, 2] > 0).all()


def test_an_unconverged_shape_gets_no_verdict():
    found = rx.grip(rx.solve(1.8, max_steps=3))
    assert not found.grabbed
    assert "not in balance" in found.warnings[0]


@pytest.mark.parametrize(
    ("specimen", "warning"),
    [
        (rx.Specimen(thickness_mm=0.6, core_mm=9), "not thin"),
        (rx.Specimen(core_mm=0.04), "smaller than the thickness"),
        (rx.Specimen(thickness_mm=0.3), "strains the faces"),
    ],
)
def test_warnings_on_the_specimen(specimen, warning):
    shape = rx.solve(1.8)
    assert rx.grip(shape, specimen=rx.Specimen(youngs_modulus_mpa=10)).warnings == ()
    assert any(warning in text for text in rx.grip(shape, specimen=specimen).warnings)


def test_warnings_on_the_model():
    assert "more ridges" in " ".join(rx.grip(rx.solve(1.8, 12)).warnings)
    assert "virtual lamina bears" in " ".join(rx.grip(among(rx.Ball(0.2, 0.55, 0.1))).warnings)
    assert "weights" not in " ".join(SPECIMEN.warnings(rx.solve(WEDGES)))
    assert "weights" in " ".join(SPECIMEN.warnings(rx.solve(replace(WEDGES, weights="paper"))))


@pytest.mark.parametrize(
    ("call", "named"),
    [
        (lambda: rx.Specimen(radius_mm=0), "radius_mm"),
        (lambda: rx.Specimen(core_mm=10), "core_mm"),
        (lambda: rx.Specimen(thickness_mm="thin"), "thickness_mm"),
        (lambda: rx.Specimen(youngs_modulus_mpa=math.nan), "youngs_modulus_mpa"),
        (lambda: rx.grip(1.8), "shape"),
        (lambda: rx.grip(rx.solve(1.8), friction=-1), "friction"),
        (lambda: rx.grip(rx.solve(1.8), specimen=5), "specimen"),
        (lambda: rx.grip(among(rx.Ball(0.2, 0.55)), lever_mm=3), "lever_mm"),
    ],
)
def test_bad_arguments_are_named(call, named):
    with pytest.raises(ValueError, match=named):
        call()


def test_a_default_that_is_given_means_what_an_equal_value_does():
    shape = with_design_setting(rx.solve(1.8, 24), own := rx.Specimen(radius_mm=5), 0.1)
    left_out, given = rx.grip(shape), rx.grip(shape, specimen=EXAMPLE, friction=FRICTION)
    assert (left_out.specimen, left_out.friction) == (own, 0.1)
    assert (given.specimen, given.friction) == (rx.Specimen(), 0.5)
    film = rx.Film(1.2, rx.Specimen(thickness_mm=0.5), resolution=0.5)
    assert model_for(film, None, None).obstacles == rx.Obstacles(None, table=False)
    for obstacles in (PAPER, copy.copy(PAPER)):
        assert model_for(film, None, obstacles).obstacles == rx.Obstacles()
