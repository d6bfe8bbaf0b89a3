"""A surface that is no fan passes through the writers and the figures."""

import io
import json

import meshio
import numpy as np
import pytest
import trimesh

import ridge_explorer as rx
from ridge_explorer.files import export
from ridge_explorer.film.solution import FILM
from ridge_explorer.solving.shapes import Shape
from ridge_explorer.space.surface import Contacts, Surface, grid_mesh

X, Y = np.meshgrid(*[np.linspace(-0.5, 0.5, 5)] * 2, indexing="ij")
ROOF = Surface(*grid_mesh(np.stack([X, Y, np.abs(X)], -1)), {"fold": np.zeros(25)})


class Roof(Shape):
    """A square, with one valley of a right angle, that presses on a body from two sides."""

    sheet, obstacles, energy, mu = 1.5, rx.Obstacles(), 1.0, 1.5
    status, stability, _designed_for = rx.Status.CONVERGED, rx.Stability.MINIMUM, None
    _surface = _surface_with_hole = _surface_with_fields = lambda *_: ROOF
    _energy_j = _unit_energy_j = _ridge_energy_j = _squeeze_error = lambda *_: 0.01
    _doubts = _summary = _flat = _title = lambda *_: ()
    _traits = FILM

    def _quantities(self):
        return {"n": 32}

    def _caption(self):
        return "E = 1", "a roof"

    def _contacts(self):
        forces = np.array([[0, 1.0, 0], [0, -1, 0]])
        return Contacts(np.array(["body"] * 2), np.eye(3)[[2, 2]], forces, np.zeros(2, bool))


def test_a_solid_has_the_volume_of_its_area_and_thickness():
    solid = trimesh.load(io.BytesIO(export.render("stl", Roof())), file_type="stl")
    assert solid.is_volume
    assert solid.volume == pytest.approx(2**0.5 * 10**2 * 0.1, rel=1e-5)


def test_the_meshes_have_its_cells_and_its_crease(tmp_path):
    for suffix in ("obj", "vtk"):
        rx.export(Roof(), tmp_path / f"roof.{suffix}")
        assert len(meshio.read(tmp_path / f"roof.{suffix}").cells_dict["triangle"]) == 32
    angles = json.loads(export.render("fold", Roof()))["edges_foldAngle"]
    assert [angle for angle in angles if angle] == pytest.approx([90] * 4)
    assert export.render("glb", Roof()).startswith(b"glTF")


def test_it_is_drawn_and_gripped():
    assert len(rx.figures.shape(Roof(), colour="fold").axes[0].collections[0].get_paths()) >= 32
    found = rx.grip(Roof())
    assert (found.grabbed, found.squeeze_n) == (True, pytest.approx(2))
