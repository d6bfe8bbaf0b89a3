"""The film against independent values, closed forms and its own limits."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from films import FREE, RADIUS, ROWS, even_load, film, formula, minimum, solved, squeeze
from independent_film import angle_defects

import ridge_explorer as rx
from ridge_explorer.film.assembly import flat_shape, potential_of
from ridge_explorer.film.mesh.elements import elements_of
from ridge_explorer.film.mesh.layout import layout_of, mesh_of
from ridge_explorer.film.solution import iterate_of
from ridge_explorer.film.terms import supports

# One of each kind. benchmarks/film.py compares them all.
CHOSEN = [ROWS[i] for i in (0, 3, 4, 5, 6, 8, 22, 24)]
CHOSEN += [pytest.param(ROWS[i], marks=pytest.mark.slow) for i in (1, 2, 11, 17, 23)]


@pytest.mark.parametrize("row", CHOSEN, ids=str)
def test_reference(row):
    shape = row.solved()
    assert shape.energy == pytest.approx(row.energy_at_faces, rel=0.01)
    if math.isfinite(row.height):
        assert shape.height_mm / RADIUS == pytest.approx(row.height, rel=0.01)
    if row.squeeze:
        assert 0.9 * row.squeeze < squeeze(shape) < min(1.15 * row.squeeze, row.squeeze + 0.4)


@pytest.mark.parametrize("row", [ROWS[i] for i in (5, 6, 8, 11)], ids=str)
def test_the_estimate_of_the_error_is_of_the_right_size(row):
    shape = row.solved()
    assert shape.energy_error < 0.01
    assert abs(shape.energy / row.energy - 1) < 2 * shape.energy_error + row.basis_change + 1e-4


def test_cantilever_of_sze_liu_and_lo():
    """An end shear up to PL²/EI = 4. A strip this narrow bends as a beam, with EI = G w t³/4."""
    width = 0.008
    strip = film(formula("0", 1.0), 0.004, outline=shapely.box(0, 0, RADIUS, width * RADIUS))
    layout = layout_of(strip)
    on = elements_of(layout, mesh_of(layout, 1.0))
    problem, shape = potential_of(strip, FREE, on, 1.0), flat_shape(strip, FREE, on)
    root, end = (shapely.LineString([(x, 0), (x, width)]) for x in (0, 1))
    glue = supports.glue(on, on.sides_on(root), shape, problem.rest)
    tip = on.basis.sampling(np.array([[1, width / 2]]))
    start, moved = tip @ shape, []
    for share in (0.25, 0.5, 0.75, 1):
        loads = even_load(on, end, [0, 0, share * width])
        shape = minimum(replace(problem, external=(*glue, loads)), shape).shape
        moved.append(10 * (tip @ shape - start)[0])
    x, _, z = np.transpose(moved)
    assert -x == pytest.approx([0.563, 1.604, 2.541, 3.286], rel=0.01)
    assert z == pytest.approx([3.015, 4.933, 6.031, 6.698], rel=0.005)


@pytest.mark.slow
@pytest.mark.parametrize(("lambda1", "nu"), [(0.85, 0.5), (0.6, 0.0), (0.9, 2.0)])
def test_circles_make_the_cone_of_the_closed_form(lambda1, nu):
    pattern = rx.Hedgehog(math.pi / 2, lambda1, nu=nu)
    shape = solved(pattern, 0.005)
    near, far = (shape.place_mm([[r, 0], [-r, 0]]) for r in (4.0, 8.0))
    widening = (np.linalg.norm(far[0] - far[1]) - np.linalg.norm(near[0] - near[1])) / 2
    sine = widening / np.linalg.norm(far[0] - near[0])
    assert sine == pytest.approx(lambda1 ** (1 + nu), rel=2e-3)
    assert pattern.mu == pytest.approx(lambda1 ** (1 + nu))


def test_a_uniform_director_only_stretches():
    shape = solved(formula("0.3", 0.7, 0.5), outline=(10, 6))
    along, across = 2 * np.array([[math.cos(0.3), math.sin(0.3)], [-math.sin(0.3), math.cos(0.3)]])
    centre, a, b = shape.place_mm([[0, 0], along, across])
    assert np.linalg.norm([a - centre, b - centre], axis=1) == pytest.approx([1.4, 2 / 0.7**0.5])
    assert shape.energy < 1e-8
    assert shape.height_mm < 1e-6


@pytest.mark.slow
def test_gaussian_curvature_is_that_of_the_metric():
    """For cos 2α = c − b r², K = 2b (1/λ₁² − 1/λ₂²) (Mostajeran and others, 2016)."""
    b, lambda1 = 0.8, 0.8
    prescribed = 2 * b * (lambda1**-2 - lambda1) / RADIUS**2
    shape = solved(formula(f"theta + acos(-0.166 - {b}r^2)/2", lambda1), 0.005)
    inside = np.abs(np.linalg.norm(shape.flat_points_mm, axis=1) - 5) < 2.5
    defects, areas = angle_defects(shape.points_mm, shape.triangles)
    assert defects[inside].sum() / areas[inside].sum() == pytest.approx(prescribed, rel=0.03)
    assert shape.fields["gaussian_curvature"][inside].mean() == pytest.approx(prescribed, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("thickness", [0.1, 0.02, 0.002])
def test_the_error_falls_at_the_order_of_the_elements(thickness):
    """Quintics give h⁸ in the end. Layers at the edges, √(t r) wide, keep these meshes lower."""
    point = iterate_of(solved(rx.Hedgehog(math.pi / 2, 0.85, nu=0.5), thickness))
    on, shape, energies = point.elements, point.shape, []
    for fineness in (1, 2, 4):
        before, on = on, elements_of(on.layout, mesh_of(on.layout, fineness))
        moved = on.basis.transferred(before.basis, shape)
        state = minimum(potential_of(point.film, FREE, on, 1.0), moved)
        shape, energies = state.shape, [*energies, state.elastic]
    first, second = np.abs(np.diff(energies))
    assert math.log2(first / second) > 4


@pytest.mark.slow
def test_a_thinner_film_is_nearer_to_the_cone():
    shapes = [solved(rx.Hedgehog(0.0, 1.5**-0.5), t) for t in (0.04, 0.02, 0.005)]
    cone = rx.solve(1.5, obstacles=FREE)
    shares = np.array([x.energy_j / x.film.specimen.energy_j(cone) for x in shapes])
    assert (np.diff([*shares, 1]) > 0).all()
    assert (np.diff([x.stretching / x.energy for x in shapes]) < 0).all()
    height = np.ptp(
        (cone.ridges * cone.lengths[:, None]) @ np.linalg.eigh(np.cov(cone.ridges.T))[1][:, 0]
    )
    assert shapes[-1].height_mm / RADIUS == pytest.approx(height, rel=0.02)


@pytest.mark.slow
def test_each_halving_of_the_core_comes_to_cost_what_it_costs_the_cone():
    """So the film's energy tends to the cone's less a constant, which the core saves."""
    cone, energies = rx.solve(1.5, obstacles=FREE), []
    for core in (2, 1, 0.5):
        shape = rx.solve(rx.Film(1.5, specimen := rx.Specimen(10, core / 10, core, 1)))
        energies.append([shape.energy, shape.energy * specimen.energy_j(cone) / shape.energy_j])
    first, second = np.divide(*np.diff(energies, axis=0).T)
    assert 0.9 < first < second < 1
