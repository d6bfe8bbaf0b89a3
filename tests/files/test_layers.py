"""Meshes, drawings and tables of films of layers. Each is read back by a library."""

import io
import json
from xml.dom import minidom

import ezdxf
import meshio
import numpy as np
import pandas as pd
import pygltflib
import pytest
import shapely
import trimesh
from layered_films import HINGED, INK, PDMS, RIBBON, hinged, ribbon, warming

import ridge_explorer as rx
from ridge_explorer.files.export import FORMATS, render

VOLUMES = [12 * 0.15, 96 * 0.2, 24 * 0.1]  # of the layers of the hinged film, in mm³


@pytest.fixture
def written(tmp_path):
    def write(subject, name, **options):
        rx.export(subject, tmp_path / name, **options)
        return tmp_path / name

    return write


def test_the_solid_is_closed_and_as_thick_as_each_zone(written):
    shape = hinged()
    solid = trimesh.load(written(shape, "a.stl"))
    assert (solid.is_watertight, solid.is_winding_consistent) == (True, True)
    assert solid.volume == pytest.approx(sum(VOLUMES), rel=0.01)
    # Under the left hinge there is ink, over the right one too, and between them none.
    for x, below, above in ((-4, 0.25, 0.1), (0, 0.1, 0.1), (4, 0.1, 0.2)):
        middle, ahead, aside = shape.place_mm([(x, 0), (x + 1e-3, 0), (x, 1e-3)])
        normal = trimesh.unitize(np.cross(ahead - middle, aside - middle))
        a, b, c = (solid.triangles - middle).swapaxes(0, 1)
        *shares, depth = np.linalg.solve(
            np.stack([a - b, a - c, 0 * a + normal], -1), a[..., None]
        ).T[0]
        hits = depth[
            (np.min(shares, 0) > -1e-6) & (np.sum(shares, 0) < 1 + 1e-6) & (abs(depth) < 1)
        ]
        assert (hits.min(), hits.max()) == pytest.approx((-below, above), rel=0.05)


def test_obj_and_gltf_have_a_solid_for_each_layer(written):
    options = {"split_objects": True, "group_material": False, "process": False}
    objects = trimesh.load_scene(written(hinged(), "a.obj"), **options).geometry
    solids = [objects[f"layer_{k}"] for k in range(3)]
    assert all(solid.is_watertight for solid in solids)
    assert [solid.volume for solid in solids] == pytest.approx(VOLUMES, rel=0.03)
    assert len(meshio.read(written(hinged(), "a.obj")).points) == sum(
        len(x.vertices) for x in solids
    )

    file = pygltflib.GLTF2().load(written(hinged(), "a.glb"))
    assert [mesh.name for mesh in file.meshes] == ["layer_0", "layer_1", "layer_2"]
    assert len({tuple(x.pbrMetallicRoughness.baseColorFactor) for x in file.materials}) == 3
    for mesh, solid in zip(file.meshes, solids, strict=True):
        highest = file.accessors[mesh.primitives[0].attributes.POSITION].max[1]
        assert 1000 * highest == pytest.approx(solid.bounds[1, 2], abs=1e-4)


@pytest.mark.parametrize("key", ["vtk", "flat"])
def test_vtk_has_each_layer_where_it_is(written, key):
    shape = hinged()
    mesh = meshio.read(written(shape, "a.vtk", format=key))
    cells = {name: np.squeeze(x[0]) for name, x in mesh.cell_data.items()}
    corners = mesh.points[mesh.cells_dict["triangle"]]
    areas, x = trimesh.triangles.area(corners), shape.flat_points_mm[shape.triangles].mean(1)[:, 0]
    assert [areas @ cells[f"layer_{k}_thickness_mm"] for k in range(3)] == pytest.approx(
        VOLUMES, rel=1e-5
    )
    assert mesh.point_data["stimulus_degC"].ravel() == pytest.approx(
        40 + shape.flat_points_mm[:, 0]
    )
    hinge = np.abs(x - 4) < 2
    assert cells["layer_2_lambda1"] == pytest.approx(hinge * (1 - 0.2 * (15 + x) / 75))
    assert cells["layer_2_youngs_modulus_MPa"] == pytest.approx(hinge * (2 - (15 + x) / 75))
    assert set(cells["layer_1_lambda1"]) == {1}
    above = cells["layer_1_bottom_mm"] + cells["layer_1_thickness_mm"]
    assert cells["layer_2_bottom_mm"] == pytest.approx(hinge * above)
    if key == "vtk":
        for name, unit in (
            ("stress_upper", "_MPa"),
            ("strain_lower", ""),
            ("curvature", "_per_mm"),
        ):
            assert mesh.point_data[name + unit].ravel() == pytest.approx(shape.fields[name])


