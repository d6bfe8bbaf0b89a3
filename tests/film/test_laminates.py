"""Films of layers against closed forms and three-dimensional elasticity."""

import math
from dataclasses import replace

import numpy as np
import pytest
import scipy
import shapely
from laminates import BILAYER, DISK, INK, PDMS, RIBBONS, screw, solved, stretching, timoshenko

import ridge_explorer as rx

QUICK = ("bilayer-strong", "twist-helicoid", "splay")


def strip(layers, outline=(20, 1), **options):
    return rx.Film(layers, outline=outline, **options)


def turn_between(shape, left, right, y=0.0):
    """The angle between the centre line's directions at two values of x."""
    a, b = (
        np.diff(shape.place_mm([[x - 0.01, y], [x + 0.01, y]]), axis=0)[0] for x in (left, right)
    )
    return math.atan2(np.linalg.norm(np.cross(a, b)), a @ b)


@pytest.mark.parametrize(
    "ribbon",
    [pytest.param(x, id=x.name, marks=[pytest.mark.slow] * (x.name not in QUICK)) for x in RIBBONS],
)
def test_a_ribbon_turns_as_in_three_dimensions(ribbon):
    shape = solved(ribbon.film())
    turn, advance = screw(shape)
    assert turn == pytest.approx(ribbon.turn, rel=0.04)
    assert advance == pytest.approx(ribbon.advance, abs=0.05)
    if ribbon.name != "twist-spiral" and ribbon.curvature:
        assert shape.curvature_per_mm * ribbon.curvature > 0


@pytest.mark.parametrize("contrast", [1e-2, 1, 1e4])
def test_timoshenkos_bimetal(contrast):
    lower, strain = 0.02 if contrast > 1 else 0.2, 1e-4
    base = rx.Layer(rx.Material.passive(youngs_modulus_mpa=contrast), lower)
    shape = solved(strip([base, rx.Layer(stretching(1 - strain, nu=-1), 0.1)]).at(1))
    expected = timoshenko(strain, lower, 0.1, contrast, 1)
    assert shape.curvature_per_mm == pytest.approx(expected, rel=2e-3)


def test_the_faces_of_a_bimetal_have_timoshenkos_stress():
    """Equal layers are bent by 3ε/2t, so each face is strained by ε/4, alike in all directions."""
    layers = [rx.Layer(stretching(1), 0.1), rx.Layer(stretching(1 - 1e-4, nu=-1), 0.1)]
    fields = solved(strip(layers).at(1)).fields
    for face, sign in (("lower", 1), ("upper", -1)):
        assert fields[f"strain_{face}"] == pytest.approx(sign * 0.25e-4, rel=0.01)
        assert fields[f"stress_{face}"] == pytest.approx(sign * 0.5e-4, rel=0.01)
    assert fields["curvature"] == pytest.approx(7.5e-4, rel=0.01)


@pytest.mark.slow
def test_a_layer_is_the_short_form_written_long():
    pattern = rx.Hedgehog(1.2, 0.8, nu=0.5)
    short = rx.solve(rx.Film(pattern, rx.Specimen(10, 0.4, 1, 1.5), outline=DISK, resolution=0.7))
    long = rx.solve(strip([rx.Layer(INK, 0.4, "theta + 1.2")], DISK, resolution=0.7).at(100))
    assert (long.energy_j, long.height_mm) == pytest.approx((short.energy_j, short.height_mm), 1e-3)


def test_a_layer_cut_in_two_is_the_same_film():
    whole = rx.Layer(INK, 0.1, 0.2, twist=1.0)
    halves = [rx.Layer(INK, 0.05, 0.2, twist=0.5), rx.Layer(INK, 0.05, 0.7, twist=0.5)]
    one, two = (solved(strip(x, (6, 1)).at(35)) for x in ([whole], halves))
    assert (two.energy_j, *screw(two)) == pytest.approx((one.energy_j, *screw(one)), rel=1e-3)


def test_a_strip_turned_over_bends_the_other_way():
    up, down = (solved(strip(x, (20, 4)).at(40)) for x in (BILAYER, BILAYER[::-1]))
    assert up.curvature_per_mm > 0.1
    assert down.curvature_per_mm == pytest.approx(-up.curvature_per_mm, rel=1e-4)


def test_a_twisted_ribbon_is_a_helicoid_if_narrow_and_a_spiral_if_wide():
    layer = rx.Layer(stretching(0.98), 0.05, -math.pi / 4, twist=math.pi / 2)
    narrow, wide = (solved(strip([layer], (4 * width, width)).at(1)) for width in (0.4, 2.5))
    assert abs(narrow.curvature_per_mm) < 0.01 * screw(narrow)[0]
    assert abs(wide.curvature_per_mm) > 0.4 * screw(wide)[0]
    assert min(screw(narrow)[1], screw(wide)[1]) > 0.6


