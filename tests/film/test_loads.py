"""A plate, the film's own weight, and the user's own object."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
import trimesh
from films import RADIUS, ROWS, TABLE, film, formula, plate, solved

import ridge_explorer as rx
from ridge_explorer.files import saved
from ridge_explorer.film.path import relaxation
from ridge_explorer.film.request import plan_film
from ridge_explorer.solving.continuation import Continuation

CONE = rx.Hedgehog(math.pi / 2, 0.85, nu=0.5)
NEWTONS = 0.2**3 / 3 / RADIUS  # G t³/R of the usual film


def assert_stands_on_its_rim(shape):
    radii, (x, y, z) = np.linalg.norm(shape.flat_points_mm, axis=1), shape.points_mm.T
    rim, hub = radii > 9.99, radii < 1.01
    assert np.ptp(z[rim]) < 0.01
    assert z[hub].min() > z[rim].max() + 1
    assert np.abs([x[rim].mean(), y[rim].mean(), x[hub].mean(), y[hub].mean()]).max() < 1e-3


def twist(shape):
    """The angle by which the hub has turned against the rim, seen from above."""
    hub, rim = shape.place_mm([[1, 0], [10, 0]])[:, :2] @ [1, 1j]
    return np.angle(hub / rim)


@pytest.mark.parametrize("row", [x for x in ROWS if x.scene == "table"], ids=str)
def test_a_plate_gives_the_reference(row):
    shape = row.solved()
    assert shape.energy == pytest.approx(row.energy, rel=0.003)
    assert shape.height_mm / RADIUS == pytest.approx(row.height, rel=0.002)
    held = rx.grip(shape)
    on_table = np.array(held.touches) == "table"
    assert held.forces_n[on_table, 2].sum() == pytest.approx(row.load * NEWTONS, rel=1e-3)
    assert "pin" not in held.touches
    assert_stands_on_its_rim(shape)
    assert (
        np.linalg.norm(held.points_mm[on_table, :2] - shape.points_mm[:, :2].mean(0), axis=1).min()
        > 8
    )


@pytest.mark.slow
def test_the_work_of_the_plate_is_stored_until_the_film_buckles():
    found = rx.lift(film(CONE))
    peak, rows = found.force_n.argmax(), rx.table(found)
    heights = [shape.points_mm[:, 2].max() - 0.1 for shape in found.shapes]
    assert found.stroke_mm == pytest.approx(heights, abs=0.03)
    assert all(shape.converged and shape.energy_error < 0.05 for shape in found.shapes)
    rising = rows[: peak - 3]
    work = -1e-3 * np.trapezoid(rising.force_N, rising.stroke_mm)
    assert rising.energy_J.iloc[-1] - rows.energy_J[0] == pytest.approx(work, rel=0.05)
    resting = rx.grip(solved(CONE, 0.02, TABLE, gravity=True))
    weight_n = resting.forces_n[np.array(resting.touches) == "table", 2].sum()
    assert found.load_over_weight * weight_n == pytest.approx(found.buckling_n, rel=2e-3)
    # A plate that rests by its weight is another problem than one that is held at a height.
    light, heavy = (rx.Plate(x) for x in (found.force_n[peak - 3], 1.15 * found.buckling_n))
    borne = rx.solve(found.film, obstacles=rx.Obstacles(light), start=found.shapes[0])
    falling = rx.solve(found.film, obstacles=rx.Obstacles(heavy), start=borne, max_steps=30)
    assert borne.height_mm == pytest.approx(found.shapes[peak - 3].height_mm, rel=2e-3)
    assert falling.sheet == CONE
    assert 0.1 * borne.height_mm < falling.height_mm < 0.8 * borne.height_mm
    done_j_kg = 1e-3 * light.weight_n * borne.height_mm * 9.81 / weight_n
    assert done_j_kg < found.work_j_kg < 1.1 * done_j_kg * found.buckling_n / light.weight_n
    assert 0 < found.buckling_error_n < 0.1 * found.buckling_n


def test_lift_presses_a_steep_cone_on_its_tip():
    found = rx.lift(film(rx.Hedgehog(math.pi / 2, 0.6, nu=0.5), 0.06), progress=lambda x: x < 0.305)
    assert found.force_n[-1] > 0
    for shape in found.shapes:
        assert_stands_on_its_rim(shape)


def test_a_heavier_plate_goes_on_from_a_lighter_one_and_both_are_saved():
    light = solved(CONE, obstacles=plate(5))
    heavy = rx.solve(light.film, obstacles=plate(20), start=light)
    assert heavy.energy == pytest.approx(solved(CONE, obstacles=plate(20)).energy, rel=1e-3)
    assert "activated from flat" not in [stage.action for stage in heavy.route]
    again = saved.loads(saved.dumps(heavy))
    assert (again.obstacles, again.energy) == (heavy.obstacles, heavy.energy)
    assert rx.grip(again).message == rx.grip(heavy).message


@pytest.mark.parametrize("lambda1", [0.85, pytest.param(0.55, marks=pytest.mark.slow)])
def test_a_spiral_cone_stands_face_up_and_keeps_its_twist(lambda1):
    spiral = rx.Hedgehog(math.radians(70), lambda1, nu=0.5)
    shapes = [solved(spiral, 0.06), solved(spiral, 0.06, TABLE, gravity=True)]
    for shape in (*shapes, solved(spiral, 0.06, plate(1, 0.06))):
        assert_stands_on_its_rim(shape)
        assert abs(twist(shape)) > 0.1
        assert twist(shape) == pytest.approx(twist(shapes[0]), rel=0.03)
        a, b, c = shape.place_mm([[5, 0], [6, 0], [5, 1]])
        assert np.cross(b - a, c - a)[2] > 0


@pytest.mark.slow
def test_the_middle_can_be_asked_to_go_down():
    up, down = solved(CONE), solved(CONE, middle="down")
    assert down.points_mm[:, :2] == pytest.approx(up.points_mm[:, :2], abs=1e-4)
    assert np.ptp(down.points_mm[:, 2] + up.points_mm[:, 2]) < 1e-4
    assert saved.loads(saved.dumps(down)).film == down.film


def test_a_plate_holds_a_weak_film_flat():
    weak = rx.Hedgehog(math.pi / 2, 0.98, nu=0.5)
    assert solved(weak, 0.06).height_mm > 1
    assert solved(weak, 0.06, plate(30, 0.06)).height_mm < 0.01


@pytest.mark.slow
def test_a_sweep_under_a_plate_has_a_history():
    """Heated slowly, the cone rises in a ring and is caught in it. It stays up as it cools."""
    stretches = (0.978, 0.975, 0.93, 0.85, 0.978)
    path = rx.sweep(
        [film(rx.Hedgehog(math.pi / 2, x, nu=0.5)) for x in stretches], obstacles=plate(20)
    )
    assert all(shape.converged for shape in path)
    assert path[0].height_mm < 0.01 < 0.5 < path[-1].height_mm
    assert "activated from flat" not in [stage.action for x in path[2:] for stage in x.route]
    quick = solved(CONE, obstacles=plate(20))
    assert path[3].height_mm < 0.6 * quick.height_mm
    assert "may catch in them" in " ".join(rx.grip(quick).warnings)


@pytest.mark.slow
def test_under_a_light_plate_a_sweep_ends_where_one_solve_does():
    films = [film(rx.Hedgehog(math.pi / 2, x, nu=0.5)) for x in (0.995, 0.99, 0.98, 0.95, 0.85)]
    slow, quick = rx.sweep(films, obstacles=plate(1))[-1], solved(CONE, obstacles=plate(1))
    assert slow.energy == pytest.approx(quick.energy, rel=0.003)


@pytest.mark.slow
def test_a_soft_film_rises_part_of_the_way():
    """Its unloaded shape has a higher potential than the flat one, but a pressed one is lower."""
    saddle = film(formula("theta/2", 0.908, nu=1), 0.0314, outline="disk")
    among = rx.Obstacles(rx.Plate(0.005))
    afterwards = rx.solve(saddle, obstacles=among, start=rx.solve(saddle, obstacles=TABLE))
    assert rx.solve(saddle, obstacles=among).height_mm == pytest.approx(
        afterwards.height_mm, rel=0.01
    )
    assert afterwards.height_mm > 1


def test_a_loaded_film_that_fails_is_not_started_again_from_flat(monkeypatch):
    light = solved(CONE, obstacles=plate(5))
    spent = rx.solve(light.film, obstacles=plate(20), start=light, max_steps=1)
    monkeypatch.setattr(relaxation, "MOST_STEPS", 1)
    stalled = rx.solve(light.film, obstacles=plate(20), start=light)
    assert (spent.status, stalled.status) == (rx.Status.STEP_LIMIT, rx.Status.STALLED)
    assert [spent.height_mm, stalled.height_mm] == pytest.approx([light.height_mm] * 2, rel=0.05)


@pytest.mark.slow
def test_a_solve_under_a_plate_can_be_made_in_pieces():
    made, among, shape = film(CONE, 0.06), plate(8, 0.06), None
    for _ in range(5):
        shape = rx.solve(made, obstacles=among, start=shape, max_steps=20)
    assert shape.converged
    assert shape.height_mm == pytest.approx(solved(CONE, 0.06, among).height_mm, rel=1e-3)


@pytest.mark.slow
def test_a_lift_tells_of_an_early_snap():
    """Under weights, this film drops by a fifth of a millimetre between 178.6 and 179 mN."""
    pattern = rx.Hedgehog(math.radians(70), 0.8, nu=0.5)
    own = rx.Specimen(10, 0.5, 1, 2)
    spiral = rx.Film(pattern, own, resolution=0.99, gravity=False)  # so it is not refined
    assert re.search(r"first levels off near 1[78]\d mN", rx.lift(spiral).message)


@pytest.mark.slow
def test_the_resolution_is_applied_once():
    warm, hot = (rx.Hedgehog(math.pi / 2, x, nu=0.5) for x in (0.985, 0.9))
    films = [film(x, 0.08, resolution=1.5) for x in (warm, hot)]
    flat, risen = rx.sweep(films, obstacles=plate(3, 0.08))
    stopped = rx.solve(films[1], obstacles=plate(3, 0.08), progress=lambda share: share < 0.5)
    resumed = rx.solve(films[1], obstacles=plate(3, 0.08), start=stopped)
    assert flat.height_mm < 0.01 < 1 < risen.height_mm
    assert risen.elements == resumed.elements == flat.elements > stopped.elements


def test_a_plate_of_next_to_no_weight_and_a_film_of_none():
    weightless = rx.Film(CONE, rx.Specimen(10, 0.6, 1, 1000, 0), gravity=True)
    shape = rx.solve(weightless, obstacles=rx.Obstacles(rx.Plate(1e-9)))
    assert saved.loads(saved.dumps(shape)).height_mm == pytest.approx(
        solved(CONE, 0.06).height_mm, rel=1e-4
    )


def test_a_flat_film_lifts_nothing():
    found = rx.lift(film(rx.Hedgehog(0, 0.995), 0.1))
    assert (found.message, found.load_over_weight) == (
        "The film stays flat, so it lifts nothing.",
        0,
    )


def test_the_plate_is_on_at_every_equilibrium_of_the_path():
    points = [x for x in Continuation().to(plan_film(film(CONE), plate(5))) if x and x.converged]
    assert len(points) > 4
    assert [x.squeeze for x in points] == pytest.approx([5] * len(points), rel=1e-3)


@pytest.mark.slow
def test_a_loaded_film_is_refined():
    shape, finer = (solved(CONE, obstacles=plate(50), resolution=x) for x in (1, 1.5))
    assert shape.elements > solved(CONE).elements
    assert abs(shape.energy / finer.energy - 1) < shape.energy_error < 0.01


@pytest.mark.slow
def test_a_cone_rests_on_its_rim_under_its_own_weight():
    shape = rx.solve(film(CONE, 0.01, gravity=True))
    radii, held = np.linalg.norm(shape.flat_points_mm, axis=1), rx.grip(shape)
    assert shape.converged
    assert shape.points_mm[radii > 9.99, 2].max() < 0.1
    assert shape.height_mm < solved(CONE, 0.01).height_mm
    weight = 1200 * 9.81 * shape.film.area_mm2 * 0.1e-9
    on_table = np.array(held.touches) == "table"
    assert held.forces_n[on_table, 2].sum() == pytest.approx(weight, rel=1e-3)
    assert saved.loads(saved.dumps(shape)).film.gravity


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: rx.Plate(-1), "weight_n must be a number from 0"),
        (lambda: rx.solve(1.5, obstacles=rx.Obstacles(rx.Plate(1))), "cannot meet a Plate"),
        (lambda: rx.solve(film(CONE), obstacles=rx.Obstacles(rx.Plate(1), False)), "table must"),
    ],
)
def test_bad_loads_are_refused(call, message):
    with pytest.raises(rx.InputError, match=message):
        call()


def test_loaded_films_of_version_2_open_with_their_numbers():
    """Written by 0.2.0, which loaded a film after its activation. Never write the file again."""
    shapes = rx.load(Path(__file__).parents[1] / "data" / "version-2-loads.json")
    assert [x.converged for x in shapes] == [x == "y" for x in "yynyynyyy"]
    heights = [4.75381, 7.24156, 2.66506, 4.87191, 4.58035, 4.74463, 4.74375, 1.93815, 1.90882]
    assert [x.height_mm for x in shapes] == pytest.approx(heights, abs=1e-5)
    squeezes_mn = [14.4, 0, 0, 0, 7.2, 14.297, 14.4, 168.14, 49.085]
    assert [1e3 * rx.grip(x).squeeze_n for x in shapes] == pytest.approx(squeezes_mn, abs=1e-3)
    assert rx.solve(shapes[5].film, obstacles=shapes[5].obstacles, start=shapes[5]).converged


def ball(subdivisions=3):
    return trimesh.creation.icosphere(subdivisions, 2.5).apply_translation([0, 0, 5.5])


@pytest.mark.parametrize("suffix", ["obj", "ply", "glb"])
def test_each_format_gives_the_same_object(suffix, tmp_path):
    mesh = ball(1)
    if suffix == "glb":  # metres, with y up
        mesh.vertices = mesh.vertices[:, [0, 2, 1]] * [1, 1, -1] / 1000
    mesh.export(tmp_path / f"a.{suffix}")
    read = rx.MeshBody(tmp_path / f"a.{suffix}").vertices_mm
    assert [read.min(0), read.max(0)] == pytest.approx(ball(1).bounds, abs=1e-5)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ((ball().vertices, ball().faces[1:]), {}, "is open: 3 edges"),
        (ball(), {"scale": 1e-3}, "0.005 mm across.*1000 for metres"),
        (ball(), {"shift_mm": (0, 0, -5.5)}, "reaches down to the origin"),
        (ball(), {"shift_mm": (100, 0, 0)}, "mm from the origin"),
        ("nut.step", {}, "STL, OBJ"),
    ],
)
def test_a_bad_mesh_is_refused(source, options, message):
    with pytest.raises(rx.InputError, match=message):
        rx.solve(film(1.5), obstacles=rx.Obstacles(rx.MeshBody(source, **options)))


def test_bodies_in_millimetres():
    specimen = rx.Specimen(radius_mm=20)
    rod = rx.Rod.from_mm(specimen, radius=4, height=11, azimuth=0.3)
    assert rod == rx.Rod(0.2, 0.55, azimuth=0.3)
    assert rod.in_mm(specimen) == pytest.approx(
        {"radius": 4, "height": 11, "offset": 0, "azimuth": 0.3}
    )
