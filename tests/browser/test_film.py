"""The film in the real dashboard."""

import pytest
from driver import App, difference, until
from samples import sample


@pytest.mark.slow
def test_the_film_relaxes_onto_the_screen_and_a_slider_interrupts_it(browser, server):
    app = App.open(browser, f"{server.url}?alpha=0&mu=1.6&thickness_mm=0.3").settle()
    cone = app.pixels()
    app.press("Real film")
    until(lambda: "relaxing at" in app.status()["state"], app.page)
    app.type("μ", 1.3).settle()
    assert app.status()["state"] == "converged, a stable minimum"
    assert "ideal cone" in app.text("headline")
    film = app.pixels()
    assert difference(cone, film) > 0.05

    app.choose("Colour", "Elastic strain").settle()
    until(lambda: difference(film, app.pixels()) > 0.05, app.page)
    assert app.page.get_by_text("elastic strain: 0").is_visible()

    app.press("Pattern").press("Strip with a seam").settle()
    assert "Strip with a seam" in app.text("headline")
    assert app.status()["state"] == "converged, a stable minimum"
    assert app.page.errors == []
    app.page.close()


@pytest.mark.slow
def test_a_drawings_question_is_answered_beside_its_preview(browser, server):
    link = "model=film&mu=1.05&thickness_mm=0.5&body=none"
    app = App.open(browser, f"{server.url}?{link}").settle()
    app.press("Pattern").unfold("The film: outline")
    app.upload("Upload an outline…", sample("viewbox-only.svg"))
    until(lambda: "20 mm (pt)" in app.text("notice"), app.page)
    assert app.root.get_by_role("img", name="The outline").is_visible()
    app.press("Unit: pt")
    until(lambda: "20 × 20 mm" in app.text("preview"), app.page)
    assert app.settle().status()["state"] == "converged, a stable minimum"
    assert app.page.errors == []
    app.page.close()
