"""The real dashboard in Chromium, with the faults that users of this stack report."""

import collections
import io
import json
import re
import time

import numpy as np
import pytest
from driver import CANVAS, App, difference, until
from PIL import Image

import ridge_explorer as rx
from ridge_explorer.files import saved


def gold(pixels):
    """The share of the canvas that shows the sheet's upper face."""
    red, green, blue = np.moveaxis(pixels, -1, 0)
    return ((red > green + 15) & (green > blue + 50)).mean()


def test_the_first_screen_shows_the_converged_grab(app):
    assert gold(app.pixels()) > 0.1
    assert "close on the lamina" in app.text("headline")
    assert app.energy() == pytest.approx(3.83623030, abs=1e-8)
    assert set(app.status()) >= {
        "fold energy Fr",
        "bending E",
        "fingertip gap",
        "steps",
        "state",
        "runs on",
    }


@pytest.mark.slow
def test_frames_arrive_one_by_one_and_the_last_needs_no_mouse(app):
    before = app.pixels()
    app.page.evaluate("pictures.length = 0")
    app.type("μ", 1.1).settle()
    assert app.page.evaluate("pictures.length") >= 5
    assert app.energy() == pytest.approx(0.60273115, abs=1e-8)
    assert app.drawn(rx.solve(1.1))
    assert difference(before, app.pixels()) > 0.1


@pytest.mark.slow
def test_each_step_changes_the_pixels(app):
    app.press("Pause").press("Restart")
    until(lambda: "paused" in app.status()["state"], app.page)
    last = app.pixels()
    for count in (1, 2, 3):
        app.press("Step")
        until(lambda: app.status().get("steps") == str(count), app.page)  # noqa: B023
        assert difference(last, last := app.pixels()) > 1e-4
    app.press("Resume").settle()


@pytest.mark.slow
def test_a_drag_moves_the_linked_sliders_and_nothing_pulls_back(app):
    stretch = app.value("λ")
    app.drag("α", 0.6, 0.1, 0.4).settle()
    alpha = np.radians(app.value("α"))
    assert app.value("λ") == stretch
    assert alpha == pytest.approx(np.radians(36), abs=0.03)
    assert app.value("μ") == pytest.approx(rx.Hedgehog(alpha, stretch).mu, rel=1e-5)
    app.type("α", 20)


@pytest.mark.slow
def test_n_can_change_in_mid_solve(app):
    app.type("μ", 1.5).drag("N", 1, 0, 0.5).type("N", 48).settle()
    assert app.energy() == pytest.approx(4.65437382, abs=1e-8)
    assert app.drawn(rx.solve(1.5, 48))


@pytest.mark.slow
def test_a_typed_value_out_of_range_is_named_and_undone(app):
    app.type("μ", 7).settle()
    assert "from 0.25 to 4; got 7" in app.text("notice")
    assert app.value("μ") == 1.8


@pytest.mark.slow
def test_orbit_views_and_reset(app):
    first, box = app.pixels(), app.root.locator(CANVAS).bounding_box()
    app.page.mouse.move(box["x"] + 300, box["y"] + 300)
    app.page.mouse.down()
    app.page.mouse.move(box["x"] + 450, box["y"] + 330, steps=4)
    app.page.mouse.up()
    seen = [first, app.settle().pixels()]
    seen += [app.press(view).settle().pixels() for view in ("Top", "Front", "Side")]
    app.root.locator(".rx-canvas").press("ArrowUp")
    seen.append(app.settle().pixels())
    assert all(difference(a, b) > 0.03 for k, a in enumerate(seen) for b in seen[:k])
    assert difference(first, app.press("Reset view").settle().pixels()) < 0.002


def test_fold_colours_have_a_legend(app):
    assert gold(app.tick("Fold colours").settle().pixels()) < 0.01
    assert f"{np.degrees(np.abs(rx.solve(1.8).folds).max()):.3g}°" in app.text("key")
    app.tick("Fold colours")


