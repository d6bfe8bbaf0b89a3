"""A pressure against closed forms, and loads that are put on in steps."""

import math
from dataclasses import replace

import numpy as np
import pytest
import shapely
from laminates import DISK, PDMS, solved

import ridge_explorer as rx
from ridge_explorer.solving.continuation import Continuation
from ridge_explorer.studies.solve import model_for

STIFF = rx.Layer(rx.Material.passive(youngs_modulus_mpa=1000), 0.2)
RIGIDITY = 1000 * 0.2**3 / 9  # N mm
RIM, HUB = rx.Clamp("rim"), shapely.Point(0, 0).buffer(4, 16)


def chamber(layer, pascals, *mount, outline=DISK, place=None, **options):
    loads = rx.Pressure(pascals, place)
    options |= {"gravity": False, "resolution": 0.5}
    return rx.Film([layer], outline=outline, mount=mount or RIM, loads=loads, **options)


@pytest.mark.parametrize(
    ("support", "pascals", "factor"),
    [(RIM, 5, 1), (rx.Pin("rim", slides="xy", shift_mm=(0, 0, 0.5)), -5, 5.5 / 1.5)],
)
def test_the_sag_of_a_plate_and_the_force_on_its_rim(support, pascals, factor):
    shape = solved(chamber(STIFF, pascals, support))
    sag = shape.place_mm([0, 0])[2] - support.shift_mm[2]
    assert sag == pytest.approx(factor * pascals * 1e-6 * 10**4 / 64 / RIGIDITY, rel=0.01)
    force = pascals * 1e-6 * DISK.area
    assert shape.reactions_n[0] == pytest.approx([0, 0, -force], abs=1e-3 * abs(force))


@pytest.mark.slow
def test_a_pressure_acts_only_on_its_place():
    window = shapely.Point(1, 0).buffer(5, 16)
    shape = solved(chamber(STIFF, 50, rx.Clamp(DISK - window), place=window))
    assert shape.place_mm([1, 0])[2] == pytest.approx(50e-6 * 5**4 / 64 / RIGIDITY, rel=0.02)
    assert shape.reactions_n[0, 2] == pytest.approx(-50e-6 * window.area, rel=0.005)


@pytest.mark.slow
def test_a_boss_that_slides_leaves_the_whole_force_to_the_rim():
    boss = rx.Clamp("hub", slides="z")
    shape = solved(chamber(rx.Layer(PDMS, 0.4), 500, RIM, boss, outline=DISK - HUB))
    force = 500e-6 * (DISK - HUB).area
    assert shape.height_mm > 0.4
    assert shape.reactions_n.ravel() == pytest.approx([0, 0, -force, 0, 0, 0], abs=5e-3 * force)


def test_a_membrane_follows_henckys_law():
    """At ν = ½ the height is 0.596 R (p R/E t)^⅓. Bending at the rim takes a little from it."""
    shape = solved(chamber(rx.Layer(PDMS, 0.05), 20))
    assert shape.height_mm == pytest.approx(5.96 * (20e-6 * 10 / 2.25 / 0.05) ** (1 / 3), rel=0.02)


@pytest.mark.slow
def test_a_balloon_bursts_past_its_limit_and_a_sweep_goes_on():
    """A neo-Hookean disk bears p R/G t = 1.88 at most, by shooting on the membrane's equations."""
    limit = 1.88 * 0.75e6 * 0.4 / 10
    burst, after = rx.sweep(chamber(rx.Layer(PDMS, 0.4), x * limit) for x in (3, 0.5))
    assert burst.status is rx.Status.BURST
    assert "more than the film can bear" in burst.status.message
    assert 0.9 < burst.last_converged.film.loads[0].pascals / limit < 1.05
    assert burst.iterations < 300
    assert after.converged


@pytest.mark.parametrize(
    ("mount", "options", "named"),
    [
        ([rx.Clamp("left")], {"outline": (10, 2)}, r"loads\[0\] is not sealed.*\(5, 0\).*Force"),
        ([RIM], {"outline": DISK - HUB}, "not sealed"),
        ([RIM], {"place": HUB}, "not sealed"),
        ([replace(RIM, turn=(0.1, 0, 0))], {}, "tilt"),
        ([RIM], {"slits": [[(-2, 0), (2, 0)]]}, "slit"),
        ([replace(RIM, slides="z")], {}, "load along z"),
        ([RIM], {"place": shapely.box(20, 0, 30, 5)}, "off the film"),
        ([RIM], {"place": "rim"}, "polygon"),
        (
            [rx.Pin("rim", slides="xy"), rx.Pin("hub", slides="xy", shift_mm=(0, 0, 1))],
            {"outline": DISK - HUB},
            "different heights",
        ),
    ],
)
def test_a_pressure_that_nothing_seals_is_refused(mount, options, named):
    with pytest.raises(rx.InputError, match=named):
        rx.solve(chamber(STIFF, 5, *mount, **options))


@pytest.mark.parametrize("pascals", [math.nan, "5", (0, 0, 1), 1e10])
def test_a_pressure_is_a_number(pascals):
    with pytest.raises(rx.InputError, match="pascals"):
        rx.Pressure(pascals)


def test_a_large_force_is_put_on_in_steps():
    """The tip of a column that is pushed far past Euler's load swings round behind its clamp."""
    push = rx.Force("right", (-2e-3, 0, -1e-4))
    film = rx.Film([rx.Layer(PDMS, 0.2)], outline=(8, 1), mount=rx.Clamp("left"), gravity=False)
    film = replace(film, loads=push, resolution=0.5)
    model = model_for(film, None, None)
    points = [x for x in Continuation().to(model) if x and x.converged]
    tips = [x.travels[0] for x in points]
    assert np.linalg.norm(np.diff(tips, axis=0), axis=1).max() < 0.5 * np.linalg.norm(tips[-1])
    assert points[-1].film.loads == (push,)
    assert tips[-1][0] * film.radius_mm < -8
    assert tips[-1][2] < 0
