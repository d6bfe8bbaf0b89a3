"""A film bears its weight by default on a table or a mount, and floats with neither."""

import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from films import FREE, TABLE

import ridge_explorer as rx
from ridge_explorer.cli.main import main
from ridge_explorer.film.definition import force_unit_n
from ridge_explorer.studies.checkpoint import fingerprint
from ridge_explorer.studies.solve import model_for

THICK = rx.Specimen(10, 0.6, 2, 0.2)
WEIGHT_N = 9.81 * 1200 * math.pi * (10**2 - 2**2) * 0.6e-9
CONE = rx.Film(rx.Hedgehog(math.pi / 2, 0.9, nu=0.5), THICK, resolution=0.5)


def borne_n(shape, *kinds):
    found = rx.grip(shape)
    return found.forces_n[np.isin(found.touches, kinds), 2].sum()


@pytest.mark.parametrize(
    ("options", "obstacles", "gravity", "table"),
    [
        ({}, None, False, False),
        ({}, FREE, False, False),
        ({}, TABLE, True, True),
        ({"gravity": False}, TABLE, False, True),
        ({"gravity": True}, None, True, True),
        ({"gravity": True, "mount": "none"}, None, True, True),
        ({"gravity": True, "mount": "hub"}, None, True, False),
        ({"mount": "none"}, None, False, False),
        ({"mount": "hub"}, None, True, False),
        ({"mount": "rim"}, None, True, False),
        ({"mount": "pins"}, None, True, False),
        ({"mount": [rx.Clamp("hub")]}, None, True, False),
        ({}, rx.Obstacles(table=False), True, False),
        ({"mount": "none"}, rx.Obstacles(table=False), False, False),
    ],
)
def test_what_bears_a_film_decides_its_weight(options, obstacles, gravity, table):
    model = model_for(replace(CONE, **options), None, obstacles)
    assert (model.film.gravity, model.obstacles.table) == (gravity, table)


def test_a_cone_stands_on_its_rim_and_the_table_bears_it():
    shape = rx.solve(CONE, obstacles=TABLE)
    assert (CONE.gravity, shape.film.gravity, shape.converged) == (None, True, True)
    assert borne_n(shape, "table") == pytest.approx(WEIGHT_N, rel=2e-3)
    found = rx.grip(shape)
    assert np.hypot(*found.points_mm[np.equal(found.touches, "table"), :2].T).min() > 8
    assert rx.solve(CONE, obstacles=TABLE, start=shape).iterations == 0
    assert "weight" not in rx.grip(rx.solve(CONE)).touches


def test_a_glued_film_hangs_from_its_mount():
    flat = replace(CONE, pattern=rx.Hedgehog(0, 1), mount="hub")
    shape, level = rx.sweep([flat, replace(flat, gravity=False)])
    assert borne_n(shape, "mount") == pytest.approx(WEIGHT_N, rel=2e-3)
    assert shape.place_mm([[10, 0]])[0, 2] < shape.place_mm([[2, 0]])[0, 2] - 0.5
    assert level.height_mm < 1e-3


def test_the_example_bears_itself_and_draws_no_warning():
    film = rx.Film(1.8)
    weight_n = 9.81e-9 * film.specimen.density_kg_m3 * film.area_mm2 * film.specimen.thickness_mm
    assert weight_n < 3 * force_unit_n(film)
    assert rx.grip(rx.solve(1.8)).warnings == ()


@pytest.mark.parametrize("gravity", [None, False, True])
def test_a_films_file_keeps_the_choice_or_the_lack_of_one(gravity, tmp_path):
    rx.save(replace(CONE, gravity=gravity), tmp_path / "a.toml", obstacles=TABLE)
    assert rx.load_film(tmp_path / "a.toml") == (replace(CONE, gravity=gravity), TABLE)


@pytest.mark.parametrize(
    ("flags", "gravity", "table"),
    [
        ("", False, False),
        ("--table", True, True),
        ("--table --no-gravity", False, True),
        ("--mount hub", True, False),
        ("--mount hub --gravity", True, True),
    ],
)
def test_the_command_line(flags, gravity, table, tmp_path):
    line = f"solve --film --mu 1 --thickness-mm 0.6 --core-mm 2 --resolution 0.5 {flags} -o"
    assert main([*line.split(), str(tmp_path / "a.json")]) == 0
    shape = rx.load(tmp_path / "a.json")
    assert (shape.film.gravity, shape.obstacles.table) == (gravity, table)


def test_a_film_that_was_saved_with_no_word_on_gravity_has_none():
    path = Path(__file__).parents[1] / "data" / "version-2.json"
    assert "gravity" not in json.loads(path.read_bytes())["shapes"][0]
    shape = rx.load(path)[0]
    assert (shape.obstacles.table, shape.film.gravity, shape.converged) == (True, False, True)


def test_a_released_checkpoint_answers_only_for_a_weightless_film():
    released = "845bde54a28aaf6c789e6f44a222293b"  # 0.2.0's key for Film(1.5) in the paper's scene
    film = rx.Film(1.5, rx.Specimen(thickness_mm=0.05, youngs_modulus_mpa=1))
    default, off, on = (
        fingerprint(replace(film, gravity=x), rx.Obstacles(), 0.5) for x in (None, False, True)
    )
    assert default == on != off == released