def test_the_canvas_fits_a_narrow_window(app):
    app.page.set_viewport_size({"width": 380, "height": 740})
    until(lambda: app.root.locator(CANVAS).bounding_box()["width"] <= 380, app.page)
    assert app.root.evaluate("(root) => root.scrollWidth <= root.clientWidth")
    assert gold(app.settle().pixels()) > 0.1
    app.page.set_viewport_size({"width": 1366, "height": 768})
    until(lambda: app.root.locator(CANVAS).bounding_box()["width"] > 600, app.page)


@pytest.mark.slow
def test_playing_neither_floods_the_page_nor_makes_widgets(app):
    app.press("Watch").settle().press("Play μ")
    until(lambda: app.value("μ") != 1.8, app.page)
    app.page.messages.clear()
    began = time.monotonic()
    until(lambda: len(app.page.messages) > 300, app.page)
    kinds = collections.Counter(kind for _, kind in app.page.messages)
    assert 10 < kinds["comm_msg"] < 100 * (time.monotonic() - began)
    assert not kinds["comm_open"]
    seen = set()

    def has_moved():  # it goes to and fro, so it may well stop where it began
        seen.add(app.value("μ"))
        return len(seen) >= 3

    until(has_moved, app.page)
    stopped = app.press("Stop μ").settle().value("μ")
    assert app.settle().value("μ") == stopped


@pytest.mark.slow
def test_an_idle_app_sends_only_its_heartbeat_and_uses_no_processor(app, server):
    def heartbeat():
        app.page.messages.clear()
        until(lambda: "comm_msg" in [kind for _, kind in app.page.messages], app.page)
        return time.monotonic(), sum(sum(kernel.cpu_times()[:2]) for kernel in server.kernels())

    listening = time.monotonic()  # a busy machine can report a message late, but never early
    (began, before), (ended, after) = heartbeat(), heartbeat()
    assert ended - listening > 14
    assert after - before < 0.05 * max(14, ended - began)


@pytest.mark.slow
def test_every_control_has_a_tooltip_and_takes_the_keyboard(app):
    app.thin_limit_only()
    for tab in ("Watch", "Grab", "Study", "Design", "Pattern", "Save"):
        controls = (
            app.press(tab).settle().root.locator(":is(button, input, select, .noUi-handle):visible")
        )
        lacking = controls.evaluate_all(
            """(all) => all.filter((x) => x.tabIndex < 0 || !(x.closest("[title]:not([title=''])")
                || x.closest(".jupyter-widgets").querySelector("[title]:not([title=''])")))
                .map((x) => x.outerHTML)"""
        )
        assert lacking == []
    app.row("μ").locator(".noUi-handle").press("ArrowRight")
    assert app.settle().value("μ") == 1.81


@pytest.mark.slow
def test_a_ball_is_grabbed_with_forces_and_their_error(app):
    app.thin_limit_only().press("Grab").choose("Body", "Ball").type("radius", 0.25).settle()
    sheet = rx.Hedgehog(np.radians(app.value("α")), app.value("λ"))
    found = rx.grip(rx.solve(sheet, obstacles=rx.Obstacles(rx.Ball(0.25, 0.55))))
    until(lambda: found.message.split(". ")[0] in app.text("page"), app.page)
    plain = app.pixels()
    assert difference(plain, app.tick("Force arrows").settle().pixels()) > 0.001
    app.tick("Force arrows").type("height", 0.2).settle()
    assert "touches the flat disk" in app.text("notice")


@pytest.mark.slow
def test_a_click_on_the_traced_curve_goes_there(app):
    app.type("N", 24).press("Study").press("Trace energy and grip against μ").settle()
    assert "touch" in app.text("list")
    chart = app.root.locator(".rx-chart:visible .plotarea_events").first.bounding_box()
    app.page.mouse.click(chart["x"] + chart["width"] / 2, chart["y"] + chart["height"] / 2)
    mu = app.settle().value("μ")
    assert mu == pytest.approx(1.525, abs=0.06)
    assert app.energy() == pytest.approx(rx.solve(mu, 24).energy, rel=1e-4)


