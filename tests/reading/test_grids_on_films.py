"""A grid on a film: its true size, its rows, and its margins."""

from dataclasses import replace

import ezdxf
import numpy as np
import pandas as pd
import pytest
from samples import sample, written

import ridge_explorer as rx
from ridge_explorer.files import saved
from ridge_explorer.film.mesh.layout import layout_of
from ridge_explorer.sheet.patterns.pattern import grid_of
from ridge_explorer.studies.checkpoint import fingerprint

pytestmark = pytest.mark.filterwarnings("ignore:.*was read in")

THIN = rx.Specimen(thickness_mm=0.2)
X, Y = np.linspace(0, 30, 61), np.linspace(0, 10, 21)
RAMP = np.tile(3 * X, (len(Y), 1))  # 0° to 90° along the 30 mm


def degrees_along(film):
    places = np.array([-14, 0, 14]) / film.specimen.radius_mm + 0j
    return np.degrees(np.angle(layout_of(film).directors[0].at(places)[0]))


def test_labels_in_mm_place_the_grid_at_its_true_size():
    field = rx.load_field(sample("grid-in-mm.csv"), 0.85, nu=0.5)
    film = rx.Film(field, THIN, outline=sample("grid-in-mm-outline.svg"))
    for own in (film, replace(film, specimen=replace(THIN, radius_mm=25))):
        assert degrees_along(own) == pytest.approx([3, 45, 87], abs=0.1)
    shape = rx.solve(film)
    formula = rx.DirectorField.from_formula("(x + 1.5) pi/6", 0.85, nu=0.5)
    assert shape.energy == pytest.approx(rx.solve(replace(film, pattern=formula)).energy, rel=0.02)
    again = saved.loads(saved.dumps(shape))
    assert (again.energy, *degrees_along(again.film)) == (shape.energy, *degrees_along(film))
    assert np.ptp(rx.Film(field, THIN).polygon_mm.bounds[::2]) == pytest.approx(30.33, abs=0.1)


def listed(x, y, scale):
    columns = {x: scale * np.tile(X, len(Y)), y: scale * Y.repeat(len(X)), "angle": RAMP.ravel()}
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (pd.DataFrame(RAMP, 1000 * Y, 1000 * X).to_csv(index_label="y\\x [µm]"), {}),
        ("Units: cm\n" + pd.DataFrame(RAMP, Y / 10, X / 10).to_csv(index_label="y\\x"), {}),
        (
            pd.DataFrame(RAMP, Y, X)
            .rename(index="y = {} mm".format, columns="x = {} mm".format)
            .to_csv(),
            {},
        ),
        (pd.DataFrame(RAMP, Y, X).to_csv(index_label="y (mm)", lineterminator=",\n"), {}),
        (listed("x (m)", "y (m)", 1e-3), {}),
        (listed("x", "y", 1), {"length_unit": "mm"}),
        ("Pixel size: 0.5 mm\n" + pd.DataFrame(RAMP).to_csv(), {"rows": "y"}),
        (pd.DataFrame(RAMP).to_csv(), {"rows": "y", "pitch_mm": 0.5}),
    ],
    ids=range(8),
)
def test_each_way_to_give_the_size(text, options, tmp_path):
    field = rx.load_field(written(tmp_path, "a.csv", text), 0.85, **options)
    film = rx.Film(field, THIN, outline=(30, 10))
    assert degrees_along(film) == pytest.approx([3, 45, 87], abs=0.1)
    with pytest.raises(rx.InputError, match=r"40 × 10 mm.*span 30 × 10 mm"):
        rx.Film(field, THIN, outline=(40, 10))


def test_labels_with_no_unit_are_asked_about_on_an_outline_in_mm(tmp_path):
    field = rx.load_field(written(tmp_path, "a.csv", listed("x", "y", 1)), 0.85)
    with pytest.raises(rx.InputError, match="length_unit='mm'"):
        rx.Film(field, THIN, outline=(30, 10))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "rows", "height"),
    [("grid-cap-as-seen.csv", "-y", 4.3), ("grid-circles-y-rising.csv", "y", None)],
)
def test_a_film_asks_how_the_rows_lie(name, rows, height):
    specimen = rx.Specimen(thickness_mm=0.5)
    with pytest.warns(UserWarning, match=f"No labels say how it lies.*rows='{rows}'"):
        unsure = rx.load_field(sample(name), 0.85, nu=0.5)
    assert "No labels say how it lies" in rx.Film(unsure, specimen, outline="disk")._repr_html_()
    film = rx.Film(rx.load_field(sample(name), 0.85, nu=0.5, rows=rows), specimen, outline="disk")
    assert "No labels" not in " ".join(film.notes)
    cone = replace(film, pattern=rx.Hedgehog(np.pi / 2, 0.85, nu=0.5))
    assert rx.solve(film).height_mm == pytest.approx(height or rx.solve(cone).height_mm, rel=0.02)


@pytest.mark.parametrize("mask", [sample("margin-shape.csv"), None])
def test_a_margin_is_no_row_of_labels(mask):
    grid = grid_of(rx.load_field(sample("margin-theta.csv"), 0.85, mask=mask, unit="radians"))
    assert grid.angles.shape == (32, 24)
    assert not grid.angles[2:-2, 2:-2].any()


def test_a_margin_of_empty_cells_fits_its_mask(tmp_path):
    angles = np.pad(RAMP, ((1, 2), (3, 1)), constant_values=np.nan)
    path = written(tmp_path, "a.csv", pd.DataFrame(angles).to_csv(header=False, index=False))
    grid = grid_of(rx.load_field(path, 0.85, mask=np.isfinite(angles), rows="x"))
    assert np.degrees(grid.angles) == pytest.approx(angles, nan_ok=True)


def test_a_workbook_holds_a_grid(tmp_path):
    pd.DataFrame(RAMP, Y, X).to_excel(tmp_path / "a.xlsx", index_label="y\\x (mm)")
    film = rx.Film(rx.load_field(tmp_path / "a.xlsx", 0.85), THIN, outline=(30, 10))
    assert degrees_along(film) == pytest.approx([3, 45, 87], abs=0.1)


def test_a_checkpoint_tells_two_grids_on_one_strip_apart():
    def key(angles):
        field = rx.DirectorField.from_grid(angles, 0.85, unit="degrees", rows="y", pitch_mm=0.5)
        return fingerprint(rx.Film(field, THIN), rx.Obstacles(None), 0.5)

    assert key(RAMP) == key(RAMP.copy()) != key(RAMP / 2)


def test_a_dxf_and_a_grid_in_the_same_coordinates_stay_so(tmp_path):
    field = rx.load_field(written(tmp_path, "a.csv", listed("x (mm)", "y (mm)", 1)), 0.85)
    drawing = ezdxf.new(units=4)
    drawing.modelspace().add_circle((6, 4), 3)
    drawing.saveas(tmp_path / "a.dxf")
    film = rx.Film(field, THIN, outline=tmp_path / "a.dxf")
    middle = np.array([complex(*film.polygon_mm.centroid.coords[0])]) / THIN.radius_mm
    assert np.angle(layout_of(film).directors[0].at(middle)[0], deg=True) == pytest.approx(
        [18], abs=0.1
    )
    with pytest.warns(UserWarning, match="could lie elsewhere.*keep_origin=True"):
        rx.Film(field, THIN, outline=(6, 6))
