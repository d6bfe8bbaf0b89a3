import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.app.scene import buffers, flat, lighting
from ridge_explorer.cone.results import surfaces
from ridge_explorer.drawing import director
from ridge_explorer.sheet.patterns.pattern import developed
from ridge_explorer.solving.shapes import contacts_of
from ridge_explorer.space.bodies.body import mesh_of
from ridge_explorer.space.surface import Surface


def rows_of(shape, thickness=0.02, twist=0.0):
    fan = Surface.fan(shape.ridges, shape.folds)
    solid = buffers.solid_rows(fan, thickness, twist, layered=False)
    shadow = lighting.shadow(lighting.cover((fan.points, fan.triangles)))
    return buffers.frame(fan, solid, shadow, np.zeros((0, 2, 3)), contacts_of(shape))


def corners(rows, part):
    return rows[buffers.triangles(480)[part].reshape(-1, 3), :3].astype(float).swapaxes(0, 1)


@pytest.mark.parametrize("n", [12, 96, 480])
def test_the_frame_is_the_closed_fan_and_its_padding_has_no_area(n):
    rows = rows_of(rx.solve(1.5, n))
    a, b, c = corners(rows, "fan")
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    np.testing.assert_allclose(areas[:n], np.sin(3 * np.pi / n), rtol=1e-4)
    assert not areas[n:].any()
    assert {buffers.MARKS["body"], buffers.MARKS["pin"]} <= set(rows[buffers.TABLE :, 3])


def test_the_solid_is_closed_faces_outward_and_has_the_thickness_at_its_rim():
    shape = rx.solve(1.5)
    rows = rows_of(shape, thickness=0.004)
    tips = rows[buffers.SOLID + 1 : buffers.TABLE, :3].reshape(-1, 2, 3)[: shape.n]
    np.testing.assert_allclose(tips.mean(1), shape.ridges, atol=1e-6)
    a, b, c = corners(rows, "solid") + np.array([1.0, 2, 3])  # closed, so any origin will do
    area = 48 * np.sin(3 * np.pi / 96)
    assert (a * np.cross(b, c)).sum() / 6 == pytest.approx(2 / 3 * 0.004 * area, rel=0.01)
    assert buffers.FIRST_LINE % 2 == 0


def test_the_three_numbers_in_a_corners_look_come_out_again():
    shape = rx.solve(1.8)
    bits = -rows_of(shape, twist=-3.3)[buffers.SOLID : buffers.TABLE, 3].astype(int)
    fold, light = (x[1:].reshape(-1, 2)[:96] for x in (bits % 256, bits // 256 % 64))
    most = np.abs(shape.folds).max()
    np.testing.assert_allclose(fold[:, 0] / 127 - 1, shape.folds / most, atol=0.005)
    np.testing.assert_allclose(((bits >> 14) - 512) * 16 / 511, -3.3, atol=0.02)
    assert light[0, 0] < light[0, 1] == 63  # the fingers take light from the palm's upper face


@pytest.mark.parametrize("height", [0.05, 0.6])
def test_a_shadow_falls_away_from_the_lamp(height):
    tile = np.array([[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]) * 0.25 + [0, 0, height]
    dark = lighting.shadow(lighting.cover((tile, np.array([[0, 1, 2], [0, 2, 3]]))))
    away = lighting.table_points() + height * lighting.LAMP[:2] / lighting.LAMP[2]
    distance = np.abs(away).max(-1)
    assert dark[distance < 0.1].min() > 0.45
    assert dark[distance > 0.65].max() < 0.01


@pytest.mark.parametrize(("body", "length"), [(rx.Lamina(), 6), (rx.Wedge(0.3), 8)])
def test_a_frame_runs_round_the_free_edges_of_a_body(body, length):
    ends = buffers.outline(mesh_of(body, 1.0))
    assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() == pytest.approx(length)


@pytest.mark.parametrize("alpha", [0, 0.35, -0.6, 1.3, np.pi / 2])
def test_the_shaders_spiral_is_the_printed_director_carried_along(alpha):
    sheet = rx.Hedgehog(alpha, 0.7)
    radii = np.linspace(0.3, 0.9, 7)
    flat = np.c_[radii, 0 * radii] + 1e-6 * np.array([[[0, 0]], [[np.cos(alpha), np.sin(alpha)]]])
    distance, share = developed(sheet, flat)
    lines, twist = director.spiral_of(sheet, sheet.mu)
    along = lines * ((share[1] - share[0] + 0.5) % 1 - 0.5) + twist * np.log(
        distance[1] / distance[0]
    )
    assert np.abs(along).max() < 1e-9 < 1e-6 * np.hypot(lines, twist)


def test_a_ray_meets_the_nearest_sector():
    shape = rx.solve(1.8)
    middle = 0.4 * (shape.ridges[3] + shape.ridges[4])
    assert (
        buffers.face_hit(
            Surface.fan(shape.ridges, shape.folds),
            middle + np.array([0, 0, 0.05]),
            np.array([0, 0, -1.0]),
        )
        == 3
    )
    assert (
        buffers.face_hit(
            Surface.fan(shape.ridges, shape.folds), np.array([3.0, 0, 0]), np.array([0, 0, 1.0])
        )
        is None
    )


def test_arrows_end_on_their_contacts():
    touches = contacts_of(rx.solve(1.5)).loaded("body")
    vertices, _ = buffers.arrows(touches)
    for point in touches.points:
        assert np.linalg.norm(vertices - point, axis=1).min() < 1e-12


@pytest.mark.parametrize("sheet", [rx.Hedgehog(0.4, 0.7), rx.DirectorField.wedges(4, 0.6)])
def test_a_sector_is_the_same_one_in_every_view(sheet):
    layout, shape = flat.lay_out(sheet, 48), rx.solve(sheet, 48)
    for sector in (0, 17, 47):
        ends = layout.proto_ridges[[sector, (sector + 1) % 48], -1]
        placed = shape.place(0.999 * ends.mean(0))
        corners = shape.ridges[[sector, (sector + 1) % 48]]
        shares, miss, *_ = np.linalg.lstsq(corners.T, placed)
        assert shares.min() > 0
        assert miss < 1e-12
        lit = [x for x in flat.laid_flat(layout.fan, sector) if x.get("fill") == flat.PICKED]
        points = np.frombuffer(lit[0]["points"], "<f4").reshape(-1, 2)
        assert flat.developed_sector(layout, *0.97 * points[2:4].mean(0)) == sector


def test_the_director_lines_on_the_sheet_shrink_by_lambda1():
    sheet = rx.Hedgehog(0.4, 0.7)
    layout, shape = flat.lay_out(sheet, 480), rx.solve(sheet, 480)
    distance, share = np.moveaxis(layout.on_cone, -1, 0)
    ends = surfaces.on_cone(
        shape.ridges, shape._fan.sector_angle, distance * shape.lengths[0], share
    )
    printed = sum(np.linalg.norm(np.diff(line, axis=0), axis=1).sum() for line in layout.director)
    assert np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1).sum() / printed == pytest.approx(
        0.7, 0.02
    )


def test_director_lines_end_on_the_drawn_rim():
    shape, share = rx.solve(rx.DirectorField.wedges(4, 0.7), 12), np.linspace(0.01, 0.99, 40)
    angle, sector = shape._fan.sector_angle, (12 * share).astype(int)
    ends = surfaces.on_cone(
        shape.ridges, angle, surfaces.to_rim(shape.lengths, angle, share), share
    )
    a, b = shape._tips[sector], shape._tips[(sector + 1) % 12]
    assert np.abs(np.cross(ends - a, b - a)).max() < 1e-12
