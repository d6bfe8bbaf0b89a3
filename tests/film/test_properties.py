"""What must hold of any film: its answer turns, mirrors and scales with it, and is in balance."""

import math

import numpy as np
import pytest
import shapely
from films import TABLE, film, formula, plate
from hypothesis import given, settings
from hypothesis import strategies as st

import ridge_explorer as rx

THICKNESS = 0.07
FEW = settings(max_examples=3, phases=["generate"])
PROBES = np.array([[0, 4], [7, -3], [-6, -4], [3, 0.0]])
OUTLINE = shapely.Polygon([(9, -6), (8, 5), (-7, 6), (-8, -6)]).difference(
    shapely.Point(0, 0).buffer(2)
)
# Cones, since their folds cannot travel.
spirals, stretches = st.floats(1.1, 1.45), st.floats(0.85, 0.95)


def solved(alpha, lambda1, outline=OUTLINE):
    pattern = formula(f"theta + {alpha} + 0.2*r^2*{math.copysign(1, alpha)}", lambda1)
    shape = rx.solve(film(pattern, THICKNESS, outline=outline))
    assert shape.converged
    return shape


@pytest.mark.slow
@FEW
@given(spirals, stretches, st.floats(0.3, 6), st.sampled_from([-1, 1]))
def test_turning_or_mirroring_a_film_does_so_to_its_shape(alpha, lambda1, angle, hand):
    c, s = math.cos(angle), math.sin(angle)
    motion = np.diag([1, hand, 1]) @ [[c, s, 0], [-s, c, 0], [0, 0, 1]]
    shape = solved(alpha, lambda1)
    moved = solved(hand * alpha, lambda1, shapely.transform(OUTLINE, lambda x: x @ motion[:2, :2]))
    assert moved.energy == pytest.approx(shape.energy, rel=shape.energy_error + moved.energy_error)
    expected = shape.place_mm(PROBES) @ motion
    assert moved.place_mm(PROBES @ motion[:2, :2]) == pytest.approx(
        expected, abs=0.01 * shape.height_mm
    )


@FEW
@given(spirals, stretches, st.floats(0.02, 30), st.floats(0.1, 1000))
def test_scaling_a_loaded_film_scales_its_shape_and_its_forces(alpha, lambda1, size, stiffness):
    def loaded(size, stiffness):
        specimen = rx.Specimen(
            10 * size, 0.7 * size, size, 0.1 * stiffness, 10 * stiffness / size / 1000
        )
        made = rx.Film(rx.Hedgehog(alpha, lambda1, nu=0.5), specimen, resolution=0.5, gravity=True)
        return rx.solve(made, obstacles=rx.Obstacles(rx.Plate(1e-3 * stiffness * size**2)))

    shape, scaled = loaded(1, 1), loaded(size, stiffness)
    assert shape.height_mm > 1
    assert scaled.points_mm / size == pytest.approx(shape.points_mm, abs=1e-3)
    assert scaled.energy_j == pytest.approx(shape.energy_j * stiffness * size**3, rel=1e-4)


@FEW
@given(spirals, stretches, st.floats(0.1, 1), st.sampled_from(["none", "hub"]))
def test_forces_and_moments_balance(alpha, lambda1, load, mount):
    pattern = rx.Hedgehog(alpha, lambda1, nu=0.5)
    outline = shapely.Point(1, 0.5).buffer(9).difference(shapely.Point(0, 0).buffer(2))
    made = film(pattern, THICKNESS, outline=outline, mount=mount, resolution=0.5, gravity=True)
    among = plate(load, THICKNESS) if mount == "none" else TABLE
    held = rx.grip(rx.solve(made, obstacles=among))
    forces, kinds = held.forces_n, np.array(held.touches)
    weight = 1200 * 9.81 * made.area_mm2 * 0.7e-9
    assert forces[kinds == "weight"].sum(0) == pytest.approx([0, 0, -weight], rel=1e-3)
    borne = weight + (among.body.weight_n if among.body else 0)
    supports = np.isin(kinds, ["table", "mount"])
    assert forces[supports].sum(0) == pytest.approx([0, 0, borne], abs=2e-3 * borne)
    if mount == "none":
        assert np.abs(np.cross(held.points_mm, forces).sum(0)).max() < 2e-3 * borne * 10
    assert held.moment_error < 5e-3
