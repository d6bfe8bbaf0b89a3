"""Each file is read by a library that did not write it."""

import base64
import io
import json
import shutil
from collections import Counter
from xml.dom import minidom

import independent
import meshio
import numpy as np
import pandas as pd
import pygltflib
import pytest
from PIL import Image
from playwright.sync_api import sync_playwright

import ridge_explorer as rx
from ridge_explorer.files.export import FORMATS, render

SPECIMEN = rx.Specimen(radius_mm=5, thickness_mm=0.04, core_mm=0.5)


@pytest.fixture
def written(tmp_path):
    def write(shapes, name, **options):
        rx.export(shapes, tmp_path / name, **{"specimen": SPECIMEN, **options})
        return tmp_path / name

    return write


def tips_mm(shape):
    return 5 * shape.ridges * shape.lengths[:, None]


def solid(path):
    """The volume, once every edge is known to be run through once in each direction."""
    mesh = meshio.read(path)
    faces = mesh.cells_dict["triangle"]
    edges = Counter((f[k], f[k - 1]) for f in faces.tolist() for k in range(3))
    assert all(count == 1 == edges[b, a] for (a, b), count in edges.items())
    return np.linalg.det(mesh.points[faces].astype(float)).sum() / 6


@pytest.mark.filterwarnings("ignore:overflow")  # meshio, as it tells text from binary
class TestStl:
    @pytest.mark.parametrize("name", ["mu", "ball", "wedges", "touching", "pyramid"])
    def test_is_watertight_and_as_thick_as_asked(self, shapes, written, name):
        shape = shapes[name]
        outer, inner = 5 * shape.lengths, 0.5 / np.sqrt(shape.mu)
        area = (outer * np.roll(outer, 1) - inner**2).sum() * np.sin(2 * np.pi * shape.mu / shape.n)
        # The rim's faces are twisted where ridges differ in length, by the order of h/R.
        assert solid(written(shape, "a.stl")) == pytest.approx(area / 2 * 0.04, rel=1e-3)

    def test_a_thick_sheet_gets_a_wider_hole(self, shapes, written):
        path = written(shapes["mu"], "a.stl", specimen=rx.Specimen(5, 1, 0.01))
        assert solid(path) > 0
        assert np.linalg.norm(meshio.read(path).points, axis=1).min() > 0.5
        with pytest.raises(ValueError, match="No solid fits"):
            written(shapes["mu"], "a.stl", specimen=rx.Specimen(5, 5, 0.01))


def test_obj(shapes, written):
    shape = shapes["wedges"]
    mesh = meshio.read(written(shape, "a.obj"))
    apex, a, b = mesh.points[mesh.cells_dict["triangle"]].swapaxes(0, 1)
    assert not apex.any()
    np.testing.assert_allclose([a, np.roll(b, 1, axis=0)], [tips_mm(shape)] * 2, atol=1e-11)


@pytest.mark.parametrize("name", ["a.glb", "a.gltf"])
def test_gltf_is_in_metres_with_y_up(shapes, written, name):
    shape = shapes["ball"]
    file = pygltflib.GLTF2().load(written(shape, name))
    meshes = {mesh.name: mesh for mesh in file.meshes}
    assert set(meshes) == {"upper face", "lower face", "body", "table"}
    accessor = file.accessors[meshes["upper face"].primitives[0].attributes.POSITION]
    view = file.bufferViews[accessor.bufferView]
    uri = file.buffers[view.buffer].uri
    blob = base64.b64decode(uri.split(",")[1]) if uri else file.binary_blob()
    points = np.frombuffer(blob, "<f4", 3 * accessor.count, view.byteOffset or 0).reshape(-1, 3, 3)
    x, y, z = tips_mm(shape).T / 1000
    np.testing.assert_allclose(points[:, 1], np.stack([x, z, -y], 1), atol=1e-9)


