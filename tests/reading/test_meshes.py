"""Meshes as modelling programs save them, as objects and as targets."""

import struct

import independent_film
import numpy as np
import pytest
import trimesh
from films import film, solved
from samples import sample, written

import ridge_explorer as rx
from ridge_explorer.files import saved
from ridge_explorer.film.request import placed_body
from ridge_explorer.reading.meshes import polygons
from ridge_explorer.studies.find_pattern import scaled_target


def solid(body):
    return trimesh.Trimesh(body.vertices_mm, body.triangles)


@pytest.mark.parametrize(
    ("name", "sides", "volume"),
    [
        ("concave-face.obj", (6, 6, 2), 32),
        ("triangles-and-quads.ply", (4, 4, 4), 64 / 3),
        ("relative-indices.obj", (6, 2, 2), 16),
    ],
)
def test_each_sample_is_its_solid(name, sides, volume):
    read = solid(rx.MeshBody(sample(name)))
    assert (*read.extents, read.volume) == pytest.approx((*sides, volume))
    assert read.is_winding_consistent
    assert "concave" not in name or read.area == pytest.approx(100)


@pytest.mark.parametrize("form", ["ascii", "binary_big_endian", "binary_little_endian"])
def test_a_ply_with_concave_faces_and_more_properties(form, tmp_path):
    lines = [x.split() for x in sample("concave-face.obj").read_text().splitlines()]
    rows = [("Bddd", [7, *map(float, x[1:])]) for x in lines if x[0] == "v"]
    rows += [
        (f"B{len(x) - 1}if", [len(x) - 1, *(int(k) - 1 for k in x[1:]), 0.5])
        for x in lines
        if x[0] == "f"
    ]
    order = ">" if "big" in form else "<"
    body = b"".join(
        f"{' '.join(map(str, x))}\r\n".encode()
        if form == "ascii"
        else struct.pack(order + kind, *x)
        for kind, x in rows
    )
    head = (
        f"ply\nformat {form} 1.0\ncomment é\nelement vertex 16\nproperty uchar red\n"
        + "".join(f"property double {x}\n" for x in "xyz")
        + "element face 10\nproperty list uchar int vertex_index\nproperty float q\nend_header\n"
    )
    assert solid(rx.MeshBody(written(tmp_path, "u.ply", head.encode() + body))).area == 100


def placed(body, **options):
    return solid(placed_body(film(1.5, **options), rx.Obstacles(body)))


def test_an_object_from_anywhere_is_set_over_the_film():
    for corner in [(0, 0, 0), (-2, -1, -3), (20, 20, 4), (900, -300, 70)]:
        box = rx.MeshBody(trimesh.creation.box(bounds=[corner, np.add(corner, (4, 2, 6))]))
        assert placed(box).bounds == pytest.approx(np.array([[-2, -1, 2.5], [2, 1, 8.5]]))


def test_an_object_that_hangs_over_the_film_stays_and_any_can_be_turned_and_moved():
    box = trimesh.creation.box(bounds=[(1, 0, 3), (5, 2, 9)])
    assert placed(rx.MeshBody(box)).bounds == pytest.approx(box.bounds)
    moved = rx.MeshBody(box, size_mm=3, turn_deg=(90, 0, 0), at_mm=(1, 0, 2))
    assert placed(moved).bounds == pytest.approx(np.array([[0, -1.5, 2], [2, 1.5, 3]]))


@pytest.mark.slow
def test_a_fine_far_mesh_is_simplified_within_its_stated_error_and_gripped(tmp_path):
    path = tmp_path / "BALL.STL"
    trimesh.creation.icosphere(6, 2.5).apply_translation([300, 40, -7]).export(path, "stl")
    body = rx.MeshBody(path)
    assert len(body.triangles) <= 20_000
    stated = float(body.notes[1].split("by up to ")[1].split()[0])
    points = np.r_[body.vertices_mm, solid(body).triangles_center]
    true = np.abs(np.linalg.norm(points - [300, 40, -7], axis=1) - 2.5).max()
    assert stated == pytest.approx(true, abs=8e-4)  # the fine mesh is itself so far from the sphere
    assert "from 81,920 triangles" in body._repr_html_()
    meshed, exact = (solved(1.6, 0.03, rx.Obstacles(x)) for x in (body, rx.Ball(0.25, 0.55)))
    assert rx.grip(meshed).squeeze_n == pytest.approx(rx.grip(exact).squeeze_n, rel=0.02)
    dense = independent_film.samples(meshed.points_mm, meshed.triangles)
    assert np.linalg.norm(dense - [0, 0, 5.5], axis=1).min() > 2.48 + 0.15
    assert saved.loads(saved.dumps(meshed)).obstacles == meshed.obstacles


def test_a_crack_is_no_hole():
    box = trimesh.creation.box()
    a, b, c = box.faces[0]
    vertices = np.r_[box.vertices, [box.vertices[[a, b]].mean(0)]]
    cracked = rx.MeshBody((vertices, np.r_[box.faces[1:], [[a, 8, c], [8, b, c]]]))
    assert "cracks along 3 edges" in cracked.notes[1]


def test_too_many_triangles_are_refused_from_the_header(tmp_path):
    head = f"ply\nformat ascii 1.0\nelement face {polygons.MOST_TRIANGLES + 1}\nend_header\n"
    with pytest.raises(rx.InputError, match=r"a\.ply: .* 1,500,000 triangles"):
        rx.MeshBody(written(tmp_path, "a.ply", head))


def test_a_target_is_scaled_or_fitted_to_the_film():
    disk = film(rx.Hedgehog(0, 0.81, nu=0.5), outline="disk")
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]), [[0, 1, 2], [0, 2, 3]]
    side = np.sqrt(1.1 * 0.9 * 100 * np.pi)

    def size(factor, scale):
        return np.ptp(scaled_target((factor * square[0], square[1]), disk, scale)[0][0][:, 0])

    assert [size(30, None), size(1, 25.4)] == pytest.approx([30, 25.4])
    assert [size(0.01, None), size(900, None), size(30, "fit")] == pytest.approx(
        [side] * 3, rel=1e-4
    )
    with pytest.raises(rx.InputError, match="scale='fit'"):
        size(1, 1000)