def test_a_bilayer_disk_makes_a_cap_and_then_rolls_up():
    """Far past that its mean curvature is ¾ of the natural one (Pezzulla and others, 2016)."""
    layers = [rx.Layer(stretching(1), 0.05), rx.Layer(stretching(0.99, nu=-1), 0.05)]
    disk = strip(layers, DISK)
    for level, mean, gaussian in ((0.001, 1, 1), (1, 0.75, 0)):
        shape, natural = solved(disk.at(level)), 1.5 * 0.01 * level / 0.1
        found = [np.median(shape.fields[f"{x}_curvature"]) for x in ("mean", "gaussian")]
        assert (found[0] / natural, found[1] / natural**2) == pytest.approx(
            (mean, gaussian), abs=0.03
        )


def test_the_curvature_of_a_disk_is_taken_the_way_that_it_rolls():
    disk = shapely.Point(0, 0).buffer(4, 64)
    shapes = [solved(strip([BILAYER[0], rx.Layer(INK, 0.1, x)], disk).at(45)) for x in (0, 1)]
    assert [x.curvature_direction for x in shapes] == pytest.approx([0, 1], abs=0.01)
    assert shapes[1].curvature_per_mm == pytest.approx(shapes[0].curvature_per_mm, rel=0.01)


def test_a_hinge_turns_as_much_as_its_own_length_of_bilayer():
    hinge = rx.Layer(INK, 0.1, region=shapely.box(-3, -1, 3, 1))
    hinged, whole = (solved(strip([BILAYER[0], x], (12, 1)).at(30)) for x in (hinge, BILAYER[1]))
    assert turn_between(hinged, -5, 5) == pytest.approx(turn_between(whole, -3, 3), rel=0.03)
    assert turn_between(hinged, 4, 5.9) < 0.01 * turn_between(hinged, -5, 5)


def test_a_strip_bends_where_the_light_falls():
    film = strip(BILAYER, (20, 1))
    lit = solved(film.at(lambda x, y: 25 + 5 * np.exp(-((x - 3) ** 2) / 4)))
    per_degree = turn_between(solved(film.at(27)), -5, 5) / 20
    assert turn_between(lit, -9, 9) == pytest.approx(per_degree * 10 * math.pi**0.5, rel=0.02)
    assert turn_between(lit, -9, -3) < 0.01 * turn_between(lit, -9, 9)
    assert rx.table([lit]).loc[0, "stimulus_°C"] == pytest.approx(30, abs=0.01)


@pytest.mark.slow
def test_a_strip_may_be_a_hundred_times_as_long_as_wide():
    long, short = (solved(strip(BILAYER, (x, 1)).at(25.5)) for x in (100, 20))
    assert long.curvature_per_mm == pytest.approx(short.curvature_per_mm, rel=2e-3)


def test_the_banks_of_a_slit_part():
    layers = [BILAYER[0], replace(BILAYER[1], region=shapely.box(-2, 0, 5, 2))]
    shape = solved(strip(layers, (10, 4), slits=[[(-3, 0), (5, 0)]], resolution=0.7).at(35))
    free = solved(strip(BILAYER, (7, 2)).at(35))
    assert turn_between(shape, -1, 4, 1) == pytest.approx(turn_between(free, -2.5, 2.5), rel=0.03)
    assert turn_between(shape, -1, 4, -1) < 0.01
    assert np.ptp(shape.place_mm([[4.9, 1e-4], [4.9, -1e-4]])[:, 2]) > 1


@pytest.mark.slow
def test_the_banks_of_a_slit_do_not_pass_through_each_other():
    """A strip between two slits wants to be 11% wider than the gap that it is in."""
    widening = rx.Layer(INK, 0.1, region=shapely.box(0, -1, 4, 1))
    frame = rx.Layer(PDMS, 0.1, region=shapely.box(-4, -3, 5, 3).difference(widening.region))
    slits = [[(0, 1), (4, 1), (4, -1), (0, -1)]]
    film = strip([frame, widening], shapely.box(-2, -3, 5, 3), slits=slits, resolution=0.5)
    inner, outer = solved(film.at(100)).place_mm([[2.5, 1 - 1e-4], [2.5, 1 + 1e-4]])
    overlap, rise = inner[1] - outer[1], abs(inner[2] - outer[2])
    assert overlap < 0.03 or rise > 0.01


@pytest.mark.slow
def test_a_strip_rolls_up_until_it_lies_on_itself():
    film = strip(BILAYER, (20, 8), resolution=0.8).at(75)
    shape = solved(film)
    x, y = np.mgrid[-10:10:401j, -4:4:81j].reshape(2, -1)
    points = shape.place_mm(np.c_[x, y])
    gaps = scipy.spatial.KDTree(points[x < -3]).query(points[x > 3])[0]
    assert 0.28 < gaps.min() < 0.35
    assert shape.curvature_per_mm * 20 > 1.15 * 2 * math.pi


def test_a_sweep_is_one_history_that_returns():
    film = strip(BILAYER, (10, 2), gravity=True)
    first, hot, last, flat = rx.sweep([film.at(x) for x in (35, 55, 35, 25)])
    assert hot.curvature_per_mm > 2.5 * first.curvature_per_mm
    assert last.curvature_per_mm == pytest.approx(first.curvature_per_mm, rel=3e-3)
    assert flat.height_mm < 0.01
    assert not [x for shape in (hot, last) for x in shape.route if "flat" in x.action]