def test_vtk_has_the_director_at_both_faces_of_a_twisted_layer(written):
    shape = ribbon()
    cells, flat = (
        meshio.read(written(shape, "a.vtk", format=x)).cell_data for x in ("vtk", "flat")
    )
    centres = shape.flat_points_mm[shape.triangles].mean(1)
    for name, angle in (("layer_0_director", -0.5), ("layer_0_director_upper", 0.7)):
        step = np.array([np.cos(angle), np.sin(angle)])
        assert np.abs(flat[name][0] - [*step, 0]).max() < 1e-12
        along = trimesh.unitize(shape.place_mm(centres + 1e-5 * step) - shape.place_mm(centres))
        assert (along * cells[name][0]).sum(1).min() > 0.995
    assert flat["layer_0_tilt_upper_deg"][0] == pytest.approx(np.degrees(0.1))


def test_drawings_of_a_film_that_is_not_solved_have_its_regions_and_slits(written):
    page = minidom.parse(str(written(HINGED, "a.svg")))
    groups = {
        group.getAttribute("id"): [
            np.array([x.split(",") for x in line.getAttribute("points").split()], float) * [1, -1]
            for line in group.getElementsByTagName("polyline")
        ]
        for group in page.getElementsByTagName("g")
    }
    drawing = ezdxf.readfile(written(HINGED, "a.dxf")).modelspace()
    layers = {
        name.lower(): [x.get_points("xy") for x in lines]
        for name, lines in drawing.groupby("layer").items()
    }
    for lines in (groups, layers):
        assert "layer-1-director" not in lines  # it is passive
        for name, box in (("layer-0", (-5, -3, -3, 3)), ("layer-2", (2, -3, 6, 3))):
            assert shapely.MultiLineString(lines[f"{name}-region"]).bounds == pytest.approx(box)
            assert shapely.box(*box).contains(shapely.MultiLineString(lines[f"{name}-director"]))
    for slit in (groups["slits"][0], layers["cut"][1]):
        assert np.array(slit) == pytest.approx(np.array([(8, 1), (6.5, 1)]))
    assert "layers[1]: 0.2 mm of PDMS." in page.toxml()
    assert "λ₁" not in page.toxml()
    assert b"layer-0-upper-director" in render("blueprint", RIBBON)


def test_a_grid_is_of_one_layer(written):
    with pytest.raises(rx.InputError, match=r"layers \[0, 2\]. Choose one with layers"):
        written(HINGED, "theta_field.csv")
    with pytest.raises(rx.InputError, match=r"layers\[0\] has a tilt"):
        written(RIBBON, "a.zip")
    mask = np.loadtxt(written(HINGED, "shape.csv", layers=2, pitch_mm=0.1), delimiter=",")
    x = np.flatnonzero(mask.any(1)) * 0.1 - 8.05
    assert (x[0], x[-1], mask.sum()) == pytest.approx((2.05, 5.95, 2400))
    bilayer = rx.Film([rx.Layer(INK, 0.1, 0.3), rx.Layer(PDMS, 0.1, 1.0)], outline=(4, 4))
    assert np.loadtxt(written(bilayer, "theta_field.csv"), delimiter=",") == pytest.approx(0.3)


def test_tables_and_frames_have_the_stimulus_and_nothing_of_a_pattern(written):
    shapes = warming()
    for table in (rx.table(shapes), pd.read_csv(written(shapes, "a.csv"))):
        assert list(table["stimulus_°C"]) == [30, 35]
        assert list(table.curvature_per_mm) == pytest.approx([x.curvature_per_mm for x in shapes])
        assert not {"mu", "alpha_deg", "lambda1", "nu", "core_mm", "youngs_modulus_MPa"} & {*table}
    file = json.loads(written(shapes, "a.fold").read_text())
    assert file["file_frames"][0]["frame_ridgeExplorer:stimulus_°C"] == 35
    assert "frame_ridgeExplorer:mu" not in file
    assert list(rx.table(hinged()).loc[0, ["least_stimulus_°C", "stimulus_°C"]]) == [32, 48]
    points = pd.read_csv(io.BytesIO(render("points", hinged())))
    assert list(points["stimulus_°C"]) == pytest.approx(list(40 + points.flat_x_mm))


def test_the_table_of_a_fitted_material():
    table = rx.table(
        rx.MaterialFit(INK, *np.array([[25, 100], [1, 0.8], [0, 0.01]]), 0.0, (), True, True, "")
    )
    assert table.to_dict("list") == {
        "stimulus_°C": [25, 100],
        "lambda1": [1, 0.8],
        "lambda1_error": [0, 0.01],
    }


REFUSED = {"ridges": "no ridges", "forces": "Nothing presses"}
REFUSED |= dict.fromkeys(("director", "mask", "slicer"), "holds one layer")


@pytest.mark.filterwarnings("ignore:The film's underside")
@pytest.mark.parametrize("key", [x for x in FORMATS if x != "json"])
def test_every_format_takes_layers_or_says_why_not(key):
    if key in REFUSED:
        with pytest.raises(rx.InputError, match=REFUSED[key]):
            render(key, hinged())
    else:
        data = render(key, hinged())
        assert len(data) > 300
        assert b"lambda1 =" not in data
