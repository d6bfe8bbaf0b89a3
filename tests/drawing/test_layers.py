"""Figures of films of layers."""

import io
from dataclasses import replace
from xml.dom import minidom

import numpy as np
import pytest
from films import FREE
from layered_films import BILAYER, HINGED, INK, PDMS, RIBBON, hinged, ribbon, warming
from matplotlib.figure import Figure
from PIL import Image

import ridge_explorer as rx
from ridge_explorer.drawing import director
from ridge_explorer.drawing.film_surface import to_draw


def lines_in(ax, film):
    """In mm, by their labels."""
    return {x.get_label(): [film.radius_mm * y for y in x.get_segments()] for x in ax.collections}


def angles_of(lines):
    return np.concatenate([np.angle((np.diff(x, axis=0) @ [1, 1j]) ** 2) / 2 for x in lines])


def test_the_flat_view_has_each_layer_and_the_stimulus():
    figure = rx.figures.blueprint(HINGED.at(lambda x, y: 40 + x + 2 * y))
    under, passive, over, lit, bar = figure.axes
    for ax, left, right in ((under, -5, -3), (over, 2, 6)):
        x = np.concatenate(lines_in(ax, HINGED)["director"])[:, 0]
        assert left < x.min() < left + 0.3 < right - 0.3 < x.max() < right
    assert list(lines_in(passive, HINGED)) == ["slits"]
    assert passive.get_title() == "layers[1]: 0.2 mm of PDMS"
    assert (bar.get_ylabel(), bar.get_ylim()) == ("stimulus (°C)", (26, 54))
    pixels = np.array(Image.open(io.BytesIO(figure._repr_png_())))
    places = lit.transData.transform(np.array([(-6, 2), (1, -2)]) / HINGED.radius_mm) * 1.1
    seen = [pixels[-round(y), round(x)] / 255 for x, y in places]
    assert np.array(seen) == pytest.approx(lit.images[0].to_rgba(np.array([38, 37])), abs=0.03)

    together = rx.figures.blueprint(HINGED, ax=Figure().subplots()).axes[0]
    assert {"layers[0] director", "layers[2] director"} < {*lines_in(together, HINGED)}
    twisted = lines_in(rx.figures.blueprint(RIBBON, layer=0).axes[0], RIBBON)
    assert angles_of(twisted["director, lower face"]) == pytest.approx(-0.5)
    assert angles_of(twisted["upper face"]) == pytest.approx(0.7)
    with pytest.raises(rx.InputError, match="layer must be a whole number from 0 to 2"):
        rx.figures.blueprint(HINGED, layer=3)


def test_a_very_narrow_strip_has_its_lines():
    film = rx.Film([rx.Layer(INK, 0.05)], outline=(100, 1))
    assert len(lines_in(rx.figures.blueprint(film).axes[0], film)["director"]) >= 2


def test_each_side_shows_its_own_director():
    flat = rx.solve(RIBBON.at(25), obstacles=FREE)
    for way, angle in ((1, 0.7), (-1, -0.5)):
        lines = director.segments_on(flat, 0, np.array([0, 0, way]))[..., :2]
        assert angles_of(lines) == pytest.approx(angle, abs=1e-6)


@pytest.mark.parametrize(
    ("colour", "label", "scale"),
    [
        ("strain_lower", "strain at the lower face (%)", 100),
        ("stress_upper", "stress at the upper face (MPa)", 1),
    ],
)
def test_the_faces_colour_a_folded_view(colour, label, scale):
    shape = warming()[1]
    ax, bar = rx.figures.shape(shape, colour=colour, director=True).axes
    values = scale * shape.fields[colour]
    assert (ax.get_title(), bar.get_ylabel()) == ("35 °C", label)
    assert np.median(np.abs(values)) < bar.get_ylim()[1] < 1.05 * np.abs(values).max()
    red, _, blue, _ = ax.collections[0].get_facecolors().T
    in_tension = (values[shape.triangles].mean(1) > 0).mean()
    assert (blue > red).mean() == pytest.approx(in_tension, abs=0.1)


