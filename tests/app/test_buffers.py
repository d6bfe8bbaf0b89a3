import numpy as np
import pytest

import ridge_explorer as rx
from ridge_explorer.app.scene import buffers, flat
from ridge_explorer.cone import surfaces
from ridge_explorer.solving.shapes import contacts_of
from ridge_explorer.space.surface import Surface


@pytest.mark.parametrize("n", [12, 96, 480])
def test_the_frame_is_the_closed_fan_and_its_padding_has_no_area(n):
    shape = rx.solve(1.5, n)
    rows = buffers.frame(
        fan := Surface.fan(shape.ridges, shape.folds), np.zeros((0, 2, 3)), contacts_of(shape)
    )
    a, b, c = rows[buffers.topology(fan)[0].reshape(-1, 3), :3].swapaxes(0, 1)
    areas = np.linalg.norm(np.cross(b - a, c - a), axis=1)
    np.testing.assert_allclose(areas[:n], np.sin(3 * np.pi / n), rtol=1e-4)
    assert not areas[n:].any()
    assert {buffers.MARKS["body"], buffers.MARKS["pin"]} <= set(rows[1 + buffers.RIM :, 3])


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
