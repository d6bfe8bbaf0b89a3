"""A sweep marks each snap, and nothing else."""

import functools
from dataclasses import replace

import pytest
import shapely
from laminates import BILAYER, PDMS

import ridge_explorer as rx
from ridge_explorer.files import saved

MIDDLE = shapely.LineString([(0, -1), (0, 1)])
PLAIN = {"gravity": False, "resolution": 0.5}


def arch(shift=-0.5, millinewtons=0.0):
    mount = [rx.Clamp("left"), rx.Clamp("right", shift_mm=(shift, 0, 0))]
    push = rx.Force(MIDDLE, (0, 0, -1e-3 * millinewtons))
    return rx.Film([rx.Layer(PDMS, 0.2)], outline=(12, 1), mount=mount, loads=push, **PLAIN)


def marks(shapes):
    assert all(x.converged for x in shapes)
    return [k for k, x in enumerate(shapes) if x.snapped]


@functools.cache
def pushed():
    return rx.sweep(arch(millinewtons=x) for x in (0, 0.2, 0.4, 0, -0.2, -0.4))


def test_an_arch_snaps_through_and_back():
    assert [x.travels_mm[0, 2] > 0 for x in pushed()] == [True, True, False, False, False, True]
    assert marks(pushed()) == [2, 5]
    assert pushed()[3].travels_mm[0, 2] == pytest.approx(-pushed()[0].travels_mm[0, 2], rel=0.01)


def test_files_tables_and_plots_have_the_marks():
    assert marks(saved.loads(saved.dumps(pushed()))) == [2, 5]
    assert list(rx.table(pushed()).query("snapped").index) == [2, 5]
    assert "snapped" in repr(pushed()[2])
    ax = rx.figures.energy(pushed()).axes[0]
    assert [(x.xyann[0], x.xy[0]) for x in ax.texts] == [(-2e-4, -4e-4), (2e-4, 4e-4)]
    assert [x.get_text() for x in ax.get_legend().texts] == ["snap"]


def test_a_step_over_the_whole_loop_is_marked():
    assert marks(rx.sweep([arch(millinewtons=x) for x in (-2, 2)], start=pushed()[-1])) == [1]


def test_a_buckling_that_is_continuous_is_no_snap():
    shapes = rx.sweep(map(arch, (0.02, -0.3)))
    assert shapes[0].height_mm < 1e-3 < 1 < shapes[1].height_mm
    assert marks(shapes) == []


@pytest.mark.slow
def test_coarse_sweeps_that_are_smooth_have_no_mark():
    strip = rx.Film(BILAYER, outline=(8, 2), mount=rx.Clamp("left"), **PLAIN)
    cone = rx.Film(rx.Hedgehog(1.57, 0.9999, nu=0.5), rx.Specimen(10, 0.3), **PLAIN)
    risen = replace(cone, pattern=rx.Hedgehog(1.57, 0.9, nu=0.5))
    assert marks(rx.sweep([strip.at(25), strip.at(40)])) == marks(rx.sweep([cone, risen])) == []


@pytest.mark.slow
def test_a_thermostat_snaps_back_cooler_than_it_snapped_up():
    pins = [rx.Pin("left"), rx.Pin("right", shift_mm=(-0.5, 0, 0))]
    mass = rx.Force.from_grams(MIDDLE, 0.08)
    film = rx.Film(BILAYER[::-1], outline=(16, 2), mount=pins, loads=mass, **PLAIN)
    shapes = rx.sweep(map(film.at, (40, 45, 50, 45, 40)))
    assert [x.travels_mm[0, 2] > 0 for x in shapes] == [False, False, True, True, False]
    assert marks(shapes) == [2, 4]


def test_a_cone_that_lifts_only_itself_off_the_table_does_not_snap():
    cones = [rx.Hedgehog(1.57, x, nu=0.5) for x in (0.9995, 0.97)]
    films = [rx.Film(x, rx.Specimen(10, 0.4), resolution=0.5) for x in cones]
    flat, risen = shapes = rx.sweep(films, obstacles=rx.Obstacles(None))
    assert flat.height_mm < 0.01 < 1 < risen.height_mm
    assert marks(shapes) == []


@pytest.mark.slow
def test_a_cone_that_a_plate_has_held_flat_rises_with_a_snap():
    cones = [rx.Hedgehog(1.57, x, nu=0.5) for x in (0.99, 0.95)]
    films = [rx.Film(x, rx.Specimen(10, 0.4, 1, 1), **PLAIN) for x in cones]
    assert marks(rx.sweep(films, obstacles=rx.Obstacles(rx.Plate.from_grams(0.3)))) == [1]
