"""Supports and loads in a film's file, a saved file, a checkpoint, tables and figures."""

import dataclasses
import functools
import json
import math

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image

import ridge_explorer as rx
from ridge_explorer.drawing import rig, sketch
from ridge_explorer.files import export, saved
from ridge_explorer.files.saved import rig as saved_rig
from ridge_explorer.files.saved.entry import Entry
from ridge_explorer.studies.checkpoint import fingerprint
from ridge_explorer.studies.solve import model_for

INK = rx.Material([25, 100], [1, 0.99], youngs_modulus_mpa=1.5, name="ink")
LINE, PATCH = shapely.LineString([(1 / 3, -1), (1 / 3, 1)]), shapely.box(1, -1, 2, 1)
PLACES = [
    "top",
    (1, 0.1),
    LINE,
    PATCH,
    PATCH.reverse(),
    shapely.Point(2, 0).buffer(0.9, 200) - shapely.Point(2, 0).buffer(0.3),
    PATCH.exterior,
    shapely.MultiPoint([(0, 0), (1, 0)]),
    shapely.MultiLineString([LINE]),
    shapely.MultiPolygon([PATCH, shapely.box(3, -1, 4, 1)]),
    shapely.GeometryCollection([LINE, shapely.GeometryCollection([PATCH])]),
]
STRIP = """
outline.rectangle_mm = [8, 2]
stimulus.at = 50
[[layers]]
thickness_mm = 0.4
material = { stimulus = [25, 100], lambda1 = [1, 0.99], youngs_modulus_mpa = 1.5, name = "ink" }
[[mount]]
kind = "pin"
place = { point_mm = [0, 0] }
slides = "xy"
[[mount]]
kind = "clamp"
place = "left"
shift_mm = [0, 0, 1]
turn_deg = [90, 0, 0]
[[loads]]
place = "right"
mass_g = 2
"""


def strip(mount=None, loads=(), **options):
    mount = mount or rx.Clamp("left")
    return rx.Film([rx.Layer(INK, 0.4)], outline=(8, 2), mount=mount, loads=loads, **options)


def pulled(shift, newtons):
    mount = [
        rx.Clamp("left", shift_mm=(0, 0, shift), turn=(0.1, 0, 0)),
        rx.Pin((0, 0), slides="xy"),
    ]
    return strip(mount, rx.Force("right", (0, 0, newtons)), resolution=0.5).at(50)


@functools.cache
def history():
    shapes = rx.sweep([pulled(0.2, x) for x in (-1e-5, -1e-4)])
    assert all(shape.converged for shape in shapes)
    return shapes


@pytest.fixture
def load(tmp_path):
    def loaded(*changes):
        text = STRIP
        for old, new in zip(changes[::2], changes[1::2], strict=True):
            assert text.count(old) == 1
            text = text.replace(old, new)
        (tmp_path / "a.toml").write_text(text)
        return rx.load_film(tmp_path / "a.toml")

    return loaded


def test_a_file_keeps_the_order_of_its_supports_and_hangs_with_no_table(load):
    clamp = rx.Clamp("left", shift_mm=(0, 0, 1), turn=(math.pi / 2, 0, 0))
    film, among = load()
    assert film == strip(
        [rx.Pin((0, 0), slides="xy"), clamp], rx.Force("right", (0, 0, -2 * 9.81e-3))
    ).at(50)
    assert (model_for(film, None, among).film.gravity, among.table) == (True, False)
    film, among = load("stimulus.at = 50", "supports = { gravity = false, table = true }")
    assert (film.gravity, among.table) == (False, True)


