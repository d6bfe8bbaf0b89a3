"""What a person chose stays, or can be had back."""

import io
import json

import numpy as np
import pytest
from headless import click_row, downloads, text, use, visible, with_app

import ridge_explorer as rx
from ridge_explorer.app.state.settings import Settings
from ridge_explorer.app.state.store import State
from ridge_explorer.files import saved

BALL = rx.Obstacles(rx.Ball(0.25, 0.6))


@pytest.mark.parametrize(("alpha", "lambda1"), [(0.35, 0.7), (0.8, 1.6), (-1.2, 1.3), (0.7, 0.9)])
@pytest.mark.parametrize("end", [0.25, 4])
def test_mu_dragged_to_an_end_and_back_restores_the_spiral(alpha, lambda1, end):
    state = State(Settings())
    state.set(alpha=alpha, lambda1=lambda1)
    way = np.linspace(state.settings.mu, end, 30)
    for mu in way:
        state.set(mu=mu)
    assert state.settings.alpha != alpha
    for mu in way[::-1]:
        state.set(mu=mu)
    assert (state.settings.alpha, state.settings.lambda1) == (alpha, pytest.approx(lambda1))


@with_app
async def test_a_left_handed_spiral_can_be_typed_and_keeps_its_hand(app):
    await use(app, "α", -25.0)
    assert app.solution.sheet.alpha == pytest.approx(np.radians(-25))
    app.set(mu=4, paused=True)
    assert np.signbit(app.settings.alpha)


@pytest.mark.slow
@with_app
async def test_each_body_keeps_its_sizes_and_reset_gives_the_first_screen(app):
    app.set(obstacles=BALL, n=24, colour="fold", film_forces=False)
    await use(app, "Grab")
    await use(app, "Body", "Lamina")
    await use(app, "Body", "Ball")
    assert app.settings.obstacles.body == BALL.body
    await use(app, "Watch")  # Grab would solve the film too
    next(x for x in visible(app) if getattr(x, "description", "") == "Reset").click()
    assert (await app.settled()).energy == pytest.approx(3.83623030, abs=1e-8)
    assert app.settings == Settings()


@with_app
async def test_a_cone_keeps_the_method_and_the_body(app):
    app.set(mu=0.9, n=24, method="adam", speed=100, obstacles=BALL)
    assert (await app.settled()).method == "adam"
    await use(app, "Study")
    await use(app, "Look for")
    click_row(next(x for x in visible(app) if "rx-list" in x._dom_classes), 0)
    await app.settled()
    assert (app.settings.method, app.settings.obstacles) == ("adam", BALL)
    app.set(method="paper")
    await app.settled()
    assert "Adam alone stands in" in text(app, "doubt")


@with_app
async def test_a_saved_file_holds_all_that_a_link_does(app):
    app.set(mu=0.9, n=24, obstacles=BALL, view="top", colour="fold", forces=True, speed=9, s0=3.0)
    app.set(true_scale=True, friction=0.2, squeeze_n=1e-3, specimen=rx.Specimen(20, 0.1, 2, 3, 900))
    await use(app, "Save")
    before, files = app.settings, downloads(app)
    await use(app, "Save shape")
    app._live.reset()
    await use(app, "Open", ("shape.json", files["shape.json"]))
    assert vars(app.settings) == {**vars(before), "mu": pytest.approx(0.9)}


@pytest.mark.slow
@with_app
async def test_an_opened_sweeps_rows_cannot_replace_a_later_body(app):
    await use(app, "Save")
    await use(app, "Open", ("sweep.json", saved.dumps(rx.sweep([1.2, 1.3], 24))))
    click_row(next(x for x in visible(app) if "rx-list" in x._dom_classes), 0)
    assert (await app.settled()).mu == 1.2
    app.set(obstacles=BALL)
    await app.settled()
    assert not [x for x in visible(app) if "rx-list" in x._dom_classes]


@with_app
async def test_saving_and_a_second_export_leave_a_running_export_alone(app):
    app.set(n=24)
    await use(app, "Save")
    files = downloads(app)
    await use(app, "Format", "FOLD")
    await use(app, "Of", "A sweep from flat to this μ")
    await use(app, "Download", wait=False)
    await use(app, "Save shape", wait=False)
    await use(app, "Format", "Table of results", wait=False)
    await use(app, "Download")
    assert set(files) == {"shape.json", "shape.fold", "summary.csv"}
    assert len(json.loads(files["shape.fold"])["file_frames"]) >= 31


@pytest.mark.slow
@with_app
async def test_a_formula_keeps_its_placing_and_your_own_comes_back(app):
    app.set(n=24)
    await use(app, "Pattern")
    await use(app, "Formula", "atan2(y, x - 0.1) + 0.3")
    for label, value in [("Hub", "0.1, 0"), ("Turn", 30.0), ("Weights", "The paper's")]:
        await use(app, label, value)
    await use(app, "Formula", "atan2(y, x - 0.1) + 0.4")
    own = app.settings.field
    assert (own.hub, own.turn, own.weights) == ((0.1, 0), pytest.approx(np.pi / 6), "paper")

    x, y = np.meshgrid(*[np.linspace(-1, 1, 40)] * 2, indexing="ij")
    np.save(grid := io.BytesIO(), np.arctan2(y, x) + 0.3)
    await use(app, "A grid", True)
    for upload in (None, ("grid.npy", grid.getvalue())):
        if upload:
            await use(app, "Upload angles", upload)
        own = app.settings.field
        await use(app, "Pattern", "Four equal wedges")
        await use(app, "Pattern", "Your own")
        assert app.settings.field == own
    assert "grid.npy" in text(app, "headline")
