"""Outlines in each form that they are given in, and their meshes."""

import math

import numpy as np
import pytest
import shapely
from films import RADIUS, film, formula, solved, specimen
from hypothesis import example, given
from hypothesis import strategies as st
from samples import sample

import ridge_explorer as rx
from ridge_explorer.app.state import gallery
from ridge_explorer.film.mesh.elements import elements_of
from ridge_explorer.film.mesh.layout import layout_of, mesh_of


@pytest.mark.parametrize(
    ("outline", "message"),
    [
        (shapely.Polygon([(0, 0), (4, 4), (0, 4), (4, 0)]), r"crosses itself near \(2, 2\)"),
        (shapely.box(0, 0, 1, 1) | shapely.box(2, 0, 3, 1), "2 pieces"),
        (shapely.Polygon(), "empty"),
        (shapely.Point(0, 0), "shapely polygon"),
        (shapely.box(0, 0, 0.01, 0.01), "at least 0.1 mm"),
        ((20, -4), "outline"),
        ("square", '"ring", "disk"'),
        ("absent.dxf", "No such file"),
    ],
)
def test_a_faulty_outline_is_named(outline, message):
    with pytest.raises(rx.InputError, match=message):
        film(1.2, outline=outline)


@given(st.lists(st.floats(3, 10), min_size=3, max_size=12), st.floats(0, 1))
@example([4.625, 3.78125, 6.25, *[3.0] * 7], 0.0)  # a kink that is just short of a corner
def test_the_mesh_fills_any_star_with_a_hole(radii, hole):
    polar = np.linspace(0, 2 * np.pi, len(radii), endpoint=False)
    star = shapely.Polygon(np.c_[radii * np.cos(polar), radii * np.sin(polar)])
    outline = star - shapely.Point(0, 0).buffer(hole) if hole > 0.2 else star
    layout = layout_of(film(formula("theta/2"), 0.04, outline=outline))
    areas = elements_of(layout, mesh_of(layout, 1.0)).quadrature.areas
    assert areas.min() > 0
    assert areas.sum() * RADIUS**2 == pytest.approx(outline.area, rel=0.01)


@pytest.mark.slow
def test_a_polygon_gives_what_the_ring_gives():
    pattern = rx.Hedgehog(math.pi / 2, 0.85, nu=0.5)
    ring = shapely.Point(0, 0).buffer(10, 64) - shapely.Point(0, 0).buffer(1, 16)
    assert solved(pattern, outline=ring).energy == pytest.approx(solved(pattern).energy, rel=0.01)


def test_a_grid_gives_the_outline_and_the_director():
    x, y = np.meshgrid(*[np.linspace(-1, 1, 101)] * 2, indexing="ij")
    angles = np.where(np.abs(y) < 0.41, 1.5 * x, np.nan)
    with pytest.warns(UserWarning, match="A film keeps it"):
        field = rx.DirectorField.from_grid(angles, 0.85, nu=0.5, unit="radians")
    shape = rx.solve(rx.Film(field, specimen(0.02)))
    assert shape.converged
    assert shape.film.outline == "mask"
    left, bottom, right, top = shape.film.polygon_mm.bounds
    assert (top - bottom) / (right - left) == pytest.approx(0.41, rel=0.02)
    same = solved(formula("1.5 * 0.41 x", 0.85), outline=shape.film.polygon_mm)
    assert shape.energy == pytest.approx(same.energy, rel=0.03)


@pytest.mark.parametrize("text", [gallery.ARRAY, "45°(1 + sign(x - y))", "sign(y - 0.99999)"])
def test_a_seam_along_the_edge_or_into_a_corner_leaves_no_sliver(text):
    corners = mesh_of(layout_of(film(formula(text), outline=(20, 20))), 1.0).corners
    assert np.linalg.norm(corners - np.roll(corners, 1, 1), axis=2).min() > 0.01


@pytest.mark.slow
@pytest.mark.parametrize("text", ["theta/2", "atan2(y - 0.3, x + 0.2)/2"])
def test_the_first_mesh_finds_a_defect(text):
    first, last = (solved(formula(text), outline="disk", resolution=x) for x in (0.999, 1))
    assert first.energy == pytest.approx(last.energy, rel=0.1)


@pytest.mark.slow
def test_the_error_at_a_defect_is_within_its_estimate():
    """This spiral leaves no tip, so all the energy at its centre is the mesh's."""
    usual, fine = (
        solved(formula(gallery.CAP, 0.8), outline="disk", resolution=x) for x in (1, 1.7)
    )
    assert 0 < usual.energy / fine.energy - 1 < 1.2 * usual.energy_error < 0.012


def stepped(size):
    return shapely.Polygon([(-8, -8), (8, -8), (8, 0), (8 + size, 0), (8 + size, 8), (-8, 8)])


@pytest.mark.slow
@pytest.mark.parametrize(
    "outline",
    [
        sample("tiny-step.svg"),
        stepped(0.02),
        shapely.box(-8, -8, 8, 8).buffer(-1e-3).buffer(1e-3),
        shapely.box(-8, -8, 8, 8) - shapely.box(7.999, 0, 9, 0.001),
    ],
    ids=["a step of 1 µm", "a step of 20 µm", "fillets", "a nick"],
)
def test_a_tiny_detail_costs_no_work(outline):
    cone = rx.Hedgehog(math.pi / 2, 0.85, nu=0.5)
    plain, detailed = (solved(cone, 0.04, outline=x) for x in ((16, 16), outline))
    assert detailed.energy == pytest.approx(plain.energy, rel=0.01)
    assert detailed.elements <= 1.3 * plain.elements
    assert detailed.iterations <= 1.5 * plain.iterations
