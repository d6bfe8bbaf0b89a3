"""Designs and maps of real films. Each answer is checked by a plain solve from flat."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.studies import outcomes
from ridge_explorer.studies.design import designing

SPECIMEN = rx.Specimen(thickness_mm=0.4, core_mm=2, youngs_modulus_mpa=1)
FILM = rx.Film(1.0, SPECIMEN, resolution=0.5)
BALL, LAMINA = rx.Ball(0.2, 0.55), rx.Lamina()
INK = rx.Material([25, 100], [1, 0.66], youngs_modulus_mpa=[5, 2], nu=0.5)


def fresh(film, body):
    return rx.grip(rx.solve(film, obstacles=rx.Obstacles(body)))


def test_the_film_of_a_material_squeezes_as_asked_where_the_cones_design_does_not():
    found = rx.design(BALL, INK, at=100, squeeze_n=0.02, film=FILM, n=24)
    check = fresh(found.film, BALL)
    assert check.grabbed
    assert 0.95 <= check.squeeze_n / 0.02 <= 1.3
    assert check.squeeze_n == pytest.approx(found.grip.squeeze_n, rel=1e-9)
    assert (found.sheet.lambda1, found.sheet.nu, found.specimen.youngs_modulus_mpa) == (
        0.66,
        0.5,
        2,
    )
    assert f"α = {math.degrees(found.alpha):.2f}°" in found.message
    proposal = found.thin_limit
    assert proposal.grip.squeeze_n == pytest.approx(0.02, rel=1e-3)
    assert "thin limit" in proposal.message
    assert fresh(replace(found.film, pattern=proposal.sheet), BALL).squeeze_n < 0.5 * 0.02


@pytest.mark.slow
def test_any_grip_is_near_the_least_that_the_film_has():
    found = rx.design(LAMINA, 1.4, film=FILM, n=24)
    assert fresh(found.film, LAMINA).grabbed
    assert not fresh(replace(FILM, pattern=found.mu - 0.08), LAMINA).grabbed
    assert found.least_mu < found.mu - 0.1


@pytest.mark.slow
def test_where_no_film_will_do_each_other_film_gives_what_is_said():
    found = rx.design(LAMINA, 0.76, squeeze_n=0.008, film=FILM, n=24)
    assert (found.film, found.alpha, found.shape) == (None, None, None)
    assert found.message.startswith("No α will do")
    assert found.thin_limit.sheet  # the cone would have promised it
    said = re.findall(r"With [^\d]*([\d.]+)\D* it gives ([\d.]+) mN", found.message)
    (modulus, _), (thickness, _), (stretch, _) = said = np.array(said, float)
    film = replace(FILM, pattern=rx.Hedgehog(0, 0.76))
    others = [
        replace(film, specimen=replace(SPECIMEN, youngs_modulus_mpa=modulus)),
        replace(film, specimen=replace(SPECIMEN, thickness_mm=thickness)),
        replace(film, pattern=rx.Hedgehog(0, stretch)),
    ]
    assert [1e3 * fresh(x, LAMINA).squeeze_n for x in others] == pytest.approx(said[:, 1], rel=0.01)
    assert said[:, 1].min() >= 0.95 * 8


@pytest.mark.parametrize(
    ("options", "of_film"),
    [
        ({}, False),
        ({"specimen": SPECIMEN}, True),
        ({"squeeze_n": 1e-4}, True),
        ({"model": "film"}, True),
        ({"squeeze_n": 1e-4, "specimen": SPECIMEN, "model": "cone"}, False),
    ],
)
def test_newtons_are_the_cones_only_by_name_and_a_stopped_design_is_no_answer(options, of_film):
    results = (found for _, found in designing(LAMINA, 0.7, n=24, **options) if found)
    found = next(x for x in results if x.sheet or x.thin_limit)
    assert (found.sheet is None, "stopped" in found.message) == (of_film, of_film)


@pytest.mark.slow
def test_a_map_of_few_paths_agrees_with_solves_from_flat(tmp_path, monkeypatch):
    grid = [0, 0.3, 0.5], [0.68, 0.71, 0.74, 0.95]
    options = {"nu": 0.5, "film": FILM, "n": 24, "checkpoint": tmp_path / "map.jsonl"}
    found = rx.design_map(BALL, *grid, **options)
    assert (found.of_films, found.thin_limit.of_films, found.message) == (True, False, "")
    assert not found.squeeze_n[:, 3].any()
    for i, j in [(0, 1), (0, 2)]:
        check = fresh(replace(FILM, pattern=rx.Hedgehog(grid[0][i], grid[1][j], nu=0.5)), BALL)
        assert found.grabbed[i, j] == check.grabbed
        assert found.squeeze_n[i, j] == pytest.approx(check.squeeze_n, rel=0.1)
        assert abs(found.squeeze_n[i, j] - check.squeeze_n) < found.squeeze_error_n[i, j]
    monkeypatch.setattr(outcomes, "_solved", None)
    assert np.array_equal(rx.design_map(BALL, *grid, **options).squeeze_n, found.squeeze_n)


def test_a_map_that_is_stopped_early_has_the_cones_forces_only_as_the_thin_limit():
    grid = [0, 0.2, 0.4, 0.6], [0.7, 0.8]
    found = rx.design_map(LAMINA, *grid, n=24, specimen=SPECIMEN, progress=lambda x: x < 0.05)
    cone = rx.design_map(LAMINA, *grid, n=24, specimen=SPECIMEN, model="cone")
    assert np.array_equal(found.thin_limit.squeeze_n, cone.squeeze_n)
    assert np.isnan(found.squeeze_n[cone.grabbed]).all()
    assert "stopped" in found.message


def test_the_cones_map_takes_a_change_of_area():
    found = rx.design_map(BALL, [0.2], [0.66, 0.72], nu=0.5, n=24)
    shapes = (
        rx.solve(rx.Hedgehog(0.2, x, nu=0.5), 24, obstacles=rx.Obstacles(BALL))
        for x in (0.66, 0.72)
    )
    assert found.squeeze_n.all()
    assert found.squeeze_n[0] == pytest.approx([rx.grip(x).squeeze_n for x in shapes], rel=1e-6)


@pytest.mark.parametrize(
    ("stretch", "options", "named"),
    [
        (0.7, {"model": "shell"}, "model"),
        (0.7, {"at": 90}, "at"),
        (0.7, {"nu": 3}, "nu"),
        (INK, {}, "at"),
        (INK, {"at": 101}, "at"),
        (INK, {"at": 90, "nu": 1}, "nu"),
        (0.7, {"film": rx.Film(1.0, outline=(20, 4))}, "film"),
        (0.7, {"film": FILM, "specimen": rx.Specimen()}, "specimen"),
        (0.7, {"specimen": rx.Specimen(thickness_mm=1e-3)}, "thickness_mm"),
    ],
)
def test_bad_arguments_are_named_before_any_solve(stretch, options, named):
    with pytest.raises(rx.InputError, match=f"^{named} must"):
        designing(LAMINA, stretch, **options)
