"""Grab and Design give the thin limit at once, and then the film's forces."""

import pytest
from headless import control, text, until, use, with_app

import ridge_explorer as rx
from ridge_explorer import wording

COARSE = {
    "specimen": rx.Specimen(thickness_mm=0.4, core_mm=2, youngs_modulus_mpa=2),
    "resolution": 0.5,
    "n": 24,
    "obstacles": rx.Obstacles(rx.Ball(0.2, 0.55)),
}


def squeeze_of_the_film(app):
    found = rx.grip(rx.solve(app.settings.film, obstacles=app.settings.obstacles))
    assert found.grabbed
    return wording.with_error(found.squeeze_n, found.squeeze_error_n, "N")


@pytest.mark.slow
@with_app
async def test_grab_follows_the_cone_with_the_film_of_the_present_settings(app):
    app.set(**COARSE, mu=1.6, alpha=0.0)
    await use(app, "Grab")
    assert f"Real film. Grabbed with a squeeze of {squeeze_of_the_film(app)}" in text(app)
    assert "Thin limit. " in text(app)
    app.set(nu=0.9, mu=1.6)
    await until(lambda: "Solving the real film" in text(app))
    assert "Real film. " not in text(app)
    control(app, "Stop").click()
    await app.settled()
    assert "was stopped" in text(app, "hint")
    await use(app, "Solve the film")
    assert squeeze_of_the_film(app) in text(app)
    await use(app, "Forces from the real film", False)
    assert "Real film. " not in text(app)


@pytest.mark.slow
@with_app
async def test_design_proposes_with_the_cone_and_answers_with_the_film(app):
    ink = rx.Material([25, 100], [1, 0.66], youngs_modulus_mpa=2, nu=0.5)
    app.set(**COARSE, material=ink, squeeze_n=0.02)
    await use(app, "Design")
    await use(app, "Find α", wait=False)
    await until(lambda: "In the thin limit, α" in text(app))
    shape = await app.settled()
    assert 0.95 <= rx.grip(shape).squeeze_n / 0.02 <= 1.3
    assert (app.settings.model, app.settings.material) == ("film", ink)
    assert "in the film. Grabbed" in text(app, "answer")
    app.set(nu=0.6, model="cone")
    await app.settled()
    assert "ν" in text(app, "outdated")