@pytest.mark.parametrize("name", ["ball", "formula", "wedges"])
def test_vtk_has_the_folds_and_the_deformed_director(shapes, written, name):
    shape = shapes[name]
    mesh = meshio.read(written(shape, "a.vtk"))
    np.testing.assert_allclose(mesh.points[-shape.n :], tips_mm(shape), atol=1e-14)
    folds = mesh.point_data["fold_angle_deg"].ravel()[-shape.n :]
    np.testing.assert_allclose(np.radians(folds), independent.folds(shape.ridges), atol=1e-9)

    # The director is where the sheet takes a short step along the printed one.
    polar = np.linspace(0, 2 * np.pi, 1500) + 1e-3
    psi = (np.floor(polar / (np.pi / 2)) + 0.5) * np.pi / 2 if name == "wedges" else polar + 0.3
    flat, step = (np.stack([np.cos(x), np.sin(x)], 1) for x in (polar, psi))
    here, ahead = shape.place(np.stack([0.5 * flat, 0.5 * flat + 1e-5 * step]))
    expected = (ahead - here) / np.linalg.norm(ahead - here, axis=1, keepdims=True)
    quads = mesh.points[mesh.cells_dict["quad"]]
    middles = (quads / np.linalg.norm(quads, axis=2, keepdims=True)).mean(1)
    nearest = (middles @ (here.T / np.linalg.norm(here, axis=1))).argmax(1)
    cosines = np.abs((mesh.cell_data["director"][1] * expected[nearest]).sum(1))
    assert np.quantile(cosines, 0.2) > 0.9999  # the rest lie on a seam or on another finger


def test_fold_frames_agree_with_their_own_coordinates(shapes, written):
    sweep = [shapes["mu"], shapes["pyramid"]]
    file = json.loads(written(sweep, "a.fold").read_text())
    assert file["file_spec"] == 1.2
    for frame, shape in zip([file, *file["file_frames"]], sweep, strict=True):
        points = np.array(frame["vertices_coords"])
        np.testing.assert_allclose(points[1:], tips_mm(shape))
        third = {(f[k - 2], f[k - 1]): f[k] for f in frame["faces_vertices"] for k in range(3)}
        columns = (frame[f"edges_{key}"] for key in ("vertices", "assignment", "foldAngle"))
        for (a, b), letter, angle in zip(*columns, strict=True):
            if (b, a) not in third:
                assert (letter, angle) == ("B", 0)
                continue
            edge, left, right = points[[b, third[a, b], third[b, a]]] - points[a]
            up, other = np.cross(edge, left), np.cross(right, edge)
            size = np.degrees(np.arctan2(np.linalg.norm(np.cross(up, other)), up @ other))
            assert angle == pytest.approx(size * np.sign(up @ right), abs=1e-6)  # a valley rises
            assert letter == ("F" if size < 1e-6 else "V" if angle > 0 else "M")


def test_tables(shapes, written):
    shape, sweep = shapes["ball"], [shapes["mu"], shapes["ball"], shapes["pyramid"]]
    ridges = pd.read_csv(written(shape, "a.csv"))
    np.testing.assert_allclose(ridges[["tip_x_mm", "tip_y_mm", "tip_z_mm"]], tips_mm(shape))
    np.testing.assert_allclose(ridges.fold_angle_deg, np.degrees(shape.folds))

    results = pd.read_csv(written(sweep, "a.csv", friction=0.9))
    held = rx.grip(shape, specimen=SPECIMEN, friction=0.9)
    np.testing.assert_allclose(results.energy_rad2, [x.energy for x in sweep], rtol=1e-14)
    assert list(results.loc[1, ["squeeze_N", "weight_N"]]) == pytest.approx(
        [held.squeeze_n, held.weight_n]
    )
    assert results.alpha_deg[1] == pytest.approx(np.degrees(0.3))

    table = pd.read_csv(written(shape, "a.csv", format="forces"))
    forces, points = (table.filter(like=x).to_numpy() for x in ("force_", "point_"))
    pressing = np.linalg.norm(forces[table.contact == "body"], axis=1).sum()
    assert pressing == pytest.approx(held.squeeze_n)
    assert np.abs([forces.sum(0), np.cross(points, forces).sum(0)]).max() < 1e-8 * pressing


