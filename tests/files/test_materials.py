"""Published materials, and what a film is handed over as."""

import ezdxf
import meshio
import numpy as np
import pytest
import shapely
from films import film, formula, solved

import ridge_explorer as rx


@pytest.mark.parametrize(("name", "at"), [("korpas2021", 90), ("lu2019", 25)])
def test_a_published_material_is_cited_and_makes_a_cone(name, at):
    material = rx.load_material(name)
    assert "doi:10." in material.source
    assert rx.load_material(name, nu=0.6).nu == 0.6
    warm = material.activate(film(rx.Hedgehog(np.pi / 2, 0.9)), at)
    stretch = warm.pattern.lambda1
    ideal = 9 * np.sqrt(1 / stretch - stretch**2)  # the ring is 9 mm wide
    assert rx.solve(warm).height_mm == pytest.approx(ideal, rel=0.1)
    with pytest.raises(rx.InputError, match=f"over which {name} was measured"):
        material.stretch(130)


def test_the_dxf_and_the_flat_mesh_are_read_back(tmp_path):
    washer = shapely.box(-8, -5, 8, 5) - shapely.box(-1, -1, 1, 1)
    shape = solved(formula("0.4 + 0.3x"), 0.04, outline=washer)
    rx.export(shape, tmp_path / "a.dxf")
    lines = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query("LWPOLYLINE")
    outer, hole = (shapely.Polygon(x.get_points("xy")) for x in lines if x.dxf.layer == "CUT")
    assert (outer - hole).equals(washer)
    assert sum(x.dxf.layer == "ALIGN" for x in lines) == 6
    assert film(1.5, outline=tmp_path / "a.dxf").area_mm2 == pytest.approx(washer.area, rel=1e-4)

    rx.export(shape, tmp_path / "a.vtk", format="flat")
    mesh = meshio.read(tmp_path / "a.vtk")
    corners = mesh.points[mesh.cells_dict["triangle"]]
    assert shapely.area(shapely.polygons(corners[..., :2])).sum() == pytest.approx(washer.area)
    x, y, _ = mesh.cell_data["director"][0].T
    assert np.arctan2(y, x) == pytest.approx(0.4 + 0.03 * corners[..., 0].mean(1))
    assert mesh.cell_data["lambda2"][0] == pytest.approx(0.9**-0.5)


def test_every_study_has_a_table():
    path = rx.sweep([1.2, 1.5], n=24)
    assert rx.table(path).squeeze_N.tolist() == [rx.grip(x).squeeze_n for x in path]
    assert rx.table(rx.grip(path[1])).force_z_N.sum() == pytest.approx(
        -rx.grip(path[1]).apex_reaction_n[2]
    )
    assert "touch" in " ".join(rx.table(rx.events(1.5, n=24)).events)
    assert rx.table(rx.convergence(1.2, n=[16, 32, 64])).n.tolist() == [16, 32, 64]
    found = rx.design_map(rx.Lamina(), lambda1=[0.7, 0.8], n=24)
    assert rx.table(found).squeeze_N.max() == np.nanmax(found.squeeze_n)
    assert rx.table(rx.design(rx.Lamina(), 0.7, n=24)).grabbed.tolist() == [True]
