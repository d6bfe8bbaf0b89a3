"""Scans as people save them."""

import io

import numpy as np
import pandas as pd
import pypcd4
import pytest
import scipy.io
import tifffile
import trimesh
from samples import sample

import ridge_explorer as rx
from ridge_explorer.reading import scans
from ridge_explorer.reading.file import File

POINTS = np.random.default_rng(0).uniform(-9, 9, (30, 3)).round(3)


def points_mm(data, name, **options):
    return scans.read(File(data, name), **options).points_mm


def lines(template, scale=1):
    return "".join(template.format(*(scale * x), k=k) + "\n" for k, x in enumerate(POINTS))


@pytest.mark.parametrize(
    "text",
    [
        lines("{} {} {}"),
        "30\n" + lines("{} {} {} 255 0 0"),
        "My scan\n\nX;Y;Z\n" + lines("{};{};{}").replace(".", ",") + ";;\n",
        "no,Z (mm),X (mm),Y (mm)\n" + lines("{k},{2},{0},{1}"),
        "x [m]\ty [m]\tz [m]\n" + lines("{:.6f}\t{:.6f}\t{:.6f}", 1e-3),
        "x_µm,y_µm,z_µm\n" + lines("{:.0f},{:.0f},{:.0f}", 1e3),
        "x,y,z\ncm,cm,cm\n" + lines("{:.4f},{:.4f},{:.4f}", 0.1),
        "x (cm) y (cm) z (cm)\n" + lines("{:.4f} {:.4f} {:.4f}", 0.1),
        "//X,Y,Z,Intensity\n" + lines("{},{},{},7"),
        lines("P{k},{},{},{}"),
    ],
)
def test_a_table(text):
    assert points_mm(text.encode(), "scan.csv") == pytest.approx(POINTS)


@pytest.mark.parametrize("encoding", ["ascii", "binary"])
def test_a_cloud(encoding):
    data = trimesh.PointCloud(POINTS).export(file_type="ply", encoding=encoding)
    assert points_mm(data, "SCAN.PLY") == pytest.approx(POINTS, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", lines("{k},{},{},{}"), "4 columns"),
        ("a.csv", "x (px),y (px),z (px)\n" + lines("{},{},{}"), "'px'"),
        ("a.csv", lines("{},{},{}") + "1,oops,2\n1,2,3", "Line 31"),
        ("a.csv", "x,z\n(1.5),2\n" + lines("{},{}"), "Line 2 has '.1.5.'"),
        ("a.csv", "x,y\n" + "1,2\n1,3\n" * 20, "Give columns"),
        ("a.csv", "nothing", "No line"),
        ("a.ply", "nothing", "cannot be read"),
    ],
)
def test_what_is_unclear_is_refused(name, text, words):
    with pytest.raises(rx.InputError, match=words):
        points_mm(text.encode(), name)


@pytest.mark.parametrize(
    "name",
    [
        "height-heading.csv",
        "unit-in-title.csv",
        "coord-heading.csv",
        "paraview.csv",
        "points-only.obj",
        "count-and-7.pts",
        "ascii.pcd",
    ],
)
def test_each_sample_has_the_same_points(name):
    points = rx.load_scan(sample(f"scan-{name}")).points_mm
    assert (len(points), *np.ptp(points, axis=0)) == pytest.approx((144, 11, 11, 3.536), abs=1e-3)


def test_a_short_file_with_a_greek_mu():
    assert rx.load_scan(sample("scan-greek-mu.csv")).points_mm[0].tolist() == [1, 2, 3]


def test_a_height_map_needs_its_pitch():
    with pytest.raises(rx.InputError, match="pitch_mm"):
        rx.load_scan(sample("scan-height-map.csv"))
    points = rx.load_scan(sample("scan-height-map.csv"), pitch_mm=1).points_mm
    assert (len(points), *np.ptp(points, axis=0)) == pytest.approx((144, 11, 11, 3.536), abs=1e-3)


Y, X = np.mgrid[:9, :12] * 0.5
HEIGHTS = np.hypot(X - 3.1, 2 * Y - 4.3).round(3)


