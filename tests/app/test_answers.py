"""No result stands beside settings that it is not for."""

import io
from dataclasses import replace

import numpy as np
import pytest
from headless import click_row, control, text, until, use, visible, with_app

import ridge_explorer as rx
from ridge_explorer.app.controls import captions, plots
from ridge_explorer.app.tabs import design

WEDGE = {"obstacles": rx.Obstacles(rx.Wedge(np.radians(35)))}
THICKER = {"specimen": rx.Specimen(thickness_mm=0.2)}
X, Y = np.meshgrid(*[np.linspace(-1, 1, 40)] * 2, indexing="ij")


def csv(angles):
    np.savetxt(out := io.BytesIO(), angles, delimiter=",")
    return out.getvalue()


def lists(app):
    return [x for x in visible(app) if "rx-list" in x._dom_classes]


@pytest.mark.slow
@with_app
async def test_a_design_goes_when_any_input_changes_and_comes_back_with_them(app):
    app.set(n=24, film_forces=False)
    await use(app, "Design")
    await use(app, "Squeeze", 0.05)
    await use(app, "Find α")
    designed = app.settings
    for change, words in [(WEDGE, "the body"), (THICKER, "real sheet"), ({"lambda1": 0.8}, "λ₁")]:
        assert "Grabbed with a squeeze of 50" in text(app)
        app.set(**change)
        await app.settled()
        assert "Grabbed" not in text(app)
        assert words in text(app, "outdated")
        await use(app, "Go back")
        assert replace(app.settings, mu=designed.mu) == designed
    app.set(alpha=1.0)
    await app.settled()
    assert "on screen is not this one" in text(app, "answer")


@pytest.mark.slow
@with_app
async def test_a_design_that_ends_after_a_change_of_body_leaves_the_controls_alone(app):
    await use(app, "Design")
    await use(app, "Find α", wait=False)
    app.set(**WEDGE)
    before = app.settings
    await app.settled()
    assert app.settings == before
    assert "the body" in text(app, "outdated")


@pytest.mark.slow
@with_app
async def test_studies_go_with_their_inputs_and_a_row_keeps_the_rest(app):
    app.set(n=24, method="adam", speed=100, s0=4.0)
    await use(app, "Study")
    for button in ("Trace", "Look for", "Extrapolate"):
        await use(app, button, wait=False)
    await app.settled()
    before = app.settings
    changes = [(WEDGE, 3), ({"alpha": 0.2}, 3), ({"s0": 5.0}, 3), ({"friction": 0.1}, 1)]
    for change, gone in changes:
        assert (len(lists(app)), "N → ∞" in text(app)) == (2, True)
        app.set(**change)
        await app.settled()
        assert text(app, "outdated").count("Out of date") == gone
        assert "Hysteresis" not in text(app).title()
        assert (len(lists(app)), "N → ∞" in text(app)) == ((0, False) if gone == 3 else (1, True))
        await use(app, "Go back")
    click_row(lists(app)[0], 0)
    await app.settled()
    assert app.settings.mu == pytest.approx(rx.events(1.5, 24).events[0].mu, abs=1e-5)
    assert (app.settings.method, app.settings.s0, app.settings.alpha) == ("adam", 4, before.alpha)
    assert "thin limit" in text(app, "hint")


def test_cells_that_were_never_computed_have_a_colour_of_their_own():
    stopped = rx.design_map(rx.Lamina(), n=24, progress=lambda _: False)
    chart = plots.Map("", "", "", design.STRONGER, design.NOT_COMPUTED)
    chart.show(stopped.alpha, stopped.lambda1, design._shades(stopped), 0, 1)
    values = chart._cells.color.T
    assert values[stopped.mu > 1.001] == pytest.approx(chart._colour.min)
    assert (values[stopped.mu < 1] == 0).all()
    assert chart._colour.colors[:2] == ["#ffffff", design.STRONGER[0]]
    assert "not computed" in chart.key


@with_app
async def test_a_paused_headline_is_about_what_is_on_screen(app):
    state = app._state
    app.set(paused=True, mu=1.2)
    assert "still the shape at μ = 1.8" in captions.of(state).headline()
    app.restart()
    await until(lambda: state.progress.picture is None)
    assert "flat disk" in captions.of(state).headline()
    app.step()
    await until(lambda: state.progress.picture)
    assert "iteration 1 of Adam" in captions.of(state).headline()
    assert "fingers" not in captions.of(state).headline()


@with_app
async def test_a_refused_formula_or_file_is_marked_and_the_shape_names_its_own(app):
    await use(app, "Pattern")
    await use(app, "Formula", "theta + 0.3")
    await use(app, "Formula", "theta +* 2")
    await use(app, "A grid", True)
    await use(app, "Upload angles", ("notes.txt", b"no numbers"))
    app.set(n=48)
    await app.settled()
    assert text(app, "notice").count("Not used.") == 2
    assert "notes.txt" in text(app, "notice")
    assert "formula “theta + 0.3”. Flat" in text(app, "answer")
    assert "theta + 0.3" in text(app, "headline")
    await use(app, "Pattern", "Four equal wedges")
    assert (text(app, "notice"), control(app, "Formula").value) == ("", "")


@with_app
async def test_both_readings_of_a_bare_grid_are_offered(app):
    app.set(lambda1=0.7, n=24)
    await use(app, "Pattern")
    await use(app, "A grid", True)
    await use(app, "Upload angles", ("graph.csv", csv((np.arctan2(Y, X) + 0.3).T[::-1])))
    assert "graph.csv" in text(app, "answer")
    assert control(app, "✓ x down").description.endswith("μ = 0.6254")
    assert control(app, "x across").description.endswith("μ = 1.9054")
    await use(app, "x across")
    assert app.solution.mu == pytest.approx(1.90538, abs=1e-5)
    assert control(app, "x down").description.endswith("μ = 0.6254")


@pytest.mark.slow
@with_app
async def test_a_notice_is_in_the_apps_words_beside_its_control_until_its_cause_goes(app):
    app.set(film_forces=False)
    await use(app, "Grab")
    await use(app, "The real sheet", True)
    await use(app, "Core", 50.0)
    assert text(app, "notice").startswith("Core must be a number from")
    assert text(app, "notice").endswith("got 50")
    assert app._notice_row.children[0] is control(app, "Core")
    await use(app, "Core", 2.0)
    assert text(app, "notice") == ""

    await use(app, "Body", "Wedge")
    await use(app, "half-angle", 35.0)
    assert "“Virtual lamina” switched off" in text(app)
    await use(app, "tilt", 60.0)
    assert text(app, "notice")
    assert "radians" not in text(app, "notice")

    await use(app, "Save")
    app.set(mu=1.4)
    await use(app, "Save shape", wait=False)
    assert "still moving" in app._state.notice.text
    await app.settled()
    assert text(app, "notice") == ""