@pytest.mark.slow
def test_design_sets_the_sliders_and_its_map_takes_clicks(app):
    app.type("λ", 0.7).thin_limit_only().press("Find α").settle()
    assert app.value("μ") == pytest.approx(1.349530, abs=1e-5)
    app.type("N", 24).press("Map where it grabs").settle()
    area = app.root.locator(".rx-chart:visible .plotarea_events")
    area.scroll_into_view_if_needed()
    chart = area.bounding_box()
    app.page.mouse.click(chart["x"] + chart["width"] / 3, chart["y"] + chart["height"] * 0.9)
    app.settle()
    assert (app.value("α"), app.value("λ")) == pytest.approx((30, 0.65), rel=0.03)
    app.type("α", 20)


@pytest.mark.slow
def test_a_sector_picked_in_one_view_lights_up_in_the_others(app):
    def lit(locator):
        red, green, blue = np.moveaxis(
            np.asarray(Image.open(io.BytesIO(locator.screenshot())).convert("RGB"), int), -1, 0
        )
        return ((blue > red + 30) & (red > green + 25)).sum() > 30

    app.type("N", 24).tick("Blueprint").settle()
    views = [app.root.locator(CANVAS), *app.root.locator(".rx-drawing canvas:visible").all()]
    assert not any(map(lit, views))
    size = views[0].bounding_box()
    views[0].click(position={"x": size["width"] * 0.5, "y": size["height"] * 0.7})
    until(lambda: all(map(lit, views)), app.page)
    views[1].click(position={"x": 2, "y": 2})
    until(lambda: not any(map(lit, views)), app.page)
    views[2].press("ArrowRight")
    until(lambda: all(map(lit, views)), app.page)
    app.tick("Blueprint")


@pytest.mark.slow
def test_a_formula_folds_or_is_refused_as_text(app):
    app.press("Pattern").fill("Formula ψ =", "θ + 20°").settle()
    assert app.energy() == pytest.approx(3.83623030, rel=1e-7)
    app.fill("Formula ψ =", "<img src=x>").settle()
    assert "<img src=x>\n^" in app.text("notice")
    assert not app.root.locator("img").count()
    app.fill("Formula ψ =", "theta/2").settle()
    assert "not flat" in app.text("headline")
    until(app.root.locator(".rx-chart:visible").count, app.page)
    app.tick("Blueprint")


@pytest.mark.slow
def test_a_grid_is_uploaded_in_pieces_and_a_bad_one_changes_nothing(app, tmp_path):
    (large := tmp_path / "large.csv").write_bytes(bytes(45_000_000))
    x, y = np.meshgrid(*[np.linspace(-1, 1, 300)] * 2, indexing="ij")
    np.savetxt(text := io.BytesIO(), (np.degrees(np.arctan2(y, x)) + 20) % 180, delimiter=",")
    app.press("Pattern").unfold("A grid").upload("Upload angles…", text.getvalue())
    until(lambda: "tolerance of a grid" in app.text("answer"), app.page)
    energy = app.settle().energy()
    assert energy == pytest.approx(3.8362, rel=1e-2)
    for data, words in [(b"no numbers", "number"), (large, "too large")]:
        app.upload("Upload angles…", data)
        until(lambda: words in app.text("notice"), app.page)  # noqa: B023
        assert app.settle().energy() == energy
    assert "cannot carry" in app.tick("Blueprint").press("Save").press("Copy a link").settle().text(
        "doubt"
    )


@pytest.mark.slow
def test_a_saved_shape_opens_again_and_a_damaged_one_does_not(app):
    _, data = app.type("μ", 1.5).settle().press("Save").download("Save shape")
    assert saved.loads(data).energy == pytest.approx(2.34815533, abs=1e-8)
    app.press("1.10").settle().upload("Open…", data[:-200])
    until(lambda: "damaged" in app.text("notice"), app.page)
    assert app.value("μ") == 1.1
    app.upload("Open…", data)
    until(lambda: app.value("μ") == 1.5, app.page)
    assert app.settle().drawn(saved.loads(data))