def test_the_stimulus_and_the_regions_show_on_a_folded_view():
    shape = hinged()
    bar = rx.figures.shape(shape, colour="stimulus").axes[1]
    assert (bar.get_ylabel(), bar.get_ylim()) == ("stimulus (°C)", (32, 48))
    surface = to_draw(shape, fields=True)
    x = surface.point_fields["stimulus"][surface.faces].mean(1) - 40
    np.testing.assert_equal(surface.cell_fields["tint"] < 1, (abs(x + 4) < 1) | (abs(x - 4) < 2))
    assert np.corrcoef(x, surface.points[surface.faces].mean(1)[:, 0])[0, 1] > 0.99


def test_a_sweep_is_shown_against_its_stimulus(tmp_path):
    shapes = warming()
    for plot, name in ((rx.figures.energy, "energy_j"), (rx.figures.curvature, "curvature_per_mm")):
        ax = plot(shapes).axes[0]
        assert ax.get_xlabel() == "stimulus (°C)"
        expected = [[30, getattr(shapes[0], name)], [35, getattr(shapes[1], name)]]
        np.testing.assert_allclose(ax.lines[0].get_xydata(), expected)
    assert rx.figures.energy([hinged(), ribbon()]).axes[0].get_xlabel() == "greatest stimulus (°C)"
    assert [ax.get_title() for ax in rx.figures.gallery(shapes).axes] == ["30 °C", "35 °C"]
    (table,) = rx.figures.activation(HINGED).axes[0].lines
    np.testing.assert_equal(table.get_xydata(), [[25, 1], [100, 0.8]])
    rx.figures.animation(shapes, tmp_path / "a.gif", colour="stimulus")
    assert Image.open(tmp_path / "a.gif").n_frames == 2


def test_events_are_shown_against_the_stimulus():
    cool, warm = warming()
    path = [rx.Station(x, rx.grip(x), True) for x in (cool, warm)]
    snap = rx.Event("snap", warm.mu, True, 0.0, cool, warm)
    upper, lower = rx.figures.events(rx.Events(tuple(path), (snap,), "")).axes
    assert (lower.get_xlabel(), lower.get_ylabel()) == ("stimulus (°C)", "curvature (1/mm)")
    np.testing.assert_equal(upper.lines[-1].get_xydata(), [[32.5, cool.energy_j]])
    np.testing.assert_equal(lower.lines[0].get_xydata()[1], [35, warm.curvature_per_mm])


def test_a_gallery_has_one_scale_in_millimetres():
    shapes = [hinged(), ribbon()]
    panels = rx.figures.gallery(shapes, azimuth=-np.pi / 2, elevation=0).axes
    widths = [ax.dataLim.width * HINGED.radius_mm for ax in panels]
    assert widths == pytest.approx([np.ptp(x.points_mm[:, 0]) for x in shapes], rel=0.01)


def test_a_unit_stays_text():
    odd = replace(INK, unit="<b>$\\x$", name="$\\y$")
    film = replace(BILAYER, pattern=[rx.Layer(PDMS, 0.2), rx.Layer(odd, 0.1)]).at(30)
    shape = rx.solve(film, obstacles=FREE)
    assert not minidom.parseString(shape._repr_html_()).getElementsByTagName("b")
    for figure in (
        rx.figures.shape(shape, colour="stimulus"),
        rx.figures.activation(film),
        rx.figures.blueprint(film),
    ):
        assert figure._repr_png_()


@pytest.mark.parametrize("name", ["sectors", "folds", "iterations", "curvature"])
def test_what_is_not_for_a_film_refuses_it(name):
    with pytest.raises(rx.InputError, match="must be"):
        getattr(rx.figures, name)(HINGED)
