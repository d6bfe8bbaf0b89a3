"""Small things that must be as they seem: lists, swings, the camera and exported figures."""

import io
import math

import numpy as np
import pytest
from headless import click_row, downloads, text, use, visible, with_app
from PIL import Image

import ridge_explorer as rx
from ridge_explorer.app.controls import plots
from ridge_explorer.app.solving import pictures
from ridge_explorer.app.state import links
from ridge_explorer.app.state.changes import changed
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.drawing import visibility
from ridge_explorer.drawing.colouring import COLOURINGS
from ridge_explorer.solving.shapes import surface_with_fields


@with_app
async def test_equal_minima_say_how_they_differ_and_a_row_can_be_clicked_again(app):
    await use(app, "Study")
    await use(app, "Look for other shapes")
    (listing,) = (x for x in visible(app) if "rx-list" in x._dom_classes)
    rows = listing.options[:2]
    assert all("3.836230301" in row and "by up to 2.9°" in row for row in rows)
    assert sorted("mirror plane" in row for row in rows) == [False, True]
    usual = app.solution.ridges
    other = next(k for k, row in enumerate(rows) if "mirror plane" in row)
    for _ in range(2):
        click_row(listing, other)
        shape = await app.settled()
        np.testing.assert_allclose(shape.folds[1:], shape.folds[:0:-1], atol=1e-6)
        assert listing.index == other
        await use(app, "Restart")
        np.testing.assert_allclose(app.solution.ridges, usual, atol=1e-9)


@pytest.mark.parametrize("body", [rx.Lamina(), rx.Wedge(0.2, 0.1), rx.Ball(0.2, 0.55)], ids=repr)
def test_the_swing_stays_out_of_the_body_and_above_the_table(body):
    shape = rx.solve(1.8, obstacles=rx.Obstacles(body))
    frames = [x.shape.ridges for x in pictures.swings(shape)]
    assert max(np.abs(x - shape.ridges).max() for x in frames) > 0.05
    for ridges in frames:
        assert ridges[:, 2].min() > -2e-4
        if isinstance(body, rx.Ball):
            tips = ridges * shape.lengths[:, None]
            rim = tips + np.linspace(0, 1, 5)[:, None, None] * (np.roll(tips, -1, 0) - tips)
            points = np.linspace(0, 1, 60)[:, None, None, None] * rim
            assert np.linalg.norm(points - [0, 0, 0.55], axis=-1).min() > 0.2 - 2e-4
        else:
            lean = np.arctan2(ridges[:, 1], ridges[:, 2]) - body.tilt
            assert lean[1:48].min() > body.half_angle - 2e-3
            assert lean[49:].max() < -body.half_angle + 2e-3


@with_app
async def test_a_link_keeps_a_dragged_camera_until_a_view_is_chosen(app):
    lens = next(x for x in visible(app) if hasattr(x, "camera")).camera
    lens.position = (0.0, -3.0, 3.0)
    await app.settled()
    assert "camera=-90,45,4.243" in links.write(app.settings)
    again, faults = links.read(links.write(app.settings))
    assert (again.camera, faults) == (pytest.approx(app.settings.camera, abs=1e-3), [])
    await use(app, "Top")
    assert app.settings.camera is None
    app.set(camera=(math.pi / 2, 0, 2, 0, 0, 1))
    await app.settled()
    assert lens.position == pytest.approx((0, 2, 1))


@pytest.mark.parametrize(
    "camera", ["1,2", "0,100,4", "0,0,99", "0,0,4,1", "a,b,c", "0,0,4,nan,0,0"]
)
def test_a_bad_camera_in_a_link_is_named_and_costs_only_itself(camera):
    settings, (fault,) = links.read(f"n=48&camera={camera}&version=2")
    assert settings == changed(Settings(), n=48)
    assert "camera" in fault


@with_app
async def test_an_exported_figure_has_the_view_the_colours_and_the_pattern(app):
    def pixels(data):
        return np.asarray(Image.open(io.BytesIO(data)))

    def drawn(**options):
        rx.figures.shape(app.solution, **options).savefig(out := io.BytesIO(), format="png")
        return pixels(out.getvalue())

    files = downloads(app)
    app.set(n=24, camera=(2.0, 0.5, 4), colour="fold")
    await use(app, "Save")
    await use(app, "Format", "PNG figure")
    await use(app, "Download")
    view = {"azimuth": 2.0, "elevation": 0.5, "colour": "fold"}
    np.testing.assert_array_equal(pixels(files["shape.png"]), drawn(**view, director=True))
    assert (pixels(files["shape.png"]) != drawn(**view)).any(-1).mean() > 0.005
    await use(app, "Format", "Animation")
    app.set(mu=1.05)
    await app.settled()
    await use(app, "Of", "A sweep from flat to this μ")
    await use(app, "Download")
    assert Image.open(io.BytesIO(files["sweep.gif"])).n_frames > 1
    assert not text(app, "notice")


def test_only_what_is_behind_a_triangle_is_hidden():
    triangles = np.array(
        [[[0, 0, 1], [1, 0, 1], [0, 1, 2]], [[0, 0, 5], [1, 1, 5], [2, 2, 5]]], float
    )
    points = np.array([[0.2, 0.5, 1.4], [0.2, 0.5, 1.5], [0.2, 0.5, 1.6], [0.7, 0.7, 0]])
    assert visibility.hidden(points, triangles, 1e-6).tolist() == [True, False, False, False]


@pytest.mark.parametrize("colouring", COLOURINGS.values(), ids=COLOURINGS)
def test_rounding_gets_no_colour_on_a_film_that_is_not_activated(colouring):
    film = rx.Film(rx.Hedgehog(0.3, 1.0), rx.Specimen(thickness_mm=0.8, core_mm=3), resolution=0.25)
    assert colouring.limits(surface_with_fields(rx.solve(film)))[1] == 1


def test_a_charts_axes_wait_until_it_is_shown():
    chart = plots.Chart("x", "y")
    chart.frame([0, 300], [-2, 0])
    assert [(axis.scale.min, axis.scale.max) for axis in chart.widget.axes] == [(0, 1), (0, 1)]
    chart.widget.set_state({"_view_count": 1})
    assert [(axis.scale.min, axis.scale.max) for axis in chart.widget.axes] == [(0, 300), (-2, 0)]