@pytest.mark.slow
def test_downloads_work_under_a_url_prefix(app, server):
    assert server.url.endswith("/user/a/")
    name, data = app.press("Save").download("Snapshot")
    assert gold(np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), int)) > 0.1
    assert Image.open(io.BytesIO(data)).width >= 2400
    name, data = app.choose("Format", "FOLD").choose("Of", "The paper's six μ").download("Download")
    assert name == "shape.fold"
    assert len(json.loads(data)["file_frames"]) >= 5


@pytest.mark.slow
def test_a_link_opens_the_same_view_and_names_what_is_bad(app, browser):
    app.type("μ", 1.5).type("N", 48).press("Save").press("Copy a link").settle()
    link = app.page.evaluate("navigator.clipboard.readText()")
    assert link == app.text("code")
    other = App.open(browser, link + "&<b>bold</b>=1&view=<i>x</i>&token=secret").settle()
    assert other.energy() == app.energy()
    assert re.search("view must be .*<i>x</i>.*<b>bold</b>", other.text("notice"))
    assert "secret" not in other.press("Save").press("Copy a link").settle().text("code")
    other.page.close()


@pytest.mark.slow
def test_a_notice_stands_under_its_control(app):
    app.type("N", 7).settle()
    row, notice = app.row("N").bounding_box(), app.root.locator(".rx-notice:visible").bounding_box()
    assert row["y"] < notice["y"] < row["y"] + row["height"]
    assert app.type("N", 48).settle().text("notice") == ""


@pytest.mark.slow
def test_a_reload_and_a_lost_kernel_keep_the_settings_and_the_uploads(browser, server):
    others = set(server.kernels())
    app = App.open(browser, server.url + "?token=kept&film_forces=0&version=2").settle()
    table = "T (°C),lambda1,E (MPa)\n20,1,4\n120,0.5,2\n".encode()
    app.press("Grab").unfold("The real sheet").upload("Upload a material…", table)
    until(lambda: "more=" in app.page.url, app.page)
    x, y = np.meshgrid(*[np.linspace(-1, 1, 60)] * 2, indexing="ij")
    np.savetxt(text := io.BytesIO(), np.arctan2(y, x) + 0.3, delimiter=",")
    app.type("N", 48).type("λ", 0.75).tick("Fold colours").press("Pattern").unfold("A grid")
    app.upload("Upload angles…", text.getvalue())
    until(lambda: app.page.evaluate("Boolean(history.state?.kept)"), app.page)
    energy = app.settle().energy()

    def is_back():
        app.page.wait_for_selector(CANVAS)
        until(lambda: "file.csv" in app.text("headline"), app.page)
        assert app.settle().energy() == pytest.approx(energy, rel=1e-9)
        assert (app.value("N"), "mountain" in app.text("key")) == (48, True)
        assert ("token=kept" in app.page.url, app.value("T")) == (True, 70)

    assert app.press("Take the tour").settle().value("N") == 96
    app.page.reload()
    is_back()
    for kernel in set(server.kernels()) - others:
        kernel.kill()
    until(lambda: "connection is lost" in app.text("banner"), app.page)
    assert app.text("status") == ""
    assert app.root.locator(".rx-side").evaluate("(side) => side.inert")
    with app.page.expect_navigation():
        app.press("Reconnect with the same settings")
    is_back()
    app.page.close()


@pytest.mark.slow
def test_the_keys_undo_a_whole_drag_but_not_while_typing(app):
    dragged = app.drag("N", 0.1, 0.05, steps=3).settle().value("N")
    app.page.keyboard.press("Control+z")
    until(lambda: app.value("N") == 96, app.page)
    app.page.keyboard.press("Control+Shift+z")
    until(lambda: app.value("N") == dragged, app.page)
    app.row("μ").locator("input").press("Control+z")
    assert app.settle().value("N") == dragged != 96
