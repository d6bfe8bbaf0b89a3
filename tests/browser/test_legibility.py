"""What must stay legible: small plots on a short screen, curves that coincide, and sliders."""

import io

import numpy as np
import pytest
from PIL import Image

from ridge_explorer.app.controls import plots
from ridge_explorer.app.tabs import watch

# The size at which each text is drawn, in pixels of the screen.
SIZES = """(all) => all.filter((x) => x.textContent).map((x) =>
  parseFloat(getComputedStyle(x).fontSize) * (x.getScreenCTM?.().a ?? 1))"""


@pytest.mark.slow
def test_labels_can_be_read_on_a_short_screen_and_no_curve_hides_another(app):
    size = app.page.viewport_size
    app.page.set_viewport_size({"width": 1366, "height": 625})
    app.press("Watch").settle().press("Restart").settle().choose("Method", "Adam alone").settle()
    sizes = app.root.locator(".rx-cards :is(text, span)").evaluate_all(SIZES)
    assert len(sizes) > 8
    assert min(sizes) >= 11
    shot = app.root.locator(".rx-chart:visible").first.screenshot()
    pixels = np.asarray(Image.open(io.BytesIO(shot)).convert("RGB"), int)
    shared = pixels[:, : pixels.shape[1] // 2]  # where both methods take the same steps
    for colour in (plots.BLUE, watch.EARLIER[0]):
        assert (np.abs(shared - list(bytes.fromhex(colour[1:]))).max(-1) < 30).sum() > 25
    app.page.set_viewport_size(size)


@pytest.mark.slow
def test_a_slider_says_the_value_in_its_box_however_it_was_moved(app):
    handle = app.row("μ").locator(".noUi-handle")
    for move in (lambda: handle.press("ArrowRight"), lambda: app.type("μ", 1.6)):
        move()
        app.settle()
        for label in ("μ", "λ₁"):
            said = app.row(label).locator(".noUi-handle").get_attribute("aria-valuetext")
            assert float(said) == app.value(label)
