"""Contact, mounts and forces."""

import math

import independent_film as independent
import numpy as np
import pytest
from films import FREE, RADIUS, TABLE, film, solved, squeeze

import ridge_explorer as rx
from ridge_explorer.film.request import plan_film
from ridge_explorer.film.rest_state import activated_thickness
from ridge_explorer.film.solution import with_error
from ridge_explorer.solving.continuation import Continuation
from ridge_explorer.solving.model import Scope

THICKNESS = 0.02
SCENES = {
    "lamina": (1.8, rx.Obstacles(), "body"),
    "wedge": (1.5, rx.Obstacles(rx.Wedge(0.3, 0.1)), "body"),
    "ball": (1.7, rx.Obstacles(rx.Ball(0.25, 0.55)), "body"),
    "rod": (1.7, rx.Obstacles(rx.Rod(0.2, 0.55)), "body"),
    "itself": (2.45, FREE, "self"),
}


def faults(points, triangles, flat, thickness, obstacles):
    """What the faces of a film are inside."""
    corners, both = independent.faces(points, triangles, 0.98 * thickness)
    dense, body, floor = independent.samples(corners, both), obstacles.body, 1.5 * thickness
    found = {
        "table": obstacles.table and dense[:, 2].min() < 0,
        "body": body and independent.depth_in(body, dense, floor).max() > 0,
        "lamina": isinstance(body, rx.Lamina) and independent.crosses_plane(corners, both, floor),
        "self": independent.piercings(corners, both, flat, 4 * thickness) > 0,
    }
    return [name for name, true in found.items() if true]


@pytest.mark.parametrize(
    "scene", [pytest.param(x, marks=[pytest.mark.slow] * (x != "lamina")) for x in SCENES]
)
def test_nothing_is_entered_on_the_way(scene):
    """An equilibrium is clear by its faces, and any step at least by its middle surface."""
    mu, obstacles, touched = SCENES[scene]
    continuation, before, count = Continuation(), None, 0
    model = plan_film(film(mu, THICKNESS), obstacles).within(Scope.BRANCH)
    for point in filter(None, continuation.to(model)):
        lattice, points = point.elements.lattice, point.points
        thickness = activated_thickness(point.film)
        rest = lattice.facets, lattice.flat
        if point.converged:
            assert faults(points, *rest, thickness, obstacles) == []
        elif point.mu > 1.3:
            for places in (points, (points + before) / 2):
                assert independent.piercings(places, *rest, 4 * thickness) == 0
                if obstacles.body:
                    dense = independent.samples(places, lattice.facets)
                    assert independent.depth_in(obstacles.body, dense, 2 * thickness).max() <= 0
                    assert scene != "lamina" or not independent.crosses_plane(
                        places, lattice.facets, 2 * thickness
                    )
        before, count = points, count + 1
    shape = with_error(continuation.shape, 0.01)  # none is estimated on a branch
    assert shape.converged
    assert count > 20
    held = rx.grip(shape, friction=2.0)
    assert touched in held.touches
    assert held.grabbed == (touched == "body")
    assert np.abs(held.apex_reaction_n).max() < 1e-3 * np.abs(held.forces_n).max()
    assert held.moment_error < 5e-3


@pytest.mark.slow
def test_the_independent_check_can_fail():
    shape = solved(rx.Hedgehog(0.0, 1.6**-0.5), obstacles=rx.Obstacles())
    points, rest = shape.points_mm / RADIUS, (shape.triangles, shape.flat_points_mm / RADIUS)
    assert faults(points, *rest, THICKNESS, shape.obstacles) == []
    assert faults(points, *rest, 1.3 * THICKNESS, shape.obstacles) == ["table", "lamina", "self"]
    assert faults(points, *rest, THICKNESS, rx.Obstacles(rx.Ball(0.5, 0.6))) == ["body"]


@pytest.mark.slow
def test_the_squeeze_is_the_derivative_of_the_energy():
    """A rod that swells does work against the sum of the normal forces."""
    thin, middle, thick = (
        rx.solve(film(1.7, resolution=0.99), obstacles=rx.Obstacles(rx.Rod(radius, 0.55)))
        for radius in (0.195, 0.2, 0.205)
    )
    assert (thick.energy - thin.energy) / 0.01 == pytest.approx(squeeze(middle), rel=0.02)


def test_a_glued_edge_stays_and_bears_the_load():
    pattern = rx.Hedgehog(math.pi / 2, 0.95, nu=0.5)
    for mount, radius in (("hub", 1.0), ("rim", RADIUS)):
        shape = solved(pattern, 0.04, TABLE, mount=mount)
        flat = radius * np.array([[1, 0], [0, 1], [-0.6, -0.8]])
        places = shape.place_mm(flat)
        assert places[:, :2] == pytest.approx(flat, abs=2e-3)
        assert np.ptp(places[:, 2]) < 1e-3
        held = rx.grip(shape)
        others = np.array(held.touches) != "mount"
        scale = np.abs(held.forces_n).max()
        assert held.mount_reaction_n == pytest.approx(
            -held.forces_n[others].sum(0), abs=1e-3 * scale
        )
        assert held.moment_error < 1e-3
        assert shape.energy > solved(pattern, 0.04).energy


def test_pins_hold_the_x_axis_on_the_table_and_let_it_slide():
    shape = solved(rx.Hedgehog(0.0, 1.6**-0.5), obstacles=rx.Obstacles())
    x, y, z = shape.place_mm([[-10, 0], [-5, 0], [5, 0], [10, 0]]).T
    assert np.abs(y).max() < 0.01
    assert z == pytest.approx(0.1, abs=0.015)
    assert x[-1] - x[-2] == pytest.approx(5 / 1.6**0.5, rel=0.01)
    held = rx.grip(shape)
    assert held.grabbed
    assert 0 < held.squeeze_error_n < 0.2 * held.squeeze_n
    assert "thin limit" not in held.message


def test_a_body_that_touches_the_flat_film_is_refused():
    with pytest.raises(rx.InputError, match="touches the flat film"):
        rx.solve(film(1.5), obstacles=rx.Obstacles(rx.Ball(0.2, 0.21, y=0.5)))


def test_a_last_step_that_is_lost_in_rounding_still_ends_the_solve():
    pattern = rx.DirectorField.from_formula("x y", 1.195510891284321)
    strip = rx.Film(pattern, rx.Specimen(10, 0.2976194197203389), outline=(20, 10))
    assert rx.solve(strip, obstacles=rx.Obstacles(), max_steps=100).converged


@pytest.mark.parametrize(
    ("pattern", "mount"),
    [(rx.Hedgehog(0.5, 0.9), "rim"), (rx.DirectorField.defect(0.5, 0.95), None)],
    ids=["a glued rim", "a pattern that makes no cone"],
)
def test_a_film_that_is_no_cone_is_not_torn_by_a_virtual_lamina(pattern, mount):
    sheet = rx.Film(pattern, rx.Specimen(10, 0.5), mount=mount, resolution=0.5)
    usual, without = (
        rx.solve(sheet, obstacles=rx.Obstacles(virtual_lamina=x)) for x in (None, False)
    )
    assert usual.converged
    assert usual.energy == pytest.approx(without.energy)