def tiff():
    tifffile.imwrite(out := io.BytesIO(), 1000 * HEIGHTS[::-1])
    return out.getvalue()


def matlab(**arrays):
    scipy.io.savemat(out := io.BytesIO(), arrays)
    return out.getvalue()


def bare(values):
    return pd.DataFrame(values).to_csv(header=False, index=False)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        ("Pixel size,500,um\nZ unit,um\n\n" + bare(1000 * HEIGHTS[::-1]), {}),
        (
            "# Width: 6.00 mm\n# Height: 4.50 mm\n# Value units: m\n" + bare(HEIGHTS[::-1] / 1000),
            {},
        ),
        (pd.DataFrame(HEIGHTS / 10, Y[:, 0] / 10, X[0] / 10).to_csv(index_label="y\\x (cm)"), {}),
        (pd.DataFrame(HEIGHTS.T, X[0], Y[:, 0]).to_csv(index_label="x\\y"), {}),
        ("Pixel size: 500 x 0.5e3 um\n" + bare(HEIGHTS[::-1]), {}),
        (matlab(X=X[0], Y=Y[:, 0], Z=HEIGHTS), {}),
        (tiff(), {"pitch_mm": 0.5, "height_unit": "um"}),
    ],
    ids=range(7),
)
def test_height_maps(data, options):
    points = points_mm(data if isinstance(data, bytes) else data.encode(), "map", **options)
    points[:, :2] -= points[:, :2].min(0)
    expected = np.stack([X, Y, HEIGHTS], -1).reshape(-1, 3)
    assert np.unique(points.round(6), axis=0) == pytest.approx(np.unique(expected, axis=0))


def test_a_narrow_height_map_is_no_list_of_points():
    with pytest.raises(rx.InputError, match="pitch_mm"):
        points_mm(bare(HEIGHTS[:, :9]).encode(), "map.csv")


def test_the_table_round_a_film_is_asked_about():
    data = bare(np.maximum(3 - HEIGHTS, 0)).encode()
    with pytest.raises(rx.InputError, match="floor_mm"):
        points_mm(data, "map.csv", pitch_mm=0.5)
    assert len(points_mm(data, "map.csv", pitch_mm=0.5, floor_mm=0)) == (HEIGHTS < 3).sum()


def test_columns_and_units_are_given():
    text = "n,u,v,w,quality\n" + lines("{k},{2},{0},{1},7", 1000)
    with pytest.raises(rx.InputError, match="Give columns"):
        points_mm(text.encode(), "a.csv")
    assert points_mm(text.encode(), "a.csv", columns=["v", "W", 2], unit="um") == pytest.approx(
        POINTS
    )


def test_a_profile_with_a_unit_for_each_column():
    text = "Scan 7\nLateral (mm)\tHeight (µm)\n" + "".join(
        f"{x}\t{1000 * z}\n" for x, _, z in POINTS
    )
    assert points_mm(text.encode("cp1252"), "a.txt") == pytest.approx(POINTS[:, ::2])


@pytest.mark.parametrize("encoding", ["binary", "binary_compressed"])
def test_a_binary_pcd(encoding, tmp_path):
    cloud = pypcd4.PointCloud.from_xyz_points(POINTS.repeat(9, 0))
    cloud.save(tmp_path / "a.pcd", pypcd4.Encoding(encoding))
    assert rx.load_scan(tmp_path / "a.pcd").points_mm[::9] == pytest.approx(POINTS, abs=1e-5)


def test_oblong_pixels_angstroms_and_marks_for_no_value():
    oblong = points_mm(("Pixel size: 500 x 250 um\n" + bare(HEIGHTS)).encode(), "a.csv")
    assert np.ptp(oblong, axis=0)[:2] == pytest.approx([5.5, 2])
    text = "Lateral(µm),Total Profile(Å)\n" + "".join(
        f"{1e3 * x},{1e7 * z}\n" for x, _, z in POINTS
    )
    assert points_mm(text.encode(), "a.csv") == pytest.approx(POINTS[:, ::2])
    marked = lines("{},{},{}") + "1,1,-999.999\n2,1,-999.999\n"
    assert points_mm(marked.encode(), "a.csv") == pytest.approx(POINTS)
