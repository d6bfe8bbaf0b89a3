"""Maps and tolerance studies: as a batch, on a cluster, and from a checkpoint."""

import json
import math
import os
import shutil
import signal
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from distributed import Client, LocalCluster

import ridge_explorer as rx
from ridge_explorer.studies import outcomes

SPIRAL = rx.Hedgehog(0.3, 0.8)
FILM = rx.Film(1.1, rx.Specimen(thickness_mm=0.8, core_mm=3), resolution=0.25)
ERRORS = {"lambda1": 0.005, "thickness_mm": 0.02}


@pytest.fixture(scope="module")
def here():
    return rx.tolerance_study(FILM, ERRORS, 6)


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster) as connected:
        yield connected


@pytest.fixture
def solved(monkeypatch):
    """The films that this process solves."""
    films, solve = [], outcomes._solved
    monkeypatch.setattr(outcomes, "_solved", lambda x, *rest: films.append(x) or solve(x, *rest))
    return films


def assert_same(study, expected):
    assert (study.message, list(study.status)) == ("", list(expected.status))
    np.testing.assert_allclose(study.energy_j, expected.energy_j, rtol=1e-9)
    np.testing.assert_allclose(study.height_mm, expected.height_mm, rtol=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("method", ["exact", "adam"])
def test_each_cone_is_the_one_that_solve_gives(method):
    errors = {"alpha_deg": 1, "lambda1": 0.002, "thickness_mm": 0.002}
    study = rx.tolerance_study(SPIRAL, errors, 24, n=48, method=method)
    for k in range(24):
        alpha, stretch, thickness = (study.errors[name][k] for name in errors)
        shape = rx.solve(rx.Hedgehog(0.3 + math.radians(alpha), 0.8 + stretch), 48)
        held = rx.grip(shape, specimen=rx.Specimen(thickness_mm=0.1 + thickness))
        assert study.energy_j[k] == pytest.approx(held.energy_j, rel=1e-6)
        assert study.height_mm[k] == pytest.approx(
            10 * (shape.ridges[:, 2] * shape.lengths).max(), 1e-4
        )
    assert list(rx.table(study))[2:6] == ["error_thickness_mm", "status", "grabbed", "energy_J"]


def test_the_scatter_is_that_of_the_derivative():
    study = rx.tolerance_study(SPIRAL, {"thickness_mm": 0.001}, 200, n=48)
    # The energy goes with the cube of the thickness, which is known to 1%.
    assert study.energy_j.std() / study.energy_j.mean() == pytest.approx(0.03, rel=0.15)


def test_samples_with_too_little_angle_for_the_body_say_so():
    study = rx.tolerance_study(rx.Hedgehog(0, 0.99), {"lambda1": 0.02}, 12, n=48)
    too_little = study.errors["lambda1"] > 0.01
    assert list(np.isnan(study.energy_j)) == list(too_little)
    assert study.message.startswith(f"{too_little.sum()} of 12 have no shape. The first: refused")


@pytest.mark.parametrize(
    ("sheet", "errors", "more", "message"),
    [
        (SPIRAL, {"alpha": 1}, {}, "one of 'alpha_deg'"),
        (SPIRAL, {}, {}, "standard deviations by name"),
        (SPIRAL, {"lambda1": -1}, {}, "from 0 to"),
        (SPIRAL, {"thickness_mm": 1}, {}, "too large: in sample"),
        (SPIRAL, ERRORS, {"samples": 10**6}, "from 1 to 16384"),
        (SPIRAL, {"nu": 0.01}, {"checkpoint": "a"}, "left out for the cone"),
        (SPIRAL, {"nu": 0.01}, {"device": "tpu"}, "one of 'cpu', 'gpu'"),
        (FILM, ERRORS, {"executor": 4}, "get_executor"),
        (FILM, ERRORS, {"specimen": rx.Specimen(20)}, "has its own"),
    ],
)
def test_bad_arguments(sheet, errors, more, message):
    with pytest.raises(rx.InputError, match=message):
        rx.tolerance_study(sheet, errors, **more)


def test_a_film_sample_is_the_film_that_solve_gives(here):
    stretch, thickness = (here.errors[name][4] for name in ERRORS)
    pattern = replace(FILM.pattern, lambda1=FILM.pattern.lambda1 + stretch)
    specimen = replace(FILM.specimen, thickness_mm=0.8 + thickness)
    shape = rx.solve(replace(FILM, pattern=pattern, specimen=specimen))
    assert (here.energy_j[4], here.height_mm[4]) == pytest.approx((shape.energy_j, shape.height_mm))


@pytest.mark.slow
def test_a_cluster_gives_the_same_in_the_same_order_though_a_worker_is_killed(here, client):
    victims = list(client.run(os.getpid).values())[:1]

    def kill(share):
        if share > 0 and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    assert_same(
        rx.tolerance_study(FILM, ERRORS, 6, executor=client.get_executor(), progress=kill), here
    )
    assert not victims


@pytest.mark.slow
def test_a_map_of_films_on_a_cluster(client):
    film = rx.Film(1.1, rx.Specimen(thickness_mm=0.4, core_mm=2), resolution=0.5)
    found = rx.design_map(
        rx.Lamina(), [0.0], [0.98, 0.72], film=film, executor=client.get_executor()
    )
    shape = rx.solve(replace(film, pattern=rx.Hedgehog(0, 0.72)), obstacles=rx.Obstacles())
    assert (found.grabbed.tolist(), found.of_films) == ([[False, True]], True)
    assert found.squeeze_n[0, 1] == pytest.approx(rx.grip(shape).squeeze_n, rel=1e-6)


@pytest.mark.slow
def test_a_search_on_a_cluster_gives_shapes_that_can_be_used(client):
    there, local = (rx.search(FILM, starts=2, executor=x) for x in (client.get_executor(), None))
    assert [x.energy for x in there] == pytest.approx([x.energy for x in local], rel=1e-9)
    assert rx.solve(FILM, start=there[-1]).energy == pytest.approx(there[-1].energy, rel=1e-2)


def test_a_weak_film_on_a_map_does_not_grab():
    found = rx.design_map(rx.Lamina(), [0.0], [0.98], film=FILM)
    assert (found.grabbed.tolist(), found.squeeze_n[0, 0], found.of_films) == ([[False]], 0, True)


def test_a_stopped_study_keeps_what_is_done_and_goes_on_from_its_file(here, tmp_path, solved):
    file = tmp_path / "study.jsonl"
    part = rx.tolerance_study(FILM, ERRORS, 4, checkpoint=file, progress=lambda share: share < 0.7)
    assert "stopped" in part.message
    np.testing.assert_allclose(part.energy_j, [*here.energy_j[:3], np.nan], rtol=1e-9)

    file.write_bytes(file.read_bytes()[:-30])  # the last line is cut short
    solved.clear()
    assert_same(rx.tolerance_study(FILM, ERRORS, 6, checkpoint=file), here)
    assert len(solved) == 4
    assert_same(rx.tolerance_study(FILM, ERRORS, 6, checkpoint=file), here)
    assert len(solved) == 4

    for other in (
        replace(FILM, pattern=replace(FILM.pattern, alpha=0.01)),
        replace(FILM, mount="hub"),
    ):
        solved.clear()
        rx.tolerance_study(other, ERRORS, 1, checkpoint=file, progress=lambda _: False)
        assert len(solved) == 1


def test_ctrl_c_hands_over_what_is_done(here):
    def interrupt(share):
        if share > 0:
            raise KeyboardInterrupt

    with ThreadPoolExecutor(1) as pool, pytest.raises(rx.Interrupted) as stop:
        rx.tolerance_study(FILM, ERRORS, 6, executor=pool, progress=interrupt)
    (part,) = stop.value.done
    assert part.energy_j[0] == pytest.approx(here.energy_j[0], rel=1e-9)
    assert list(part.status[1:]) == ["not solved"] * 5


def test_a_pool_that_breaks_loses_nothing_that_was_done(here):
    class Breaking(ThreadPoolExecutor):
        working = 1

        def submit(self, *arguments):
            self.working -= 1
            if self.working == 0:
                return super().submit(*arguments)
            (future := Future()).set_exception(OSError("gone"))
            return future

    with Breaking(1) as pool:
        with pytest.warns(RuntimeWarning, match="OSError: gone"):
            part = rx.tolerance_study(FILM, ERRORS, 3, executor=pool)
        np.testing.assert_allclose(part.energy_j, [here.energy_j[0], np.nan, np.nan], rtol=1e-9)
        with pytest.raises(OSError, match="gone"):
            rx.tolerance_study(FILM, ERRORS, 3, executor=pool)


def test_another_file_is_not_taken_for_a_checkpoint(tmp_path):
    (file := tmp_path / "notes.txt").write_text("mine")
    with pytest.raises(rx.InputError, match="no checkpoint"):
        rx.tolerance_study(FILM, ERRORS, checkpoint=file)
    assert file.read_text() == "mine"


def test_a_checkpoint_of_the_first_version_is_still_read(tmp_path, sample_path, solved):
    """Never write it again: it stands for the files that users keep."""
    file = shutil.copy(sample_path.with_name("checkpoint-1.jsonl"), tmp_path)
    film = replace(FILM, specimen=replace(FILM.specimen, youngs_modulus_mpa=1))
    study = rx.tolerance_study(film, ERRORS, 2, checkpoint=file)
    stored = [json.loads(line)["energy_j"] for line in Path(file).read_text().splitlines()[1:]]
    assert (solved, list(study.energy_j)) == ([], stored)