def test_lists_and_ranges_are_one_history(load):
    films, _ = load(
        *("[0, 0, 1]", "[{ from = [0, 0, 0], to = [0.3, 0, -0.4], step = 0.2 }, [0, 0, 1]]"),
        *("mass_g = 2", "mass_g = { from = 4, to = 0, step = 1 }"),
        *("at = 50", "at = [30, 40, 50, 60, 70]"),
    )
    shifts = [(0, 0, 0), (0.12, 0, -0.16), (0.24, 0, -0.32), (0.3, 0, -0.4), (0, 0, 1)]
    assert [x.mount[1].shift_mm for x in films] == shifts
    assert [x.loads[0] for x in films] == [rx.Force.from_grams("right", 4 - k) for k in range(5)]
    assert [x.stimulus for x in films] == [30, 40, 50, 60, 70]
    assert [x.stimulus for x in load("mass_g = 2", "force_n = [[1, 0, 0], [2, 0, 0]]")[0]] == [
        50
    ] * 2


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (('"pin"', '"glue"'), r"mount\[0\].kind"),
        (('"left"', '"west"'), r"mount\[1\].place.*'left'"),
        (("{ point_mm = [0, 0] }", "[0, 0]"), r"mount\[0\].place.*point_mm"),
        (("point_mm = [0, 0]", "point_mm = [9, 0]"), r"mount\[0\] is off the film"),
        (('"xy"', '"xyz"'), r"mount\[0\].slides"),
        (("[0, 0, 1]", "1"), r"mount\[1\].shift_mm.*three numbers"),
        (("[0, 0, 1]", "[0, 1]"), r"mount\[1\].shift_mm"),
        (("[0, 0, 1]", "[0, 0, nan]"), r"mount\[1\].shift_mm"),
        (("[0, 0, 1]", "{ from = [0, 0, 0], to = [1, 0, 0], step = 0 }"), "step"),
        (("[0, 0, 1]", "{ from = [0, 0, 0], to = [1, 0, 0], step = 1e-9 }"), "at most 100"),
        (("[90, 0, 0]", "[900, 0, 0]"), r"mount\[1\].turn_deg.*720"),
        (("mass_g = 2", "mass_g = -2"), r"loads\[0\].mass_g"),
        (("mass_g = 2", "force_n = [2e6, 0, 0]"), r"loads\[0\].force_n"),
        (("mass_g = 2", ""), "force_n.*mass_g"),
        (("mass_g = 2", "mass_g = [1, 2]", "at = 50", "at = [30, 40, 50]"), "2 steps.*has 3"),
        (("mass_g = 2", "mass_g = [1, 2]", "[0, 0, 1]", "[[0, 0, 1]]"), "2 steps.*has 1"),
        (("stimulus.at = 50", 'supports.mount = "rim"'), "not both"),
        (
            (
                *("point_mm = [0, 0]", "point_mm = [-4, 0]"),
                *("[0, 0, 1]", "[[0, 0, 0], [0, 0, 1]]"),
            ),
            "Step 1.*contradict",
        ),
    ],
)
def test_a_wrong_rig_is_refused_by_its_key(load, changes, message):
    with pytest.raises(rx.InputError, match=message):
        load(*changes)


@pytest.mark.parametrize("place", PLACES, ids=range(len(PLACES)))
def test_any_place_reads_back_equal(place, tmp_path):
    mount = [rx.Pin(place, slides="xy"), rx.Clamp("left", turn=(0.1, 0, 0), slides="z")]
    film = strip(mount, [rx.Force(place, (1e-7 / 3, 0, 0)), rx.Force.from_grams("rim", 0.3)])
    rx.save(film, tmp_path / "a.toml")
    assert rx.load_film(tmp_path / "a.toml") == (film, rx.Obstacles(None, table=False))
    assert "mass_g = 0.3\n" in (tmp_path / "a.toml").read_text()
    entry = Entry(json.loads(json.dumps(saved_rig.write(film))), "")
    assert dataclasses.replace(film, **saved_rig.read(entry)) == film


def test_any_history_reads_back_equal(tmp_path):
    inert = [strip(rx.Clamp("left", turn=(x, 0, 0)), gravity=False) for x in (0, math.pi / 4)]
    rings = [
        rx.Film(rx.Hedgehog(0.3, x), mount=rx.Clamp("hub"), loads=rx.Force.from_grams("rim", g))
        for x, g in ((0.9, 0), (0.9, 1), (0.8, 1))
    ]
    for films in (inert, rings, rings[:2], [pulled(0, 1), pulled(1, 1), pulled(1, 0).at(60)]):
        rx.save(films, tmp_path / "a.toml")
        assert rx.load_film(tmp_path / "a.toml")[0] == films
    with pytest.raises(rx.InputError, match="Film 1 differs"):
        rx.save([strip().at(50), strip(rx.Clamp("right")).at(50)], tmp_path / "a.toml")


def test_a_saved_shape_is_whole_and_a_start():
    first, last = saved.loads(saved.dumps(history()))
    assert last.film == history()[1].film
    assert last.reaction_error_n == history()[1].reaction_error_n > 0
    pd.testing.assert_frame_equal(rx.table([first, last]), rx.table(history()))
    again = rx.solve(last.film, start=first)
    assert again.converged
    assert again.iterations < first.iterations
    assert again.reactions_n == pytest.approx(last.reactions_n, abs=last.reaction_error_n)


