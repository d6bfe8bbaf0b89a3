"""How the page looks and reads: against stored pictures, by WCAG, on a phone and by keyboard.

With RIDGE_EXPLORER_NEW_PICTURES=1 the stored pictures are replaced. Look at them before you commit.
"""

import io
import os
from pathlib import Path

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from driver import CANVAS, App, difference, until
from PIL import Image

STORED = Path(__file__).parents[1] / "data" / "pictures"
TABS = ("About", "Watch", "Grab", "Study", "Design", "Pattern", "Save")
LAPTOP, PHONE = {"width": 1280, "height": 800}, {"width": 390, "height": 844}
# Those whose text does not fit, or that stick out of the window's sides.
CUT_OFF = """(all) => all.filter((x) => x.scrollWidth > x.clientWidth + 1
  || x.scrollHeight > x.clientHeight + 2
  || x.getBoundingClientRect().right > innerWidth).map((x) => x.innerText)"""


def assert_legible(app):
    rules = {"runOnly": ["wcag2a", "wcag2aa", "wcag21aa"], "resultTypes": ["violations"]}
    found = Axe().run(app.page, context=".rx-app", options=rules).response["violations"]
    assert [(x["id"], x["nodes"][0]["html"]) for x in found] == []
    parts = app.root.locator(":is(button, label, .rx-headline, .rx-notice, .rx-status):visible")
    assert parts.evaluate_all(CUT_OFF) == []


def resize(app, size):
    app.page.set_viewport_size(size)
    fits = "(x) => x.clientWidth === x.closest('.rx-canvas').clientWidth"
    until(lambda: app.settle().root.locator(CANVAS).evaluate(fits), app.page)
    return app


def theme(app, name):
    app.page.emulate_media(color_scheme=name)
    until(lambda: app.root.get_attribute("data-theme") == name, app.page)
    return app.settle()


@pytest.fixture
def app(app):
    return theme(resize(app, LAPTOP), "light")


def changed(name, shot, size):
    """The share of pixels that differ from the stored picture, at a `size` that blurs the type."""
    now = Image.open(io.BytesIO(shot)).convert("RGB").resize(size, Image.Resampling.BOX)
    if os.environ.get("RIDGE_EXPLORER_NEW_PICTURES"):
        now.save(STORED / f"{name}.png")
    return difference(*(np.asarray(x, int) for x in (now, Image.open(STORED / f"{name}.png"))))


def scene_changed(app, name):
    """At a fixed size, since the type of each machine leaves the canvas another."""
    box = app.root.locator(".rx-canvas")
    box.evaluate("(x) => x.style.cssText = 'flex: none; width: 560px; height: 480px'")
    until(lambda: app.settle().root.locator(CANVAS).bounding_box()["height"] == 480, app.page)
    shot = app.settle().root.locator(CANVAS).screenshot()
    box.evaluate("(x) => x.style.cssText = ''")
    return changed(name, shot, (280, 240))


@pytest.mark.slow
def test_the_scene_and_the_page_look_as_they_did(app):
    assert scene_changed(app, "scene-light") < 0.005
    assert changed("page-light", resize(app, LAPTOP).page.screenshot(), (64, 40)) < 0.04
    theme(app, "dark").press("Front")
    assert scene_changed(app, "scene-dark-edge-on") < 0.005
    resize(app.press("Reset view"), PHONE).root.evaluate("(root) => root.scrollTop = 0")
    # Lines of text have fixed heights here, so that a wider type moves nothing.
    fixed = ".rx-headline, .rx-meaning { height: 18px; min-height: 0 !important; contain: strict }"
    shot = app.page.screenshot(style=fixed, clip={"x": 0, "y": 0, "width": 390, "height": 660})
    assert changed("page-dark-phone", shot, (26, 44)) < 0.08


@pytest.mark.slow
def test_the_lamina_is_seen_edge_on(app):
    red, green, _ = np.moveaxis(app.press("Front").settle().pixels(), -1, 0)
    middle = (red > green + 80)[:, red.shape[1] // 2 - 4 : red.shape[1] // 2 + 4]
    assert middle.any(1).mean() > 0.35


@pytest.mark.slow
@pytest.mark.parametrize(("name", "size"), [("light", LAPTOP), ("dark", PHONE)])
def test_every_tab_meets_wcag_aa_and_cuts_nothing_off(app, name, size):
    theme(resize(app.thin_limit_only(), size), name)
    for tab in TABS:
        assert_legible(app.press(tab).type("μ", 7).settle())


@pytest.mark.slow
def test_so_does_the_bench(browser, server):
    link = f"{server.url}?model=film&mu=1.02&thickness_mm=0.5&body=none"
    app = App.open(browser, link, **LAPTOP).settle().press("Gallery").press("Weight lifter")
    assert_legible(app.settle())
    assert_legible(app.press("Bench").settle())
    assert_legible(theme(resize(app, PHONE), "dark").settle())
    app.page.close()


@pytest.mark.slow
def test_on_a_phone_a_handle_suits_a_thumb_and_a_notice_leaves_its_box_in_sight(app):
    resize(app, PHONE).root.evaluate("(root) => root.scrollTop = 700")
    area = app.row("μ").locator(".noUi-touch-area").bounding_box()
    assert min(area["width"], area["height"]) >= 44
    app.type("μ", 7).settle()
    on_top = """(x) => { const { left, top, bottom } = x.getBoundingClientRect();
      const seen = (y) => x.contains(document.elementFromPoint(left + 9, y));
      return seen(top + 2) && seen(bottom - 2); }"""
    until(lambda: app.row("μ").evaluate(on_top), app.page)


@pytest.mark.slow
def test_a_result_comes_into_sight(app):
    app.type("N", 24).press("Study").settle().press("Extrapolate to a smooth sheet").settle()
    limit = app.root.get_by_text("N → ∞", exact=True)
    pages = app.root.locator(".rx-pages").bounding_box()
    assert limit.bounding_box()["y"] + 15 < pages["y"] + pages["height"]


@pytest.mark.slow
def test_the_keyboard_reaches_a_meaning_and_goes_through_the_tour(app):
    app.root.locator(".rx-headline dfn").last.focus()
    assert "thin upright plate" in app.text("tip")
    app.page.keyboard.press("Escape")
    assert app.text("tip") == ""
    app.root.get_by_role("button", name="Take the tour").press("Enter")
    until(lambda: app.value("μ") == 1, app.page)
    app.settle().page.keyboard.press("Enter")
    until(lambda: app.value("α") == 80, app.page)
    assert app.press("Skip the tour").settle().value("μ") == 1.8


@pytest.mark.slow
def test_the_view_turns_by_itself_and_a_link_keeps_where_it_stopped(app, browser):
    first = app.pixels()
    app.tick("Slow turn")
    until(lambda: difference(first, app.pixels()) > 0.1, app.page)
    app.tick("Slow turn").settle()
    until(lambda: "camera=" in app.page.url, app.page)
    other = App.open(browser, app.page.url, **LAPTOP).settle()
    assert difference(app.pixels(), other.pixels()) < 0.002
    assert other.page.errors == []
    other.page.close()
