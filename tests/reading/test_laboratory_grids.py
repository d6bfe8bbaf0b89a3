"""Grids as instruments and scripts save them. Each is a spiral whose μ has a closed form."""

import warnings
from pathlib import Path

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import tifffile

import ridge_explorer as rx
from ridge_explorer.app.state import document
from ridge_explorer.app.state.changes import changed
from ridge_explorer.files import saved

SIDE = np.linspace(-5, 5, 48)
X, Y = np.meshgrid(SIDE, SIDE, indexing="ij")
R = np.hypot(X, Y) / 5
ANGLES = (np.arctan2(Y, X) + 0.3) % np.pi
DEGREES = np.degrees(ANGLES)
MU = 0.7**2 * np.sin(0.3) ** 2 + np.cos(0.3) ** 2 / 0.7**2
TURNED_MU = 0.7**2 + 0.7**-2 - MU


def quietly(read, *arguments, **options):
    """A field, and what its reader was warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        field = read(*arguments, 0.7, **options)
    return field, " ".join(str(warning.message) for warning in caught)


def from_grid(angles, **options):
    return quietly(rx.DirectorField.from_grid, angles, **{"rows": "x", **options})


def bordered(corner, down, across, values):
    return np.block([[corner, across], [down[:, None], values]])


def csv(values):
    return lambda path: np.savetxt(path, values, delimiter=",")


def listed(names, columns, rows=slice(None)):
    table = pd.DataFrame(dict(zip(names, map(np.ravel, columns), strict=True))).iloc[rows]
    return lambda path: table.to_csv(path, index=False)


def matlab_7_3(path):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["theta"] = ANGLES.T
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


def scattered(path):
    x, y = np.random.default_rng(0).uniform(-5, 5, (2, 6000))
    listed("xyt", (x, y, np.degrees(np.arctan2(y, x) + 0.3) % 180))(path)


def oblong_pixels(path):
    y = np.linspace(-5, 5, 90)
    angles = (np.arctan2(y, SIDE[:, None]) + 0.3) % np.pi
    pd.DataFrame(angles, SIDE, y).to_csv(path, index_label="x/y")


FILES = {
    "image order.csv": lambda path: pd.DataFrame(ANGLES.T[::-1], SIDE[::-1], SIDE).to_csv(
        path, index_label="y\\x"
    ),
    "falling labels.csv": csv(bordered(np.nan, SIDE[::-1], SIDE, DEGREES.T[::-1])),
    "rising y.csv": lambda path: pd.DataFrame(ANGLES.T, SIDE, SIDE).to_csv(path, index_label="y"),
    "zero corner.csv": csv(bordered(0, SIDE, SIDE, ANGLES)),
    "nan corner.csv": csv(bordered(np.nan, SIDE, SIDE, ANGLES)),
    "count corner.csv": csv(bordered(48, SIDE, SIDE, DEGREES)),
    "zero background.csv": csv(np.where(R <= 1, DEGREES, 0)),
    "marked background.csv": csv(np.where(R <= 1, ANGLES, -999)),
    "hundredths.csv": csv(np.round(100 * DEGREES)),
    "noisy.csv": csv(DEGREES + np.random.default_rng(0).normal(0, 2, X.shape)),
    "rounded.csv": csv(5 * np.round(DEGREES / 5)),
    "list.csv": listed(("x", "y", "angle"), (X, Y, DEGREES)),
    "list in any order.csv": listed(
        ("Retardance", "Y (mm)", "X (mm)", "Azimuth (deg)"),
        (R, Y, X, DEGREES),
        np.random.default_rng(0).permutation(np.flatnonzero(R <= 1)),
    ),
    "scattered.csv": scattered,
    "oblong pixels.csv": oblong_pixels,
    "float.tif": lambda path: tifffile.imwrite(path, DEGREES.astype("f4"), compression="lzw"),
    "hundredths.tif": lambda path: tifffile.imwrite(path, np.round(100 * DEGREES).astype("u2")),
    "workspace.mat": lambda path: scipy.io.savemat(path, {"theta": ANGLES, "x": X, "y": Y}),
    "large.mat": matlab_7_3,
    "arrays.npz": lambda path: np.savez(path, director=ANGLES + (R > 1), mask=R <= 1),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", FILES)
def test_each_file_gives_the_spirals_mu(name, tmp_path):
    FILES[name](tmp_path / name)
    field, _ = quietly(rx.load_field, tmp_path / name)
    assert field.applicability().flat
    assert field.mu == pytest.approx(MU, rel=5e-3)
    assert name in field.notes[0]


def test_a_file_of_two_grids_asks_which(tmp_path):
    np.savez(path := tmp_path / "two.npz", first=R, second=ANGLES)
    with pytest.raises(ValueError, match="variable='first' or variable='second'"):
        rx.load_field(path, 0.7)
    assert rx.load_field(path, 0.7, variable="second", rows="x").mu == pytest.approx(MU)


def test_a_graph_with_no_labels_is_read_by_default_with_the_other_mu_named():
    field, warning = from_grid(ANGLES.T[::-1], rows=None)
    assert field.mu == pytest.approx(TURNED_MU)
    assert f"μ = {MU:.5f}" in warning
    assert "rows='-y'" in warning
    field, warning = from_grid(ANGLES.T[::-1], rows="-y")
    assert (field.mu, warning) == (pytest.approx(MU), "")


def test_bad_pixels_are_left_out_and_counted():
    spoilt = ANGLES.copy()
    spoilt[[5, 20, 30, 40], [24, 9, 33, 25]] += [1.2, -0.9, 1.5, 0.7]
    field, warning = from_grid(spoilt)
    assert field.mu == pytest.approx(MU, rel=1e-4)
    assert "4 bad pixel" in warning


def test_a_masked_array_keeps_its_mask():
    rubbish = np.random.default_rng(0).uniform(0, np.pi, X.shape)
    field, _ = from_grid(np.ma.array(np.where(R <= 0.8, ANGLES, rubbish), mask=R > 0.8))
    assert field.mu == pytest.approx(MU, rel=1e-4)


@pytest.mark.parametrize("row", ["#DIV/0!", "1.2.3"])
def test_a_bad_first_row_is_not_dropped(row, tmp_path):
    text = pd.DataFrame(ANGLES[1:]).to_csv(header=False, index=False)
    (tmp_path / "a.csv").write_text(",".join([row] * 48) + "\n" + text)
    with pytest.raises(ValueError, match="Line 1"):
        rx.load_field(tmp_path / "a.csv", 0.7)


def test_a_fit_that_misses_its_samples_never_passes():
    second_defect = np.arctan2(Y - 1.5, X - 2.5) / 2 - np.arctan2(Y + 1.5, X - 2.5) / 2
    field, warning = from_grid((ANGLES + second_defect) % np.pi)
    assert "misses them by" in warning
    assert not field.applicability().flat
    for use in (lambda: field.mu, lambda: rx.solve(field)):
        with pytest.raises(ValueError, match="misses them by"):
            use()


def test_a_hole_is_the_core_and_enters_the_energy():
    field, warning = from_grid(ANGLES, mask=(R > 0.3) & (R <= 1))
    assert field.core == pytest.approx(0.3, abs=0.015)
    assert "hole is taken for the core" in warning
    holed, whole = (rx.grip(rx.solve(x, 24)) for x in (field, rx.Hedgehog(0.3, 0.7)))
    assert holed.energy_j / whole.energy_j == pytest.approx(np.log(0.3) / np.log(0.1), rel=0.04)


@pytest.mark.parametrize(
    ("mask", "cut"),
    [
        (np.abs(Y) <= 2.5, 1 - np.pi / 8),
        (np.all([np.abs(X * np.cos(a) + Y * np.sin(a)) < 4.2 for a in (0, 1.047, 2.094)], 0), 0.09),
    ],
)
def test_what_is_cut_away_is_named(mask, cut):
    field, warning = from_grid(ANGLES, mask=mask)
    assert field.mu == pytest.approx(MU, rel=1e-4)
    assert float(warning.split("other ")[1].split("%")[0]) / 100 == pytest.approx(cut, abs=0.04)


@pytest.mark.parametrize("degrees", [90, 88, 0, -20])
def test_our_own_export_opens_again(degrees, tmp_path):
    sheet = rx.Hedgehog(np.radians(degrees), 0.7)
    rx.export(rx.solve(sheet, 24, obstacles=rx.Obstacles(None)), f"{tmp_path}/pattern/")
    files = tmp_path / "pattern"
    field, _ = quietly(rx.load_field, files / "theta_field.csv", mask=files / "shape.csv")
    assert field.mu == pytest.approx(sheet.mu, rel=1e-4)
    assert field.core == pytest.approx(0.1, abs=0.005)


def test_a_saved_grid_is_not_fitted_again():
    field, _ = from_grid(np.where(R <= 1, 5 * np.round(DEGREES / 5), 0))
    assert saved.loads(saved.dumps(rx.solve(field, 24))).sheet.mu == field.mu
    kept = document.values_in(document.as_bytes(changed(rx.Settings(), field=field)))
    assert document.settings_of(kept).field.mu == field.mu


def test_a_grid_that_was_saved_without_its_fit_gives_its_fan_again():
    shape = rx.load(Path(__file__).parents[1] / "data" / "version-1-grid.json")
    again = rx.solve(shape.sheet, shape.n, max_steps=1)
    assert again.mu == pytest.approx(shape.mu, rel=1e-9)
    assert again.lengths == pytest.approx(shape.lengths, rel=1e-9)
    assert again.weights == pytest.approx(shape.weights, rel=1e-9)
