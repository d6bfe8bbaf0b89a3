"""An actuator's three curves, against closed forms."""

import functools
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from laminates import BILAYER, INK, timoshenko
from scipy import optimize

import ridge_explorer as rx
from ridge_explorer.cli.main import main

HELD = {"mount": rx.Clamp("left"), "gravity": False, "resolution": 0.5}
STRIP = rx.Film([rx.Layer(INK, 0.2)], outline=(30, 2), **HELD)
BENDER = rx.Film(BILAYER, outline=(20, 1), **HELD)
LAMBDA1 = INK.stretch(40)


def pull(stretch, lambda1):
    return 0.5 * 0.4 * (stretch / lambda1**2 - lambda1 / stretch**2)


def stretch_under(newtons, lambda1):
    return optimize.brentq(lambda x: pull(x, lambda1) - newtons, 0.5, 2)


@functools.cache
def loaded():
    return rx.actuate(STRIP, [25, 40], "right", "-x", loads_n=[0, 0.05])


def test_the_free_stroke_and_the_blocked_force_of_a_strip():
    free, blocked = (rx.actuate(STRIP, [25, 40], "right", "-x", blocked=x) for x in (False, True))
    assert free.stroke_mm == pytest.approx([0, 30 * (1 - LAMBDA1)], rel=0.02)
    assert blocked.force_n == pytest.approx([0, pull(1, LAMBDA1)], rel=0.02, abs=1e-9)
    assert 0 < blocked.force_error_n[1] < 0.02 * blocked.force_n[1]
    assert 0 < free.stroke_error_mm[1] < 0.02 * free.stroke_mm[1]
    assert not free.force_n.any()
    assert not blocked.stroke_mm.any()
    assert blocked.message.startswith("The blocked force reaches 2")


def test_the_stroke_and_the_work_of_a_strip_against_a_load():
    strokes = [30 * (stretch_under(x, 1) - stretch_under(x, LAMBDA1)) for x in (0, 0.05)]
    assert loaded().stroke_mm == pytest.approx(strokes, rel=0.02)
    assert loaded().work_j == pytest.approx([0, 0.05e-3 * strokes[1]], rel=0.02)


@pytest.mark.slow
def test_a_bilayer_that_bends_is_a_beam():
    """Its tip rises by κ L²/2, and a pin takes that back with the force 3 E I κ/2 L."""
    curvature = timoshenko(1 - INK.stretch(25.2), 0.2, 0.1, 2.25, 1.5)
    rigidity = (2.25 * 0.2**3 + 1.5 * 0.1**3) / 12 + 0.45 * 0.15 / 0.6 * 0.15**2
    force, curve = (
        1.5 * rigidity * curvature / 20,
        functools.partial(rx.actuate, BENDER, [25, 25.2]),
    )
    assert curve("right", "z").stroke_mm[1] == pytest.approx(curvature * 200, rel=0.03)
    assert curve("right", "z", blocked=True).force_n[1] == pytest.approx(force, rel=0.03)
    # In the linear range a load moves the whole stroke, and takes nothing from it.
    work = curve("right", "z", loads_n=[force]).work_j[0]
    assert work == pytest.approx(1e-3 * force * curvature * 200, rel=0.03)


def test_the_pin_is_set_where_the_film_has_sagged():
    heavy = replace(BENDER, outline=(8, 1), gravity=True)
    found = rx.actuate(heavy, [25, 26], "right", "z", blocked=True)
    assert found.shapes[0].place_mm([4, 0])[2] < -0.1
    assert abs(found.force_n[0]) < 1e-3 * found.force_n[1]


def test_its_table_and_its_figure():
    rows = rx.table(loaded())
    assert list(rows) == [
        *("stimulus_°C", "force_N", "force_error_N", "stroke_mm", "stroke_error_mm"),
        *("work_J", "work_error_J", "snapped", "status"),
    ]
    assert list(rows["force_N"]) == [0, 0.05]
    stroke, work = rx.figures.actuator(loaded()).axes
    assert list(stroke.lines[0].get_ydata()) == list(rows["stroke_mm"])
    assert list(work.lines[0].get_ydata()) == list(rows["work_J"])


def test_one_that_is_stopped_keeps_its_entries():
    for share, count in ((0, 0), (0.3, 1)):
        found = rx.actuate(STRIP, [25, 26, 27], "right", "-x", progress=lambda x, s=share: x < s)
        assert len(found.stroke_mm) == len(rx.table(found)) == count
        assert "stopped" in found.message
        assert len(rx.figures.actuator(found).axes[0].lines[0].get_xdata()) == count


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"film": 1.5}, "film"),
        ({"film": rx.Film(1.5)}, "no stimulus"),
        ({"film": rx.Film(BILAYER, outline=(20, 4))}, "mount"),
        ({"film": replace(STRIP, mount=rx.Clamp("left", slides="x")), "loads_n": [1]}, "along x"),
        ({"stimuli": [40]}, "stimuli"),
        ({"place": "left"}, "no support holds along x"),
        ({"place": (50, 0)}, "off the film"),
        ({"along": "up"}, "along"),
        ({"loads_n": [-1]}, "loads_n"),
        ({"loads_n": [1], "blocked": True}, "one curve"),
    ],
)
def test_a_request_that_cannot_work_is_named(changes, named):
    with pytest.raises(rx.InputError, match=named):
        rx.actuate(
            **{"film": STRIP, "stimuli": [25, 40], "place": "right", "along": "-x", **changes}
        )


def test_the_command(tmp_path, capsys):
    rx.save(STRIP.at(30), tmp_path / "a.toml")
    words = [str(tmp_path / "a.toml"), "--place", "right", "--along=-x", "--at", "25", "40"]
    assert main(["actuate", *words, "--loads-n", "0.05", "--json", "-o", f"{tmp_path}/a.csv"]) == 0
    told, rows = json.loads(capsys.readouterr().out), pd.read_csv(tmp_path / "a.csv")
    assert np.r_[told["work_j"], rows["work_J"]] == pytest.approx([loaded().work_j[1]] * 2)
    assert main(["actuate", *words[:-3]]) == 2