@pytest.mark.parametrize("name", ["ball", "formula"])
def test_the_blueprint_is_at_true_scale_and_not_mirrored(shapes, written, name):
    page = minidom.parse(str(written(shapes[name], "a.svg"))).documentElement
    assert page.getAttribute("width") == page.getAttribute("viewBox").split()[2] + "mm"
    layers = {g.getAttribute("id"): g.childNodes for g in page.getElementsByTagName("g")}
    assert [x.getAttribute("r") for x in layers["outline"]] == ["5", "0.5"]
    assert len(layers["proto-ridges"]) + len(layers["reference-proto-ridge"]) == shapes[name].n
    for line in layers["director"]:
        pairs = [point.split(",") for point in line.getAttribute("points").split()]
        z = np.array(pairs, float) @ [1, -1j]
        assert 0.499 < np.abs(z).min() < np.abs(z).max() < 5.001
        turn = np.angle((np.diff(z) / (z[1:] + z[:-1])) ** 2) / 2
        assert np.median(turn) == pytest.approx(0.3, abs=2e-3)


def test_the_printing_grid_has_x_down_its_rows_and_reads_back(shapes, written):
    paths = (
        written(shapes["ball"], "theta_field.csv", pitch_mm=0.1),
        written(shapes["ball"], "shape.csv", format="mask", pitch_mm=0.1),
    )
    angles, mask = (np.loadtxt(path, delimiter=",") for path in paths)
    x, y = (np.indices(angles.shape) - 50.5) * 0.1
    assert np.abs(np.sin(angles - np.arctan2(y, x) - 0.3)).max() < 1e-6
    np.testing.assert_array_equal(mask, (np.hypot(x, y) <= 5) & (np.hypot(x, y) >= 0.5))
    field = rx.load_field(paths[0], 0.7, mask=paths[1])
    assert field.mu == pytest.approx(shapes["ball"].mu, rel=1e-5)


@pytest.mark.slow
def test_the_page_draws_and_turns_offline(shapes, written):
    path = written(shapes["mu"], "a.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"),
            args=["--use-angle=swiftshader", "--enable-unsafe-swiftshader"],
        )
        page = browser.new_page(offline=True, viewport={"width": 400, "height": 400})
        trouble = []
        page.on("pageerror", lambda error: trouble.append(error))
        page.on("request", lambda r: r.url.startswith("http") and trouble.append(r.url))
        page.goto(path.as_uri())
        page.wait_for_function("typeof controls == 'object'")
        before = page.screenshot()
        page.mouse.move(200, 200)
        page.mouse.down()
        page.mouse.move(300, 220, steps=4)
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.screenshot() != before
        assert "7.567557828" in page.inner_text("p")
    red, _, blue = np.array(Image.open(io.BytesIO(before)).convert("RGB"), int).T
    assert (red > blue + 80).mean() > 0.05  # the upper face
    assert (blue > red + 40).mean() > 0.01  # the lower one
    assert not trouble


@pytest.mark.parametrize("key", ["obj", "glb", "gltf", "vtk", "fold", "html", "blueprint", "svg"])
def test_a_shape_that_did_not_converge_is_marked(shapes, key):
    assert b"NOT CONVERGED" in render(key, shapes["unconverged"])
    assert b"NOT CONVERGED" not in render(key, shapes["adam"])


def test_tables_mark_it_too_and_stl_refuses_it(shapes, written, tmp_path):
    with pytest.raises(ValueError, match="did not converge"):
        written(shapes["unconverged"], "a.stl")
    assert not list(tmp_path.iterdir())
    for key in ("ridges", "summary", "forces"):
        table = pd.read_csv(written(shapes["unconverged"], "a.csv", format=key))
        assert set(table.status) == {"step limit"}


@pytest.mark.slow
def test_every_loaded_shape_exports(shape):
    assert b"director" in render("vtk", shape)
    assert b"polyline" in render("blueprint", shape)
    assert len(render("summary", shape).splitlines()) == 2


def test_a_sweep_goes_only_where_it_fits(shapes):
    sweep = [shapes["pyramid"], shapes["adam"]]
    for key, kind in FORMATS.items():
        if kind.sweep:
            assert render(key, sweep) != render(key, sweep[:1])
        else:
            with pytest.raises(ValueError, match="holds one shape"):
                render(key, sweep)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("a.step", {}, r"ends in .*\.stl"),
        ("a.stl", {"format": "step"}, "format must be"),
        ("a.stl", {"specimen": 5}, "a Specimen"),
        ("theta_field.csv", {"pitch_mm": 1e-6}, "pitch_mm must be"),
    ],
)
def test_bad_arguments(shapes, written, name, options, message):
    with pytest.raises(ValueError, match=message):
        written(shapes["mu"], name, **options)