def test_a_checkpoint_tells_rigs_apart():
    def keys():
        moves = [{"shift_mm": (1, 0, 0)}, {"turn": (1, 0, 0)}, {"slides": "x"}, {}]
        films = [strip(rx.Clamp("left", **x)) for x in moves] + [strip(rx.Pin("left"))]
        films += [strip(rx.Pin(x)) for x in PLACES]
        films += [strip(loads=rx.Force(x, (y, 0, 0))) for x in PLACES[:2] for y in (1e-13, 2e-13)]
        return [fingerprint(x, rx.Obstacles(None), 0.5) for x in films]

    assert len(set(found := keys())) == len(found)
    assert found == keys()


def test_tables_have_the_rig_and_the_forces_balance(tmp_path):
    rx.export(history(), tmp_path / "a.csv", format="forces")
    rows = pd.read_csv(tmp_path / "a.csv").query("shape == 1")
    assert list(rows["load_0_z_N"]) == pytest.approx([-1e-4] * len(rows))
    mount = rows.query("contact == 'mount'")
    assert mount.filter(like="force_").to_numpy() == pytest.approx(history()[1].reactions_n)
    assert abs(rows["force_z_N"].sum()) < 1e-7 < mount["reaction_error_N"].min()
    row = rx.table(history()).iloc[1]
    assert row["turn_0_x_deg"] == pytest.approx(math.degrees(0.1))
    assert row["moment_0_y_N_mm"] == history()[1].reaction_moments_n_mm[0, 1]


@pytest.mark.slow
@pytest.mark.parametrize("key", export.FORMATS)
def test_every_export(key, tmp_path):
    path = tmp_path / export.FORMATS[key].filename
    printer = {"nozzle_mm": 0.4} if key == "gcode" or key.startswith("paths") else {}
    if key == "ridges":
        with pytest.raises(rx.InputError, match="no ridges"):
            rx.export(history()[1], path, format=key)
    else:
        rx.export(history()[1], path, format=key, **printer)
        assert path.stat().st_size > 100


def test_jaws_are_where_their_clamp_now_is():
    shape = history()[1]
    corners = rig.solids_of(shape).reshape(-1, 3) * shape.film.radius_mm
    jaws, bead = corners[corners[:, 0] < -2], corners[corners[:, 0] > -2]
    assert (jaws.min(0) + jaws.max(0)) / 2 == pytest.approx(
        [-4, 0, 0.2] + shape.place_mm([0, 0]) * [0, 0, 1], abs=1e-3
    )
    across = np.unique(jaws.round(9), axis=0)[:, 1:]
    long_way = np.linalg.svd(across - across.mean(0))[2][0]
    assert long_way[1] / long_way[0] == pytest.approx(math.tan(0.1), rel=1e-3)
    assert (bead.min(0) + bead.max(0)) / 2 == pytest.approx(shape.place_mm([0, 0]), abs=1e-6)


def test_figures_show_the_rig_and_tell_its_steps_apart(tmp_path):
    panels = rx.figures.gallery(history()).axes
    assert [x.get_title() for x in panels] == [f"50 °C\nload[0] z = -{x} µN" for x in (10, 100)]
    ax = rx.figures.shape(history()[1]).axes[0]
    arrow, label = ax.texts
    assert label.get_text() == "100 µN"
    tip = history()[1].place_mm([4, 0]) / history()[1].film.radius_mm
    assert arrow.xyann == pytest.approx(tip @ sketch.view_from(sketch.EYE)[:, :2], abs=1e-3)
    assert arrow.xy[1] < arrow.xyann[1]
    colours = ax.collections[0].get_facecolor()[:, :3]
    assert np.isclose(colours[:, 2] / colours[:, 0], 0x80 / 0x6B).any()  # a shade of the jaws
    assert not np.isclose(colours, sketch.rgb(sketch.TABLE)).all(1).any()
    ax = rx.figures.energy(history()).axes[0]
    assert ax.get_xlabel() == "force of loads[0] along z (N)"
    assert list(ax.lines[0].get_xdata()) == [-1e-5, -1e-4]
    key = rx.figures.blueprint(history()[0].film).axes[0].get_legend()
    assert [x.get_text() for x in key.texts] == ["director", "clamp", "pin", "load"]
    rx.figures.animation(history(), tmp_path / "a.gif")
    with Image.open(tmp_path / "a.gif") as frames:
        assert frames.n_frames == 2
